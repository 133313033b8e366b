// A verb is one operation of the contract as a command: its fields are the arguments and flags.
import { Option, type Command } from 'commander';
import { messageOf } from '../../lib/base/errors.js';
import { caApi } from '../../lib/contract/index.js';
import type {
  CallOptions,
  Operation,
  RequestOf,
  ResponseOf,
} from '../../lib/contract/operation.js';
import type { Message } from '../../lib/wire/fields.js';
import { validateRequest } from '../../lib/wire/validate.js';
import { readCertificateFile, readSecretFile } from '../files.js';
import { UsageError, type AddCommand, type Terminal } from '../terminal.js';
import { commonOptions } from './connect.js';
import { createContext, type Context } from './context.js';
import {
  describeField,
  fieldFlags,
  optionsFor,
  requestFrom,
  type FieldFlag,
} from './field-flags.js';

type Operations = typeof caApi.operations;
export type OperationName = keyof Operations;
export type Request<Name extends OperationName> = RequestOf<Operations[Name]>;
export type Response<Name extends OperationName> = ResponseOf<Operations[Name]>;
type Draft<Name extends OperationName> = Partial<Request<Name>>;

export interface VerbSpec<Name extends OperationName, Flags> {
  /** Such as `revoke <serial>`. An argument fills the field of its name, or else `flags`. */
  usage: string;
  /** The operation's own unless given. */
  summary?: string;
  examples: string[];
  /** For an argument, or in place of what the contract says of a field. */
  help?: Record<string, string>;
  /** Fields that get no flag, since `prepare` fills them. */
  omit?: string[];
  /** A field that may still be missing when the request is checked, since `run` fills it. */
  filledLater?: 'name';
  /** Flags that are no fields. Their values are in `context.flags`. */
  options?: Option[];
  /** Other operations that `run` offers. */
  covers?: OperationName[];
  /** Fills in fields before the request is checked. */
  prepare?(draft: Draft<Name>, context: Context<Flags>): Draft<Name> | Promise<Draft<Name>>;
  /** The reply for people. Its warnings are printed too. */
  show?(response: Response<Name>, request: Request<Name>): string[];
  /** In place of one call and `show`. */
  run?(request: Request<Name>, context: Context<Flags>): Promise<void>;
}

export interface Verb {
  operations: OperationName[];
  add: AddCommand;
}

const ALIASES: Record<string, string[]> = {
  add: ['create'],
  create: ['add'],
  delete: ['rm', 'remove'],
  list: ['ls'],
  set: ['add', 'create'],
  show: ['get'],
};
const SECRET_FIELDS = ['secret', 'password'];
/** Lists of PEM text, whose flags name files. */
const CERTIFICATE_FLAGS = ['cmpTrustAnchors', 'estTrustAnchors'];

export function verb<Name extends OperationName, Flags = object>(
  name: Name,
  spec: VerbSpec<Name, Flags>,
): Verb {
  const operation: Operation = caApi.operations[name];
  const flags = fieldFlags(operation.request).filter(
    ({ path }) => !spec.omit?.includes(path[0] ?? ''),
  );
  const later = spec.filledLater;
  const schema = later ? operation.request.partial({ [later]: true }) : operation.request;

  async function act(command: Command, terminal: Terminal): Promise<void> {
    const values = await valuesOf(command, terminal);
    const context = createContext(values as Flags & object, terminal);
    const draft = requestFrom(flags, values) as Draft<Name>;
    const prepared = { ...draft, ...(await spec.prepare?.(draft, context)) };
    const request = checked(schema, prepared, command, flags) as Request<Name>;
    if (spec.run) return spec.run(request, context);
    const response = await call(context, name, request);
    context.answer(response, spec.show?.(response, request) ?? []);
    context.warn((response as { warnings?: string[] }).warnings ?? []);
  }

  return {
    operations: [name, ...(spec.covers ?? [])],
    add(parent, terminal) {
      const command = declare(parent, spec, spec.summary ?? operation.summary, flags);
      command.action(() => act(command, terminal));
    },
  };
}

/** Calls an operation that is known only by its name. */
export function call<Name extends OperationName>(
  { api }: Context,
  name: Name,
  request: Request<Name>,
  options?: CallOptions,
): Promise<Response<Name>> {
  type Method = (request: unknown, options?: CallOptions) => Promise<Response<Name>>;
  return (api[name] as Method)(request, options);
}

type Declaration = Pick<VerbSpec<never, never>, 'usage' | 'examples' | 'help' | 'options'>;

function declare(parent: Command, spec: Declaration, summary: string, flags: FieldFlag[]): Command {
  const [name = '', ...parameters] = spec.usage.split(' ');
  const command = parent.command(name).description(summary);
  command.aliases(ALIASES[name] ?? []).addHelpText('after', examplesHelp(spec.examples));

  const argumentNames = parameters.map((parameter) => parameter.replace(/\W/g, ''));
  for (const [index, argument] of argumentNames.entries()) {
    const flag = flags.find(({ path }) => path.join() === argument);
    const help = spec.help?.[argument] ?? (flag?.field.description && describeField(flag));
    command.argument(parameters[index] ?? '', help);
  }
  for (const option of spec.options ?? []) command.addOption(option);
  for (const flag of flags.filter(({ path }) => !argumentNames.includes(path.join()))) {
    const options = optionsFor(flag, spec.help?.[flag.path.join('.')], name === 'update');
    if (SECRET_FIELDS.includes(flag.name)) options.push(secretFileOption(flag.name));
    for (const option of options) command.addOption(option);
  }
  for (const option of commonOptions()) command.addOption(option);
  return command;
}

export function examplesHelp(examples: readonly string[]): string {
  return ['\nExamples:', ...examples.map((example) => `  pkilab ${example}`)].join('\n');
}

function secretFileOption(name: string): Option {
  const description = 'read it from a file, or from standard input with -';
  return new Option(`--${name}-file <file>`, description).conflicts(name);
}

async function valuesOf(command: Command, terminal: Terminal): Promise<Message> {
  const values: Message = { ...command.opts() };
  for (const [index, argument] of command.registeredArguments.entries()) {
    values[argument.name()] = command.processedArgs[index];
  }
  for (const name of SECRET_FIELDS) {
    const file = values[`${name}File`];
    if (typeof file === 'string') values[name] = await readSecretFile(file, terminal);
  }
  for (const name of CERTIFICATE_FLAGS) {
    const files = values[name] as string[] | undefined;
    if (files)
      values[name] = await Promise.all(files.map((file) => readCertificateFile(file, terminal)));
  }
  return values;
}

/** A request that does not fit is wrong usage, and is told in the words of the command line. */
function checked(
  schema: Operation['request'],
  draft: object,
  command: Command,
  flags: FieldFlag[],
): Message {
  const spelling = (quoted: string, path: string) => {
    const name = flags.find((flag) => flag.path.join('.') === path)?.name;
    if (command.registeredArguments.some((each) => each.name() === path)) return `<${path}>`;
    return name ? `--${name === 'authority' ? 'ca' : name}` : quoted;
  };
  try {
    return validateRequest(schema, draft);
  } catch (error) {
    const field = /(?<=^|\. )"([\w.]+)(?:\[\d+\])?"/g;
    throw new UsageError(messageOf(error).replace(field, spelling));
  }
}

/** A command whose subcommands are verbs. */
export function noun(name: string, description: string, verbs: readonly Verb[]): Verb {
  return {
    operations: verbs.flatMap(({ operations }) => operations),
    add(program, terminal) {
      const command = program.command(name).description(description);
      for (const { add } of verbs) add(command, terminal);
    },
  };
}
