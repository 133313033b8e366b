// What an imported CA issued and revoked before it came here. A CRL without it would make all that
// good again.
import { formatTime, wholeSeconds } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { counted, listOf } from '../../../lib/base/wording.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import type { StoredSettings } from '../../../lib/contract/authority-settings.js';
import type { ImportCounts } from '../../../lib/contract/certificates.js';
import { HIGHEST_MINIMUM_CRL_NUMBER } from '../../../lib/contract/status.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import {
  covers,
  isComplete,
  isSameCoverage,
  type Coverage,
} from '../../../lib/pkix/path/crl-coverage.js';
import { formatName } from '../../../lib/pkix/names.js';
import { expiryKey, readIndexLines, type IndexLine } from '../../../lib/pkix/openssl-index.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { bumpListRevision, setImportedCoverage } from '../../../lib/store/authorities.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import { crlScope } from '../../../lib/store/crl-scope.js';
import { continueCrlSeries } from '../../../lib/store/crls.js';
import { takeRetainedRevocations } from '../../../lib/store/retained-revocations.js';
import type { ImportedStatus } from '../../../lib/store/imported-certificates.js';
import { audit, reloadCatalog, type Change } from '../context.js';
import { keepCertificates } from '../imported/certificates.js';
import { recordImportedRas } from '../imported/ras.js';
import { sortCertificates, type Sorted } from '../imported/sort.js';
import { graverOf, mergeStatuses } from '../imported/statuses.js';
import { readLastCrls, type LastCrls } from './last-crls.js';

const NO_HISTORY =
  'What this CA revoked before is missing from its CRL here, so devices will accept those ' +
  'certificates again, and none of its devices can renew without a secret. Repeat the import ' +
  'with its last CRL (--last-crl) or its index.txt (--index).';

export interface History {
  index: IndexLine[] | undefined;
  /** It was given, and does not count. */
  hasEmptyIndex: boolean;
  crls: LastCrls;
  /** By the index and the CRLs together. */
  statuses: ImportedStatus[];
  certificates: Sorted;
  nextCrlNumber: bigint | undefined;
}

/** Done ahead of the change, since long lists take time. */
export async function readHistory(
  request: AuthorityRequest<'importAuthority'>,
  ca: Certificate,
): Promise<History> {
  const lines = request.index === undefined ? undefined : readIndexLines(request.index);
  const crls = readLastCrls(request, ca);
  const certificates = await sortCertificates(request.issued ?? [], ca);
  // A CA that has issued has lines in its index, so this one is unused or a failed copy.
  const hasEmptyIndex =
    lines?.length === 0 && certificates.issued.length + crls.statuses.length > 0;
  const index = hasEmptyIndex ? undefined : lines;
  if (index) checkIndexIsOwn(index, certificates, ca);

  const statuses = new Map<string, ImportedStatus>();
  for (const status of [...(index ?? []), ...crls.statuses]) {
    // RFC 5280 §5.3.1: this reason tells of a lifted hold, and has no place on a complete CRL.
    if (status.reason === 'removeFromCRL') continue;
    const other = statuses.get(formatSerial(status.serial));
    statuses.set(formatSerial(status.serial), other ? graverOf(other, status) : status);
  }
  const numbers = crls.all.flatMap(({ number }) => (number === undefined ? [] : number + 1n));
  if (request.nextCrlNumber) numbers.push(BigInt(`0x${request.nextCrlNumber}`));
  const nextCrlNumber = numbers.sort((a, b) => Number(a - b)).at(-1);
  return {
    index,
    hasEmptyIndex,
    crls,
    statuses: [...statuses.values()],
    certificates,
    nextCrlNumber,
  };
}

/** An index is not signed. The only sign of a mix-up is that it lists another CA's certificates. */
function checkIndexIsOwn(index: IndexLine[], { issued, foreign }: Sorted, ca: Certificate): void {
  const listed = new Set(index.map(expiryKey));
  const stranger = foreign.find((each) => listed.has(expiryKey(each)));
  if (!stranger || issued.some((each) => listed.has(expiryKey(each)))) return;
  throw new PkilabError(
    'invalidArgument',
    `The index lists certificates of "${formatName(stranger.issuer)}", and none that the key of ` +
      `"${formatName(ca.subject)}" signed.`,
    { hint: 'Give the certificate, the key and the index of one and the same CA.' },
  );
}

/** Adds to what earlier imports brought. The caller holds the catalog's lock, with issuance paused. */
export async function keepHistory(
  change: Change,
  authority: CertifiedAuthority,
  history: History,
): Promise<{ counts: ImportCounts; warnings: string[] }> {
  const { index, crls, statuses, certificates } = history;
  const coverage = await extendCoverage(change, authority, history);
  await takeBackRetained(change, authority);
  const { revoked, stillHeld } = await mergeStatuses(change, authority, statuses);
  const sources = [index && 'index', crls.all.length > 0 && 'crl'].filter(Boolean).join(' and ');
  if (sources) audit(change, 'status.import', authority.name, `${sources}: ${revoked} revoked`);
  await followLastCrl(change, authority, crls);

  // With a row a certificate is good and can renew, so its status must be known.
  const issued = certificates.issued.filter((each) => coverage.some((one) => covers(one, each)));
  const uncovered = certificates.issued.length - issued.length;
  const { counts, leftOut } = await keepCertificates(change, authority, {
    ...certificates,
    issued,
  });
  await reloadCatalog(change);
  await recordImportedRas(change);

  const warnings = [
    history.hasEmptyIndex && 'The index is empty although the CA has issued, so it is passed over.',
    coverage.length === 0 && NO_HISTORY,
    ...(coverage.some(isComplete) ? [] : gapWarnings(coverage)),
    ...crls.warnings,
    ...(index ? unlistedWarnings(statuses, issued) : staleWarnings(crls, change.now)),
    leftOut && `Left out: ${leftOut}`,
    uncovered > 0 &&
      `Left out: ${counted(uncovered, 'certificate')} that no CRL or index covers. If you know ` +
        `that none is revoked, add them with: pkilab cert import --ca ${authority.name}`,
    stillHeld.length > 0 &&
      `The index has these as valid, and they stay on hold here: ${listOf(stillHeld)}. ` +
        'To lift a hold: pkilab cert release SERIAL',
  ];
  return {
    counts: { ...counts, revoked },
    warnings: warnings.filter((each): each is string => Boolean(each)),
  };
}

async function extendCoverage(
  { tx }: Change,
  { id, importedCoverage }: CertifiedAuthority,
  { index, crls }: History,
): Promise<Coverage[]> {
  const before = importedCoverage ?? [];
  const given = index ? [{}] : crls.coverage;
  const added = given.filter((each) => !before.some((other) => isSameCoverage(each, other)));
  await setImportedCoverage(tx, id, [...before, ...added]);
  return [...before, ...added];
}

/** The CA may have been here before, and its old files do not know what it revoked or held then. */
async function takeBackRetained(change: Change, authority: CertifiedAuthority): Promise<void> {
  const retained = await takeRetainedRevocations(change.tx, authority.certificate);
  if (retained.length === 0) return;
  await mergeStatuses(change, authority, retained);
  await bumpListRevision(change.tx, [authority.id]);
}

/** Where a CRL has no number, as easy-rsa's, a device takes only one with a later date. */
async function followLastCrl(
  { tx, catalog, now }: Change,
  authority: CertifiedAuthority,
  { all }: LastCrls,
): Promise<void> {
  if (all.length === 0) return;
  const latest = Math.max(...all.map(({ thisUpdate }) => thisUpdate.getTime()));
  const scope = crlScope(catalog, authority, 'complete');
  await continueCrlSeries(tx, scope, wholeSeconds(new Date(Math.min(latest, now.getTime()))));
}

function gapWarnings(coverage: readonly Coverage[]): string[] {
  if (coverage.length === 0) return [];
  const lacks = (kind: Coverage['only']) => coverage.every(({ only = kind }) => only !== kind);
  const warnings = [
    lacks('CAs') &&
      'The CRL covers only end entities. If this CA has revoked a CA below it, devices will ' +
        'accept that one again: repeat the import with the CRL that covers CAs.',
    lacks('end entities') &&
      'The CRL covers only CAs. Devices will accept the end entities that this CA has revoked, ' +
        'and none can renew without a secret: repeat the import with the CRL that covers them.',
    coverage.some(({ points }) => points) &&
      'The CRL is for one distribution point. If the CA splits its CRL among several, repeat the ' +
        'import with each. Until then, a certificate that names another point cannot renew.',
  ];
  return warnings.filter((each) => each !== false);
}

function staleWarnings({ newest }: LastCrls, now: Date): string[] {
  return newest
    .filter(({ nextUpdate }) => nextUpdate && nextUpdate <= now)
    .map(
      ({ thisUpdate }) =>
        `The CRL has run out, and lacks whatever was revoked after ${formatTime(thisUpdate)}.`,
    );
}

/** The index may be an old copy, or may have lost lines. */
function unlistedWarnings(statuses: ImportedStatus[], issued: Certificate[]): string[] {
  const listed = new Set(statuses.map(({ serial }) => formatSerial(serial)));
  const unlisted = issued
    .map(({ serial }) => formatSerial(serial))
    .filter((each) => !listed.has(each));
  if (unlisted.length === 0) return [];
  return [`The index does not list these, so they count as not revoked: ${listOf(unlisted)}.`];
}

/** A device that holds the last CRL ignores any with a lower number. */
export function numberedAfter(
  { nextCrlNumber }: History,
  settings: StoredSettings,
): StoredSettings {
  if (nextCrlNumber === undefined) return settings;
  if (nextCrlNumber > HIGHEST_MINIMUM_CRL_NUMBER) {
    if (settings.crl?.minimumNumber !== undefined) return settings;
    throw new PkilabError(
      'invalidArgument',
      `CRL number ${nextCrlNumber - 1n} is too high to go on from.`,
      {
        hint: 'Start again with --crl-minimum-number 1, and clear the CRLs that devices hold.',
      },
    );
  }
  const minimumNumber = Math.max(Number(nextCrlNumber), settings.crl?.minimumNumber ?? 1);
  return { ...settings, crl: { ...settings.crl, minimumNumber } };
}
