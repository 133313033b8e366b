import { addTime } from '../../../../lib/base/clock.js';
import { DAY, parseDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { CertifyResponderRequest } from '../../../../lib/contract/status.js';
import { decode } from '../../../../lib/pkix/der/reader.js';
import { sequence } from '../../../../lib/pkix/der/writer.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { nameValues } from '../../../../lib/pkix/names.js';
import { responderExtensions } from '../../../../lib/pkix/ocsp/responder-certificate.js';
import { validityFrom, type Validity } from '../../../../lib/pkix/validity.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { certificatesForKeys } from '../../../../lib/store/key-certificates.js';
import { lockKeyHistory } from '../../../../lib/store/keys.js';
import { withThrowawayCas } from '../../../../lib/store/specimens.js';
import { firedFaultKind } from '../../../../lib/store/statuses.js';
import { beginIssuance, type Change } from '../../context.js';
import { usableIssuer } from '../../issuance/issuer.js';
import { mint } from '../../issuance/mint.js';

/** The responder gives only a key: the name, usages and dates are the CA's to choose. */
export async function certifyResponder(
  change: Change,
  request: CertifyResponderRequest,
): Promise<Buffer> {
  const publicKey = new PublicKey(request.publicKey);
  if ((await lockKeyHistory(change.tx, publicKey.hash)).compromised) {
    throw new PkilabError('keyCompromised', "The responder's key was revoked as compromised.");
  }
  await beginIssuance(change);
  // A throwaway CA never delegates, so it certifies a responder only for a fault.
  const catalog = await withThrowawayCas(change.tx, change.catalog, request.authority);
  const authority = catalog.authority(request.authority);
  const issuer = usableIssuer(catalog, authority, change.now);
  const validity = await allowedValidity(change, authority, request.faultId);
  await checkKeyIsNobodyElses(change, publicKey);
  const { der } = await mint(change, issuer, {
    kind: 'agent',
    subject: responderName(authority, publicKey),
    publicKey,
    validity,
    extensions: responderExtensions(),
    provenance: { fault: request.faultId === undefined ? null : 'expired-signer' },
  });
  return der;
}

/**
 * A responder does not prove that it holds its key. If it could name a CA's or a device's key, then
 * revoking its certificate as compromised would revoke theirs too.
 */
async function checkKeyIsNobodyElses({ tx, catalog }: Change, key: PublicKey): Promise<void> {
  const isOfOther = (await certificatesForKeys(tx, [key.hash])).some(
    ({ id, kind }) => kind !== 'agent' || catalog.agents.some((each) => each.certificateId === id),
  );
  if (!catalog.isCaKey(key.hash) && !isOfOther) return;
  throw new PkilabError('forbidden', 'This key is already certified for another purpose.', {
    hint: 'A responder generates a key of its own.',
  });
}

async function allowedValidity(
  { tx, now }: Change,
  authority: Authority,
  faultId: string | undefined,
): Promise<Validity> {
  if (faultId !== undefined) {
    if ((await firedFaultKind(tx, 'ocsp', faultId)) !== 'expired-signer') {
      throw new PkilabError('notFound', `No expired-signer fault ${faultId} has fired.`);
    }
    return validityFrom(addTime(now, -2 * DAY), DAY);
  }
  const { signer, signerLifetime } = authority.settings.ocsp;
  if (signer !== 'delegated') {
    throw new PkilabError('forbidden', `Authority "${authority.name}" does not delegate OCSP.`, {
      hint: 'Set its ocsp.signer to delegated.',
    });
  }
  return validityFrom(now, parseDuration(signerLifetime));
}

/**
 * The CA's name with another CN, which keeps it inside any name constraints. The CN tells the keys
 * of replicas apart, for clients that find a signer by its name.
 */
function responderName({ name, subject }: Authority, key: PublicKey): Buffer {
  const partsOf = (whole: Buffer) =>
    decode(whole)
      .children()
      .map((part) => part.bytes);
  const kept = partsOf(subject).filter((part) => nameValues(sequence(part), 'CN').length === 0);
  const own = parseNameText(`CN=${name} OCSP responder ${key.identifier.toString('hex', 0, 4)}`);
  return sequence(...kept, ...partsOf(own));
}
