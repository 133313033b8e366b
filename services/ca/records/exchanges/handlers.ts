import { formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type {
  ExchangeMessage,
  exchangesApi,
  ExchangeView,
} from '../../../../lib/contract/exchanges.js';
import { checkOwnProtocol, type Handlers, type Role } from '../../../../lib/contract/operation.js';
import { EXCHANGE_PROTOCOLS } from '../../../../lib/protocols/index.js';
import {
  appendExchanges,
  findExchange,
  listExchanges,
  newestWholeExchanges,
} from '../../../../lib/store/exchanges.js';
import { parseId } from '../../../../lib/store/pages.js';
import { change, type Ca } from '../../context.js';
import { keepStatusChecks } from './leases.js';
import { bugReport, MOST_REPORT_BYTES } from './report.js';
import { describeRetention, pruneExchanges, updateRetention } from './retention.js';
import { watchExchanges } from './watch.js';

export function exchangesHandlers(ca: Ca): Handlers<typeof exchangesApi> {
  return {
    async listExchanges(request) {
      const { rows, nextPageToken } = await listExchanges(ca.database, request);
      return { exchanges: rows, nextPageToken };
    },

    watchExchanges: (request, call) => watchExchanges(ca, request, call),

    getExchange: async ({ id }, call) => visibleTo(call.role, await requireExchange(ca, id)),

    async exportExchanges({ id, limit = 100, ...filter }, call) {
      const limits = { count: limit, bytes: MOST_REPORT_BYTES };
      const found = id
        ? [await requireExchange(ca, id)]
        : await newestWholeExchanges(ca.database, filter, limits);
      const visible = found.map((exchange) => visibleTo(call.role, exchange));
      return bugReport(ca, visible);
    },

    getExchangeRetention: () => describeRetention(ca),

    async updateExchangeRetention(request, call) {
      await change(ca, call.actor, (change) => updateRetention(change, request));
      await pruneExchanges(ca);
      return describeRetention(ca);
    },

    keepStatusChecks: async (request, call) => ({
      until: formatTime(await change(ca, call.actor, (each) => keepStatusChecks(each, request))),
    }),

    async recordExchanges({ exchanges }, call) {
      for (const { protocol } of exchanges) checkOwnProtocol(call, protocol);
      await appendExchanges(ca.database, exchanges);
      return {};
    },
  };
}

async function requireExchange(ca: Ca, id: string): Promise<ExchangeView> {
  const exchange = await findExchange(ca.database, parseId(id));
  if (exchange) return exchange;
  throw new PkilabError('notFound', `There is no exchange ${id}.`, {
    hint: 'Old exchanges are deleted. `pkilab exchange list` shows those that are kept.',
  });
}

function visibleTo(role: Role, exchange: ExchangeView): ExchangeView {
  if (role === 'admin' || !EXCHANGE_PROTOCOLS[exchange.protocol].hasSensitiveBytes) return exchange;
  return {
    ...exchange,
    request: withoutBytes(exchange.request),
    reply: withoutBytes(exchange.reply),
  };
}

function withoutBytes({ bytes, ...message }: ExchangeMessage): ExchangeMessage {
  return bytes ? { ...message, withheld: 'Only an admin token may read these bytes.' } : message;
}
