// Puts a REST request's path, query and body together as the contract's message. What cannot be
// converted is passed on as it is, for validation to refuse by name.
import type { z } from 'zod';
import { PkilabError } from '../../../../../lib/base/errors.js';
import { decodeText } from '../../../../../lib/pkix/files.js';
import {
  findField,
  isMessage,
  mapValues,
  type Field,
  type Message,
} from '../../../../../lib/wire/fields.js';
import type { WireOperation } from '../../../../../lib/wire/operations.js';

export interface RestRequest {
  params: Record<string, string>;
  query: Record<string, string | string[]>;
  body: Buffer | undefined;
}

const BASE64 = /^[\w+/-]*={0,2}$/;
const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
  ['', true],
]);

export function readRequest(
  operation: WireOperation,
  { params, query, body }: RestRequest,
): Message {
  const schema = operation.request;
  const fields = new Map(Object.entries(parseBody(body)));
  for (const [name, text] of [...Object.entries(query), ...Object.entries(params)]) {
    const value = fromText(findField(schema, name), text);
    if (fields.has(name) && fields.get(name) !== value) {
      throw invalid(`"${name.slice(0, 60)}" is given twice, with different values.`);
    }
    fields.set(name, value);
  }
  const json = Object.fromEntries(fields);
  return readMessage(schema, operation.method === 'PATCH' ? nullsAsClear(schema, json) : json);
}

/** JSON whatever the Content-Type says, since `curl -d` calls it a form. */
function parseBody(body: Buffer | undefined): Message {
  const text = body ? decodeText(body).trim() : '';
  if (text === '') return {};
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    // V8's message quotes the text, which may hold a secret.
    const [where = ''] = / at position \d+/.exec(String(error)) ?? [];
    throw invalid(
      `The body is not valid JSON${where}.`,
      'Send an object such as {"name": "gw1"}, with line breaks in a string written as \\n.',
    );
  }
  if (!isMessage(json)) throw invalid('The body must be a JSON object.');
  return json;
}

function fromText(field: Field | undefined, text: string | string[]): unknown {
  if (Array.isArray(text)) {
    if (field?.container === 'single') throw invalid(`"${field.name}" is given more than once.`);
    return text.map((each) => fromText(field, each));
  }
  switch (field?.type.kind) {
    case 'bool':
      return BOOLEANS.get(text) ?? text;
    case 'int32':
    case 'int64':
    case 'double':
      return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
    default:
      // A query turns the plus of a time's offset into a space, unless it is escaped.
      return text.replace(/^(\d{4}-\d\d-\d\dT[\d:.]+) (\d\d:\d\d)$/, '$1+$2');
  }
}

/** Lists each null, by its dotted name where it is nested, in `clear` (as in RFC 7396). */
function nullsAsClear(schema: z.ZodObject, json: Message): Message {
  const names = nullFields(schema, json);
  if (names.length === 0) return json;
  const type = findField(schema, 'clear')?.type;
  const clearable = (type?.kind === 'string' && type.choices) || [];
  const refused = names.find((name) => !clearable.includes(name));
  if (refused) {
    const hint = clearable.length > 0 ? `These can: ${clearable.join(', ')}.` : 'Give it a value.';
    throw invalid(`"${refused}" cannot be unset with null.`, hint);
  }
  return { ...json, clear: [json.clear ?? [], names].flat() };
}

function nullFields(schema: z.ZodObject, json: Message): string[] {
  return Object.entries(json).flatMap(([name, value]) => {
    const type = findField(schema, name)?.type;
    if (type && value === null) return [name];
    if (type?.kind !== 'message' || !isMessage(value)) return [];
    return nullFields(type.schema, value).map((inner) => `${name}.${inner}`);
  });
}

function readMessage(schema: z.ZodObject, json: Message): Message {
  const entries = Object.entries(json).flatMap(([name, value]) => {
    const field = findField(schema, name);
    if (!field) return [[name, value]];
    if (value === null) return [];
    const isLone = field.container === 'list' && typeof value !== 'object';
    return [[name, mapValues(field, isLone ? [value] : value, (each) => readValue(field, each))]];
  });
  return Object.fromEntries(entries) as Message;
}

function readValue({ name, type }: Field, value: unknown): unknown {
  if (type.kind === 'message' && isMessage(value)) return readMessage(type.schema, value);
  if (type.kind !== 'bytes') return value;
  if (typeof value === 'string' && BASE64.test(value.replace(/\s/g, ''))) {
    return Buffer.from(value, 'base64');
  }
  throw invalid(`"${name}" must be base64.`, 'Encode the whole file, even if it is PEM.');
}

function invalid(message: string, hint?: string): PkilabError {
  return new PkilabError('invalidArgument', message, { hint });
}
