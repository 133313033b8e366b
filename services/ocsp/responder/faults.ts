// The one seam of the OCSP faults.
import { addTime } from '../../../lib/base/clock.js';
import { HOUR } from '../../../lib/base/duration.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import type { DeviceReply } from '../../../lib/front-end/http.js';
import { randomNonce } from '../../../lib/pkix/ocsp/nonce.js';
import type { Answer } from '../../../lib/pkix/ocsp/response.js';
import { withLastBitFlipped } from '../../../lib/pkix/spoil.js';
import { OCSP_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import type { FaultKind } from '../../../lib/protocols/index.js';
import type { Authority } from '../../../lib/store/catalog.js';
import type { Issuer } from '../directory.js';
import type { Snapshot } from '../lookups.js';
import type { FaultySigners } from '../signers/faulty.js';
import type { ResponseSigner } from '../signers/response-signer.js';
import { signDraft, type Draft } from './draft.js';
import { isGood, certificateNamed } from './findings.js';
import type { Question } from './question.js';
import { singleUseReply, statusReply } from './replies.js';

/** Well past the minutes of clock skew that clients forgive. */
const OFF_BY = HOUR;

/** A fault that could not show in this answer is left for a request where it can. */
export function replyFaultsFor(
  snapshot: Snapshot,
  { certIds, nonce }: Question,
  issuer: Issuer,
  now: Date,
): FaultKind[] {
  return OCSP_FAULTS.filter((kind) => {
    if (kind === 'omit-nonce' || kind === 'wrong-nonce') return nonce !== undefined;
    if (kind === 'revoked') return certIds.some((certId) => isGood(snapshot, certId, now));
    if (kind === 'expired-signer' || kind === 'signer-without-purpose')
      return canCertify(snapshot, issuer, now);
    return true;
  });
}

/** The CA signs nothing for somebody else's CA, nor at or below one that is revoked or expired. */
function canCertify({ directory }: Snapshot, { authority, imported }: Issuer, now: Date): boolean {
  const isSound = ({ revokedAt, certificate }: Authority) =>
    !revokedAt && certificate !== undefined && now < certificate.notAfter;
  return !imported && directory.catalog.ancestry(authority).every(isSound);
}

export async function faultyReply(
  fault: FaultView,
  draft: Draft,
  snapshot: Snapshot,
  issuer: Issuer,
  signers: FaultySigners,
): Promise<DeviceReply> {
  const signed = async (changes: Partial<Draft>) =>
    singleUseReply(await signDraft({ ...draft, ...changes }));

  switch (fault.kind) {
    case 'try-later':
      return statusReply('tryLater');
    case 'unauthorized':
      return statusReply('unauthorized');
    case 'internal-error':
      return statusReply('internalError');
    case 'omit-nonce':
      return signed({ nonce: undefined });
    case 'wrong-nonce':
      return signed({ nonce: randomNonce() });
    case 'unknown':
      return signed({
        answers: draft.answers.map(({ certId }) => ({ certId, status: 'unknown' })),
      });
    case 'revoked':
      return signed({ answers: withGoodRevoked(draft, snapshot, fault) });
    case 'stale':
      return signed(moved(draft, draft.thisUpdate.getTime() - draft.nextUpdate.getTime() - OFF_BY));
    case 'not-yet-valid':
      return signed(moved(draft, OFF_BY));
    case 'bad-signature':
      return signed({ signer: withBadSignature(draft.signer) });
    case 'omit-signer-certificate':
      return signed({ includesCertificate: false });
    case 'untrusted-signer':
      return signed({ signer: await signers.untrusted(issuer), includesCertificate: true });
    case 'expired-signer':
      return signed({
        signer: await signers.expired(snapshot.directory, issuer, fault),
        includesCertificate: true,
      });
    case 'signer-without-purpose':
      return signed({
        signer: await signers.withoutPurpose(snapshot.directory, issuer, fault),
        includesCertificate: true,
      });
    default:
      return signed({});
  }
}

function moved({ thisUpdate, nextUpdate }: Draft, by: number): Partial<Draft> {
  return { thisUpdate: addTime(thisUpdate, by), nextUpdate: addTime(nextUpdate, by) };
}

/** Where a request asks about several certificates, those outside the fault's scope stay good. */
function withGoodRevoked(
  { answers, thisUpdate }: Draft,
  snapshot: Snapshot,
  fault: FaultView,
): Answer[] {
  const revokedAt = addTime(thisUpdate, -OFF_BY);
  return answers.map((answer) => {
    const { certId, status } = answer;
    const { issuer, row } = certificateNamed(snapshot, certId);
    const isInScope =
      (!fault.device || fault.device === row?.device) &&
      (!fault.authority || fault.authority === issuer?.authority.name);
    return status === 'good' && isInScope ? { certId, status: 'revoked', revokedAt } : answer;
  });
}

function withBadSignature(signer: ResponseSigner): ResponseSigner {
  return {
    ...signer,
    async sign(data) {
      const { algorithm, signature } = await signer.sign(data);
      return { algorithm, signature: withLastBitFlipped(signature) };
    },
  };
}
