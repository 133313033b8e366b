import { formatTime } from '../../../base/clock.js';
import type { RevocationReason } from '../../revocation-reasons.js';
import type { Fault } from '../findings.js';

/** What one way of checking has to say about one certificate. */
export type Status =
  | { is: 'good'; source: string; warnings: string[] }
  | { is: 'revoked'; source: string; fault: Fault }
  /** Something came, and cannot be relied on. */
  | { is: 'unusable'; fault: Fault }
  /** Nothing came. */
  | { is: 'missing'; fault: Fault };

export function revokedStatus(
  { revokedAt, reason }: { revokedAt: Date; reason?: RevocationReason },
  source: string,
): Status {
  const isHold = reason === 'certificateHold';
  const what = isHold ? 'put on hold' : `revoked (${reason ?? 'unspecified'})`;
  const fault: Fault = {
    rule: 'revoked',
    problem: `It was ${what} at ${formatTime(revokedAt)}, says ${source}.`,
    fix: isHold ? 'Have the CA release the hold.' : 'Replace it with a newly issued certificate.',
  };
  return { is: 'revoked', source, fault };
}

export function missingStatus(problem: string, fix: string): Status {
  return { is: 'missing', fault: { rule: 'statusMissing', problem, fix } };
}
