import { explain } from '../base/errors.js';
import type { AnyExchange } from '../front-end/exchange.js';
import { EXCHANGE_PROTOCOLS } from '../protocols/index.js';
import type { Logger, LogLevel } from '../runtime/log.js';
import type { KeptExchange } from './kept.js';
import { describeParty } from './party.js';
import { storable } from './storable.js';

/** Logs who asked, for what and with what outcome, then any fault, warnings and skipped count. */
export function logExchange(log: Logger, { exchange, milliseconds, skipped }: KeptExchange): void {
  const { protocol, operation, request, authority, device, askedBy, outcome, error, fault } =
    exchange;
  const who = describeParty({ protocol, device, askedBy, source: request.source });
  const whom = authority ? ` to ${authority}` : '';
  const parts = [
    `${EXCHANGE_PROTOCOLS[protocol].label} ${operation} from ${who}${whom}${result(exchange)}`,
  ];
  if (fault) parts.push(`[fault: ${fault}]`);
  for (const warning of exchange.warnings ?? []) parts.push(`[warning: ${warning}]`);
  if (skipped > 0) parts.push(`[sampled: stands for ${skipped} more]`);

  log[levelOf(exchange)](storable(parts.join(' ')), {
    protocol,
    operation,
    source: request.source,
    authority,
    device,
    askedBy,
    outcome,
    layer: error?.layer,
    code: error?.code,
    fault,
    milliseconds: Math.round(milliseconds),
    skipped: skipped || undefined,
  });
}

function result(exchange: AnyExchange): string {
  const { error } = exchange;
  if (error) return ` failed at the ${error.layer} layer: ${explain(error)}`;
  return `: ${summaryOf(exchange)}`;
}

export function summaryOf({ error, summary, answer, outcome }: AnyExchange): string {
  if (error) return error.message;
  if (summary) return summary;
  if (answer === 'drop') return 'dropped the connection';
  return `${outcome}, ${'result' in answer ? `LDAP ${answer.result}` : `HTTP ${answer.status}`}`;
}

function levelOf({ error, outcome, fault, warnings }: AnyExchange): LogLevel {
  if (error?.kind === 'internal') return 'error';
  return outcome === 'failed' || fault || warnings?.length ? 'warn' : 'info';
}
