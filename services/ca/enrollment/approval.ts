// What an administrator does with a held request: approve it, reject it or delete it.
import { PkilabError } from '../../../lib/base/errors.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { getCertificate, lockCertificate } from '../../../lib/store/certificates.js';
import { getCredential, refundUse } from '../../../lib/store/credentials.js';
import { findDeviceById, type DeviceRow } from '../../../lib/store/devices.js';
import { readKeyHistory } from '../../../lib/store/keys.js';
import {
  getRequest,
  removeRequest,
  updateRequest,
  type RequestRow,
} from '../../../lib/store/requests.js';
import { audit, catchUp, type Change } from '../context.js';
import { describeNames, findNamesakes, matchDevice, usualDeviceName } from '../devices/identity.js';
import { refuseOtherSerialNumber } from '../devices/serial-number.js';
import { refuseCompromised } from '../issuance/issue.js';
import { usableIssuer } from '../issuance/issuer.js';
import { refuseDisowned, refuseRevoked } from './certificates.js';
import { planCertificate, refuseDisabled } from './check.js';
import { lockEnrollment } from './identify.js';
import { issue } from './issue.js';
import { noteRefusal } from './refusals.js';
import type { Applicant } from './types.js';

/** Takes the locks of the request's enrollment, and then reads the request and its device again. */
export async function lockRequest(
  change: Change,
  seen: RequestRow,
): Promise<{ request: RequestRow; device: DeviceRow | undefined }> {
  const { tx } = change;
  lockEnrollment(change, { deviceId: seen.deviceId, names: seen, keyHash: seen.keyHash });
  const [, request] = await Promise.all([catchUp(change), getRequest(tx, seen.id)]);
  if (request.deviceId !== null) {
    return { request, device: await findDeviceById(tx, request.deviceId) };
  }
  const authority = change.catalog.authorityById(request.authorityId);
  const namesakes = await findNamesakes(tx, change.catalog, authority, request);
  return { request, device: matchDevice(namesakes, request) };
}

export async function applicantOf(
  { tx, catalog, now }: Change,
  request: RequestRow,
  device: DeviceRow | undefined,
): Promise<Applicant> {
  const { protocol, transactionId, awaitsConfirmation, signerId, credentialId } = request;
  const authority = catalog.issuerFor(catalog.authorityById(request.authorityId));
  return {
    issuer: usableIssuer(catalog, authority, now),
    protocol,
    transactionId,
    awaitsConfirmation,
    template: {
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
  applicant: Applicant,
): Promise<number> {
  const { tx, catalog, now } = change;
  refuseDisabled(applicant.device);
  if (applicant.device && !applicant.signer) refuseOtherSerialNumber(applicant.device, request);
  refuseCompromised(await readKeyHistory(tx, request.keyHash));
  if (applicant.signer) {
    const signer = await lockCertificate(tx, applicant.signer.id);
    refuseRevoked(catalog, signer);
    refuseDisowned(signer);
  }

  const plan = await planCertificate(change, applicant);
  const { id, deviceId, serial } = await issue(change, applicant, plan, { awaitsPoll: true });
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
  await approve(change, request, await applicantOf(change, request, device));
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
    device: { name: device?.name ?? usualDeviceName(request), exists: device !== undefined },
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

/** The credential was charged when the request came, so that its limit also bounds the queue. */
async function refund({ tx }: Change, { spentUse, credentialId }: RequestRow): Promise<void> {
  if (spentUse && credentialId !== null) await refundUse(tx, credentialId);
}
