import { once } from 'node:events';
import { Metadata, type Server, type ServerDuplexStream } from '@grpc/grpc-js';
import { PkilabError, toPkilabError } from '../../../../../lib/base/errors.js';
import type { SourceReader } from '../../../../../lib/runtime/addresses.js';
import { LAST_ID_KEY, toGrpcStatus } from '../../../../../lib/wire/grpc-status.js';
import { OPERATIONS, type WireOperation } from '../../../../../lib/wire/operations.js';
import { codecFor, type MessageCodec } from '../../../../../lib/wire/proto/codec.js';
import type { Presented } from '../../tokens/bearer.js';
import type { Gateway, StreamSink } from '../gateway.js';

type GrpcCall = ServerDuplexStream<Buffer, Buffer>;

const asIs = (bytes: Buffer) => bytes;

/**
 * One method for each operation of the contract. All are served as two-way streams, which is the
 * same on the wire and lets the token be checked before a large request is taken in.
 */
export function addApiMethods(server: Server, gateway: Gateway, sourceOf: SourceReader): void {
  for (const operation of OPERATIONS) {
    const handle = (call: GrpcCall) => {
      answer(gateway, operation, call, presentedBy(call, sourceOf)).then(
        () => call.end(),
        (error) => call.emit('error', toGrpcStatus(toPkilabError(error))),
      );
    };
    server.register(codecFor(operation).path, handle, asIs, asIs, 'bidi');
  }
}

async function answer(
  gateway: Gateway,
  operation: WireOperation,
  call: GrpcCall,
  presented: Presented,
): Promise<void> {
  const { request, response } = codecFor(operation);
  const admitted = await gateway.admit('grpc', operation, presented);
  const bytes = await onlyRequest(call);
  const readRequest = () => request.decode(bytes);
  if (operation.streams) await gateway.stream(admitted, readRequest, sinkFor(call, response));
  else call.write(response.encode(await gateway.call(admitted, readRequest)));
}

function presentedBy(call: GrpcCall, sourceOf: SourceReader): Presented {
  const [authorization] = call.metadata.get('authorization').map(String);
  const forwardedFor = call.metadata.get('x-forwarded-for').map(String);
  const peer = call.getPeer().replace(/:\d+$/, '');
  return { authorization, source: sourceOf(peer, forwardedFor) };
}

function onlyRequest(call: GrpcCall): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new PkilabError('malformed', 'The call has no request message.'));
    if (call.cancelled) fail();
    call.once('data', resolve).once('end', fail).once('cancelled', fail);
  });
}

function sinkFor(call: GrpcCall, codec: MessageCodec): StreamSink {
  const cancelled = new AbortController();
  if (call.cancelled) cancelled.abort();
  call.once('cancelled', () => cancelled.abort());
  return {
    gone: cancelled.signal,
    begin(lastId) {
      const metadata = new Metadata();
      if (lastId !== undefined) metadata.set(LAST_ID_KEY, lastId);
      call.sendMetadata(metadata);
    },
    async send(message, signal) {
      if (!call.write(codec.encode(message))) await once(call, 'drain', { signal });
    },
  };
}
