// Approves, rejects and forgets requests.
import { PkilabError } from '../../../lib/base/errors.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { getCertificate, lockCertificate } from '../../../lib/store/certificates.js';
import { getCredential, refundUse } from '../../../lib/store/credentials.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import {
  getRequest,
  removeRequest,
  updateRequest,
  type RequestRow,
} from '../../../lib/store/requests.js';
import { audit, type Change } from '../context.js';
import { describeNames, usualDeviceName } from '../devices/identity.js';
import { claimKey } from '../issuance/issue.js';
import { usableIssuer } from '../issuance/issuer.js';
import { certify, planCertificate } from './certify.js';
import { lockApplicant } from './identify.js';
import type { Application } from './order.js';
import { noteRefusal } from './refusals.js';
import { refuseRevoked } from './signer.js';
import { refuseDisabled } from './standing.js';

/** A request is guarded by its device's lock, so it is read again once that is held. */
export async function lockRequest(
  change: Change,
  seen: RequestRow,
): Promise<{ request: RequestRow; device: DeviceRow | undefined }> {
  const authority = change.catalog.authorityById(seen.authorityId);
  const device = await lockApplicant(change, authority, seen, seen.deviceId);
  return { request: await getRequest(change.tx, seen.id), device };
}

export async function applicationOf(
  { tx, catalog, now }: Change,
  request: RequestRow,
  device: DeviceRow | undefined,
): Promise<Application> {
  const { protocol, transactionId, awaitsConfirmation, signerId, credentialId } = request;
  const authority = catalog.issuerFor(catalog.authorityById(request.authorityId));
  return {
    issuer: usableIssuer(catalog, authority, now),
    protocol,
    transactionId,
    awaitsConfirmation,
    wish: {
      subject: request.subject,
      altNames: request.altNames ?? undefined,
      publicKey: new PublicKey(request.publicKey),
      digest: request.digest ?? undefined,
    },
    device,
    signer: signerId === null ? undefined : await getCertificate(tx, signerId),
    credential: credentialId === null ? undefined : await getCredential(tx, credentialId),
  };
}

/** Issues the certificate and returns its id. What may have changed meanwhile is checked again. */
export async function approve(
  change: Change,
  request: RequestRow,
  application: Application,
): Promise<number> {
  const { tx, catalog, now } = change;
  refuseDisabled(application.device);
  await claimKey(change, request.keyHash);
  if (application.signer) refuseRevoked(catalog, await lockCertificate(tx, application.signer.id));

  const { id, deviceId, serial } = await certify(
    change,
    application,
    planCertificate(change, application),
  );
  const decision = { state: 'approved', decidedAt: now, certificateId: id, deviceId } as const;
  await updateRequest(tx, request.id, decision);
  audit(change, 'request.approve', String(request.id), formatSerial(serial));
  return id;
}

/** Approving again changes nothing. */
export async function approveRequest(change: Change, id: string): Promise<void> {
  const { request, device } = await lockRequest(change, await getRequest(change.tx, id));
  if (request.state === 'approved') return;
  if (request.state === 'rejected') {
    throw new PkilabError('conflict', `Request ${id} was rejected.`, {
      hint: `Let the device ask afresh with: pkilab request delete ${id}`,
    });
  }
  await approve(change, request, await applicationOf(change, request, device));
}

export async function rejectRequest(change: Change, id: string, reason?: string): Promise<void> {
  const { tx, catalog, now } = change;
  const { request, device } = await lockRequest(change, await getRequest(tx, id));
  if (request.state === 'rejected') return;
  if (request.state === 'approved') {
    throw new PkilabError('conflict', `Request ${id} was approved, and has its certificate.`, {
      hint: 'Revoke the certificate instead.',
    });
  }
  await updateRequest(tx, request.id, {
    state: 'rejected',
    decidedAt: now,
    reason: reason || null,
  });
  audit(change, 'request.reject', id, reason);
  await noteRefusal(tx, {
    at: now,
    authority: catalog.authorityById(request.authorityId).name,
    device: device?.name,
    newcomer: usualDeviceName(request),
    message: `Request ${id}, for ${describeNames(request)}, was rejected.`,
  });
  await refund(change, request);
}

export async function deleteRequest(change: Change, id: string): Promise<void> {
  const { request } = await lockRequest(change, await getRequest(change.tx, id));
  await removeRequest(change.tx, request.id);
  audit(change, 'request.delete', id, describeNames(request));
  if (request.state === 'pending') await refund(change, request);
}

/** The use was spent when the request came, so that a limit also bounds what can be waiting. */
async function refund({ tx }: Change, { spentUse, credentialId }: RequestRow): Promise<void> {
  if (spentUse && credentialId !== null) await refundUse(tx, credentialId);
}
