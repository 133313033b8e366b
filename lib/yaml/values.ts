// YAML hands over every value as text. The field that it is given to says what it is.
import type { z } from 'zod';
import { findField, type Field, type Message, type ValueType } from '../wire/fields.js';
import { explainIssue, listFields } from '../wire/validate.js';
import type { Mistakes } from './mistakes.js';
import type { Path } from './parse.js';

export const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

export function isBlank(value: unknown): boolean {
  return value === null || (typeof value === 'string' && /^(|~|null)$/i.test(value));
}

/** Undefined if it does not fit the schema. Each mistake is then told, by its line. */
export function readMessage<Schema extends z.ZodObject>(
  schema: Schema,
  written: Map<unknown, unknown>,
  lineOf: (...path: Path) => number,
  mistakes: Mistakes,
): z.infer<Schema> | undefined {
  const message = toMessage(schema, written, (path) =>
    mistakes.add(lineOf(...path), `"${path.join('.')}" has no value. Give one, or leave it out.`),
  );
  const { data, error } = schema.safeParse(message);
  for (const issue of error?.issues ?? []) {
    if (issue.code !== 'unrecognized_keys') {
      mistakes.add(lineOf(...issue.path), explainIssue(issue, message));
      continue;
    }
    for (const key of issue.keys) {
      const unknown = explainIssue({ ...issue, keys: [key] }, message);
      mistakes.add(lineOf(...issue.path, key), `${unknown} ${listFields(schema, issue.path)}`);
    }
  }
  return data;
}

/** What does not fit is left as it is, for the schema to refuse. */
function toMessage(
  schema: z.ZodObject,
  given: Map<unknown, unknown>,
  onBlank: (path: Path) => void,
): Message {
  const pairs = [...given].flatMap(([key, value]) => {
    const name = String(key);
    const field = findField(schema, name);
    if (!field) return [[name, value]];
    if (!isBlank(value)) return [[name, toField(field, value, (path) => onBlank([name, ...path]))]];
    onBlank([name]);
    return [];
  });
  return Object.fromEntries(pairs) as Message;
}

/** One value alone may stand for a list of one. */
function toField({ container, type }: Field, value: unknown, onBlank: (path: Path) => void) {
  if (container === 'single') return toValue(type, value, onBlank);
  const within = (place: PropertyKey) => (path: Path) => onBlank([place, ...path]);
  if (container === 'list') {
    return [value].flat().map((each, index) => toValue(type, each, within(index)));
  }
  if (!(value instanceof Map)) return value;
  const entries = [...(value as Map<unknown, unknown>)].map(([key, each]) => [
    key,
    toValue(type, each, within(String(key))),
  ]);
  return Object.fromEntries(entries) as Message;
}

function toValue(type: ValueType, value: unknown, onBlank: (path: Path) => void): unknown {
  if (type.kind === 'message') {
    return value instanceof Map ? toMessage(type.schema, value, onBlank) : value;
  }
  if (typeof value !== 'string' || type.kind === 'string') return value;
  if (type.kind === 'bool') return BOOLEANS.get(value.toLowerCase()) ?? value;
  return /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}
