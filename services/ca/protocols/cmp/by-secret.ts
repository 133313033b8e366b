import { randomBytes } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import * as field from '../../../../lib/contract/fields.js';
import { nameInside, type Header } from '../../../../lib/pkix/cmp/header.js';
import { derivationRounds, deriveMacKey, isMacValid } from '../../../../lib/pkix/cmp/mac.js';
import type { MacProtection } from '../../../../lib/pkix/cmp/protection.js';
import { nameValues } from '../../../../lib/pkix/names.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { authoritiesOfReference, isSomebodysSecret } from '../../../../lib/store/cmp-lookups.js';
import type { Holder } from '../../enrollment/order.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { findHolder } from '../../enrollment/secrets.js';
import { candidateFor } from './addressing.js';
import type { Arrival, Finding } from './arrival.js';
import type { Derivations } from './derivations.js';

/** Tried for an unknown reference, so that it takes as long as a wrong secret. */
const NOBODYS_SECRET = randomBytes(16).toString('hex');

interface Known {
  authority: Authority;
  holder: Holder;
  secret: string;
}

export async function checkMac(
  arrival: Arrival,
  { parameters, value }: MacProtection,
  derivations: Derivations,
): Promise<Finding> {
  const { ca, message, source } = arrival;
  ca.secretThrottle.check(source);
  const reference = referenceOf(message.header);
  const known = isName(reference) ? await findKnown(arrival, reference) : undefined;
  const key = await derivations.run(derivationRounds(parameters), () => {
    ca.secretThrottle.check(source);
    return deriveMacKey(known?.secret ?? NOBODYS_SECRET, parameters);
  });

  // Once more, or guesses sent all at once would each be answered.
  ca.secretThrottle.check(source);
  if (!isMacValid(parameters.mac, key, message.protectedBytes, value) || !known) {
    ca.secretThrottle.recordFailure(source);
    return refuse(arrival, reference, known);
  }
  const { authority, holder } = known;
  return {
    authority,
    sender: { kind: 'secret', reference, holder },
    macKey: { digest: parameters.mac, key },
    reference,
    device: deviceOf(known, reference),
  };
}

/** senderKID, or else the sender's common name (RFC 9483 §3.1). A C client may count the NUL. */
function referenceOf({ senderKeyId, sender }: Header): string {
  if (senderKeyId?.length) return senderKeyId.toString().replace(/\0$/, '');
  const name = nameInside(sender);
  return (name && nameValues(name, 'CN')[0]) ?? '';
}

function isName(reference: string): boolean {
  return field.name.safeParse(reference).success;
}

async function findKnown(arrival: Arrival, reference: string): Promise<Known | undefined> {
  const { ca, catalog, address } = arrival;
  const authorities =
    address.candidates.length === 1
      ? address.candidates
      : (await authoritiesOfReference(ca.database, reference)).flatMap(
          (id) => candidateFor(catalog, address, id) ?? [],
        );
  for (const authority of authorities) {
    const found = await findHolder(ca, catalog, authority, reference);
    if (found) return { ...found, authority };
  }
  return undefined;
}

function deviceOf(known: Known | undefined, reference: string): string | undefined {
  return known?.holder.kind === 'device' ? reference : undefined;
}

/** The front end tells the device the same in every case. The cause is for the log. */
async function refuse(arrival: Arrival, reference: string, known?: Known): Promise<Finding> {
  const { ca, catalog, address } = arrival;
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

  await recordRefusal(ca, known?.authority ?? authority, device, refusal);
  const isShown = known !== undefined || (isName(reference) && !isSecret);
  return { authority, refusal, device, reference: isShown ? reference : undefined };
}

function wrongSecret(reference: string, { kind }: Holder): PkilabError {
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
