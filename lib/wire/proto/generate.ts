import { rolesWith, type Api } from '../../contract/operation.js';
import { API_PREFIX, operationsOf, PROTO_PACKAGE, type WireOperation } from '../operations.js';
import { messagesOf, requestName, responseName, snakeCase } from './model.js';
import { breakingChanges, numberFields, type NumberedMessage } from './numbering.js';
import { parseProto, type ProtoSources } from './published.js';

export interface GeneratedProto {
  files: ProtoSources;
  /** The changes that would break a client built from the published files. */
  breaks: string[];
}

const COMMON_FILE = 'common.proto';
const INDEX_FILE = 'pkilab.proto';
const WIDTH = 100;

const INDEX_COMMENT = [
  'Every service of pkilab. Load this file, or only the one that you need.',
  'Send the token as metadata: "authorization: Bearer TOKEN".',
  'Choices, times and durations are strings, spelled as in REST and on the command line.',
  'A failure has its stable code in the trailer "pkilab-code", and cause and fix in its message.',
];

/** One file for each service, one for the messages that several share, and one that imports all. */
export function generateProto(apis: readonly Api[], publishedFiles: ProtoSources): GeneratedProto {
  const published = parseProto(publishedFiles);
  const messages = messagesOf(apis).map((message) => numberFields(message, published));
  const shared = messages.filter(({ usedBy }) => usedBy.size > 1);

  const files: ProtoSources = new Map();
  for (const api of apis) {
    const own = messages.filter(({ usedBy }) => usedBy.size === 1 && usedBy.has(api));
    const imports = shared.some(({ usedBy }) => usedBy.has(api)) ? `import "${COMMON_FILE}";` : '';
    const text = renderFile([imports, renderService(api), ...own.map(renderMessage)]);
    files.set(`${snakeCase(api.name)}.proto`, text);
  }
  files.set(COMMON_FILE, renderFile(shared.map(renderMessage)));
  const everyImport = [...files.keys()].sort().map((name) => `import public "${name}";`);
  files.set(
    INDEX_FILE,
    renderFile([[...INDEX_COMMENT.flatMap((line) => comment(line)), ...everyImport].join('\n')]),
  );
  return { files, breaks: breakingChanges(apis.flatMap(operationsOf), messages, published) };
}

function renderFile(sections: string[]): string {
  const head = [
    '// Generated from lib/contract by `npm run proto`, which keeps the numbers that it finds here.',
    'syntax = "proto3";',
    `package ${PROTO_PACKAGE};`,
  ];
  return `${[...head, ...sections].filter(Boolean).join('\n\n')}\n`;
}

function renderService(api: Api): string {
  const methods = operationsOf(api).map(renderMethod).join('\n\n');
  return [...comment(api.summary), `service ${api.name}Service {`, methods, '}'].join('\n');
}

function renderMethod(operation: WireOperation): string {
  const { rpc, method, path, access, streams } = operation;
  const roles = rolesWith(access).join(', ');
  const response = (streams ? 'stream ' : '') + typeInService(operation, responseName(operation));
  const request = typeInService(operation, requestName(operation));
  return [
    ...comment(operation.summary, '  '),
    ...comment(`Roles: ${roles}. REST: ${method} ${API_PREFIX}${path}`, '  '),
    `  rpc ${rpc}(${request}) returns (${response});`,
  ].join('\n');
}

/** Inside a service, a method such as GetAuthorityRequest hides the message of that name. */
function typeInService({ api }: WireOperation, name: string): string {
  const isHidden = operationsOf(api).some(({ rpc }) => rpc === name);
  return isHidden ? `${PROTO_PACKAGE}.${name}` : name;
}

function renderMessage(message: NumberedMessage): string {
  const { reservedNumbers, reservedNames } = message;
  const reserved = [reservedNumbers, reservedNames.map((name) => `"${name}"`)]
    .filter((entries) => entries.length > 0)
    .map((entries) => `  reserved ${entries.join(', ')};`);
  const fields = message.fields.flatMap((field) => [
    ...comment(field.comment, '  '),
    `  ${field.type} ${field.name} = ${field.number};`,
  ]);
  const lines = [...reserved, ...fields];
  const body = lines.length > 0 ? `{\n${lines.join('\n')}\n}` : '{}';
  return [...comment(message.comment), `message ${message.name} ${body}`].join('\n');
}

function comment(text: string, indent = ''): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const last = lines.at(-1);
    if (last && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(`${indent}// ${word}`);
  }
  return lines;
}
