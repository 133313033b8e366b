// Tells a retry, whose reply was lost, from a renewal.
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { addTime } from '../../../lib/runtime/clock.js';
import { MINUTE } from '../../../lib/runtime/duration.js';
import { certificatesOfDevice, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Change } from '../context.js';
import { hasSameNames } from '../devices/identity.js';
import { lifetimeOf, type Validity } from '../issuance/validity.js';
import type { Application } from './order.js';

const LONGEST_RETRY_WINDOW = MINUTE;
const CERTIFICATES_SEARCHED = 5;

export function retryWindowOf(certificate: Validity): number {
  return Math.min(LONGEST_RETRY_WINDOW, lifetimeOf(certificate) / 10);
}

/**
 * The certificate just issued for this very request. The newest certificate has authorized none
 * yet, so a request that it signs is always a renewal.
 */
export async function findRepeat(
  { tx, now }: Change,
  { device, signer, wish, transactionId }: Application,
): Promise<CertificateRow | undefined> {
  if (!device) return undefined;
  // With dueIn a certificate can be due within the window, and its renewal is then no retry.
  const dueId = device.dueAt && device.dueAt <= now ? device.current?.id : undefined;
  const latest = await certificatesOfDevice(tx, device.id, CERTIFICATES_SEARCHED);
  return latest.find(
    (row) =>
      row.transactionId === transactionId &&
      row.signerId === (signer?.id ?? null) &&
      row.keyHash.equals(wish.publicKey.hash) &&
      now < addTime(row.issuedAt, retryWindowOf(row)) &&
      (signer !== undefined || row.id !== dueId) &&
      !row.reason &&
      !row.fault &&
      hasSameNames(parseCertificate(row.der), wish),
  );
}
