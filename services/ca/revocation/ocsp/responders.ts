import { CLIENT_SKEW } from '../../../../lib/base/clock-skew.js';
import { addTime } from '../../../../lib/base/clock.js';
import { DAY, HOUR, parseDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { CertifyResponderRequest } from '../../../../lib/contract/status.js';
import { withCommonName } from '../../../../lib/pkix/common-name.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { responderExtensions } from '../../../../lib/pkix/ocsp/responder-certificate.js';
import { validityFrom, type Validity } from '../../../../lib/pkix/validity.js';
import type { FaultKind } from '../../../../lib/protocols/index.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { findFault, type FaultRow } from '../../../../lib/store/faults.js';
import { certificatesForKeys } from '../../../../lib/store/key-certificates.js';
import { lockKeyHistory } from '../../../../lib/store/keys.js';
import { parseId } from '../../../../lib/store/pages.js';
import { withThrowawayCas } from '../../../../lib/store/specimens.js';
import { beginIssuance, type Change } from '../../context.js';
import { usableIssuer } from '../../issuance/issuer.js';
import { mint } from '../../issuance/mint.js';

/**
 * From the arc for examples, so that nothing accepts it. With no extended key usage at all, the
 * certificate would be good for any purpose, and its key is the OCSP service's.
 */
const NO_REAL_PURPOSE = '2.999.1';

/** What differs between a proper responder certificate and the faulty ones. */
interface ResponderTerms {
  validity: Validity;
  purpose?: string;
  fault?: FaultKind;
}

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
  const {
    validity,
    purpose,
    fault = null,
  } = request.faultId === undefined
    ? properTerms(change, authority)
    : await faultyTerms(change, authority, request.faultId);
  await checkKeyIsNobodyElses(change, publicKey);
  const { der } = await mint(change, issuer, {
    kind: 'agent',
    subject: responderName(authority, publicKey),
    publicKey,
    validity,
    extensions: responderExtensions(purpose),
    provenance: { fault },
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

async function faultyTerms(
  { tx, now }: Change,
  authority: Authority,
  faultId: string,
): Promise<ResponderTerms> {
  const fault = await findFault(tx, parseId(faultId));
  if (fault?.kind === 'expired-signer' && fault.fired > 0) {
    return { validity: validityFrom(addTime(now, -2 * DAY), DAY), fault: fault.kind };
  }
  if (fault?.kind === 'signer-without-purpose' && hasJustFired(fault, authority, now)) {
    const validity = validityFrom(addTime(now, -HOUR), 3 * HOUR);
    return { validity, purpose: NO_REAL_PURPOSE, fault: fault.kind };
  }
  throw new PkilabError(
    'notFound',
    `No fault ${faultId} that spoils a signer of "${authority.name}" has just fired.`,
  );
}

/** This certificate is valid, so a fault that is over or is for another authority must not yield one. */
function hasJustFired(
  { authorityId, lastFiredAt }: FaultRow,
  { id }: Authority,
  now: Date,
): boolean {
  if (lastFiredAt === null || (authorityId !== null && authorityId !== id)) return false;
  return Math.abs(now.getTime() - lastFiredAt.getTime()) < CLIENT_SKEW;
}

function properTerms({ now }: Change, authority: Authority): ResponderTerms {
  const { signer, signerLifetime } = authority.settings.ocsp;
  if (signer !== 'delegated') {
    throw new PkilabError('forbidden', `Authority "${authority.name}" does not delegate OCSP.`, {
      hint: 'Set its ocsp.signer to delegated.',
    });
  }
  return { validity: validityFrom(now, parseDuration(signerLifetime)) };
}

/**
 * The CA's name with another CN, which keeps it inside any name constraints. The CN tells the keys
 * of replicas apart, for clients that find a signer by its name.
 */
function responderName({ name, subject }: Authority, key: PublicKey): Buffer {
  return withCommonName(subject, `${name} OCSP responder ${key.identifier.toString('hex', 0, 4)}`);
}
