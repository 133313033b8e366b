// A certificate's status by a set of CRLs: complete, delta, partitioned, indirect (RFC 5280 §6.3).
import { PkilabError } from '../../../base/errors.js';
import type { CrlEntry } from '../../crl/reader.js';
import { formatName } from '../../names.js';
import type { RevocationReason } from '../../revocation-reasons.js';
import { ALL_REASONS } from '../distribution-points.js';
import { urlsAmong } from '../extensions.js';
import type { Fault, Rule } from '../findings.js';
import type { Chain, PathCertificate } from '../path-certificate.js';
import { lookUp, newestFirst, type PathCrl } from '../path-crl.js';
import { attempt } from '../signing.js';
import { checkCrlSigner, checkCrlSize, checkCrlTime, type CrlContext } from './crl-checks.js';
import { coverageOf, pointsServedBy } from './crl-scope.js';
import { missingStatus, revokedStatus, type Status } from './status.js';

/** What a complete CRL says, once brought up to date by its delta. */
interface Reading {
  source: string;
  reasons: RevocationReason[];
  entry: CrlEntry | undefined;
  warnings: string[];
}

/** These leave unread what the CA may have said, so no other CRL makes up for them. */
const UNREAD: readonly Rule[] = [
  'crlExtension',
  'crlMalformed',
  'crlDeltaBase',
  'junosCrlSize',
  'unsupported',
];

export async function statusByCrls(
  chain: Chain,
  crls: readonly PathCrl[],
  context: CrlContext,
): Promise<Status> {
  const [certificate] = chain;
  const relevant = crls.filter((crl) => pointsServedBy(crl, certificate).length > 0);
  relevant.sort(newestFirst);
  const deltas = relevant.filter(({ baseNumber }) => baseNumber !== undefined);
  const completes = relevant.filter(({ baseNumber }) => baseNumber === undefined);

  const readings = new Map<string, Reading>();
  const faults: Fault[] = [];
  for (const crl of completes) {
    if (readings.has(crl.series)) continue;
    const result = await readComplete(crl, deltas, chain, context);
    if ('rule' in result) faults.push(result);
    else readings.set(crl.series, result);
  }
  for (const delta of deltas) {
    const hasBase = completes.some(({ series }) => series === delta.series);
    if (!hasBase && Array.isArray(coverageOf(delta, certificate))) faults.push(baseMissing(delta));
  }
  return weigh([...readings.values()], faults) ?? noCrl(certificate);
}

function weigh(readings: readonly Reading[], faults: readonly Fault[]): Status | undefined {
  for (const { entry, source } of readings) if (entry) return revokedStatus(entry, source);
  const uncovered = ALL_REASONS.filter(
    (reason) => !readings.some(({ reasons }) => reasons.includes(reason)),
  );
  // A CRL for other certificates explains less than one that is damaged or covers some reasons.
  const flaws = faults.filter(({ rule }) => rule !== 'crlScope');
  if (uncovered.length > 0) {
    const fault = flaws[0] ?? (readings.length > 0 ? partialCoverage(uncovered) : faults[0]);
    return fault && { is: 'unusable', fault };
  }
  const unread = flaws.find(({ rule }) => UNREAD.includes(rule));
  if (unread) return { is: 'unusable', fault: unread };
  return {
    is: 'good',
    source: readings.map(({ source }) => source).join(' and '),
    warnings: [
      ...readings.flatMap(({ warnings }) => warnings),
      ...flaws.map(({ problem }) => problem),
    ],
  };
}

async function readComplete(
  crl: PathCrl,
  deltas: readonly PathCrl[],
  chain: Chain,
  context: CrlContext,
): Promise<Reading | Fault> {
  const reasons = coverageOf(crl, chain[0]);
  if ('rule' in reasons) return reasons;
  const listed = await readEntry(crl, chain, context);
  if ('rule' in listed) return listed;

  const { at } = context.settings;
  const { number = -1n } = crl;
  const delta = deltas.find((each) => each.series === crl.series && (each.number ?? 0n) >= number);
  if (!delta || delta.number === number) {
    const warnings = !delta && crl.deltaPoints.length > 0 ? [DELTA_UNSEEN] : [];
    const source = `the CRL in ${crl.source}`;
    return checkCrlTime(crl, at) ?? { source, reasons, entry: listed.entry, warnings };
  }

  // §5.2.4: a current delta brings even a stale CRL up to date, if that is not older than its base.
  if ((delta.baseNumber ?? 0n) > number) return checkCrlTime(crl, at) ?? baseMissing(delta);
  const change = await readEntry(delta, chain, context);
  if ('rule' in change) return change;
  const entry = change.entry ?? listed.entry;
  return (
    checkCrlTime(delta, at) ?? {
      source: `the CRL in ${crl.source} with the delta in ${delta.source}`,
      reasons,
      entry: entry?.reason === 'removeFromCRL' ? undefined : entry,
      warnings: [],
    }
  );
}

const DELTA_UNSEEN = 'Its CRL has a delta CRL, which was not seen and may hold later revocations.';

async function readEntry(
  crl: PathCrl,
  chain: Chain,
  context: CrlContext,
): Promise<{ entry?: CrlEntry } | Fault> {
  const fault = (await checkCrlSigner(crl, chain, context)) ?? checkCrlSize(crl, context.settings);
  if (fault) return fault;
  const lookup = attempt(() => lookUp(crl, chain[0]));
  if (lookup instanceof PkilabError) return malformedCrl(crl.source, lookup);
  if (!lookup.unknownOid) return lookup;
  return {
    rule: 'crlExtension',
    problem: `The CRL in ${crl.source} has a critical extension that is not understood here, ${lookup.unknownOid}.`,
    fix: 'Have the CA issue its CRL without that extension.',
  };
}

export function malformedCrl(source: string, error: PkilabError): Fault {
  return {
    rule: 'crlMalformed',
    problem: `The CRL in ${source} cannot be read. ${error.message}`,
    fix: 'Have the CA publish its CRL there, in DER.',
  };
}

function baseMissing({ source, baseNumber }: PathCrl): Fault {
  return {
    rule: 'crlDeltaBase',
    problem: `The CRL in ${source} is a delta, for complete CRL number ${baseNumber} or later.`,
    fix: 'Give the current complete CRL as well.',
  };
}

function partialCoverage(uncovered: readonly RevocationReason[]): Fault {
  return {
    rule: 'crlScope',
    problem: `Its CRLs are divided by reason, and none covers ${uncovered.join(', ')}.`,
    fix: 'Give the CRLs from all of its distribution points.',
  };
}

function noCrl({ issuer, crlPoints }: PathCertificate): Status {
  const [url] = crlPoints.flatMap(({ names }) => urlsAmong(names));
  return missingStatus(
    `There is no CRL for it from "${formatName(issuer)}".`,
    `Give that CRL with --crl${url ? `, or fetch it from ${url} with --online` : ''}.`,
  );
}
