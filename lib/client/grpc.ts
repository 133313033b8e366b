import type { CaClient } from '../contract/index.js';
import { clientOver } from './binding.js';
import type { ConnectionOptions } from './connection.js';
import type { GrpcBinding } from './grpc-binding.js';

export interface GrpcClientOptions extends ConnectionOptions {
  /** `host:port` */
  address: string;
  /** Unless given: TLS with a `serverCaFile`, and off loopback unless plaintext is allowed. */
  tls?: boolean;
  /** Milliseconds after which a call fails as unavailable. */
  deadline?: number;
}

export type GrpcClient = CaClient & {
  /** Rejects, with the reason, unless the CA is ready and takes the token. */
  checkReady(): Promise<void>;
  close(): Promise<void>;
};

/** Loads gRPC and connects on first use, and connects again by itself. */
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
    async checkReady() {
      // Checking a token takes the CA and its database. A service token is known, and then refused.
      await client.getCaller({}).catch((error: { code?: string }) => {
        if (error.code !== 'forbidden') throw error as Error;
      });
    },
    async close() {
      (await loading)?.close();
    },
  };
}
