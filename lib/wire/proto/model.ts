// The contract in protobuf's terms, before its fields have numbers.
import type { z } from 'zod';
import type { Api } from '../../contract/operation.js';
import { fieldsOf, messageName, type Field } from '../fields.js';
import { capitalize, operationsOf, type WireOperation } from '../operations.js';

export interface ProtoField {
  name: string;
  /** The type as a .proto file declares it, such as `repeated string`. */
  type: string;
  comment: string;
}

export interface ProtoMessage {
  name: string;
  comment: string;
  fields: ProtoField[];
  /** The services that need it. */
  usedBy: Set<Api>;
}

/** Protobuf cannot tell an empty list from an absent one, so this field names the empty ones. */
export const EMPTY_LISTS = 'empty_lists';

export function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z0-9])[A-Z]/g, '_$&').toLowerCase();
}

export function requestName({ rpc }: WireOperation): string {
  return `${rpc}Request`;
}

export function responseName({ rpc, response }: WireOperation): string {
  return messageName(response) ?? `${rpc}Response`;
}

/** Whether being empty and being left out mean different things for this field. */
export function mayBeEmptyOrAbsent({ name, optional, container }: Field): boolean {
  return optional && container !== 'single' && name !== 'clear';
}

/** Every message that the services use, in order of first use. */
export function messagesOf(apis: readonly Api[]): ProtoMessage[] {
  const messages = new Map<string, ProtoMessage>();

  function visit(api: Api, name: string, schema: z.ZodObject): void {
    const message = messages.get(name) ?? describeMessage(name, schema);
    if (String(fieldNames(message)) !== String(fieldNames(describeMessage(name, schema)))) {
      throw new Error(`The contract has two different messages named ${name}.`);
    }
    if (message.usedBy.has(api)) return;
    message.usedBy.add(api);
    messages.set(name, message);
    for (const field of fieldsOf(schema)) {
      if (field.type.kind === 'message') visit(api, valueType(name, field), field.type.schema);
    }
  }

  for (const operation of apis.flatMap(operationsOf)) {
    visit(operation.api, requestName(operation), operation.request);
    visit(operation.api, responseName(operation), operation.response);
  }
  return [...messages.values()];
}

function fieldNames({ fields }: ProtoMessage): string[] {
  return fields.map(({ name }) => name);
}

function describeMessage(name: string, schema: z.ZodObject): ProtoMessage {
  const fields = fieldsOf(schema).map((field) => ({
    name: snakeCase(field.name),
    type: declarationOf(name, field),
    comment: commentOn(field),
  }));
  if (fieldsOf(schema).some(mayBeEmptyOrAbsent)) {
    const comment = 'The lists above that are meant as empty, rather than left out.';
    fields.push({ name: EMPTY_LISTS, type: 'repeated string', comment });
  }
  return { name, comment: schema.description ?? '', fields, usedBy: new Set() };
}

function declarationOf(parent: string, field: Field): string {
  const type = valueType(parent, field);
  if (field.container === 'list') return `repeated ${type}`;
  if (field.container === 'map') return `map<string, ${type}>`;
  if (field.isAbsentIfEmpty) return type;
  // A message field needs no `optional`: protobuf always knows whether it is present.
  return field.optional && field.type.kind !== 'message' ? `optional ${type}` : type;
}

function valueType(parent: string, { name, type }: Field): string {
  if (type.kind !== 'message') return type.kind;
  return messageName(type.schema) ?? parent + capitalize(name);
}

function commentOn({ type, description, format }: Field): string {
  const choices = type.kind === 'string' && type.choices && `One of: ${type.choices.join(', ')}.`;
  return [description, choices, format].filter(Boolean).join(' ');
}
