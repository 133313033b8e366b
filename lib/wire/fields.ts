// Reads a contract schema as the plain list of fields from which JSON and protobuf both derive.
import { z } from 'zod';
import { duration, omissibleText, time } from '../contract/fields.js';

/** A request or response whose type is known only at run time. */
export type Message = Record<string, unknown>;

export type ValueType =
  | { kind: 'string'; choices?: string[] }
  | { kind: 'bool' | 'int32' | 'int64' | 'double' | 'bytes' }
  | { kind: 'message'; schema: z.ZodObject };

export interface Field {
  name: string;
  type: ValueType;
  container: 'single' | 'list' | 'map';
  optional: boolean;
  /** It is optional, but protobuf has it as a plain field. */
  isAbsentIfEmpty: boolean;
  description: string | undefined;
  /** A sentence that says what form a string must have, such as that of a time or a duration. */
  format: string | undefined;
}

const INT32_LIMIT = 2 ** 31;
const knownFields = new WeakMap<z.ZodObject, Field[]>();

export function fieldsOf(schema: z.ZodObject): Field[] {
  let fields = knownFields.get(schema);
  if (!fields) {
    fields = Object.entries<z.ZodType>(schema.shape).map(([name, each]) => readField(name, each));
    knownFields.set(schema, fields);
  }
  return fields;
}

export function findField(schema: z.ZodObject, name: PropertyKey): Field | undefined {
  return fieldsOf(schema).find((field) => field.name === name);
}

/** The name that `message()` gave it. A copy made by `describe()` keeps its original's. */
export function messageName(schema: z.core.$ZodType): string | undefined {
  const { parent } = schema._zod;
  return z.globalRegistry.get(schema)?.id ?? (parent && messageName(parent));
}

export function isMessage(value: unknown): value is Message {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Converts a field's value, or each value of its list or map. A value that should be a list or a
 * map and is not is returned unchanged.
 */
export function mapValues(
  { container }: Field,
  value: unknown,
  convert: (value: unknown) => unknown,
): unknown {
  if (container === 'single') return convert(value);
  if (container === 'list') return Array.isArray(value) ? value.map(convert) : value;
  if (!isMessage(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, convert(each)]));
}

function readField(name: string, schema: z.ZodType): Field {
  const optional = schema instanceof z.ZodOptional;
  const inner = optional ? (schema.unwrap() as z.ZodType) : schema;
  const description = schema.description ?? inner.description;
  const isAbsentIfEmpty = derivesFrom(schema, omissibleText);
  const field = { name, optional, isAbsentIfEmpty, description, format: formatOf(inner) };
  if (inner instanceof z.ZodArray) {
    return { ...field, container: 'list', type: readType(name, inner.element) };
  }
  if (inner instanceof z.ZodRecord) {
    return { ...field, container: 'map', type: readType(name, inner.valueType) };
  }
  return { ...field, container: 'single', type: readType(name, inner) };
}

function formatOf(schema: z.ZodType): string | undefined {
  if (derivesFrom(schema, time)) return 'An RFC 3339 time.';
  return derivesFrom(schema, duration) ? 'A duration, such as 90s, 12h or 30d.' : undefined;
}

export function derivesFrom(schema: z.core.$ZodType | undefined, original: z.ZodType): boolean {
  return schema !== undefined && (schema === original || derivesFrom(schema._zod.parent, original));
}

function readType(name: string, schema: z.core.$ZodType): ValueType {
  if (schema instanceof z.ZodObject) return { kind: 'message', schema };
  if (schema instanceof z.ZodEnum) return { kind: 'string', choices: schema.options.map(String) };
  if (schema instanceof z.ZodNumber) return { kind: numberKind(schema) };
  const { type } = schema._zod.def;
  if (type === 'string') return { kind: 'string' };
  if (type === 'boolean') return { kind: 'bool' };
  if (type === 'custom') return { kind: 'bytes' };
  throw new Error(`Contract field "${name}" is a ${type}, which protobuf cannot carry.`);
}

function numberKind({ format, minValue, maxValue }: z.ZodNumber): 'int32' | 'int64' | 'double' {
  if (!format?.includes('int')) return 'double';
  const fits = (minValue ?? -Infinity) >= -INT32_LIMIT && (maxValue ?? Infinity) < INT32_LIMIT;
  return fits ? 'int32' : 'int64';
}
