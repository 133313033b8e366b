// HTTP Basic authentication: the name of a credential or device, and its secret.
import { timingSafeEqual } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { BasicAuthentication } from '../../../../lib/contract/est.js';
import * as field from '../../../../lib/contract/fields.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { isSomebodysSecret } from '../../../../lib/store/cmp-lookups.js';
import { findCredential } from '../../../../lib/store/credentials.js';
import { findDevice } from '../../../../lib/store/devices.js';
import type { Change } from '../../context.js';
import type { SecretAuthorization } from '../../enrollment/types.js';

/** Whom the user name stands for. */
interface Holder {
  kind: 'credential' | 'device';
  authorityId: number;
  secretDigest: Buffer;
}

/** The front end tells the device the same for every refusal. The cause is for the log. */
export async function checkBasic(
  change: Change,
  issuer: Authority,
  { user, password }: BasicAuthentication,
  source: string | undefined,
): Promise<SecretAuthorization> {
  const { tx, catalog, vault, secretThrottle } = change;
  secretThrottle.check(source);
  const digest = vault.digestSecret(password);
  const holder = isName(user) ? await findHolder(change, user) : undefined;
  const isOurs = holder && catalog.lineageIds(issuer).includes(holder.authorityId);
  // RFC 7030 §3.2.3 allows an empty name. Enrollment then finds the holder, as it does for SCEP.
  const isRight =
    user === ''
      ? await isSomebodysSecret(tx, digest)
      : isOurs && timingSafeEqual(holder.secretDigest, digest);

  // Nothing waits between this check and the count, so guesses that are sent at once all count.
  secretThrottle.check(source);
  if (isRight) return { kind: 'secret', digest, reference: user || undefined, source };
  secretThrottle.recordFailure(source);
  if (!holder) throw await unknownUser(change, user);
  if (isOurs) throw wrongPassword(user, holder);
  throw foreignUser(user, catalog.authorityById(holder.authorityId), issuer);
}

export function isName(user: string): boolean {
  return field.name.safeParse(user).success;
}

/** A name belongs to a credential or to a device with a secret, and never to both. */
async function findHolder({ tx }: Change, name: string): Promise<Holder | undefined> {
  const credential = await findCredential(tx, name);
  const row = credential ?? (await findDevice(tx, name));
  if (!row?.secretDigest) return undefined;
  const { authorityId, secretDigest } = row;
  return { kind: credential ? 'credential' : 'device', authorityId, secretDigest };
}

function wrongPassword(user: string, { kind }: Holder): PkilabError {
  return new PkilabError('badSecret', `The password is wrong for ${kind} "${user}".`, {
    hint: `See it with: pkilab ${kind} secret ${user}`,
  });
}

/** The name is not quoted unless it is surely no secret. */
async function unknownUser({ tx, vault }: Change, user: string): Promise<PkilabError> {
  let cause = `No credential or device with a secret is named "${user}".`;
  if (user === '') cause = 'There is no user name, and the password is not a secret of this lab.';
  else if (await isSomebodysSecret(tx, vault.digestSecret(user))) {
    cause = 'A secret was sent as the user name.';
  } else if (!isName(user)) cause = 'The user name is not one that a credential could have.';
  return new PkilabError('badSecret', cause, {
    hint: "The user name is a credential's or device's name. See: pkilab credential list",
  });
}

function foreignUser(user: string, owner: Authority, asked: Authority): PkilabError {
  return new PkilabError(
    'badSecret',
    `User "${user}" belongs to authority "${owner.name}", not "${asked.name}".`,
    { hint: `Enroll at /.well-known/est/${owner.name}, or as a user of "${asked.name}".` },
  );
}
