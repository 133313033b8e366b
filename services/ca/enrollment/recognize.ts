// Step 2: recognize a request that has been seen before, because its reply was lost or it was held.
import { MINUTE } from '../../../lib/base/duration.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import {
  certificatesOfDevice,
  getCertificate,
  isDisowned,
  type CertificateRow,
} from '../../../lib/store/certificates.js';
import type { KeyHistory } from '../../../lib/store/keys.js';
import { requestsForKey, type RequestRow } from '../../../lib/store/requests.js';
import type { Change } from '../context.js';
import { hasSameNames } from '../devices/identity.js';
import type { Template } from '../issuance/policy.js';
import type { Applicant } from './types.js';

const LONGEST_RETRY_WINDOW = MINUTE;
const CERTIFICATES_SEARCHED = 5;

/** So that a device that polls tightly does not turn its rejection into a new request. */
const REJECTION_MEMORY = 10 * MINUTE;

export interface Recognized {
  /** The certificate that was just issued for this very request. */
  retried?: CertificateRow;
  /** The same request, as it was held for approval. */
  request?: RequestRow;
}

export async function recognize(
  change: Change,
  applicant: Applicant,
  { hasRequests }: KeyHistory,
): Promise<Recognized> {
  const [retried, request] = await Promise.all([
    findRetried(change, applicant),
    hasRequests ? findOpenRequest(change, applicant) : undefined,
  ]);
  return { retried, request };
}

/** Whether the same request again may still be a retry for a certificate sent at that time. */
function isInRetryWindow(
  { device, signer }: Applicant,
  certificate: CertificateRow,
  sentAt: Date,
  now: Date,
): boolean {
  // With dueIn a certificate can be due within the window, and its renewal is then no retry.
  const dueAt = device?.current?.id === certificate.id ? device.dueAt : null;
  if (!signer && dueAt && dueAt <= now) return false;
  return isWithin(Math.min(LONGEST_RETRY_WINDOW, lifetimeOf(certificate) / 10), sentAt, now);
}

/**
 * A retry has the same signer as the first try. The newest certificate has signed nothing yet, so a
 * request that it signs is always a renewal.
 */
async function findRetried(
  { tx, now }: Change,
  applicant: Applicant,
): Promise<CertificateRow | undefined> {
  const { device, signer, template, transactionId } = applicant;
  if (!device) return undefined;
  const latest = await certificatesOfDevice(tx, device.id, CERTIFICATES_SEARCHED);
  return latest.find(
    (row) =>
      row.transactionId === transactionId &&
      row.signerId === (signer?.id ?? null) &&
      row.keyHash.equals(template.publicKey.hash) &&
      isInRetryWindow(applicant, row, row.issuedAt, now) &&
      !row.reason &&
      !row.fault &&
      isCertificateFor(parseCertificate(row.der), template),
  );
}

/** One modulus has one hash, as plain RSA and as RSA-PSS, but a certificate is for only one of them. */
function isCertificateFor(certificate: Certificate, template: Template): boolean {
  return certificate.publicKey.equals(template.publicKey) && hasSameNames(certificate, template);
}

/** The request that this applicant repeats. Clients differ in whether they keep the transaction. */
async function findOpenRequest(
  change: Change,
  applicant: Applicant,
): Promise<RequestRow | undefined> {
  const { issuer, template, signer } = applicant;
  const ours = change.catalog.lineageIds(issuer);
  const requests = await requestsForKey(change.tx, template.publicKey.hash);
  const latest = requests.find(
    (request) =>
      ours.includes(request.authorityId) &&
      request.signerId === (signer?.id ?? null) &&
      new PublicKey(request.publicKey).equals(template.publicKey) &&
      hasSameNames(request, template),
  );
  return latest && (await isOpen(change, latest, applicant)) ? latest : undefined;
}

/** A request is open until the device has heard the decision, and a while longer in case that reply is lost. */
async function isOpen(
  { tx, now }: Change,
  request: RequestRow,
  applicant: Applicant,
): Promise<boolean> {
  const { certificateId, collectedAt } = request;
  if (certificateId === null) return !collectedAt || isWithin(REJECTION_MEMORY, collectedAt, now);
  const certificate = await getCertificate(tx, certificateId);
  if (certificate.reason || isDisowned(certificate) || certificate.notAfter < now) return false;
  return !collectedAt || isInRetryWindow(applicant, certificate, collectedAt, now);
}

/** A time far in the future was noted while the clock was wrong, and is not recent. */
function isWithin(window: number, time: Date, now: Date): boolean {
  return Math.abs(now.getTime() - time.getTime()) < window;
}
