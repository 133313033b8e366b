// Services, methods and messages, from the published files in proto/.
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { REPOSITORY } from '../formats.js';

export function grpcFacts() {
  const file = join(REPOSITORY, 'proto', 'pkilab.proto');
  return factsBelow(new protobuf.Root().loadSync(file, { keepCase: true }));
}

function factsBelow(node): string[] {
  const name = node.fullName.slice(1);
  const streamed = (isStream, type) => (isStream ? `stream ${type}` : type);
  const methods = (node.methodsArray ?? []).map(
    (method) =>
      `grpc method ${name}/${method.name} takes ${streamed(method.requestStream, method.requestType)}` +
      ` and returns ${streamed(method.responseStream, method.responseType)}`,
  );
  const fields = (node.fieldsArray ?? []).map(
    (field) => `grpc field ${name}.${field.name} = ${field.id} is ${typeOf(field)}`,
  );
  const values = Object.entries(node.values ?? {}).map(
    ([value, number]) => `grpc value ${name}.${value} = ${number}`,
  );
  return [...methods, ...fields, ...values, ...(node.nestedArray ?? []).flatMap(factsBelow)];
}

function typeOf({ type, map, keyType, repeated, options }) {
  if (map) return `map<${keyType}, ${type}>`;
  if (repeated) return `repeated ${type}`;
  return options?.proto3_optional ? `optional ${type}` : type;
}
