import { randomBytes } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import * as field from '../../../../lib/contract/fields.js';
import { nameInside, type Header } from '../../../../lib/pkix/cmp/header.js';
import { derivationRounds, deriveMacKey, isMacValid } from '../../../../lib/pkix/cmp/mac.js';
import type { MacProtection } from '../../../../lib/pkix/cmp/protection.js';
import { nameValues } from '../../../../lib/pkix/names.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { authoritiesOfReference, isSomebodysSecret } from '../../../../lib/store/cmp-lookups.js';
import { findCredential } from '../../../../lib/store/credentials.js';
import { findDevice } from '../../../../lib/store/devices.js';
import { candidateFor } from './addressing.js';
import type { Authentication, Received } from './authentication.js';
import type { Derivations } from './derivations.js';

/** Tried for an unknown reference, so that it takes as long as a wrong secret. */
const NOBODYS_SECRET = randomBytes(16).toString('hex');

/** The credential or device that a reference names. */
interface Known {
  authority: Authority;
  holder: 'credential' | 'device';
  secret: string;
}

export async function checkMac(
  received: Received,
  { parameters, value }: MacProtection,
  derivations: Derivations,
): Promise<Authentication> {
  const { ca, message, source } = received;
  ca.secretThrottle.check(source);
  const reference = referenceOf(message.header);
  const known = isName(reference) ? await findKnown(received, reference) : undefined;
  const key = await derivations.run(derivationRounds(parameters), () => {
    ca.secretThrottle.check(source);
    return deriveMacKey(known?.secret ?? NOBODYS_SECRET, parameters);
  });

  // Once more, or guesses sent all at once would each be answered.
  ca.secretThrottle.check(source);
  if (!isMacValid(parameters.mac, key, message.protectedBytes, value) || !known) {
    ca.secretThrottle.recordFailure(source);
    return refuse(received, reference, known);
  }
  const { authority, holder, secret } = known;
  return {
    authority,
    sender: { kind: 'secret', reference, holder, secretDigest: ca.vault.digestSecret(secret) },
    macKey: { digest: parameters.mac, key },
    reference,
    device: deviceOf(known, reference),
  };
}

/** senderKID, or else the sender's common name (RFC 9483 §3.1). A C client may count the NUL. */
export function referenceOf({ senderKeyId, sender }: Header): string {
  if (senderKeyId?.length) return senderKeyId.toString().replace(/\0$/, '');
  const name = nameInside(sender);
  return (name && nameValues(name, 'CN')[0]) ?? '';
}

export function isName(reference: string): boolean {
  return field.name.safeParse(reference).success;
}

async function findKnown(
  { ca, catalog, address }: Received,
  reference: string,
): Promise<Known | undefined> {
  // A name belongs to a credential or to a device with a secret, and never to both.
  const credential = await findCredential(ca.database, reference);
  const holder = credential ?? (await findDevice(ca.database, reference));
  const authority = holder && candidateFor(catalog, address, holder.authorityId);
  if (!holder?.sealedSecret || !authority) return undefined;
  const secret = ca.vault.openSecret(holder.sealedSecret);
  return { authority, holder: credential ? 'credential' : 'device', secret };
}

function deviceOf(known: Known | undefined, reference: string): string | undefined {
  return known?.holder === 'device' ? reference : undefined;
}

/** The front end tells the device the same in every case. The cause is for the log. */
async function refuse(
  received: Received,
  reference: string,
  known?: Known,
): Promise<Authentication> {
  const { ca, catalog, address } = received;
  const [isSecret, [ownerId]] = await Promise.all([
    isSomebodysSecret(ca.database, ca.vault.digestSecret(reference)),
    isName(reference) ? authoritiesOfReference(ca.database, reference) : [],
  ]);
  const authority = address.fallback;
  const device = deviceOf(known, reference);

  let refusal: PkilabError;
  if (known) refusal = wrongSecret(reference, known.holder);
  else if (isSecret) refusal = secretAsReference();
  else if (ownerId === undefined) refusal = unknownReference(reference);
  else refusal = foreignReference(reference, catalog.authorityById(ownerId), authority);

  const isShown = known !== undefined || (isName(reference) && !isSecret);
  const shown = isShown ? reference : undefined;
  return { authority, refusal, device, reference: shown, meant: known?.authority };
}

function wrongSecret(reference: string, kind: Known['holder']): PkilabError {
  return new PkilabError('badSecret', `The secret is wrong for ${kind} "${reference}".`, {
    hint: `Correct it (Junos: ca-secret). See it with: pkilab ${kind} secret ${reference}`,
  });
}

function secretAsReference(): PkilabError {
  return new PkilabError('badSecret', 'A secret was sent as the reference.', {
    hint: "The reference (Junos: ca-reference) is the credential's or device's name.",
  });
}

function unknownReference(reference: string): PkilabError {
  const cause = isName(reference)
    ? `No credential or device with a secret is named "${reference}".`
    : 'The reference is missing, or is not a name.';
  return new PkilabError('badSecret', cause, {
    hint: 'Give the name of one as the reference (Junos: ca-reference). See: pkilab credential list',
  });
}

function foreignReference(reference: string, owner: Authority, asked: Authority): PkilabError {
  return new PkilabError(
    'badSecret',
    `Reference "${reference}" belongs to authority "${owner.name}", not "${asked.name}".`,
    { hint: `Use the URL /cmp/${owner.name} (Junos: ca-profile enrollment url).` },
  );
}
