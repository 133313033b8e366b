import type { Clock } from '../base/clock.js';
import { SECOND } from '../base/duration.js';
import { messageOf } from '../base/errors.js';
import type { CaClient } from '../contract/index.js';
import type { ExchangeRecorder } from '../front-end/exchange.js';
import type { Metrics } from '../front-end/metrics.js';
import type { Logger } from '../runtime/log.js';
import { logExchange } from './log-line.js';
import { Outbox } from './outbox.js';
import { Sampler } from './sampler.js';

export interface ExchangeRecorderOptions {
  /** A client whose role may record the exchanges of these front ends. */
  ca: Pick<CaClient, 'recordExchanges'>;
  log: Logger;
  clock: Clock;
  metrics?: Pick<Metrics, 'countExchange' | 'countUnrecorded'>;
}

export interface RunningExchangeRecorder extends ExchangeRecorder {
  /** Resolves once an attempt has been made to send everything recorded so far to the CA. */
  flush(): Promise<void>;
  /** Flushes and stops. Call it after the front ends have stopped, and before the CA does. */
  close(): Promise<void>;
}

export function createExchangeRecorder(options: ExchangeRecorderOptions): RunningExchangeRecorder {
  const { ca, log, clock, metrics } = options;
  const outbox = new Outbox(ca, log);

  const complain = (error: unknown) =>
    log.error(`An exchange could not be recorded: ${messageOf(error)}`);

  const sampler = new Sampler((exchange, milliseconds, skipped) => {
    try {
      const kept = { exchange, at: clock.now(), milliseconds, skipped };
      logExchange(log, kept);
      if (!outbox.add(kept)) metrics?.countUnrecorded();
    } catch (error) {
      complain(error);
    }
  });
  const ticker = setInterval(() => sampler.nextSecond(), SECOND).unref();

  function flush(): Promise<void> {
    sampler.keepSamples();
    return outbox.flush();
  }

  return {
    record(exchange) {
      try {
        if (sampler.offer(exchange) === 'oneLeftOut') metrics?.countUnrecorded();
        metrics?.countExchange(exchange);
      } catch (error) {
        complain(error);
      }
    },
    flush,
    async close() {
      clearInterval(ticker);
      await flush();
      outbox.stop();
    },
  };
}
