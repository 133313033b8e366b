// Holds an application for approval, once however often the device asks.
import { addTime } from '../../../lib/base/clock.js';
import { MINUTE } from '../../../lib/base/duration.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { getCertificate } from '../../../lib/store/certificates.js';
import type { CredentialRow } from '../../../lib/store/credentials.js';
import { appendEvent } from '../../../lib/store/events.js';
import { insertRequest, requestsForKey, type RequestRow } from '../../../lib/store/requests.js';
import { audit, type Change } from '../context.js';
import { describeNames, hasSameNames, usualDeviceName } from '../devices/identity.js';
import type { Application, Enrollment } from './order.js';
import { isInRetryWindow } from './repeats.js';
import { spend } from './standing.js';

/** So that a device that polls tightly does not turn its rejection into a new request. */
const REJECTION_MEMORY = 10 * MINUTE;

export interface Grounds {
  /** The credential of which this spends a use. */
  credential: CredentialRow | undefined;
  /** The pending fault, where it is not the credential that asks for approval. */
  fault?: FaultView;
}

export async function hold(
  change: Change,
  application: Application,
  { credential, fault }: Grounds,
): Promise<Enrollment> {
  const { issuer, protocol, transactionId, wish, device, awaitsConfirmation } = application;
  const id = await insertRequest(change.tx, {
    authorityId: issuer.id,
    protocol,
    transactionId,
    subject: wish.subject,
    altNames: wish.altNames ?? null,
    publicKey: wish.publicKey.spki,
    keyHash: wish.publicKey.hash,
    digest: wish.digest ?? null,
    awaitsConfirmation,
    credentialId: application.credential?.id ?? null,
    spentUse: credential !== undefined,
    deviceId: device?.id ?? null,
    signerId: application.signer?.id ?? null,
    releaseAfterPolls: fault ? (fault.polls ?? 1) : null,
    createdAt: change.now,
  });
  const name = device?.name ?? usualDeviceName(wish);
  const about = { at: change.now, authority: issuer.name, device: name };
  const cause = fault ? 'is held by a pending fault' : 'waits for approval';
  const message = `Request ${id}, for ${describeNames(wish)}, ${cause}.`;
  appendEvent(change.tx, { ...about, type: 'pending', message });
  audit(change, 'request.create', String(id), describeNames(wish));
  await spend(change, credential);
  return {
    status: 'pending',
    authority: issuer,
    requestId: String(id),
    device: name,
    warnings: [],
    fault,
  };
}

/** The request that this application repeats. Clients differ in whether they keep the transaction. */
export async function findOpenRequest(
  change: Change,
  application: Application,
): Promise<RequestRow | undefined> {
  const { issuer, wish, signer } = application;
  const ours = change.catalog.lineageIds(issuer);
  const requests = await requestsForKey(change.tx, wish.publicKey.hash);
  const latest = requests.find(
    (request) =>
      ours.includes(request.authorityId) &&
      request.signerId === (signer?.id ?? null) &&
      hasSameNames(request, wish),
  );
  return latest && (await isOpen(change, latest, application)) ? latest : undefined;
}

/** Open until the device has heard the decision, and for a while after in case the reply is lost. */
async function isOpen(
  { tx, now }: Change,
  request: RequestRow,
  application: Application,
): Promise<boolean> {
  const { certificateId, collectedAt } = request;
  if (certificateId === null) return !collectedAt || now < addTime(collectedAt, REJECTION_MEMORY);
  const certificate = await getCertificate(tx, certificateId);
  if (certificate.reason || certificate.notAfter < now) return false;
  return !collectedAt || isInRetryWindow(application, certificate, collectedAt, now);
}
