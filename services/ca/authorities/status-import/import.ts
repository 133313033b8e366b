import { formatOptionalTime, formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { ImportStatusRequest, StatusImportView } from '../../../../lib/contract/status.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import { coverageOfCrl, type Coverage } from '../../../../lib/pkix/path/crl-coverage.js';
import type { KeyMaterial } from '../../../../lib/pkix/key-files/read.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import { setImportedCoverage } from '../../../../lib/store/authorities.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { ImportedStatus } from '../../../../lib/store/imported-certificates.js';
import { takeRetainedRevocations } from '../../../../lib/store/retained-revocations.js';
import {
  countImportedStatuses,
  findStatusImport,
  putStatusImport,
  putStatusOnlyAuthority,
  replaceImportedStatuses,
  type StatusImport,
} from '../../../../lib/store/status-imports.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../../context.js';
import { certified } from '../../issuance/issuer.js';
import { authorityUrls } from '../../issuance/locations.js';
import { readCaFiles } from '../key-files.js';
import { checkNameIsFree } from '../changed.js';
import { sharedNameWarnings } from '../shared-name.js';
import { verifyCrl } from './crl.js';
import { identify, type Identity } from './identity.js';
import { readStatusList, type StatusList } from './list.js';

export interface ImportFiles extends StatusList {
  material: KeyMaterial;
  pair: number | undefined;
}

export async function readImportFiles(request: ImportStatusRequest): Promise<ImportFiles> {
  const { index, crl, pair } = request;
  return { material: await readCaFiles(request), pair, ...readStatusList(index, crl) };
}

/** Adds somebody else's CA, or replaces its keys or its status. All of it commits, or none. */
export async function importStatus(
  change: Change,
  name: string,
  files: ImportFiles,
): Promise<StatusImportView> {
  const { tx, now } = change;
  await lockCatalog(change);
  const before = await findEarlier(change, name);
  const { certificate, signerCertificate, key } = await identify(
    change.keys,
    files.material,
    before?.identity,
    files.pair,
  );
  if (!before) checkNameIsFree(change.catalog, name);
  checkIsSameCa(change, name, certificate, before?.identity);
  const origin = originOf(files, before?.row, now);
  if (files.crl) verifyCrl(files.crl, certificate, before?.row);
  const coverage = files.crl ? coverageOfCrl(files.crl) : {};
  if (before) checkCoversNoLess(change.catalog.authority(name), coverage);

  const { subject, der } = certificate;
  const authorityId = await putStatusOnlyAuthority(tx, {
    name,
    subject,
    certificate: der,
    createdAt: now,
  });
  await putStatusImport(tx, {
    authorityId,
    sealedKey: key.handle,
    signerCertificate: signerCertificate.der,
    ...origin,
  });
  const lifted = files.statuses
    ? await replaceImportedStatuses(tx, authorityId, files.statuses)
    : 0;
  if (files.statuses) await setImportedCoverage(tx, authorityId, [coverage]);
  const dropped =
    files.statuses && !coverage.only ? await dropRetained(change, certificate, files.statuses) : 0;
  const { good, revoked } = await countImportedStatuses(tx, authorityId);
  if (origin.source === 'index' && good + revoked === 0 && lifted > 0) throw emptyIndex(name);
  audit(change, 'status.import', name, `${origin.source}: ${good} good, ${revoked} revoked`);
  await reloadCatalog(change);

  return {
    authority: name,
    subject: formatName(subject),
    signer: signerCertificate === certificate ? 'ca' : 'delegated',
    source: origin.source,
    good,
    revoked,
    nextUpdate: formatOptionalTime(origin.nextUpdate),
    importedAt: formatTime(origin.importedAt),
    url: authorityUrls(change.publicUrl, name).ocsp,
    warnings: [
      ...scopeWarnings(coverage),
      ...dateWarnings(signerCertificate, origin, now),
      ...listWarnings(origin, good + revoked, lifted + dropped),
      ...(before ? [] : sharedNameWarnings(change.catalog, change.catalog.authority(name))),
    ],
  };
}

/** The CA speaks for itself again. Returns how many of those kept for it its list does not revoke. */
async function dropRetained(
  { tx }: Change,
  ca: Certificate,
  statuses: readonly ImportedStatus[],
): Promise<number> {
  const retained = await takeRetainedRevocations(tx, ca);
  const revoked = new Set(
    statuses.filter(({ revokedAt }) => revokedAt).map(({ serial }) => formatSerial(serial)),
  );
  return retained.filter(({ serial }) => !revoked.has(formatSerial(serial))).length;
}

async function findEarlier(
  { tx, catalog, keys }: Change,
  name: string,
): Promise<{ row: StatusImport; identity: Identity } | undefined> {
  const authority = catalog.authorities.find((each) => each.name === name);
  if (!authority) return undefined;
  const row = await findStatusImport(tx, authority.id);
  if (!row) {
    throw new PkilabError(
      'conflict',
      `"${name}" is an authority of this lab, with its own records.`,
      {
        hint: 'Import the other CA under another name.',
      },
    );
  }
  const identity = {
    certificate: certified(authority).certificate,
    signerCertificate: parseCertificate(row.signerCertificate),
    key: await keys.open(row.sealedKey),
  };
  return { row, identity };
}

/** OCSP knows a CA by its name and key, so one name here stands for one such pair. */
function checkIsSameCa(
  { catalog }: Change,
  name: string,
  ca: Certificate,
  before?: Identity,
): void {
  const isSame = (other?: Certificate) =>
    other?.subject.equals(ca.subject) && other.publicKey.equals(ca.publicKey);
  if (before && !isSame(before.certificate)) {
    throw new PkilabError('conflict', `The files are of another CA than the one named "${name}".`, {
      hint: 'Import it under another name. A CA with a new key is another CA.',
    });
  }
  const holder = catalog.authorities.find((each) => each.name !== name && isSame(each.certificate));
  if (holder) {
    throw new PkilabError('alreadyExists', `This CA is already here, as "${holder.name}".`);
  }
}

/** A new list replaces the one before, whose other revocations would so be lost. */
function checkCoversNoLess({ name, importedCoverage }: Authority, { only }: Coverage): void {
  if (!only || importedCoverage?.[0]?.only === only) return;
  throw new PkilabError(
    'conflict',
    `The CRL covers only ${only}, and would replace a list of "${name}" that covers others.`,
    { hint: 'Import a list with the same scope. To change it, delete the authority first.' },
  );
}

function scopeWarnings({ only, points }: Coverage): string[] {
  const warnings = [
    only === 'end entities' &&
      'The CRL covers only end entities. A request does not tell what kind of certificate it is ' +
        'about, so a revoked CA below this one is taken for good.',
    only === 'CAs' && 'The CRL covers only CAs, so every serial that it does not list is unknown.',
    points &&
      'The CRL is for one distribution point. If the CA splits its CRL among several, ' +
        'what the others revoke is taken for good.',
  ];
  return warnings.filter((each) => typeof each === 'string');
}

type Origin = Pick<StatusImport, 'source' | 'number' | 'thisUpdate' | 'nextUpdate' | 'importedAt'>;

function originOf({ statuses, crl }: ImportFiles, before: Origin | undefined, now: Date): Origin {
  if (statuses) {
    return {
      source: crl ? 'crl' : 'index',
      number: crl?.number?.toString() ?? null,
      thisUpdate: crl?.thisUpdate ?? null,
      nextUpdate: crl?.nextUpdate ?? null,
      importedAt: now,
    };
  }
  if (!before) {
    throw new PkilabError('invalidArgument', 'The first import of a CA needs its status.', {
      hint: 'Give its index.txt or its CRL.',
    });
  }
  const { source, number, thisUpdate, nextUpdate, importedAt } = before;
  return { source, number, thisUpdate, nextUpdate, importedAt };
}

/** An empty index is more likely a failed copy than the truth, and must not wipe out revocations. */
function emptyIndex(name: string): PkilabError {
  return new PkilabError('conflict', `The index is empty, and "${name}" has revocations here.`, {
    hint: 'Take the file afresh from the CA. To start over, delete the authority first.',
  });
}

function dateWarnings({ notBefore, notAfter }: Certificate, origin: Origin, now: Date): string[] {
  const warnings: string[] = [];
  if (now < notBefore || now >= notAfter) {
    const dates = `from ${formatTime(notBefore)} to ${formatTime(notAfter)}`;
    warnings.push(`The signer's certificate is valid only ${dates}, so clients will refuse it.`);
  }
  if (origin.nextUpdate && origin.nextUpdate <= now) {
    const end = formatTime(origin.nextUpdate);
    warnings.push(`The CRL ran out at ${end}. What it does not list is answered with tryLater.`);
  }
  return warnings;
}

function listWarnings({ source }: Origin, listed: number, lifted: number): string[] {
  const warnings: string[] = [];
  if (source === 'index' && listed === 0) {
    warnings.push('The index is empty, so every serial is answered as unknown.');
  }
  if (lifted > 0) warnings.push(`${lifted} of the serials revoked before are no longer revoked.`);
  return warnings;
}
