import type { Exchange } from '../front-end/exchange.js';

/** An exchange that is to be logged and stored. */
export interface KeptExchange {
  exchange: Exchange;
  at: Date;
  milliseconds: number;
  /** How many more of its kind it stands for. */
  skipped: number;
}
