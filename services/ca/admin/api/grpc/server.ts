import type { Socket } from 'node:net';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import type { SourceReader } from '../../../../../lib/runtime/addresses.js';
import type { Gateway } from '../gateway.js';
import { LARGEST_REQUEST, type AdminLimits } from '../limits.js';
import { addHealth, addReflection } from './discovery.js';
import { addApiMethods } from './methods.js';
import { requestDeadline } from './request-deadline.js';
import { limitTokenlessCalls } from './tokenless-calls.js';

export interface GrpcOptions {
  gateway: Gateway;
  sourceOf: SourceReader;
  checkReady: () => Promise<void>;
  limits: AdminLimits;
}

/** Speaks gRPC on connections that somebody else has accepted, and decrypts if need be. */
export interface GrpcServer {
  serve(socket: Socket): void;
  /** Takes no more calls, and lets those under way finish. */
  stop(): void;
}

export async function createGrpcServer(options: GrpcOptions): Promise<GrpcServer> {
  const { limits } = options;
  const stopped = new AbortController();
  const server = new Server({
    interceptors: [limitTokenlessCalls, requestDeadline(limits.requestTime)],
    'grpc.max_receive_message_length': LARGEST_REQUEST,
    'grpc.max_concurrent_streams': limits.grpcCallsPerConnection,
    'grpc.keepalive_time_ms': limits.pingInterval,
    'grpc.keepalive_timeout_ms': limits.pingTime,
    'grpc.max_connection_idle_ms': limits.grpcIdleTime,
    'grpc.enable_channelz': 0,
    'grpc-node.max_session_memory': (4 * LARGEST_REQUEST) / 1024 / 1024,
  });
  addApiMethods(server, options.gateway, options.sourceOf);
  addReflection(server);
  await addHealth(server, options.checkReady, stopped.signal);

  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  return {
    serve: (socket) => injector.injectConnection(socket),
    stop() {
      stopped.abort();
      server.tryShutdown(() => undefined);
    },
  };
}
