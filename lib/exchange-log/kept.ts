import type { Budget } from '../contract/exchanges.js';
import type { Exchange } from '../front-end/exchange.js';

/** An exchange that is to be logged and stored. */
export interface KeptExchange {
  exchange: Exchange;
  at: Date;
  milliseconds: number;
  /** How many more of its kind it stands for. */
  skipped: number;
}

/** Anybody can ask these, so their success says nothing of who asked. */
const SCEP_DISCOVERY = new Set(['GetCACaps', 'GetCACert', 'GetNextCACert']);

export function budgetOf({ protocol, operation, outcome }: Exchange): Budget {
  if (protocol === 'ocsp' || protocol === 'crl') return 'status';
  if (protocol === 'http') return 'other';
  if (outcome === 'failed') return 'refusals';
  return SCEP_DISCOVERY.has(operation) ? 'other' : 'enrollments';
}
