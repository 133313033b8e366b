// From a ready order to a certificate in the device's hands: finalization, polls and the download.
//
// Other protocols put the certificate into the reply that issues it. Here the device must fetch it,
// and a renewal must not count before that. So the enrollment is told to await a confirmation, and
// the download then takes its place.
import { Finalization, readPayload } from '../../../../lib/acme/payloads.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { sentences } from '../../../../lib/base/wording.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import { lockOrder, saveOrder, type OrderRow } from '../../../../lib/store/acme.js';
import {
  getCertificate,
  isDisowned,
  isUnsettled,
  setReceipt,
  type CertificateRow,
} from '../../../../lib/store/certificates.js';
import { findDeviceById } from '../../../../lib/store/devices.js';
import { getRequest } from '../../../../lib/store/requests.js';
import { change, type Change } from '../../context.js';
import { refuseDisabled } from '../../enrollment/check.js';
import { deliver } from '../../enrollment/delivery.js';
import { enrollIn } from '../../enrollment/enroll.js';
import { pollIn } from '../../enrollment/poll.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import type { Authorization, Denial, EnrollmentResult } from '../../enrollment/types.js';
import { actorOf } from './accounts.js';
import { holderOf } from './binding.js';
import { cluesOf } from './faults.js';
import { refuseAccountKey } from './keys.js';
import { altNamesFor, claimantsAmong, devicesWithAnyOf } from './names.js';
import { checkRequest, templateFor, type CheckedRequest } from './template.js';
import type { AboutOrder } from './types.js';
import { orderStatus, orderView, refusalOf } from './views.js';

export async function finalize(about: AboutOrder): Promise<AcmeResult> {
  const { ca, account, order } = about;
  try {
    const der = Buffer.from(readPayload(Finalization, about.jws).csr, 'base64url');
    const csr = checkRequest(der, order.authorizations);
    refuseAccountKey(csr.publicKey, account);
    const requestDigest = digestOf('sha256', der);
    return await change(ca, actorOf(account), (each) =>
      finalizeIn(each, about, csr, requestDigest),
    );
  } catch (error) {
    throw await recordRefusal(ca, cluesOf(about), error);
  }
}

async function finalizeIn(
  change: Change,
  about: AboutOrder,
  csr: CheckedRequest,
  requestDigest: Buffer,
): Promise<AcmeResult> {
  const { tx } = change;
  const { authority, request } = about;
  const identifiers = about.order.authorizations;
  const [order, holder, devices] = await Promise.all([
    lockOrder(tx, about.order.id),
    holderOf(tx, about),
    devicesWithAnyOf(tx, about, identifiers),
  ]);
  const status = orderStatus(order, change.now);
  // RFC 8555 would refuse it, but a client whose reply was lost may well send the request again.
  if (order.requestDigest?.equals(requestDigest) && status !== 'invalid') {
    return goOn(change, about, order);
  }
  if (status !== 'ready') throw notReady(order, change.now);

  const claimants = claimantsAmong(devices, identifiers);
  const { template, warnings } = templateFor(csr, identifiers, holder, claimants);
  const result = await enrollIn(change, {
    authority: authority.name,
    protocol: 'acme',
    transactionId: order.id,
    template,
    authorization: authorizationOf(about),
    awaitsConfirmation: true,
    delivery: { fault: request.delivery?.fault, warnings },
    arrival: { source: request.source, path: request.path },
  });
  const outcome = advance(change, about, { ...order, requestDigest }, result);
  const refusal = outcome.order?.error;
  return { ...outcome, refusal, warnings: [...warnings, ...(outcome.warnings ?? [])] };
}

/** A ready order has passed every challenge that it was given. */
function authorizationOf({ account, order }: AboutOrder): Authorization {
  const { id, reference, secretDigest } = account;
  if (reference !== null && secretDigest !== null) {
    return { kind: 'secret', reference, digest: secretDigest };
  }
  const validated = order.authorizations.filter(({ challenge }) => challenge?.status === 'valid');
  return { kind: 'validatedNames', altNames: altNamesFor(validated), account: id };
}

export function pollOrder(about: AboutOrder): Promise<AcmeResult> | AcmeResult {
  const { ca, account, order } = about;
  if (order.state !== 'processing') return { order: orderView(order, ca.clock.now()) };
  return change(ca, actorOf(account), async (each) =>
    goOn(each, about, await lockOrder(each.tx, order.id)),
  );
}

/** Asks what has become of the request that the order waits for, if it waits for one. */
async function goOn(change: Change, about: AboutOrder, order: OrderRow): Promise<AcmeResult> {
  if (order.state !== 'processing') return { order: orderView(order, change.now) };
  const request = await getRequest(change.tx, order.requestId ?? 0).catch(unlessMissing);
  if (request?.transactionId !== order.id) {
    const fate = request ? 'has gone over to a later order' : 'was deleted';
    const error = new PkilabError('requestRejected', `Request ${order.requestId} ${fate}.`, {
      hint: 'Place a new order.',
    });
    return advance(change, about, order, { status: 'denied', error });
  }
  const poll = {
    authority: about.authority.name,
    protocol: 'acme',
    transactionId: order.id,
  } as const;
  return advance(change, about, order, await pollIn(change, poll));
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof PkilabError && error.code === 'notFound') return undefined;
  throw error;
}

/** Stores the order as it stands after this result. */
function advance(
  { tx, now }: Change,
  { settings }: AboutOrder,
  order: OrderRow,
  result: EnrollmentResult | Denial,
): AcmeResult {
  const save = (changes: Partial<OrderRow>) =>
    orderView(saveOrder(tx, { ...order, ...changes }), now);
  const fail = (error: PkilabError) => save({ state: 'invalid', error: refusalOf(error) });
  if (result.status === 'denied') return { order: fail(result.error) };

  const { certificate, device, warnings, fault } = result;
  const common = { device, warnings, fault };
  if (certificate) {
    if (isUnsettled(certificate))
      setReceipt(tx, certificate.id, { isUndelivered: true, deliveredAt: null });
    const valid = save({
      state: 'valid',
      certificateId: certificate.id,
      device: certificate.device,
    });
    return { ...common, order: valid, serial: formatSerial(certificate.serial) };
  }
  if (result.status === 'pending') {
    const retryAfter = Math.ceil(parseDuration(settings.pollInterval) / SECOND);
    const processing = save({ state: 'processing', requestId: Number(result.requestId) });
    return { ...common, order: processing, retryAfter };
  }
  const rejection = new PkilabError(
    'requestRejected',
    `Rejected on purpose, by fault ${fault?.id}.`,
    {
      hint: 'Clear it with: pkilab fault clear',
    },
  );
  return { ...common, order: fail(rejection) };
}

export async function download({
  ca,
  catalog,
  account,
  order,
  request,
}: AboutOrder): Promise<AcmeResult> {
  if (order.certificateId === null)
    throw new PkilabError('notFound', 'The order has no certificate.');
  const certificate = await getCertificate(ca.database, order.certificateId);
  if (certificate.isUndelivered) {
    const delivery = { fault: request.delivery?.fault, warnings: certificate.exchangeWarnings };
    await change(ca, actorOf(account), async (each) => {
      await refuseWithdrawn(each, certificate);
      await deliver(each, certificate, { delivery, awaitsConfirmation: false });
    });
  }
  // The root is included, since clients such as certbot fail on a chain of one.
  const chain = catalog.chain(catalog.authorityById(certificate.authorityId));
  return { chain: [certificate.der, ...chain], serial: formatSerial(certificate.serial) };
}

/** As with a request that was held, a device does not get what has been taken back meanwhile. */
async function refuseWithdrawn({ tx }: Change, certificate: CertificateRow): Promise<void> {
  const { serial, reason, deviceId, deviceDeleted } = certificate;
  if (reason || isDisowned(certificate)) {
    const whose = `is that of a ${deviceDeleted ? 'deleted' : 'reset'} device`;
    const fate = reason ? `is revoked (${reason})` : whose;
    throw new PkilabError('requestRejected', `Certificate ${formatSerial(serial)} ${fate}.`, {
      hint: 'Place a new order.',
    });
  }
  if (deviceId !== null) refuseDisabled(await findDeviceById(tx, deviceId));
}

function notReady(order: OrderRow, now: Date): PkilabError {
  const { status, error, authorizations } = orderView(order, now);
  const open = authorizations.filter((each) => each.status === 'pending').map(({ value }) => value);
  const cause =
    status === 'pending' ? `These names are not validated: ${open.join(', ')}.` : error?.message;
  return new PkilabError('orderNotReady', sentences(`The order is ${status}, not ready.`, cause), {
    hint: status === 'pending' ? 'Answer their challenges first.' : 'Place a new order.',
  });
}
