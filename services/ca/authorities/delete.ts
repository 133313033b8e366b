import { PkilabError } from '../../../lib/base/errors.js';
import { lockHoldings, removeAuthority, setSuccession } from '../../../lib/store/authorities.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../context.js';
import { revokeAuthority } from './revoke.js';

/** Deleting a successor before the switch calls the rollover off. */
export async function deleteAuthority(change: Change, name: string): Promise<void> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  const predecessor = change.catalog.authorities.find((each) => each.successorId === authority.id);
  checkPlace(authority, predecessor);
  await checkHoldsNothing(change, authority);

  const isRevoked = authority.reason !== null && authority.reason !== 'certificateHold';
  if (authority.certificateId !== null && !isRevoked) {
    await revokeAuthority(change, name, 'cessationOfOperation');
  }
  if (predecessor) {
    const none = { successorId: null, switchAt: null, retiredAt: null };
    await setSuccession(change.tx, predecessor.id, none);
  }
  await removeAuthority(change.tx, authority.id);
  audit(change, 'authority.delete', name);
  await reloadCatalog(change);
}

function checkPlace({ name, isDefault }: Authority, predecessor?: Authority): void {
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

async function checkHoldsNothing(change: Change, { id, name }: Authority): Promise<void> {
  const { certificates, credentials, devices } = await lockHoldings(change.tx, id);
  if (certificates > 0) {
    throw new PkilabError('conflict', `"${name}" has issued certificates (${certificates}).`, {
      hint: 'It has to go on answering for them. To stop it issuing, revoke it or roll it over.',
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
