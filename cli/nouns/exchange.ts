import { Option } from 'commander';
import { isDuration, parseDuration } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { when } from '../../lib/base/wording.js';
import { describeParty } from '../../lib/exchange-log/party.js';
import { exchangeRemark } from '../../lib/exchange-log/remark.js';
import { asn1Lines } from '../output/asn1.js';
import { exchangeLines, exchangeNews, retentionLines } from '../output/exchanges.js';
import { section } from '../output/layout.js';
import { createContext, type Context } from '../remote/context.js';
import { deliverFile, outOption, type OutFlag } from '../remote/deliver.js';
import { listVerb } from '../remote/list-verb.js';
import { tail } from '../remote/tail.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const list = listVerb('listExchanges', {
  examples: [
    'exchange list',
    'exchange list --outcome failed --since 10m',
    'exchange list --asked-by hub1 --device spoke1 --status revoked',
  ],
  prepare: sinceAsTime,
  plural: 'exchanges',
  columns: {
    id: ({ id }) => id,
    time: ({ at }) => when(at),
    from: describeParty,
    what: ({ protocol, operation }) => `${protocol} ${operation}`,
    outcome: ({ outcome }) => outcome,
    summary: exchangeRemark,
  },
  none: 'No exchanges match. An attempt that is not here did not reach the device port.',
});

const show = verb<'getExchange', { bytes?: boolean; asn1?: boolean }>('getExchange', {
  usage: 'show [id]',
  summary: 'Show an exchange: the cause and fix of a failure, and both messages decoded.',
  examples: ['exchange show', 'exchange show 1 --bytes', 'exchange show 1 --asn1'],
  help: { id: 'the newest unless given' },
  options: [
    new Option('--bytes', 'add the raw messages, as base64'),
    new Option('--asn1', 'add the ASN.1 tree of each message, as far as it can be read'),
  ],
  prepare: async ({ id }, context) => ({ id: id ?? (await newestId(context)) }),
  async run(request, context) {
    const exchange = await context.api.getExchange(request);
    const lines = exchangeLines(exchange, context.flags.bytes ?? false);
    if (!context.flags.asn1) return context.answer(exchange, lines);
    // Loaded here, so that no other command pays for asn1js at its start.
    const { asn1Of } = await import('../asn1/message.js');
    const asn1 = { request: asn1Of(exchange.request), reply: asn1Of(exchange.reply) };
    context.answer({ ...exchange, asn1 }, [
      ...lines,
      ...section('ASN.1 of the request', asn1Lines(asn1.request)),
      ...section('ASN.1 of the reply', asn1Lines(asn1.reply)),
    ]);
  },
});

const watch = verb('watchExchanges', {
  usage: 'tail',
  summary: 'Print exchanges as they happen, until Ctrl-C.',
  examples: ['exchange tail', 'exchange tail --device gw1.example.net --outcome failed'],
  // A stream begins now unless it is told of an earlier place.
  prepare: async (draft, context) => ({
    after: draft.after ?? (draft.since && '0'),
    ...(await sinceAsTime(draft, context)),
  }),
  run: (request, context) =>
    tail(
      context,
      request.after,
      (after, options) => context.api.watchExchanges({ ...request, after }, options),
      exchangeNews,
    ),
});

const exportFile = verb<'exportExchanges', OutFlag>('exportExchanges', {
  usage: 'export [id]',
  examples: ['exchange export --out report.json', 'exchange export --device gw1.example.net'],
  options: [outOption()],
  prepare: sinceAsTime,
  // The file is JSON already, so --json has nothing to change.
  run(request, { flags, terminal }) {
    const context = createContext({ ...flags, json: false }, terminal);
    return deliverFile(context, () => context.api.exportExchanges(request));
  },
});

const retention = verb('updateExchangeRetention', {
  usage: 'retention',
  summary: 'Show or change the limits of the exchange log.',
  examples: ['exchange retention', 'exchange retention --max-age 30d --max-megabytes 1000'],
  covers: ['getExchangeRetention'],
  async run(limits, { api, answer }) {
    const changes = Object.keys(limits).length > 0;
    const view = await (changes
      ? api.updateExchangeRetention(limits)
      : api.getExchangeRetention({}));
    answer(view, retentionLines(view));
  },
});

const keep = verb('keepStatusChecks', {
  usage: 'keep',
  examples: ['exchange keep --devices spoke1,spoke2 --sources 192.0.2.1 --for 10m'],
  show: ({ until }) => [`Their status checks are all kept until ${when(until)}.`],
});

export const command: Verb = noun('exchange', 'See what devices sent, and why it failed.', [
  list,
  show,
  watch,
  exportFile,
  keep,
  retention,
]);

/** `--since 10m` counts back from the server's clock. */
async function sinceAsTime(
  { since }: { since?: string },
  context: Context,
): Promise<{ since?: string }> {
  if (since === undefined || !isDuration(since)) return {};
  const { time } = await context.api.getSystem({});
  return { since: new Date(Date.parse(time) - parseDuration(since)).toISOString() };
}

async function newestId({ api }: Context): Promise<string> {
  const [newest] = (await api.listExchanges({ pageSize: 1 })).exchanges;
  if (newest) return newest.id;
  throw new PkilabError('notFound', 'No exchange has been recorded.', {
    hint: 'Nothing has reached the device port: check the route to it, and the URL.',
  });
}
