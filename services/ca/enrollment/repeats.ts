// Tells a retry, whose reply was lost, from a renewal.
import { addTime } from '../../../lib/base/clock.js';
import { MINUTE } from '../../../lib/base/duration.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import { certificatesOfDevice, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Change } from '../context.js';
import { hasSameNames } from '../devices/identity.js';
import type { Application } from './order.js';

const LONGEST_RETRY_WINDOW = MINUTE;
const CERTIFICATES_SEARCHED = 5;

/** Whether the same request again may still be a retry for a certificate sent at that time. */
export function isInRetryWindow(
  { device, signer }: Application,
  certificate: CertificateRow,
  sentAt: Date,
  now: Date,
): boolean {
  // With dueIn a certificate can be due within the window, and its renewal is then no retry.
  const dueAt = device?.current?.id === certificate.id ? device.dueAt : null;
  if (!signer && dueAt && dueAt <= now) return false;
  return now < addTime(sentAt, Math.min(LONGEST_RETRY_WINDOW, lifetimeOf(certificate) / 10));
}

/**
 * The certificate just issued for this very request. The newest certificate has authorized none
 * yet, so a request that it signs is always a renewal.
 */
export async function findRepeat(
  { tx, now }: Change,
  application: Application,
): Promise<CertificateRow | undefined> {
  const { device, signer, wish, transactionId } = application;
  if (!device) return undefined;
  const latest = await certificatesOfDevice(tx, device.id, CERTIFICATES_SEARCHED);
  return latest.find(
    (row) =>
      row.transactionId === transactionId &&
      row.signerId === (signer?.id ?? null) &&
      row.keyHash.equals(wish.publicKey.hash) &&
      isInRetryWindow(application, row, row.issuedAt, now) &&
      !row.reason &&
      !row.fault &&
      hasSameNames(parseCertificate(row.der), wish),
  );
}
