import { formatDuration, MINUTE } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { NONCE_BYTES, type Header } from '../../lib/pkix/cmp/header.js';

const OLDEST_VERSION = 2;
const NEWEST_VERSION = 3;
const LONGEST_IDENTIFIER = 128;
const TOLERATED_SKEW = 5 * MINUTE;

/** RFC 9480 §2.20: the request's version, or the nearest that is served. */
export function replyVersion(request: Header | undefined): number {
  return Math.min(Math.max(request?.version ?? OLDEST_VERSION, OLDEST_VERSION), NEWEST_VERSION);
}

export function checkHeader(header: Header): void {
  const { version, senderNonce, transactionId } = header;
  if (version !== replyVersion(header)) {
    throw new PkilabError('unsupportedVersion', `The message is of CMP version ${version}.`, {
      hint: `Use version ${OLDEST_VERSION} or ${NEWEST_VERSION}.`,
    });
  }
  if (!senderNonce?.length) {
    throw new PkilabError('missingNonce', 'The message has no senderNonce.', {
      hint: `Send ${NONCE_BYTES} random bytes, which the reply will echo.`,
    });
  }
  if (Math.max(senderNonce.length, transactionId?.length ?? 0) > LONGEST_IDENTIFIER) {
    throw new PkilabError(
      'tooLarge',
      `The transactionID or senderNonce has over ${LONGEST_IDENTIFIER} bytes.`,
      { hint: `Use ${NONCE_BYTES} random bytes for each.` },
    );
  }
}

/** A wrong clock is no reason to refuse, since nonces stop replays; but it is why devices refuse. */
export function headerWarnings({ time, senderNonce }: Header, now: Date): string[] {
  const warnings: string[] = [];
  const skew = (time ?? now).getTime() - now.getTime();
  if (Math.abs(skew) > TOLERATED_SKEW) {
    warnings.push(
      `The device's clock is ${formatDuration(skew)} ${skew > 0 ? 'ahead' : 'behind'}, so it ` +
        'may find certificates expired or not yet valid. Correct it (Junos: set date ntp).',
    );
  }
  if (senderNonce && senderNonce.length < NONCE_BYTES) {
    warnings.push(`The senderNonce has ${senderNonce.length} bytes; ${NONCE_BYTES} are advised.`);
  }
  return warnings;
}
