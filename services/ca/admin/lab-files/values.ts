// YAML hands over every value as text. The field that it is given to says what it is.
import type { z } from 'zod';
import {
  findField,
  type Field,
  type Message,
  type ValueType,
} from '../../../../lib/wire/fields.js';
import type { Path } from './entries.js';

const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

export function isBlank(value: unknown): boolean {
  return value === null || (typeof value === 'string' && /^(|~|null)$/i.test(value));
}

/** What does not fit is left as it is, for the schema to refuse. */
export function toMessage(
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
  if (container !== 'list') return toValue(type, value, onBlank);
  return [value].flat().map((each) => toValue(type, each, onBlank));
}

function toValue(type: ValueType, value: unknown, onBlank: (path: Path) => void): unknown {
  if (type.kind === 'message') {
    return value instanceof Map ? toMessage(type.schema, value, onBlank) : value;
  }
  if (typeof value !== 'string' || type.kind === 'string') return value;
  if (type.kind === 'bool') return BOOLEANS.get(value.toLowerCase()) ?? value;
  return /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}
