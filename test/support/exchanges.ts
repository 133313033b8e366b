// Exchanges as a front end would report them, and a recorder with no server behind it.
import { onTestFinished } from 'vitest';
import { systemClock } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import { NewExchange } from '../../lib/contract/exchanges.js';
import { createExchangeRecorder } from '../../lib/exchange-log/recorder.js';
import type { Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceRequest } from '../../lib/front-end/http.js';
import { createLogger } from '../../lib/runtime/log.js';
import type { Lab } from './lab.js';

/** SEQUENCE { SEQUENCE { NULL } }: it opens as a CMP or OCSP message does. */
export const MESSAGE = Buffer.from('300430020500', 'hex');

type Changes = Partial<Omit<Exchange, 'request'>> & { request?: Partial<DeviceRequest> };

export function enrollment({ request, ...changes }: Changes = {}): Exchange {
  return {
    protocol: 'cmp',
    budget: changes.outcome === 'failed' ? 'refusals' : 'enrollments',
    operation: 'ir',
    request: {
      method: 'POST',
      path: '/cmp/lab',
      query: '',
      headers: {},
      body: MESSAGE,
      source: '192.0.2.1',
      ...request,
    },
    answer: { status: 200, contentType: 'application/pkixcmp', body: Buffer.from('reply') },
    startedAt: performance.now(),
    outcome: 'ok',
    ...changes,
  };
}

export function statusCheck(changes: Changes = {}) {
  return enrollment({ protocol: 'ocsp', budget: 'status', operation: 'status', ...changes });
}

export function refusal(changes: Changes = {}) {
  const error = new PkilabError('badSecret', 'The secret is wrong.', { hint: 'Copy it again.' });
  return enrollment({ outcome: 'failed', error, ...changes });
}

export function startRecorder(format: 'text' | 'json' = 'text') {
  const stored: NewExchange[] = [];
  const logs: string[] = [];
  const counts = { all: 0, unrecorded: 0 };
  const ca = {
    failure: undefined as Error | undefined,
    async recordExchanges({ exchanges }: { exchanges: NewExchange[] }) {
      if (ca.failure) throw ca.failure;
      stored.push(...exchanges.map((exchange) => NewExchange.parse(exchange)));
      return {};
    },
  };
  const recorder = createExchangeRecorder({
    ca,
    clock: systemClock,
    log: createLogger({ format, clock: systemClock, write: (line) => logs.push(line.trimEnd()) }),
    metrics: { countExchange: () => counts.all++, countUnrecorded: () => counts.unrecorded++ },
  });
  onTestFinished(() => recorder.close());
  return { ...recorder, ca, stored, logs, counts };
}

/** What the recorder hands the CA for these exchanges. */
export async function recordsOf(...exchanges: Exchange[]) {
  const recorder = startRecorder();
  exchanges.forEach(recorder.record);
  await recorder.flush();
  return recorder.stored;
}

export async function lastExchange(lab: Lab, protocol?: Exchange['protocol']) {
  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ protocol, pageSize: 1 });
  return lab.api.getExchange({ id: exchanges[0].id });
}
