import { STATUS_CODES } from 'node:http';
import { formatTime } from '../base/clock.js';
import { messageOf, type PkilabError } from '../base/errors.js';
import type { ExchangeMessage, NewExchange } from '../contract/exchanges.js';
import type { AnyExchange, DecodedField, LdapReply } from '../front-end/exchange.js';
import type { DeviceReply } from '../front-end/http.js';
import { RESULT_CODES } from '../ldap/messages.js';
import type { KeptExchange } from './kept.js';
import { summaryOf } from './log-line.js';
import { harmlessHeaders, harmlessTarget, reasonToWithhold, SECRET_INSIDE } from './redaction.js';
import { storable } from './storable.js';

/** A CMP reply may hold a chain of ten ML-DSA-87 CAs twice, at 80 KiB each. */
export const MOST_RAW_BYTES = 256 * 1024;
const MOST_LINES = 100;
const LONGEST_NAME = 200;
const LONGEST_VALUE = 1000;

/** Converts an exchange to its stored form: decoded, limited in size, and without secrets. */
export function toRecord({ exchange, at, milliseconds, skipped }: KeptExchange): NewExchange {
  const { protocol, outcome, answer, error, authority, device, askedBy, fault } = exchange;
  const decoded = decode(exchange);
  return {
    budget: exchange.budget,
    isWatched: exchange.isWatched,
    at: formatTime(at),
    protocol,
    operation: name(exchange.operation),
    source: name(exchange.request.source),
    authority: authority && name(authority),
    device: device && name(device),
    outcome,
    summary: storable(summaryOf(exchange)),
    failure: error && describeFailure(error),
    algorithms: (exchange.algorithms ?? []).slice(0, MOST_LINES).map(name),
    warnings: (exchange.warnings ?? []).slice(0, MOST_LINES).map(value),
    fault: fault && name(fault),
    httpStatus: answer === 'drop' || 'result' in answer ? undefined : answer.status,
    milliseconds: Math.round(milliseconds * 10) / 10,
    skipped,
    askedBy,
    checks: exchange.checks,
    crl: exchange.crl,
    request: describeRequest(exchange, decoded.request),
    reply: describeReply(exchange, decoded.reply),
  };
}

const name = (text: string) => storable(text, LONGEST_NAME);
const value = (text: string) => storable(text, LONGEST_VALUE);

function describeFailure({ layer, code, message, hint }: PkilabError): NewExchange['failure'] {
  return { layer, code, cause: storable(message), fix: hint && storable(hint) };
}

function decode(exchange: AnyExchange): { request: DecodedField[]; reply: DecodedField[] } {
  try {
    return exchange.decode?.() ?? { request: [], reply: [] };
  } catch (error) {
    return { request: [['Not decoded', messageOf(error)]], reply: [] };
  }
}

function describeRequest(exchange: AnyExchange, decoded: DecodedField[]): ExchangeMessage {
  const { request } = exchange;
  const message = exchange.requestBytes ?? request.body;
  return {
    startLine: storable(`${request.method} ${harmlessTarget(exchange)}`.trimEnd()),
    headers: lines(harmlessHeaders(request)),
    decoded: lines(decoded),
    ...raw(message, reasonToWithhold(exchange, message)),
  };
}

function describeReply(exchange: AnyExchange, decoded: DecodedField[]): ExchangeMessage {
  const { answer, withholdBytes } = exchange;
  if (answer === 'drop') {
    return { startLine: 'Closed with no reply', headers: [], decoded: lines(decoded), size: 0 };
  }
  return {
    ...headOf(answer),
    decoded: lines(decoded),
    ...raw(answer.body, withholdBytes ? SECRET_INSIDE : undefined),
  };
}

function headOf(reply: DeviceReply | LdapReply): Pick<ExchangeMessage, 'startLine' | 'headers'> {
  if ('result' in reply) {
    return { startLine: `LDAP ${RESULT_CODES[reply.result]} ${reply.result}`, headers: [] };
  }
  const { status, contentType, headers } = reply;
  return {
    startLine: `${status} ${STATUS_CODES[status] ?? ''}`.trim(),
    headers: lines(Object.entries({ 'content-type': contentType, ...headers })),
  };
}

function raw(bytes: Buffer, withheld: string | undefined) {
  const size = bytes.length;
  if (size === 0) return { size };
  if (withheld) return { size, withheld };
  if (size > MOST_RAW_BYTES)
    return { size, withheld: `Messages over ${MOST_RAW_BYTES / 1024} KiB are not kept.` };
  return { size, bytes };
}

function lines(fields: readonly DecodedField[]): ExchangeMessage['decoded'] {
  const kept = fields
    .slice(0, MOST_LINES)
    .map(([label, text]) => ({ label: name(label), value: value(text) }));
  const rest = fields.length - kept.length;
  return rest > 0 ? [...kept, { label: '…', value: `and ${rest} more lines` }] : kept;
}
