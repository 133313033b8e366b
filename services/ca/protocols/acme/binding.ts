// External account binding (RFC 8555 §7.3.4). The key identifier is the name of a credential or a
// device, and the MAC key is its secret.
import { randomBytes } from 'node:crypto';
import { flattenedVerify } from 'jose';
import { z } from 'zod';
import { openJws, readJson, type FlattenedJws } from '../../../../lib/acme/jws.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import * as field from '../../../../lib/contract/fields.js';
import type { AccountRow } from '../../../../lib/store/acme.js';
import { findCredential, type CredentialRow } from '../../../../lib/store/credentials.js';
import type { Sql } from '../../../../lib/store/database.js';
import { findDevice, type DeviceRow } from '../../../../lib/store/devices.js';
import { refuseDisabled, refuseExpired } from '../../enrollment/check.js';
import { checkUrl } from './authenticate.js';
import { readKey, type AccountKey } from './keys.js';
import type { Authenticated, Received } from './types.js';

const MAC_ALGORITHMS = ['HS256', 'HS384', 'HS512'];

/** Tried for an unknown name, so that it takes as long as a wrong secret. */
const NOBODYS_SECRET = randomBytes(12).toString('base64url');

/** A name belongs to a credential or to a device with a secret, and never to both. */
export interface Holder {
  credential?: CredentialRow;
  device?: DeviceRow;
}

export type Binding = Pick<AccountRow, 'reference' | 'secretDigest'>;

export async function checkBinding(
  received: Received,
  flattened: FlattenedJws,
  accountKey: AccountKey,
): Promise<Binding> {
  const { ca, catalog, authority, request } = received;
  ca.secretThrottle.check(request.source);
  const name = await readBinding(received, flattened, accountKey);
  const { credential, device } = await findHolder(ca.database, name);
  const holder = credential ?? device;
  const isOurs = holder && catalog.lineageIds(authority).includes(holder.authorityId);
  const secret =
    isOurs && holder.sealedSecret ? ca.vault.openSecret(holder.sealedSecret) : undefined;
  const isRight = await hasMacOf(flattened, secret ?? NOBODYS_SECRET);

  // Once more, or guesses sent all at once would each be answered.
  ca.secretThrottle.check(request.source);
  if (!isRight || secret === undefined) {
    ca.secretThrottle.recordFailure(request.source);
    throw wrongBinding(received, { credential, device });
  }
  refuseExpired(credential, ca.clock.now());
  refuseDisabled(device);
  return { reference: name, secretDigest: ca.vault.digestSecret(secret) };
}

/** Returns the key identifier. */
async function readBinding({ url }: Received, flattened: FlattenedJws, accountKey: AccountKey) {
  const jws = openJws(flattened);
  const { alg, kid, nonce } = jws.header;
  if (!MAC_ALGORITHMS.includes(alg) || kid === undefined || nonce !== undefined) {
    throw new PkilabError(
      'malformed',
      'The header of a binding must have a kid, no nonce, and HS256, HS384 or HS512 as its alg.',
    );
  }
  checkUrl(jws, url);
  const jwk = readJson(z.record(z.string(), z.unknown()), jws.payload, "The binding's payload");
  if ((await readKey(jwk)).thumbprint === accountKey.thumbprint) return kid;
  throw new PkilabError('forbidden', 'The binding is for another key than that of the account.');
}

/**
 * Clients ask for the MAC key in base64url. People paste a generated secret as it is, which passes
 * for base64url, so what it decodes to is a key too.
 */
async function hasMacOf(jws: FlattenedJws, secret: string): Promise<boolean> {
  const decoded = Buffer.from(secret, 'base64url');
  const isBase64url = decoded.toString('base64url') === secret;
  const keys = isBase64url ? [Buffer.from(secret), decoded] : [Buffer.from(secret)];
  const attempts = await Promise.allSettled(keys.map((key) => flattenedVerify(jws, key)));
  return attempts.some(({ status }) => status === 'fulfilled');
}

export async function findHolder(sql: Sql, name: string): Promise<Holder> {
  if (!field.name.safeParse(name).success) return {};
  const credential = await findCredential(sql, name);
  if (credential) return { credential };
  const device = await findDevice(sql, name);
  return device?.sealedSecret ? { device } : {};
}

/** Whom the account speaks for today. A binding lasts only as long as the secret that made it. */
export async function holderOf(sql: Sql, received: Authenticated): Promise<Holder> {
  const { reference, secretDigest } = received.account;
  if (reference === null || secretDigest === null) {
    if (received.settings.requireBinding) throw bindingRequired(received);
    return {};
  }
  const holder = await findHolder(sql, reference);
  if ((holder.credential ?? holder.device)?.secretDigest?.equals(secretDigest)) return holder;
  throw new PkilabError(
    'forbidden',
    `The account is bound to "${reference}", whose secret has since been changed or deleted.`,
    { hint: 'Register again, with a secret that holds now.', device: holder.device?.name },
  );
}

export function bindingRequired({ authority }: Received): PkilabError {
  return new PkilabError(
    'bindingRequired',
    `Authority "${authority.name}" serves only accounts that are bound to a credential or a device.`,
    { hint: 'Register with its name as the key identifier, and its secret as the MAC key.' },
  );
}

/** This is for the log: the device is told less. An unknown name may be a secret, and is not shown. */
function wrongBinding({ catalog, authority }: Received, { credential, device }: Holder) {
  const holder = credential ?? device;
  if (!holder) {
    return new PkilabError(
      'badSecret',
      "The binding's key identifier names no credential or device.",
      {
        hint: 'Give the name of one. See: pkilab credential list',
      },
    );
  }
  const kind = credential ? 'credential' : 'device';
  if (!catalog.lineageIds(authority).includes(holder.authorityId)) {
    const owner = catalog.authorityById(holder.authorityId).name;
    return new PkilabError(
      'badSecret',
      `The ${kind} "${holder.name}" belongs to authority "${owner}", not "${authority.name}".`,
      { hint: `Use the directory /acme/${owner}/directory.` },
    );
  }
  return new PkilabError('badSecret', `The MAC key is wrong for ${kind} "${holder.name}".`, {
    hint: `It is the secret, in base64url. See it with: pkilab ${kind} secret ${holder.name}`,
    device: device?.name,
  });
}
