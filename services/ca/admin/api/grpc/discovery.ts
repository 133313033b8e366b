// Health and reflection. They tell nothing of the lab, so they need no token.
import { readFileSync } from 'node:fs';
import type { Server } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProtoPath } from 'grpc-health-check';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import { SECOND } from '../../../../../lib/base/duration.js';
import { OPERATIONS, PROTO_PACKAGE } from '../../../../../lib/wire/operations.js';
import { protoPackage } from '../../../../../lib/wire/proto/codec.js';

const CHECK_HEALTH_EVERY = SECOND;

/** What protobufjs/ext/descriptor adds to a Root, and does not declare. */
interface Describable {
  toDescriptor(syntax: 'proto3'): { file: object[] };
}

/** Reports the server and each service as serving while it is ready, until the signal aborts. */
export async function addHealth(
  server: Server,
  checkReady: () => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const names = new Set(['', ...OPERATIONS.map(({ service }) => `${PROTO_PACKAGE}.${service}`)]);
  const health = new HealthImplementation();
  health.addToServer(server);

  let wasReady: boolean | undefined;
  async function update(): Promise<void> {
    if (signal.aborted) return;
    const isReady = await checkReady().then(
      () => true,
      () => false,
    );
    if (isReady !== wasReady) {
      for (const name of names) health.setStatus(name, isReady ? 'SERVING' : 'NOT_SERVING');
    }
    wasReady = isReady;
    setTimeout(() => void update(), CHECK_HEALTH_EVERY).unref();
  }
  await update();
}

export function addReflection(server: Server): void {
  const health = protobuf.parse(readFileSync(healthProtoPath, 'utf8'), { keepCase: true }).root;
  const fileDescriptorProtos = [protoPackage().root, health].flatMap(describeFiles);
  // Reflection reads nothing of a package definition but these.
  const definition = { all: { fileDescriptorProtos } } as unknown as PackageDefinition;
  new ReflectionService(definition).addToServer(server);
}

function describeFiles(root: protobuf.Root): Uint8Array[] {
  const { file } = (root.resolveAll() as unknown as Describable).toDescriptor('proto3');
  return file.map((each) => descriptor.FileDescriptorProto.encode(each).finish());
}
