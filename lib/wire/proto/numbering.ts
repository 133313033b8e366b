// Field numbers come from the published files, so that a client built from them keeps working.
import protobuf from 'protobufjs';
import type { WireOperation } from '../operations.js';
import { requestName, responseName, type ProtoField, type ProtoMessage } from './model.js';
import { declaredType } from './published.js';

export interface NumberedMessage extends ProtoMessage {
  fields: (ProtoField & { number: number })[];
  reservedNumbers: number[];
  reservedNames: string[];
}

/** A field keeps its number, a new one gets the next, and that of a removed one is reserved. */
export function numberFields(
  message: ProtoMessage,
  published: protobuf.Namespace,
): NumberedMessage {
  const before = publishedType(published, message.name) ?? new protobuf.Type(message.name);
  const reserved = before.reserved ?? [];
  const everNumbers = [...before.fieldsArray.map(({ id }) => id), ...reserved.flatMap(numbersIn)];
  const everNames = [...Object.keys(before.fields), ...reserved.filter(isName)];

  let highest = Math.max(0, ...everNumbers);
  const fields = message.fields.map((field) => {
    const old = before.fields[field.name];
    return { ...field, number: old && isSameOnWire(old, field) ? old.id : ++highest };
  });
  const freeNumbers = everNumbers.filter((each) => !fields.some(({ number }) => number === each));
  return {
    ...message,
    fields,
    reservedNumbers: freeNumbers.sort((one, other) => one - other),
    reservedNames: everNames.filter((each) => !fields.some(({ name }) => name === each)).sort(),
  };
}

/** The changes that would break a client built from the published files, one sentence each. */
export function breakingChanges(
  operations: readonly WireOperation[],
  messages: readonly ProtoMessage[],
  published: protobuf.Namespace,
): string[] {
  const services = published.nestedArray.filter((each) => each instanceof protobuf.Service);
  const methods = services.flatMap((service) => service.methodsArray);
  return [
    ...methods.flatMap((method) => changeToMethod(method, operations) ?? []),
    ...messages.flatMap((message) => changesToFields(message, published)),
  ];
}

function changeToMethod(
  before: protobuf.Method,
  operations: readonly WireOperation[],
): string | undefined {
  const name = `${before.parent?.name}.${before.name}`;
  const now = operations.find(({ service, rpc }) => `${service}.${rpc}` === name);
  if (!now) return `${name} is gone.`;
  const isSame =
    unqualified(before.requestType) === requestName(now) &&
    unqualified(before.responseType) === responseName(now) &&
    Boolean(before.responseStream) === Boolean(now.streams);
  return isSame ? undefined : `${name} takes or returns something else.`;
}

function unqualified(type: string): string {
  return type.slice(type.lastIndexOf('.') + 1);
}

function changesToFields(message: ProtoMessage, published: protobuf.Namespace): string[] {
  const before = publishedType(published, message.name);
  return message.fields.flatMap((field) => {
    const old = before?.fields[field.name];
    if (!old || isSameOnWire(old, field)) return [];
    return [`${message.name}.${field.name} was ${declaredType(old)} and is now ${field.type}.`];
  });
}

function publishedType(published: protobuf.Namespace, name: string): protobuf.Type | undefined {
  const found = published.get(name);
  return found instanceof protobuf.Type ? found : undefined;
}

/** Adding or removing `optional` does not change the encoding. */
function isSameOnWire(old: protobuf.Field, field: ProtoField): boolean {
  const bare = (type: string) => type.replace(/^optional /, '');
  return bare(declaredType(old)) === bare(field.type);
}

function isName(entry: string | number[]): entry is string {
  return typeof entry === 'string';
}

function numbersIn(entry: string | number[]): number[] {
  if (isName(entry)) return [];
  const [first = 0, last = first] = entry;
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}
