import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../../lib/base/duration.js';
import { explain, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { CaHandlers } from '../../../../lib/contract/index.js';
import type { Call } from '../../../../lib/contract/operation.js';
import type { Metrics } from '../../../../lib/front-end/metrics.js';
import type { Logger } from '../../../../lib/runtime/log.js';
import { authorize, dispatch, dispatchStream } from '../../../../lib/wire/dispatch.js';
import type { Message } from '../../../../lib/wire/fields.js';
import type { WireOperation } from '../../../../lib/wire/operations.js';
import type { Authenticator } from '../tokens/authenticator.js';
import type { Presented } from '../tokens/bearer.js';

/** A call whose token and role have been checked. */
export interface Admitted {
  wire: 'rest' | 'grpc';
  operation: WireOperation;
  presented: Presented;
  call: Call;
}

/** Where a stream's messages go. */
export interface StreamSink {
  /** Aborts when the caller has gone. */
  gone: AbortSignal;
  /** Called once, before any message. */
  begin(lastId: string | undefined): void;
  /** Resolves when the caller can take more. */
  send(message: Message, signal: AbortSignal): Promise<void>;
}

/** How often a stream's token is checked again. */
const RECHECK_EVERY = SECOND;

/** What REST and gRPC share between the wire and the handlers: tokens, counting and logging. */
export class Gateway {
  private readonly streams = new Map<AbortController, Promise<void>>();
  private stopping = false;

  constructor(
    private readonly handlers: CaHandlers,
    private readonly authenticator: Authenticator,
    private readonly metrics: Metrics,
    private readonly log: Logger,
    private readonly mostStreams: number,
  ) {}

  async admit(
    wire: Admitted['wire'],
    operation: WireOperation,
    presented: Presented,
  ): Promise<Admitted> {
    try {
      const call = await this.authenticator.authenticate(presented);
      authorize(operation, call);
      return { wire, operation, presented, call };
    } catch (error) {
      throw this.failed(wire, operation, error);
    }
  }

  /** The request comes as a function, so that one that cannot be read is counted as well. */
  async call({ wire, operation, call }: Admitted, readRequest: () => unknown): Promise<Message> {
    try {
      const response = await dispatch(this.handlers, operation, readRequest(), call);
      this.metrics.countApiCall(wire, operation.name, 'ok');
      return response;
    } catch (error) {
      throw this.failed(wire, operation, error);
    }
  }

  /** Runs until the caller goes. It fails if the token ends or the server stops first. */
  async stream(admitted: Admitted, readRequest: () => unknown, sink: StreamSink): Promise<void> {
    const { wire, operation } = admitted;
    const ending = new AbortController();
    try {
      if (this.stopping) throw serverStopping();
      if (this.streams.size >= this.mostStreams) throw tooManyStreams(this.mostStreams);
      const relaying = this.relay(admitted, readRequest(), sink, ending);
      this.streams.set(ending, relaying);
      await relaying;
      this.metrics.countApiCall(wire, operation.name, 'ok');
    } catch (error) {
      throw this.failed(wire, operation, error);
    } finally {
      this.streams.delete(ending);
      ending.abort();
    }
  }

  async endStreams(): Promise<void> {
    this.stopping = true;
    for (const ending of this.streams.keys()) ending.abort(serverStopping());
    await Promise.allSettled(this.streams.values());
  }

  private async relay(
    { operation, call, presented }: Admitted,
    request: unknown,
    sink: StreamSink,
    ending: AbortController,
  ): Promise<void> {
    const { signal } = ending;
    if (sink.gone.aborted) return;
    sink.gone.addEventListener('abort', () => ending.abort());
    this.watchToken(presented, signal).catch((error) => ending.abort(toPkilabError(error)));

    let begun = false;
    const onLive = (lastId?: string) => {
      if (!begun) sink.begin(lastId);
      begun = true;
    };
    const messages = dispatchStream(this.handlers, operation, request, { ...call, signal, onLive });
    try {
      for await (const message of messages) {
        await this.authenticator.recheck(presented);
        signal.throwIfAborted();
        onLive();
        await sink.send(message, signal);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    if (signal.reason instanceof PkilabError) throw signal.reason;
    onLive();
  }

  private async watchToken(presented: Presented, signal: AbortSignal): Promise<never> {
    for (;;) {
      await sleep(RECHECK_EVERY, undefined, { signal });
      await this.authenticator.recheck(presented);
    }
  }

  private failed(wire: Admitted['wire'], { name }: WireOperation, thrown: unknown): PkilabError {
    const error = toPkilabError(thrown);
    this.metrics.countApiCall(wire, name, error.code);
    if (error.kind === 'internal') {
      const stack = error.cause instanceof Error ? error.cause.stack : undefined;
      this.log.error(`${name} failed. ${explain(error)}`, { operation: name, stack });
    }
    return error;
  }
}

function serverStopping(): PkilabError {
  return new PkilabError('unavailable', 'The server is stopping.', {
    hint: 'Connect again, and resume after the last id seen.',
  });
}

function tooManyStreams(limit: number): PkilabError {
  return new PkilabError('throttled', `The server already has ${limit} open streams.`, {
    hint: 'Close some, or watch a whole authority with one.',
  });
}
