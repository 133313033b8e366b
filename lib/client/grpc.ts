import type { CaClient } from '../contract/index.js';
import { clientOver } from './binding.js';
import type { GrpcClientOptions } from './connection.js';
import type { GrpcBinding } from './grpc-binding.js';

export type GrpcClient = CaClient & {
  close(): Promise<void>;
};

/** Loads gRPC and connects on first use. It reconnects by itself. */
export function grpcClient(options: GrpcClientOptions): GrpcClient {
  let loading: Promise<GrpcBinding> | undefined;
  const binding = () =>
    (loading ??= import('./grpc-binding.js').then(({ GrpcBinding }) => new GrpcBinding(options)));

  const client = clientOver({
    call: async (...call) => (await binding()).call(...call),
    async *stream(...call) {
      yield* (await binding()).stream(...call);
    },
  });
  return {
    ...client,
    async close() {
      (await loading)?.close();
    },
  };
}
