// The conditions under which a probe's specimen has its status checked: which method is down, which
// fault is on the other, and whether the device ran into them.
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../lib/base/duration.js';
import type { ExchangeSummary } from '../../../lib/contract/exchanges.js';
import type { SpecimenView } from '../../../lib/contract/specimens.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import type { Trial } from '../../probes/prober.js';
import type { Examiner } from '../examiner.js';
import type { FaultGroup, OwnFaults } from '../own-faults.js';
import { STATUS_METHODS, type ProbeStep } from '../scenario.js';
import { NoEvidence } from '../stage.js';

export interface Conditions {
  /** On the methods that are not under test. */
  outage: FaultGroup;
  aimed: FaultGroup;
}

/** `lifetime` is in milliseconds. */
export async function setConditions(
  faults: OwnFaults,
  { cas, kind }: SpecimenView,
  step: ProbeStep,
  lifetime: number,
): Promise<Conditions> {
  const { by, fault, times, delay, spareResponder } = step;
  if (by && cas.length === 0) {
    throw new NoEvidence(
      'skipped',
      `The authority has no room for a CA that a ${kind} specimen has to itself.`,
    );
  }
  const others = by ? STATUS_METHODS.filter((method) => method !== by) : [];
  const outages = cas.flatMap(({ name: authority }) =>
    others.map((protocol) => ({ protocol, authority, kind: 'http-error' as const })),
  );
  const [issuer] = cas;
  // The first URL stays faulty, so that asking it again does not pass for turning to the second.
  const scopes = [
    { times },
    ...(spareResponder && by === 'ocsp' && issuer
      ? [{ path: new URL(issuer.ocspUrl).pathname }]
      : []),
  ];
  const aimed =
    fault && by && by !== 'none'
      ? scopes.map((scope) => ({
          protocol: by,
          authority: issuer?.name,
          kind: fault,
          delay,
          ...scope,
        }))
      : [];
  return { outage: await faults.set(outages, lifetime), aimed: await faults.set(aimed, lifetime) };
}

/** Undefined if the trial was made under the conditions that the step is about. */
export async function findUnmet(
  examiner: Examiner,
  { by, fault, times, spareResponder }: ProbeStep,
  trial: Trial,
  { outage, aimed }: Conditions,
): Promise<NoEvidence | undefined> {
  async function isInLog(fits: (check: ExchangeSummary) => boolean): Promise<boolean> {
    const look = async () =>
      statusChecksIn(await examiner.statusRequestsOf(trial), trial.specimen).some(fits);
    // On a busy server the log may lag, and its silence would be taken for the device's.
    return (await look()) || sleep(SECOND).then(look);
  }

  if (spareResponder && times && aimed.hasFired && trial.result === 'accepted') {
    return (await isInLog((check) => check.protocol === by && !check.fault))
      ? undefined
      : new NoEvidence(
          'skipped',
          'It let the peer in without an answer from the second responder.',
        );
  }
  if (!by || (by === 'none' ? outage.hasFired : aimed.hasFired)) return undefined;
  const neverAsked = new NoEvidence('inconclusive', 'It asked for no status.');
  if (by === 'none') return neverAsked;
  // The same outage did not keep a good peer out.
  if (!fault && trial.result === 'refused') return undefined;

  const { label } = PROTOCOLS[by];
  if (!(await isInLog(({ protocol }) => protocol === by))) {
    return outage.hasFired
      ? new NoEvidence('skipped', `It does not check by ${label}.`)
      : neverAsked;
  }
  if (!fault) return undefined;
  if (fault.endsWith('-nonce')) return new NoEvidence('skipped', 'It sends no nonce.');
  return new NoEvidence(
    'inconclusive',
    `It asked by ${label}, but the ${fault} fault did not fire.`,
  );
}

/** Those about the specimen's own CAs. The download of a CA's certificate is no status check. */
function statusChecksIn(requests: ExchangeSummary[], { cas }: SpecimenView): ExchangeSummary[] {
  return requests.filter(
    ({ authority, checks, crl, fault }) =>
      cas.some(({ name }) => name === authority) && (checks ?? crl ?? fault),
  );
}

/** Such as "It asked by OCSP (stale), then CRL (answered)." */
export function describeRequests(requests: ExchangeSummary[], specimen: SpecimenView): string {
  const asked = statusChecksIn(requests, specimen).map(
    ({ protocol, fault }) => `${protocol.toUpperCase()} (${fault ?? 'answered'})`,
  );
  const withoutRepeats = asked.filter((each, index) => each !== asked[index - 1]);
  return asked.length > 0 ? `It asked by ${withoutRepeats.join(', then ')}.` : '';
}

/** Such as "a good peer, with the OCSP fault stale and no CRL". */
export function describe({ as: kind = 'good', by, fault, times, under }: ProbeStep): string {
  const origin = under ? { testCa: ' from the old CA', successor: ' from the new CA' }[under] : '';
  const peer = `${kind === 'good' ? 'a good peer' : `the ${kind} specimen`}${origin}`;
  if (!by) return peer;
  if (by === 'none') return `${peer}, with neither OCSP nor a CRL`;
  const lacking = by === 'ocsp' ? 'no CRL' : 'no OCSP';
  const once = times === 1 ? ' once' : '';
  return `${peer}, with ${fault ? `the ${PROTOCOLS[by].label} fault ${fault}${once} and ` : ''}${lacking}`;
}
