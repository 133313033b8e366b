import type protobuf from 'protobufjs';
import type { z } from 'zod';
import { PkilabError } from '../../base/errors.js';
import { APIS } from '../../contract/index.js';
import { packagePath } from '../../runtime/package-files.js';
import { fieldsOf, mapValues, type Field, type Message } from '../fields.js';
import { PROTO_PACKAGE, type WireOperation } from '../operations.js';
import { generateProto } from './generate.js';
import { EMPTY_LISTS, mayBeEmptyOrAbsent, requestName, responseName, snakeCase } from './model.js';
import { parseProto, readProtoFolder } from './published.js';

export interface MessageCodec {
  encode(message: Message): Buffer;
  decode(bytes: Buffer): Message;
}

export interface MethodCodec {
  path: string;
  request: MessageCodec;
  response: MessageCodec;
}

let loadedPackage: protobuf.Namespace | undefined;

/**
 * The contract as a protobuf package, with the field numbers from proto/. It differs from proto/
 * only if the contract has changed since `npm run proto`.
 */
export function protoPackage(): protobuf.Namespace {
  loadedPackage ??= parseProto(generateProto(APIS, readProtoFolder(packagePath('proto'))).files);
  return loadedPackage;
}

export function codecFor(operation: WireOperation): MethodCodec {
  return {
    path: `/${PROTO_PACKAGE}.${operation.service}/${operation.rpc}`,
    request: messageCodec(requestName(operation), operation.request),
    response: messageCodec(responseName(operation), operation.response),
  };
}

function messageCodec(name: string, schema: z.ZodObject): MessageCodec {
  const type = protoPackage().get(name) as protobuf.Type;
  return {
    encode: (message) => type.encode(toProto(schema, message)).finish() as Buffer,
    decode(bytes) {
      try {
        return fromProto(schema, type.decode(bytes));
      } catch (cause) {
        const hint = "Build the client from this version's proto/ folder.";
        throw new PkilabError('malformed', `The message is not a ${name}.`, { hint, cause });
      }
    },
  };
}

function toProto(schema: z.ZodObject, message: Message): Message {
  const emptyLists: string[] = [];
  const proto: Message = { [EMPTY_LISTS]: emptyLists };
  for (const field of fieldsOf(schema)) {
    const { type } = field;
    const value = message[field.name];
    if (value === undefined || value === null) continue;
    if (mayBeEmptyOrAbsent(field) && isEmpty(value)) emptyLists.push(snakeCase(field.name));
    proto[snakeCase(field.name)] = mapValues(field, value, (each) =>
      type.kind === 'message' ? toProto(type.schema, each as Message) : each,
    );
  }
  return proto;
}

function fromProto(schema: z.ZodObject, proto: Message): Message {
  const message: Message = {};
  for (const field of fieldsOf(schema)) {
    const name = snakeCase(field.name);
    if (!isPresent(field, name, proto)) continue;
    message[field.name] = mapValues(field, proto[name], (each) => fromProtoValue(field, each));
  }
  return message;
}

function isPresent(field: Field, name: string, proto: Message): boolean {
  if (field.isAbsentIfEmpty) return proto[name] !== '';
  if (field.container === 'single') {
    const hasPresence = field.optional || field.type.kind === 'message';
    return !hasPresence || Object.hasOwn(proto, name);
  }
  if (!field.optional || !isEmpty(proto[name])) return true;
  return mayBeEmptyOrAbsent(field) && (proto[EMPTY_LISTS] as string[]).includes(name);
}

function fromProtoValue({ type }: Field, value: unknown): unknown {
  switch (type.kind) {
    case 'message':
      return fromProto(type.schema, value as Message);
    case 'int64':
      return Number(value);
    case 'bytes':
      return Buffer.isBuffer(value) ? value : Buffer.from(value as Uint8Array);
    default:
      return value;
  }
}

function isEmpty(listOrMap: unknown): boolean {
  return Object.keys(listOrMap as object).length === 0;
}
