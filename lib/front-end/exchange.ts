import type { PkilabError } from '../base/errors.js';
import type { Budget, ServedCrl, StatusCheck } from '../contract/exchanges.js';
import type { ResultName } from '../ldap/messages.js';
import type { ExchangeProtocol } from '../protocols/index.js';
import type { DeviceAnswer, DeviceRequest } from './http.js';

/** One line of an exchange's decoded view. */
export type DecodedField = readonly [label: string, value: string];

/** The result of an LDAP request. Its body is the CRL or certificate that went with it, if any. */
export interface LdapReply {
  result: ResultName;
  body: Buffer;
}

/** An exchange on the device port or on the LDAP port. */
export type AnyExchange = Exchange<DeviceAnswer | LdapReply>;

/** What a front end reports about one request and its reply. No part of it may hold a secret. */
export interface Exchange<Answer = DeviceAnswer> {
  protocol: ExchangeProtocol;
  /**
   * The share of the log's space that it counts against. Every exchange in `enrollments` is kept,
   * however many come, so use it only for successes that needed a secret or a certificate.
   */
  budget: Budget;
  /** Such as PKCSReq, kur, status or download. */
  operation: string;
  request: DeviceRequest;
  /** The protocol message that the front end read, if it did not come as the request's body. */
  requestBytes?: Buffer;
  /** The query string without anything that could be a secret. If absent, no query is shown. */
  harmlessQuery?: string;
  answer: Answer;
  /** `performance.now()` on arrival. */
  startedAt: number;
  outcome: 'ok' | 'pending' | 'failed';
  /** The result, such as "issued 4f09ab to CN=gw1". For a failure, set `error` instead. */
  summary?: string;
  error?: PkilabError;
  authority?: string;
  device?: string;
  /** The device that has the source as its address. */
  askedBy?: string;
  /** A status check from or about a watched device. It is never sampled, and is stored at once. */
  isWatched?: boolean;
  checks?: StatusCheck[];
  crl?: ServedCrl;
  /** Such as 3DES, SHA-1, rsa-1024. */
  algorithms?: readonly string[];
  warnings?: readonly string[];
  /** The kind of fault that fired. */
  fault?: string;
  /** The raw request or reply would give a secret away, so only the decoded view is kept. */
  withholdBytes?: boolean;
  /** The request's bytes are not DER, and the front end knows them to be a message with no secret. */
  hasHarmlessBytes?: boolean;
  /** Called only if the exchange is kept, so that a skipped one costs no decoding. */
  decode?: () => { request: DecodedField[]; reply: DecodedField[] };
}

/** Logs, counts and stores exchanges. It never throws and never waits. */
export interface ExchangeRecorder {
  record(exchange: AnyExchange): void;
}
