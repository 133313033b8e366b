// What a device hears when it asks after a request that was held.
import { PkilabError } from '../../../lib/base/errors.js';
import type { PollRequest } from '../../../lib/contract/enrollment.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { getCertificate } from '../../../lib/store/certificates.js';
import {
  requestsInTransaction,
  updateRequest,
  type RequestRow,
} from '../../../lib/store/requests.js';
import type { Ca, Change } from '../context.js';
import { usualDeviceName } from '../devices/identity.js';
import { enrollingAuthority } from '../devices/references.js';
import { conclude, type Alongside, type Answer } from './conclude.js';
import { applicationOf, approve, lockRequest } from './decide.js';
import { issued, repeated, type Application, type Enrollment } from './order.js';
import { refuseDisabled } from './standing.js';

export function pollEnrollment(
  ca: Ca,
  poll: PollRequest,
  alongside?: Alongside,
): Promise<Enrollment> {
  async function answerPoll(change: Change): Promise<Answer> {
    const { request, device } = await lockRequest(change, await findPolled(change, poll));
    return answerRequest(change, request, await applicationOf(change, request, device));
  }
  return conclude(ca, poll, answerPoll, alongside);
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
  if (request.keyHash.equals(keyHash)) return true;
  if (request.signerId === null) return false;
  return (await getCertificate(tx, request.signerId)).keyHash.equals(keyHash);
}

/** Answers a poll, or the request repeated, which may come in a new transaction. */
export async function answerRequest(
  change: Change,
  request: RequestRow,
  application: Application,
): Promise<Answer> {
  const { protocol, transactionId, awaitsConfirmation, issuer, device } = application;
  refuseDisabled(device);
  if (request.state === 'rejected') return tellRejection(change, request);

  const polls = request.polls + 1;
  await updateRequest(change.tx, request.id, {
    polls,
    protocol,
    transactionId,
    awaitsConfirmation,
  });
  const isReleased = request.releaseAfterPolls !== null && polls > request.releaseAfterPolls;
  const certificateId =
    request.certificateId ?? (isReleased ? await release(change, request, application) : null);
  if (certificateId !== null) return collect(change, request, certificateId);
  const requestId = String(request.id);
  const name = device?.name ?? usualDeviceName(request);
  return { status: 'pending', authority: issuer, requestId, device: name, warnings: [] };
}

/** Ends a pending fault. A repeat's password was never checked for use or expiry, so it grants nothing. */
async function release(
  change: Change,
  request: RequestRow,
  { protocol, transactionId, awaitsConfirmation, device }: Application,
): Promise<number> {
  const latest = { ...request, protocol, transactionId, awaitsConfirmation };
  return approve(change, request, await applicationOf(change, latest, device));
}

async function tellRejection({ tx, now }: Change, request: RequestRow): Promise<PkilabError> {
  if (!request.collectedAt) await updateRequest(tx, request.id, { collectedAt: now });
  const reason = request.reason ? `: ${request.reason}` : '.';
  return new PkilabError('requestRejected', `Request ${request.id} was rejected${reason}`, {
    hint: `To let the device ask afresh at once: pkilab request delete ${request.id}`,
    device: request.device ?? undefined,
  });
}

async function collect(
  change: Change,
  request: RequestRow,
  certificateId: number,
): Promise<Enrollment> {
  const certificate = await getCertificate(change.tx, certificateId);
  if (certificate.reason) {
    throw new PkilabError(
      'requestRejected',
      `Request ${request.id} was approved, and its certificate ` +
        `${formatSerial(certificate.serial)} has since been revoked.`,
      { hint: 'Enroll again.', device: certificate.device ?? undefined },
    );
  }
  if (request.collectedAt) return repeated(change, certificate);
  await updateRequest(change.tx, request.id, { collectedAt: change.now });
  return issued(change, certificate);
}
