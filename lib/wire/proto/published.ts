import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { PROTO_PACKAGE } from '../operations.js';

/** The text of .proto files, by file name. */
export type ProtoSources = Map<string, string>;

export function readProtoFolder(folder: string): ProtoSources {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const protoNames = names.filter((name) => name.endsWith('.proto')).sort();
  return new Map(protoNames.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

/** The package that the files declare together. */
export function parseProto(sources: ProtoSources): protobuf.Namespace {
  const root = new protobuf.Root();
  for (const text of sources.values()) protobuf.parse(text, root, { keepCase: true });
  return root.define(PROTO_PACKAGE);
}

/** A field's type as it is declared, such as `repeated string`. */
export function declaredType(field: protobuf.FieldBase): string {
  if (field.map) return `map<string, ${field.type}>`;
  if (field.repeated) return `repeated ${field.type}`;
  return field.options?.proto3_optional ? `optional ${field.type}` : field.type;
}
