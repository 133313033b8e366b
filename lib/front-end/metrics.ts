import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import { isEnrollmentProtocol } from '../protocols/index.js';
import type { Exchange } from './exchange.js';

/** One server's Prometheus metrics. */
export interface Metrics {
  registry: Registry;
  /** Cheap enough for every OCSP answer. */
  countExchange(exchange: CountedExchange): void;
  /** Counts an exchange that was answered, but was skipped or dropped by the exchange log. */
  countUnrecorded(): void;
  /** `outcome` is ok or an error code. */
  countApiCall(wire: 'rest' | 'grpc', operation: string, outcome: string): void;
}

export type CountedExchange = Pick<Exchange, 'protocol' | 'outcome' | 'startedAt' | 'error'>;

interface Tally {
  count: number;
  milliseconds: number;
}

const ENROLLMENT_SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

let processRegistry: Registry | undefined;

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const tallies = exchangeTallies(registry);
  const enrollmentSeconds = new Histogram({
    name: 'pkilab_enrollment_duration_seconds',
    help: 'Time to answer a message of an enrollment protocol.',
    labelNames: ['protocol'],
    buckets: ENROLLMENT_SECONDS,
    registers,
  });
  const unrecorded = new Counter({
    name: 'pkilab_exchanges_unrecorded_total',
    help: 'Exchanges that were answered but left out of the exchange log under load.',
    registers,
  });
  const apiCalls = new Counter({
    name: 'pkilab_api_calls_total',
    help: 'REST and gRPC calls, by outcome: ok or an error code.',
    labelNames: ['wire', 'operation', 'outcome'],
    registers,
  });

  return {
    registry,
    countExchange({ protocol, outcome, error, startedAt }) {
      const milliseconds = performance.now() - startedAt;
      const tally = tallies(protocol, error?.code ?? outcome);
      tally.count += 1;
      tally.milliseconds += milliseconds;
      if (isEnrollmentProtocol(protocol)) {
        enrollmentSeconds.observe({ protocol }, milliseconds / 1000);
      }
    },
    countUnrecorded: () => unrecorded.inc(),
    countApiCall: (wire, operation, outcome) => apiCalls.inc({ wire, operation, outcome }),
  };
}

/**
 * Renders the metrics for a scrape. Node's own are collected only from the first scrape on, so they
 * cost nothing in a lab that nobody monitors.
 */
export async function renderMetrics({ registry }: Metrics): Promise<string> {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry });
  }
  const parts = await Promise.all([registry.metrics(), processRegistry.metrics()]);
  return parts.join('\n');
}

/** Counts in plain numbers, which a scrape reads. prom-client would hash labels at each increment. */
function exchangeTallies(registry: Registry): (protocol: string, outcome: string) => Tally {
  const byProtocol = new Map<string, Map<string, Tally>>();

  const expose = (name: string, help: string, valueOf: (tally: Tally) => number) =>
    new Counter({
      name,
      help,
      labelNames: ['protocol', 'outcome'],
      registers: [registry],
      collect() {
        this.reset();
        for (const [protocol, byOutcome] of byProtocol) {
          for (const [outcome, tally] of byOutcome) this.inc({ protocol, outcome }, valueOf(tally));
        }
      },
    });
  expose(
    'pkilab_exchanges_total',
    'Requests from devices, by outcome: ok, pending, failed or an error code.',
    ({ count }) => count,
  );
  expose(
    'pkilab_exchange_seconds_total',
    'Time spent answering them.',
    ({ milliseconds }) => milliseconds / 1000,
  );

  return (protocol, outcome) => {
    let byOutcome = byProtocol.get(protocol);
    if (!byOutcome) byProtocol.set(protocol, (byOutcome = new Map<string, Tally>()));
    let tally = byOutcome.get(outcome);
    if (!tally) byOutcome.set(outcome, (tally = { count: 0, milliseconds: 0 }));
    return tally;
  };
}
