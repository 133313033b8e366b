// Removing an authority with all that it issued. What others still rely on stays: the audit trail,
// compromised keys, and the revocations and CRL numbers of its name.
import { PkilabError } from '../../../lib/base/errors.js';
import { counted, listOf } from '../../../lib/base/wording.js';
import { keyStays } from '../../../lib/client/key-wording.js';
import type { AuthorityRequest, PurgeView } from '../../../lib/contract/authorities.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { ENROLLMENT_PROTOCOLS } from '../../../lib/protocols/index.js';
import { certificatesHeldBy, type Authority, type Catalog } from '../../../lib/store/catalog.js';
import { revocationAmong, type KeyCertificate } from '../../../lib/store/key-certificates.js';
import { pauseIssuance } from '../../../lib/store/locks.js';
import {
  countBelongings,
  keepCompromisedKeys,
  lockAuthority,
  passToSuccessor,
  removeBelongings,
} from '../../../lib/store/purge.js';
import { removeSpecimensOf } from '../../../lib/store/specimens.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { trustAnchorsOf } from '../devices/trust-anchors.js';
import { isRevokedForGood, revoke } from '../revocation/revoke.js';
import { checkIsNotNeeded, dropAuthority, keepRevocations, predecessorOf } from './delete.js';
import { caCertificatesFor } from './revoke.js';
import { hasOutsideParent } from './view.js';

type PurgeRequest = AuthorityRequest<'purgeAuthority'>;

export async function purgeAuthority(change: Change, request: PurgeRequest): Promise<PurgeView> {
  await lockCatalog(change);
  pauseIssuance(change.tx);
  const doomed = authoritiesToPurge(change.catalog, request);
  for (const { id } of doomed) await lockAuthority(change.tx, id);
  const view = await describe(change, doomed);
  for (const { id } of doomed) await purgeOne(change, id);
  return view;
}

/** It refuses whatever the purge itself would. */
export function describePurge(change: Change, request: PurgeRequest): Promise<PurgeView> {
  return describe(change, authoritiesToPurge(change.catalog, request));
}

/** In the order of their removal: each after those below it, and before its successor. */
function authoritiesToPurge(catalog: Catalog, { name, recursive }: PurgeRequest): Authority[] {
  const top = catalog.authority(name);
  const doomed = catalog.authorities
    .filter((each) => catalog.ancestry(each).includes(top))
    .sort((a, b) => catalog.ancestry(b).length - catalog.ancestry(a).length || a.id - b.id);
  for (const each of recursive ? doomed : [top]) {
    const predecessor = predecessorOf(catalog, each);
    checkIsNotNeeded(each, predecessor && doomed.includes(predecessor) ? undefined : predecessor);
  }
  if (doomed.length > 1 && !recursive) {
    const below = doomed.filter((each) => each !== top);
    throw new PkilabError('conflict', `"${name}" has authorities below it: ${quoted(below)}.`, {
      hint: 'Purge them first, or add --recursive to purge them with it.',
    });
  }
  checkRevivesNobody(catalog, doomed);
  return doomed;
}

/** An authority counts as revoked only for as long as the certificate that says so is on record. */
function checkRevivesNobody(catalog: Catalog, doomed: readonly Authority[]): void {
  const left = catalog.keyCertificates.filter((each) => !isIssuedByAny(each, doomed));
  const revived = catalog.authorities.find(
    (each) =>
      each.revokedAt && !doomed.includes(each) && !revocationAmong(left, certificatesHeldBy(each)),
  );
  if (!revived) return;
  throw new PkilabError(
    'conflict',
    `The only record that "${revived.name}" is revoked would go with ${quoted(doomed)}.`,
    { hint: `Purge "${revived.name}" first.` },
  );
}

async function purgeOne(change: Change, id: number): Promise<void> {
  const { tx, now } = change;
  const authority = change.catalog.authorityById(id);
  const reason = 'cessationOfOperation';
  const open = certificatesToRevoke(change, authority);
  for (const each of open) await revoke(change, each, reason);
  if (open.length > 0) audit(change, 'authority.revoke', authority.name, reason);

  await keepCompromisedKeys(tx, id);
  // Even if no other authority has its name today, since one may be made or imported tomorrow.
  await keepRevocations(change, authority);
  const heir = change.catalog.issuerFor(authority);
  if (heir.id !== id) await passToSuccessor(tx, id, heir.id);
  const { certificates, devices, credentials } = await countBelongings(tx, id, now);
  await removeSpecimensOf(tx, id);
  await removeBelongings(tx, id);
  await dropAuthority(change, authority);
  const counts = [
    counted(certificates, 'certificate'),
    counted(devices, 'device'),
    counted(credentials, 'credential'),
  ];
  audit(change, 'authority.purge', authority.name, counts.join(', '));
}

/** Its parent's certificates for it, and any cross-certificate or link from another authority. */
function certificatesToRevoke(change: Change, authority: Authority): KeyCertificate[] {
  // Somebody else's CA goes on working. Only our answers for it end.
  if (authority.purpose === 'statusOnly') return [];
  return caCertificatesFor(change, authority).filter(
    (each) => each.authorityId !== authority.id && !isRevokedForGood(each),
  );
}

async function describe(change: Change, doomed: readonly Authority[]): Promise<PurgeView> {
  const { tx, catalog, now } = change;
  const view: PurgeView = {
    authorities: doomed.map(({ name }) => name),
    certificates: 0,
    devices: 0,
    credentials: 0,
    revocations: [],
    warnings: [],
  };
  for (const authority of doomed) {
    const belongings = await countBelongings(tx, authority.id, now);
    const heir = catalog.issuerFor(authority);
    view.certificates += belongings.certificates;
    if (doomed.includes(heir)) {
      view.devices += belongings.devices;
      view.credentials += belongings.credentials;
    } else {
      view.warnings.push(
        `The devices and credentials of "${authority.name}" pass to "${heir.name}". Its URLs end, ` +
          `so point devices at those of "${heir.name}". A device that has not renewed there must enroll again.`,
      );
    }
    for (const each of certificatesToRevoke(change, authority)) {
      if (isIssuedByAny(each, doomed)) continue;
      const issuer = catalog.authorityById(each.authorityId).name;
      view.revocations.push({ authority: issuer, serial: formatSerial(each.serial) });
    }
    view.warnings.push(
      ...trustWarnings(authority, belongings.validCertificates),
      ...reimportWarnings(catalog, authority),
      ...anchorWarnings(catalog, authority, doomed),
    );
    if (authority.pkcs11Key) view.warnings.push(keyStays(authority.name, authority.pkcs11Key.uri));
  }
  return view;
}

function trustWarnings(authority: Authority, validCertificates: number): string[] {
  const { name, purpose, parentId, certificate } = authority;
  if (purpose !== 'issuing' || parentId !== null || !certificate) return [];
  if (hasOutsideParent(authority)) {
    return [`"${name}" has an outside parent. Have that CA revoke its certificate.`];
  }
  if (validCertificates === 0) return [];
  return [
    `"${name}" is a root with ${counted(validCertificates, 'valid certificate')}, which nobody ` +
      'can revoke after the purge. Remove it from the devices that trust it.',
  ];
}

/** Its key exists elsewhere too, and the purge may be the end of a rehearsal. */
function reimportWarnings(catalog: Catalog, authority: Authority): string[] {
  const { name, purpose, importedCoverage, parentId } = authority;
  if (purpose !== 'issuing' || importedCoverage === null) return [];
  const forgotten =
    `If "${name}" is imported again, its revocations come back, but a device that was deleted, ` +
    'reset or disabled here can be adopted again. To keep one out, revoke its certificates first.';
  if (parentId === null) return [forgotten];
  const { name: parent } = catalog.authorityById(parentId);
  return [
    `"${parent}" revokes the certificate of "${name}" for good. It stays revoked if either is imported again.`,
    forgotten,
  ];
}

/** A trust anchor's revocations are heeded only while it is an authority here. */
function anchorWarnings(
  { authorities }: Catalog,
  { name, certificate }: Authority,
  doomed: readonly Authority[],
): string[] {
  const trustsIt = (other: Authority) =>
    ENROLLMENT_PROTOCOLS.flatMap((protocol) => trustAnchorsOf(other, protocol)).some((anchor) =>
      certificate?.publicKey.equals(anchor.publicKey),
    );
  const trusting = authorities.filter((each) => !doomed.includes(each) && trustsIt(each));
  if (trusting.length === 0) return [];
  return [
    `"${name}" is a trust anchor of ${quoted(trusting)}, where the certificates that it revoked ` +
      'can enroll again after the purge. Take it out of cmp.trustAnchors and est.trustAnchors.',
  ];
}

function isIssuedByAny({ authorityId }: KeyCertificate, issuers: readonly Authority[]): boolean {
  return issuers.some(({ id }) => id === authorityId);
}

function quoted(authorities: readonly Authority[]): string {
  return listOf(authorities.map(({ name }) => `"${name}"`));
}
