// The one seam of the OCSP faults.
import { addTime } from '../../../lib/base/clock.js';
import { HOUR } from '../../../lib/base/duration.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import type { DeviceReply } from '../../../lib/front-end/http.js';
import { randomNonce } from '../../../lib/pkix/ocsp/nonce.js';
import { withLastBitFlipped } from '../../../lib/pkix/spoil.js';
import { OCSP_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import type { FaultKind } from '../../../lib/protocols/index.js';
import type { Issuer } from '../directory.js';
import type { FaultySigners } from '../signers/faulty.js';
import type { ResponseSigner } from '../signers/response-signer.js';
import { signDraft, type Draft } from './draft.js';
import type { Question } from './question.js';
import { singleUseReply, statusReply } from './replies.js';

/** Well past the minutes of clock skew that clients forgive. */
const OFF_BY = HOUR;

/** A fault that could not show in this answer is left for a request where it can. */
export function replyFaultsFor({ nonce }: Question, { imported }: Issuer): FaultKind[] {
  return OCSP_FAULTS.filter((kind) => {
    if (kind === 'omit-nonce' || kind === 'wrong-nonce') return nonce !== undefined;
    return kind !== 'expired-signer' || !imported;
  });
}

export async function faultyReply(
  fault: FaultView,
  draft: Draft,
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
    case 'omit-nonce':
      return signed({ nonce: undefined });
    case 'wrong-nonce':
      return signed({ nonce: randomNonce() });
    case 'unknown':
      return signed({
        answers: draft.answers.map(({ certId }) => ({ certId, status: 'unknown' })),
      });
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
      return signed({ signer: await signers.expired(issuer, fault), includesCertificate: true });
    default:
      return signed({});
  }
}

function moved({ thisUpdate, nextUpdate }: Draft, by: number): Partial<Draft> {
  return { thisUpdate: addTime(thisUpdate, by), nextUpdate: addTime(nextUpdate, by) };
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
