import { PkilabError } from '../../../lib/base/errors.js';
import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import {
  bumpListRevision,
  lockDependants,
  removeAuthority,
  setSuccession,
} from '../../../lib/store/authorities.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { lastDoneHere } from '../../../lib/store/imported-certificates.js';
import { pauseIssuance } from '../../../lib/store/locks.js';
import { keepCompromisedKeys } from '../../../lib/store/purge.js';
import { retainRevocations } from '../../../lib/store/retained-revocations.js';
import { removeSpecimensOf } from '../../../lib/store/specimens.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { isRevokedForGood, revoke } from '../revocation/revoke.js';
import { caCertificatesFor } from './revoke.js';

/** Deleting a successor before the switch calls the rollover off. */
export async function deleteAuthority(change: Change, name: string): Promise<void> {
  await lockCatalog(change);
  pauseIssuance(change.tx);
  const authority = change.catalog.authority(name);
  checkIsNotNeeded(authority, predecessorOf(change.catalog, authority));
  await checkHasNoDependants(change, authority);
  checkRecordsNoCompromise(change, authority);

  if (authority.certificateId !== null) await revokeItsCertificates(change, authority);
  await keepCompromisedKeys(change.tx, authority.id);
  if (await areRevocationsNeeded(change, authority)) await keepRevocations(change, authority);
  // Only now, so that the revocations of its specimens are kept too.
  await removeSpecimensOf(change.tx, authority.id);
  await dropAuthority(change, authority);
  audit(change, 'authority.delete', name, authority.pkcs11Key?.uri);
}

export function predecessorOf(catalog: Catalog, { id }: Authority): Authority | undefined {
  return catalog.authorities.find(({ successorId }) => successorId === id);
}

/** The last step of a deletion or a purge, once nothing else depends on the authority. */
export async function dropAuthority(change: Change, authority: Authority): Promise<void> {
  const predecessor = predecessorOf(change.catalog, authority);
  if (predecessor) {
    const none = { successorId: null, switchAt: null, retiredAt: null };
    await setSuccession(change.tx, predecessor.id, none);
  }
  await removeAuthority(change.tx, authority.id);
  await reloadCatalog(change);
}

async function revokeItsCertificates(change: Change, authority: Authority): Promise<void> {
  const reason = 'cessationOfOperation';
  const open = caCertificatesFor(change, authority).filter((each) => !isRevokedForGood(each));
  for (const each of open) await revoke(change, each, reason);
  if (open.length > 0) audit(change, 'authority.revoke', authority.name, reason);
}

/**
 * Devices may still trust it, and would take a namesake's CRL for its own. And an imported CA may
 * come back with files that lack what it revoked here.
 */
async function areRevocationsNeeded({ tx, catalog }: Change, authority: Authority) {
  if (issuingNamesakeIds(catalog, authority).length > 0) return true;
  if (authority.importedCoverage === null) return false;
  return (await lastDoneHere(tx, 'certificate.revoke', authority.name)).size > 0;
}

/** For the CRLs of any authority with its name, now or later. */
export async function keepRevocations(
  { tx, catalog }: Change,
  authority: Authority,
): Promise<void> {
  if (!authority.certificate) return;
  const retained = await retainRevocations(tx, certified(authority));
  const heirIds = issuingNamesakeIds(catalog, authority);
  if (retained > 0 && heirIds.length > 0) await bumpListRevision(tx, heirIds);
}

function issuingNamesakeIds(catalog: Catalog, authority: Authority): number[] {
  return catalog
    .namesakes(authority)
    .filter(({ purpose }) => purpose === 'issuing')
    .map(({ id }) => id);
}

export function checkIsNotNeeded({ name, isDefault }: Authority, predecessor?: Authority): void {
  if (isDefault) {
    throw new PkilabError('conflict', `"${name}" is the default authority.`, {
      hint: 'Make another authority the default first.',
    });
  }
  if (predecessor?.retiredAt) {
    throw new PkilabError('conflict', `"${name}" has taken over from "${predecessor.name}".`, {
      hint: 'It has to stay for as long as its predecessor does.',
    });
  }
}

async function checkHasNoDependants(change: Change, { id, name }: Authority): Promise<void> {
  const { certificates, credentials, devices } = await lockDependants(change.tx, id);
  if (certificates > 0) {
    throw new PkilabError('conflict', `"${name}" has issued certificates (${certificates}).`, {
      hint:
        'It has to go on answering for them. To stop it issuing, revoke it or roll it over. ' +
        `To remove it with them: pkilab ca purge ${name}`,
    });
  }
  if (credentials + devices > 0) {
    throw new PkilabError(
      'conflict',
      `"${name}" still has credentials (${credentials}) or devices (${devices}).`,
      { hint: 'Delete them first.' },
    );
  }
}

/** A root's compromise is on record only in the links for its key, which go with their issuer. */
function checkRecordsNoCompromise({ catalog }: Change, { id, name }: Authority): void {
  const revoked = catalog.keyCertificates.filter(
    ({ authorityId, reason }) => authorityId === id && isCompromise(reason),
  );
  const compromised = catalog.authorities.find(
    (other) =>
      other.id !== id &&
      revoked.some(({ keyHash }) => other.certificate?.publicKey.hash.equals(keyHash)),
  );
  if (!compromised) return;
  throw new PkilabError(
    'conflict',
    `"${name}" has revoked a certificate for the key of "${compromised.name}" as compromised.`,
    { hint: 'It has to go on answering for that certificate.' },
  );
}
