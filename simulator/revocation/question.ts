import { formatTime } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { isTransportFailure } from '../http.js';

/** A certificate whose status is wanted. */
export interface Question {
  certificate: Certificate;
  issuer: Certificate;
  /** The CAs above the issuer. */
  higher: readonly Certificate[];
}

export function revokedError(
  source: string,
  { serial, subject }: Certificate,
  { revokedAt, reason = 'no reason given' }: { revokedAt: Date; reason?: string },
): PkilabError {
  return new PkilabError(
    'certificateRevoked',
    `${source} says that certificate ${formatSerial(serial)} of "${formatName(subject)}" ` +
      `was revoked at ${formatTime(revokedAt)} (${reason}).`,
  );
}

/** Tries the next URL only if one gives no answer. A bad answer is final. */
export async function firstToAnswer<Result>(
  attempts: readonly (() => Promise<Result>)[],
): Promise<Result> {
  let failure = new PkilabError(
    'configuration',
    'The certificate names no HTTP URL to check it at.',
    {
      hint: 'Give --ocsp-url or --crl-url, or use --revocation none.',
    },
  );
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      if (!isTransportFailure(error)) throw error;
      failure = error;
    }
  }
  throw failure;
}
