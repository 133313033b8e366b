// Each field of a request becomes a flag, so the command line cannot fall behind the contract.
import { InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import { fieldsOf, type Field, type Message } from '../../lib/wire/fields.js';
import { kebab } from '../output/layout.js';
import { FIELD_HELP, PLACEHOLDERS } from './field-help.js';

export interface FieldFlag {
  /** To the field, through nested messages. */
  path: string[];
  /** Without its dashes: `scep-use-ra` for `scep.useRa`. */
  name: string;
  field: Field;
}

/** The flags of these messages have no prefix, and a heading of their own in the help. */
const GROUPS = new Map([['junos', 'Junos configuration:']]);

export function fieldFlags(schema: z.ZodObject, above: string[] = []): FieldFlag[] {
  return fieldsOf(schema).flatMap((field) => {
    const path = [...above, field.name];
    if (field.type.kind === 'message') return fieldFlags(field.type.schema, path);
    const words = GROUPS.has(path[0] ?? '') ? path.slice(1) : path;
    return [{ path, name: words.map(kebab).join('-'), field }];
  });
}

function camel(name: string): string {
  return name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

export function describeField({ path, field }: FieldFlag, help?: string): string {
  const text = help ?? field.description ?? FIELD_HELP[path.join('.')] ?? '';
  // Help is in lower case with no full stop, but an initialism stays as it is.
  return text.replace(/\.$/, '').replace(/^[A-Z](?![A-Z0-9])/, (first) => first.toLowerCase());
}

/** A switch always has its `--no-` form, which is worth a line of help only in an update. */
export function optionsFor(flag: FieldFlag, help: string | undefined, isUpdate: boolean): Option[] {
  const options = plainOptions(flag, help, isUpdate);
  const heading = GROUPS.get(flag.path[0] ?? '');
  return heading ? options.map((option) => option.helpGroup(heading)) : options;
}

function plainOptions(flag: FieldFlag, help: string | undefined, isUpdate: boolean): Option[] {
  const { name, field } = flag;
  const description = describeField(flag, help);
  if (field.type.kind === 'bool') {
    return [new Option(`--${name}`, description), new Option(`--no-${name}`).hideHelp(!isUpdate)];
  }
  const spelling = name === 'authority' ? '--ca, --authority' : `--${name}`;
  const choices = field.type.kind === 'string' ? field.type.choices : undefined;
  const listed = (name === 'clear' ? clearableFlags(choices ?? []) : choices)?.join(', ');
  const remarks = [listed, field.container === 'list' && 'may be repeated'].filter(Boolean);
  const remark = remarks.length > 0 ? ` (${remarks.join('; ')})` : '';
  const option = new Option(`${spelling} <${placeholder(flag)}>`, `${description}${remark}`.trim());
  return [option.argParser<unknown>(parserFor(field))];
}

/** The flags of a group can be cleared too, but are too many to list. */
function clearableFlags(fields: readonly string[]): string[] {
  const isInGroup = (field: string) =>
    [...GROUPS.keys()].some((name) => field.startsWith(`${name}.`));
  return fields.filter((field) => !isInGroup(field)).map(kebab);
}

function placeholder({ name, field }: FieldFlag): string {
  if (field.type.kind !== 'string') return 'n';
  if (field.format) return field.format.includes('duration') ? 'duration' : 'time';
  const lastWord = name.replace(/.*-/, '');
  return PLACEHOLDERS[name] ?? PLACEHOLDERS[lastWord] ?? lastWord.replace(/s$/, '');
}

function parserFor(field: Field): (text: string, before: unknown) => unknown {
  if (field.container === 'list') return (text, before) => listOf(text, before as string[]);
  if (field.type.kind !== 'string') return wholeNumber;
  if (field.format?.includes('RFC 3339')) return (text) => text.replace(DATE, '$&T00:00:00Z');
  return (text) => text;
}

const DATE = /^\d{4}-\d\d-\d\d$/;

/** Commas separate entries, except in one with "=", which is a distinguished name or a URL. */
function listOf(text: string, before: string[] = []): string[] {
  const entries = text.includes('=') ? [text] : text.split(',');
  return [...before, ...entries.map((entry) => entry.trim()).filter(Boolean)];
}

function wholeNumber(text: string): number {
  if (/^-?\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function positiveNumber(text: string): number {
  if (wholeNumber(text) >= 1) return Number(text);
  throw new InvalidArgumentError('Give 1 or more.');
}

/** The request that the flags spell. `--clear` takes the names of flags. */
export function requestFrom(flags: readonly FieldFlag[], values: Message): Message {
  const request: Message = {};
  for (const { path, name } of flags) {
    const value = values[camel(name)];
    if (value !== undefined) setAt(request, path, value);
  }
  if (Array.isArray(request.clear)) {
    const fieldOf = (name: string) => flags.find((flag) => flag.name === name)?.path.join('.');
    request.clear = request.clear.map((name: string) => fieldOf(name) ?? name);
  }
  return request;
}

function setAt(message: Message, [name = '', ...below]: string[], value: unknown): void {
  if (below.length === 0) message[name] = value;
  else setAt((message[name] ??= {}) as Message, below, value);
}
