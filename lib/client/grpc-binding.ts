import {
  Client,
  connectivityState,
  credentials,
  Metadata,
  status,
  type ChannelCredentials,
  type ServiceError,
} from '@grpc/grpc-js';
import { MINUTE, SECOND } from '../base/duration.js';
import { PkilabError } from '../base/errors.js';
import type { CallOptions } from '../contract/operation.js';
import { isLoopback } from '../runtime/loopback.js';
import type { Message } from '../wire/fields.js';
import { LAST_ID_KEY, reportedError } from '../wire/grpc-status.js';
import type { WireOperation } from '../wire/operations.js';
import { codecFor } from '../wire/proto/codec.js';
import { validateRequest } from '../wire/validate.js';
import type { Binding } from './binding.js';
import {
  bearer,
  checkPlaintextAllowed,
  readServerCa,
  UNTRUSTED_SERVER_HINT,
  WRONG_NAME_HINT,
  type GrpcClientOptions,
} from './connection.js';

/** A front end's call is short, as a device waits on it. An operator's may be a large import. */
const DEADLINES = { frontEnd: 10 * SECOND, operator: 2 * MINUTE };

const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': -1,
  'grpc.keepalive_time_ms': 20 * SECOND,
  'grpc.keepalive_timeout_ms': 10 * SECOND,
  'grpc.use_local_subchannel_pool': 1,
  'grpc.enable_channelz': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.service_config_disable_resolution': 1,
};

const asIs = (bytes: Buffer) => bytes;

export class GrpcBinding implements Binding {
  private client: Client | undefined;
  private closed = false;

  constructor(private readonly options: GrpcClientOptions) {}

  async call(
    operation: WireOperation,
    request: unknown,
    { signal }: CallOptions,
  ): Promise<Message> {
    const { codec, bytes, metadata } = this.prepare(operation, request);
    const caller = Array.isArray(operation.access) ? 'frontEnd' : 'operator';
    const deadline = Date.now() + (this.options.deadline ?? DEADLINES[caller]);
    const reply = await new Promise<Buffer>((resolve, reject) => {
      const cancel = () => call.cancel();
      const settle = (error: ServiceError | null, value?: Buffer) => {
        signal?.removeEventListener('abort', cancel);
        if (value) resolve(value);
        else reject(this.translate(error));
      };
      const client = this.connected();
      const call = client.makeUnaryRequest(
        codec.path,
        asIs,
        asIs,
        bytes,
        metadata,
        { deadline },
        settle,
      );
      signal?.addEventListener('abort', cancel);
      if (signal?.aborted) cancel();
    });
    return codec.response.decode(reply);
  }

  async *stream(
    operation: WireOperation,
    request: unknown,
    { signal, onLive }: CallOptions,
  ): AsyncGenerator<Message> {
    if (signal?.aborted) return;
    const { codec, bytes, metadata } = this.prepare(operation, request);
    const call = this.connected().makeServerStreamRequest(codec.path, asIs, asIs, bytes, metadata);
    const cancel = () => call.cancel();
    signal?.addEventListener('abort', cancel);
    call.on('metadata', (first: Metadata) => onLive?.(first.get(LAST_ID_KEY)[0]?.toString()));
    // Cancelling raises an error, perhaps after the loop has stopped listening.
    call.on('error', () => undefined);
    try {
      for await (const reply of call) {
        if (signal?.aborted) return;
        yield codec.response.decode(reply as Buffer);
      }
    } catch (error) {
      if (!signal?.aborted) throw this.translate(error);
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  close(): void {
    this.closed = true;
    this.client?.close();
  }

  /** Validates the request before sending it, since protobuf would silently drop an unknown field. */
  private prepare(operation: WireOperation, request: unknown) {
    const codec = codecFor(operation);
    const bytes = codec.request.encode(validateRequest(operation.request, request));
    const metadata = new Metadata();
    metadata.set('authorization', bearer(this.options.token));
    return { codec, bytes, metadata };
  }

  /** Replaces a failed channel instead of letting it back off, to reach a restarted CA at once. */
  private connected(): Client {
    if (this.closed) throw new PkilabError('unavailable', 'The gRPC client has been closed.');
    const state = this.client?.getChannel().getConnectivityState(false);
    if (state === connectivityState.TRANSIENT_FAILURE) {
      this.client?.close();
      this.client = undefined;
    }
    this.client ??= new Client(`dns:${this.options.address}`, this.credentials(), CHANNEL_OPTIONS);
    return this.client;
  }

  private credentials(): ChannelCredentials {
    const { address, serverCaFile, allowPlaintext } = this.options;
    const host = address.replace(/:\d+$/, '');
    const usual = serverCaFile !== undefined || !(allowPlaintext || isLoopback(host));
    if (this.options.tls ?? usual) return credentials.createSsl(readServerCa(this.options));
    checkPlaintextAllowed(host, this.options);
    return credentials.createInsecure();
  }

  private translate(cause: unknown): PkilabError {
    if (cause instanceof PkilabError) return cause;
    const failure = cause as ServiceError;
    return reportedError(failure) ?? transportError(this.options.address, failure);
  }
}

function transportError(address: string, cause: ServiceError): PkilabError {
  if (cause.code === status.RESOURCE_EXHAUSTED) {
    return new PkilabError('tooLarge', `The CA at ${address} refused: ${cause.details}.`, {
      cause,
    });
  }
  if (cause.code === status.UNIMPLEMENTED) {
    const hint = 'Give the gRPC port (8082 unless changed) of the same version of pkilab.';
    return new PkilabError('configuration', `${address} has no such call.`, { hint, cause });
  }
  const reason =
    cause.code === status.DEADLINE_EXCEEDED ? 'the deadline passed' : lastReason(cause.details);
  return new PkilabError('unavailable', `No answer from the CA at ${address}: ${reason}.`, {
    hint: hintFor(reason),
    cause,
  });
}

/** Extracts the cause, which grpc-js wraps in text about its own internals. */
function lastReason(details: string): string {
  return details
    .replace(/^No connection established\. Last error: (Error: )?/, '')
    .replace(/\.? *(Resolution note:.*)?$/s, '');
}

function hintFor(reason: string): string {
  if (reason.includes('altnames')) return WRONG_NAME_HINT;
  if (reason.includes('certificate')) return UNTRUSTED_SERVER_HINT;
  return 'Check that the CA service is running there, and that both sides use TLS or neither does.';
}
