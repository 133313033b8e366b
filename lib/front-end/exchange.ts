import type { PkilabError } from '../base/errors.js';
import type { Budget } from '../contract/exchanges.js';
import type { ExchangeProtocol } from '../protocols/index.js';
import type { DeviceAnswer, DeviceRequest } from './http.js';

/** One line of an exchange's decoded view. */
export type DecodedField = readonly [label: string, value: string];

/** What a front end tells of one request and its reply. No part of it may hold a secret. */
export interface Exchange {
  protocol: ExchangeProtocol;
  /**
   * The share of the log's space that it counts against. `enrollments` is never sampled, so it is
   * only for what succeeded and needed a secret or a certificate.
   */
  budget: Budget;
  /** Such as PKCSReq, kur, status or download. */
  operation: string;
  request: DeviceRequest;
  /** The protocol message that the front end read, where that is not the request's body. */
  requestBytes?: Buffer;
  /** The query without anything that could be a secret. Unless given, none of it is shown. */
  harmlessQuery?: string;
  answer: DeviceAnswer;
  /** `performance.now()` on arrival. */
  startedAt: number;
  outcome: 'ok' | 'pending' | 'failed';
  /** Such as "issued 4f09ab to CN=gw1". A failure is told by `error`. */
  summary?: string;
  error?: PkilabError;
  authority?: string;
  device?: string;
  /** Such as 3DES, SHA-1, rsa-1024. */
  algorithms?: readonly string[];
  warnings?: readonly string[];
  /** The kind of fault that fired. */
  fault?: string;
  /** The raw request or reply would give a secret away, so only the decoded view is kept. */
  withholdBytes?: boolean;
  /** Called only for an exchange that is kept, so that one sampled out costs nothing. */
  decode?: () => { request: DecodedField[]; reply: DecodedField[] };
}

/** Logs, counts and stores exchanges. It never throws and never waits. */
export interface ExchangeRecorder {
  record(exchange: Exchange): void;
}
