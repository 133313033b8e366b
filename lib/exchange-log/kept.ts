import type { AnyExchange } from '../front-end/exchange.js';

/** An exchange that is to be logged and stored. */
export interface KeptExchange {
  exchange: AnyExchange;
  at: Date;
  milliseconds: number;
  /** How many similar exchanges were left out of the log, and are counted by this one. */
  skipped: number;
}
