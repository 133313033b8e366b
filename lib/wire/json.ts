// Messages as JSON, which differs from the contract's own form only in having bytes as base64.
import type { z } from 'zod';
import { fieldsOf, isMessage, mapValues, type Message, type ValueType } from './fields.js';

/** Only the contract's fields get through, so a handler cannot leak a column by accident. */
export function toJson(schema: z.ZodObject, message: Message): Message {
  return convertBytes(schema, message, (bytes) => (bytes as Buffer).toString('base64'));
}

/** Reads a reply without validating it, as the server is trusted. Unknown fields are left out. */
export function fromJson(schema: z.ZodObject, json: Message): Message {
  return convertBytes(schema, json, (text) => Buffer.from(text as string, 'base64'));
}

function convertBytes(
  schema: z.ZodObject,
  message: Message,
  convert: (value: unknown) => unknown,
): Message {
  const convertValue = (type: ValueType, value: unknown) => {
    if (type.kind === 'bytes') return convert(value);
    if (type.kind !== 'message' || !isMessage(value)) return value;
    return convertBytes(type.schema, value, convert);
  };
  const converted: Message = {};
  for (const field of fieldsOf(schema)) {
    const value = message[field.name];
    if (value === undefined || value === null) continue;
    converted[field.name] = mapValues(field, value, (each) => convertValue(field.type, each));
  }
  return converted;
}
