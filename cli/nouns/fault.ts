import { counted, when } from '../../lib/base/wording.js';
import type { FaultView } from '../../lib/contract/faults.js';
import { PROTOCOL_NAMES, PROTOCOLS } from '../../lib/protocols/index.js';
import { ACME } from '../../lib/protocols/acme.js';
import { SCEP } from '../../lib/protocols/scep.js';
import { details } from '../output/layout.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const KINDS_HELP = PROTOCOL_NAMES.map(
  (protocol) => `${protocol}: ${PROTOCOLS[protocol].faultKinds.join(', ')}`,
);

export const command: Verb = noun('fault', 'Misbehave on purpose, to test a client.', [
  verb('createFault', {
    usage: 'set <protocol> <kind>',
    examples: [
      'fault set scep pending --polls 3 --device gw1.example.net',
      'fault set cmp reject --fail-info badPOP --times 1',
      'fault set ocsp omit-nonce --ca lab --for 5m',
      'fault set ocsp drop --source hub1 --path /ocsp/lab',
    ],
    help: {
      protocol: PROTOCOL_NAMES.join(', '),
      kind: KINDS_HELP.join('\n'),
      failInfo: `the error that a reject fault answers with; badRequest unless given, and for ACME unauthorized. SCEP knows only the first ${SCEP.failInfos.length} of these, and ACME the last ${ACME.failInfos.length}`,
    },
    show: faultLines,
  }),
  listVerb('listFaults', {
    examples: ['fault list --active'],
    plural: 'faults',
    columns: {
      id: ({ id }) => id,
      protocol: ({ protocol }) => protocol,
      kind: ({ kind }) => kind,
      active: ({ active }) => active,
      fired: firedOf,
      until: ({ expiresAt }) => when(expiresAt),
      for: scopeOf,
    },
    none: 'No faults match.',
  }),
  verb('getFault', { usage: 'show <id>', examples: ['fault show 1'], show: faultLines }),
  verb<'clearFaults', { id?: string }>('clearFaults', {
    usage: 'clear [id]',
    summary: 'Clear one fault, or all of them.',
    examples: ['fault clear 1', 'fault clear'],
    covers: ['deleteFault'],
    async run(_, { api, flags: { id }, answer }) {
      const { cleared } = await (id === undefined
        ? api.clearFaults({})
        : api.deleteFault({ id }).then(() => ({ cleared: 1 })));
      answer({ cleared }, [`Cleared ${counted(cleared, 'fault')}.`]);
    },
  }),
]);

function scopeOf({ device, authority, source, path }: FaultView): string {
  const parts = [device ?? authority, source && `from ${source}`, path && `at ${path}`];
  return parts.filter(Boolean).join(' ') || 'all';
}

function firedOf({ fired, times }: FaultView): string {
  return times === undefined ? String(fired) : `${fired} of ${times}`;
}

function faultLines(fault: FaultView): string[] {
  const facts = {
    Fault: `${fault.id}: ${fault.protocol} ${fault.kind}`,
    Active: fault.active,
    Authority: fault.authority,
    Device: fault.device,
    Source: fault.source,
    Path: fault.path,
    Delay: fault.delay,
    'HTTP status': fault.status,
    Polls: fault.polls,
    failInfo: fault.failInfo,
    Fired: firedOf(fault),
    Until: when(fault.expiresAt),
  };
  return details(Object.entries(facts));
}
