import { counted, when } from '../../lib/base/wording.js';
import type {
  ExchangeMessage,
  ExchangeSummary,
  ExchangeView,
  RetentionView,
  ServedCrl,
  StatusCheck,
} from '../../lib/contract/exchanges.js';
import { describeParty } from '../../lib/exchange-log/party.js';
import { exchangeRemark } from '../../lib/exchange-log/remark.js';
import { details, section, table } from './layout.js';

/** One line, and for a failure a second one with the fix. */
export function exchangeNews(exchange: ExchangeSummary): string[] {
  const { id, at, protocol, operation, outcome, failure } = exchange;
  const who = describeParty(exchange);
  const line = `${id}  ${when(at)}  ${who}  ${protocol} ${operation}  ${outcome}: ${exchangeRemark(exchange)}`;
  return failure?.fix ? [line, `    Fix: ${failure.fix}`] : [line];
}

export function exchangeLines(exchange: ExchangeView, withBytes: boolean): string[] {
  const { failure, skipped } = exchange;
  const facts = {
    Exchange: `${exchange.id}: ${exchange.protocol} ${exchange.operation}`,
    Time: `${when(exchange.at)}, answered in ${Math.round(exchange.milliseconds)} ms`,
    From: exchange.source,
    'Asked by': exchange.askedBy,
    Authority: exchange.authority,
    Device: exchange.device,
    Checks: exchange.checks?.map(checkLine),
    CRL: exchange.crl && crlLine(exchange.crl),
    Algorithms: exchange.algorithms.join(', '),
    Fault: exchange.fault,
    Outcome: failure ? `failed at the ${failure.layer} layer (${failure.code})` : exchange.outcome,
    [failure ? 'Cause' : 'Result']: failure?.cause ?? exchange.summary,
    Fix: failure?.fix,
    Warnings: exchange.warnings,
    Sampled: skipped > 0 ? `stands for ${skipped} more` : undefined,
  };
  return [
    ...details(Object.entries(facts)),
    ...section(`Request: ${exchange.request.startLine}`, messageLines(exchange.request, withBytes)),
    ...section(`Reply: ${exchange.reply.startLine}`, messageLines(exchange.reply, withBytes)),
  ];
}

function checkLine({ serial, status, authority, device }: StatusCheck): string {
  const whose = [device && `of ${device}`, authority && `from ${authority}`];
  return `${[serial, ...whose].filter(Boolean).join(' ')}: ${status ?? 'no status sent'}`;
}

function crlLine({ number, isDelta, thisUpdate }: ServedCrl): string {
  return `${isDelta ? 'delta' : 'complete'}, number ${number}, of ${when(thisUpdate)}`;
}

function messageLines(message: ExchangeMessage, withBytes: boolean): string[] {
  const { headers, decoded, size, bytes, withheld } = message;
  const base64 = withBytes ? (bytes?.toString('base64').match(/.{1,64}/g) ?? []) : [];
  return details([
    ...headers.map(({ label, value }) => [label, value] as const),
    ['Body', [`${counted(size, 'byte')}${withheld ? `, withheld: ${withheld}` : ''}`, ...base64]],
    ...decoded.map(({ label, value }) => [label, value || '-'] as const),
  ]);
}

export function retentionLines(retention: RetentionView): string[] {
  const { maxAge, maxMegabytes, budgets, watched } = retention;
  const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;
  return [
    `Exchanges are kept for ${maxAge}, and up to ${maxMegabytes} MB.`,
    '',
    ...table(budgets, {
      budget: ({ name }) => name,
      exchanges: ({ count }) => count,
      used: ({ usedBytes }) => megabytes(usedBytes),
      of: ({ maxBytes }) => megabytes(maxBytes),
    }),
    '',
    `Within status, watched checks take ${megabytes(watched.usedBytes)} of ${megabytes(watched.maxBytes)}.`,
  ];
}
