import { addTime } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { credentialsApi } from '../../../lib/contract/credentials.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import {
  credentialNamed,
  credentialsWithSecret,
  insertCredential,
  setCredentialSettings,
  type CredentialRow,
} from '../../../lib/store/credentials.js';
import { moveCeilingsWithCredential } from '../../../lib/store/device-certificates.js';
import { devicesOfCredential } from '../../../lib/store/devices.js';
import { audit, describeChanges, type Change } from '../context.js';
import { reschedule } from './devices.js';
import { claimReference, enrollingAuthority, randomSecret } from './references.js';
import { changeTerms, checkTerms } from './terms.js';

export type NewCredentialRequest = RequestOf<typeof credentialsApi.operations.createCredential>;
export type CredentialChanges = RequestOf<typeof credentialsApi.operations.updateCredential>;

export async function createCredential(
  change: Change,
  request: NewCredentialRequest,
): Promise<CredentialRow & { secret: string }> {
  const { name, secret = randomSecret() } = request;
  const authority = enrollingAuthority(change.catalog, request.authority);
  const terms = changeTerms({}, request);
  checkTerms(change.catalog, authority, terms);
  await claimReference(change, name, 'credential');

  const credential = await insertCredential(change.tx, {
    name,
    authorityId: authority.id,
    ...change.vault.sealSecret(secret),
    approval: request.approval ?? 'auto',
    maxUses: request.maxUses ?? null,
    expiresAt: expiryOf(change, request.expiresIn) ?? null,
    terms,
    createdAt: change.now,
  });
  if (!credential) {
    throw new PkilabError('alreadyExists', `There is already a credential named "${name}".`);
  }
  const detail = describeChanges({ ...request, authority: authority.name });
  audit(change, 'credential.create', name, detail);
  return { ...credential, secret };
}

export async function updateCredential(
  change: Change,
  request: CredentialChanges,
): Promise<CredentialRow> {
  const { name, secret, clear = [] } = request;
  await claimReference(change, name, 'credential');
  const stored = await credentialNamed(change.tx, name);
  const terms = changeTerms(stored.terms, request);
  if (JSON.stringify(terms) !== JSON.stringify(stored.terms)) {
    checkTerms(change.catalog, change.catalog.authorityById(stored.authorityId), terms);
    for (const part of ['profile', 'lifetime'] as const) {
      const [from, to] = [stored.terms[part], terms[part]];
      if (from !== to) await moveCeilingsWithCredential(change.tx, stored.id, part, { from, to });
    }
    for (const device of await devicesOfCredential(change.tx, stored.id)) {
      await reschedule(change, { ...device, credentialTerms: terms });
    }
  }

  const { sealedSecret, secretDigest } = secret ? change.vault.sealSecret(secret) : stored;
  const keptMaxUses = clear.includes('maxUses') ? null : stored.maxUses;
  const keptExpiry = clear.includes('expiresIn') ? null : stored.expiresAt;
  audit(change, 'credential.update', name, describeChanges(request));
  return setCredentialSettings(change.tx, stored.id, {
    sealedSecret,
    secretDigest,
    approval: request.approval ?? stored.approval,
    maxUses: request.maxUses ?? keptMaxUses,
    expiresAt: expiryOf(change, request.expiresIn) ?? keptExpiry,
    terms,
  });
}

/** A SCEP password comes without a name, so credentials with one secret cannot be told apart. */
export async function sharedSecretWarnings(
  { tx, catalog }: Change,
  credential: CredentialRow,
): Promise<string[]> {
  const ours = catalog.lineageIds(catalog.authorityById(credential.authorityId));
  const sharing = (await credentialsWithSecret(tx, credential.secretDigest)).filter(
    ({ authorityId }) => ours.includes(authorityId),
  );
  const others = sharing.filter(({ id }) => id !== credential.id).map(({ name }) => `"${name}"`);
  if (others.length === 0) return [];
  const needsApproval = sharing.some(({ approval }) => approval === 'manual');
  return [
    `Credential ${others.join(' and ')} has the same secret. A SCEP password comes without a name, ` +
      `so the stricter credential decides${needsApproval ? ', and every request waits for approval' : ''}.`,
  ];
}

function expiryOf({ now }: Change, expiresIn: string | undefined): Date | undefined {
  return expiresIn === undefined ? undefined : addTime(now, parseDuration(expiresIn));
}
