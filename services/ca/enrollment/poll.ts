// What a device hears when it asks after a request that was held.
import { PkilabError } from '../../../lib/base/errors.js';
import type { PollRequest } from '../../../lib/contract/enrollment.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { getCertificate, isDisowned } from '../../../lib/store/certificates.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import {
  requestsInTransaction,
  updateRequest,
  type RequestRow,
} from '../../../lib/store/requests.js';
import type { Change } from '../context.js';
import { enrollingAuthority } from '../devices/references.js';
import { applicantOf, approve, lockRequest } from './approval.js';
import { refuseDisabled, refuseExpired } from './check.js';
import { deliver } from './delivery.js';
import { recheckSecret } from './secrets.js';
import {
  deviceNameOf,
  issued,
  repeated,
  type Applicant,
  type Denial,
  type EnrollmentResult,
} from './types.js';

/** Answers a poll in the caller's transaction, as `enrollIn` answers a request. */
export async function pollIn(
  change: Change,
  poll: PollRequest,
): Promise<EnrollmentResult | Denial> {
  const { request, device } = await lockRequest(change, await findPolled(change, poll));
  const applicant = await applicantOf(change, request, device);
  return answerRequest(change, request, { ...applicant, delivery: poll.delivery });
}

async function findPolled(change: Change, poll: PollRequest): Promise<RequestRow> {
  const { tx, catalog } = change;
  const ours = catalog.lineageIds(enrollingAuthority(catalog, poll.authority));
  const keyHash = poll.signerKey && new PublicKey(poll.signerKey).hash;
  for (const request of await requestsInTransaction(tx, poll.protocol, poll.transactionId)) {
    if (!ours.includes(request.authorityId)) continue;
    if (!keyHash || (await isRequester(change, request, keyHash))) return request;
  }
  throw new PkilabError('notFound', 'No request of this sender waits in this transaction.', {
    hint: 'It may have been deleted. Enroll again.',
  });
}

async function isRequester({ tx }: Change, request: RequestRow, keyHash: Buffer) {
  const known = [request.keyHash, request.firstSenderKeyHash, request.lastSenderKeyHash];
  if (known.some((each) => each?.equals(keyHash))) return true;
  if (request.signerId === null) return false;
  return (await getCertificate(tx, request.signerId)).keyHash.equals(keyHash);
}

/** Answers a poll, or the request repeated, which may come in a new transaction. */
export async function answerRequest(
  change: Change,
  request: RequestRow,
  applicant: Applicant,
): Promise<EnrollmentResult | Denial> {
  const { protocol, transactionId, awaitsConfirmation, issuer, device } = applicant;
  refuseDisabled(device);
  if (request.state === 'rejected') return tellRejection(change, request, device);

  const polls = request.polls + 1;
  await updateRequest(change.tx, request.id, {
    polls,
    protocol,
    transactionId,
    awaitsConfirmation,
    // A client that starts over may make itself a new throwaway key.
    lastSenderKeyHash: applicant.senderKeyHash ?? request.lastSenderKeyHash,
  });
  const isReleased = request.releaseAfterPolls !== null && polls > request.releaseAfterPolls;
  const certificateId =
    request.certificateId ?? (isReleased ? await release(change, request, applicant) : null);
  if (certificateId !== null) return collect(change, request, certificateId, applicant);
  const requestId = String(request.id);
  const name = deviceNameOf(applicant);
  return { status: 'pending', authority: issuer, requestId, device: name, warnings: [] };
}

/**
 * Ends a pending fault, and returns the id of the certificate. It goes by what authorized the first
 * request, since a repeat's credential has been neither checked nor charged.
 */
async function release(
  change: Change,
  request: RequestRow,
  { protocol, transactionId, awaitsConfirmation, device }: Applicant,
): Promise<number | null> {
  const latest = { ...request, protocol, transactionId, awaitsConfirmation };
  const applicant = await applicantOf(change, latest, device);
  // The fault must not stand in for an administrator, whatever has become of the secret meanwhile.
  refuseExpired(applicant.credential, change.now);
  const { needsApproval } = await recheckSecret(change, request, applicant);
  if (request.spentUse && needsApproval) return null;
  return approve(change, request, applicant);
}

async function tellRejection(
  { tx, now }: Change,
  request: RequestRow,
  device: DeviceRow | undefined,
): Promise<Denial> {
  if (!request.collectedAt) await updateRequest(tx, request.id, { collectedAt: now });
  const reason = request.reason ? `: ${request.reason}` : '.';
  const error = new PkilabError('requestRejected', `Request ${request.id} was rejected${reason}`, {
    hint: `To let the device ask afresh at once: pkilab request delete ${request.id}`,
    device: device?.name,
  });
  return { status: 'denied', error };
}

async function collect(
  change: Change,
  request: RequestRow,
  certificateId: number,
  applicant: Applicant,
): Promise<EnrollmentResult> {
  const certificate = await getCertificate(change.tx, certificateId);
  if (certificate.reason || isDisowned(certificate)) {
    const whose = `is that of a ${certificate.deviceDeleted ? 'deleted' : 'reset'} device`;
    const fate = certificate.reason ? 'has since been revoked' : whose;
    throw new PkilabError(
      'requestRejected',
      `Request ${request.id} was approved, and its certificate ` +
        `${formatSerial(certificate.serial)} ${fate}.`,
      { hint: 'Enroll again.', device: certificate.device ?? undefined },
    );
  }
  await deliver(change, certificate, applicant);
  if (request.collectedAt) return repeated(change, certificate);
  await updateRequest(change.tx, request.id, { collectedAt: change.now });
  return issued(change, certificate);
}
