// What credentials and devices share: each is a name with a secret, under one authority.
import { randomInt } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { findCredential } from '../../../lib/store/credentials.js';
import { findDevice } from '../../../lib/store/devices.js';
import { joinIssuance, lockUntilCommit } from '../../../lib/store/locks.js';
import type { Change } from '../context.js';

// Old Junos manuals give the challenge password as 16 characters. Look-alikes are left out.
const SECRET_LENGTH = 16;
const SECRET_ALPHABET = 'ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789';

export function randomSecret(): string {
  const pick = () => SECRET_ALPHABET.charAt(randomInt(SECRET_ALPHABET.length));
  return Array.from({ length: SECRET_LENGTH }, pick).join('');
}

export function enrollingAuthority(catalog: Catalog, name: string | undefined): Authority {
  const authority = catalog.authority(name);
  if (authority.purpose === 'issuing') return authority;
  throw new PkilabError(
    'authorityUnusable',
    `Authority "${authority.name}" is here for OCSP only, and enrolls nothing.`,
  );
}

/** A CMP reference is the name of a credential or of a device with a secret, never of both. */
export async function claimReference(
  { tx }: Change,
  name: string,
  claimant: 'credential' | 'device',
): Promise<void> {
  lockUntilCommit(tx, `reference ${name}`);
  // An import takes no lock for each name, and pauses issuance instead.
  if (claimant === 'credential') joinIssuance(tx);
  const other = claimant === 'device' ? 'credential' : 'device';
  const holder = await (other === 'device' ? findDevice(tx, name) : findCredential(tx, name));
  if (holder?.sealedSecret) throw referenceTaken(other, name);
}

export function referenceTaken(holder: 'credential' | 'device', name: string): PkilabError {
  return new PkilabError('alreadyExists', `There is already a ${holder} named "${name}".`, {
    hint: 'Choose another name: CMP finds a secret by the name alone.',
  });
}
