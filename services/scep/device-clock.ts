import { isCiscoShaped } from '../../lib/base/cisco.js';
import { formatDuration, MINUTE } from '../../lib/base/duration.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { formatName } from '../../lib/pkix/names.js';

/** As much as a certificate's notBefore is set back. */
const TOLERATED_SKEW = 5 * MINUTE;

/**
 * Tells from the dates that a device wrote whether its clock is off. That is no reason to refuse
 * it, but the device will then refuse its own certificate, or renew at the wrong time.
 */
export function clockWarning(
  signingTime: Date | undefined,
  signer: Certificate,
  now: Date,
): string | undefined {
  const skew = signingTime ? signingTime.getTime() - now.getTime() : leastSkew(signer, now);
  if (Math.abs(skew) <= TOLERATED_SKEW) return undefined;
  const amount = `${signingTime ? '' : 'at least '}${formatDuration(skew)}`;
  const remedy = isCiscoShaped(formatName(signer.subject))
    ? 'Set it.'
    : 'Set it; in Junos: set date ntp SERVER';
  return (
    `The device's clock seems to be ${amount} ${skew > 0 ? 'ahead' : 'behind'}, so it will ` +
    `misjudge when certificates are valid. ${remedy}`
  );
}

/** A device makes its self-signed certificate valid by its own clock. */
function leastSkew(signer: Certificate, now: Date): number {
  if (!signer.issuer.equals(signer.subject)) return 0;
  if (signer.notBefore > now) return signer.notBefore.getTime() - now.getTime();
  return Math.min(0, signer.notAfter.getTime() - now.getTime());
}
