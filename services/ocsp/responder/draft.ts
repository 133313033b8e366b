import { addTime, wholeSeconds } from '../../../lib/base/clock.js';
import {
  encodeOcspResponse,
  encodeResponseData,
  type ResponseContent,
} from '../../../lib/pkix/ocsp/response.js';
import type { ResponseSigner } from '../signers/response-signer.js';
import type { Findings } from './findings.js';

/** A response that is ready to be signed, or to be spoiled by a fault first. */
export interface Draft extends Omit<ResponseContent, 'responderId'> {
  signer: ResponseSigner;
  includesCertificate: boolean;
}

export function draftResponse(
  { issuer, answers, knownUntil }: Findings,
  signer: ResponseSigner,
  nonce: Buffer | undefined,
  now: Date,
): Draft {
  const thisUpdate = wholeSeconds(now);
  let nextUpdate = wholeSeconds(addTime(thisUpdate, issuer.validity));
  // A client that keeps the answer must not be left with one that it can no longer verify.
  for (const end of [knownUntil, signer.certificate.notAfter]) {
    if (end && end > thisUpdate && end < nextUpdate) nextUpdate = end;
  }
  const includesCertificate = issuer.authority.settings.ocsp.includeCertificates;
  return { answers, thisUpdate, nextUpdate, nonce, signer, includesCertificate };
}

export async function signDraft(draft: Draft): Promise<Buffer> {
  const { answers, thisUpdate, nextUpdate, nonce, signer } = draft;
  const { responderId, certificate } = signer;
  const data = encodeResponseData({ responderId, answers, thisUpdate, nextUpdate, nonce });
  const signature = await signer.sign(data);
  return encodeOcspResponse(
    data,
    signature,
    draft.includesCertificate ? certificate.der : undefined,
  );
}
