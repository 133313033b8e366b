// The one issuance path for devices. Locks are taken in this order: device, key, certificate,
// fault, credential.
import { toPkilabError } from '../../../lib/base/errors.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import { ISSUANCE_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { isUnsettled, lockCertificate } from '../../../lib/store/certificates.js';
import { isMissingReference } from '../../../lib/store/database.js';
import { lockDevice } from '../../../lib/store/devices.js';
import { takeFault } from '../../../lib/store/faults.js';
import type { Ca, Change } from '../context.js';
import { usualDeviceName } from '../devices/identity.js';
import { enrollingAuthority } from '../devices/references.js';
import { refuseCompromised } from '../issuance/issue.js';
import { usableIssuer } from '../issuance/issuer.js';
import { certify, planCertificate } from './certify.js';
import { conclude, type Alongside, type Answer } from './conclude.js';
import { settleConfirmation } from './confirmation.js';
import { findOpenRequest, hold } from './hold.js';
import { identify, type Identified } from './identify.js';
import { issued, repeated, type Application, type Enrollment, type Order } from './order.js';
import { answerRequest } from './poll.js';
import { noteRefusal, recordRefusal } from './refusals.js';
import { findRepeat } from './repeats.js';
import { refuseRevoked } from './signer.js';
import {
  credentialAtStake,
  credentialDeleted,
  refuseDisabled,
  refuseEarlyRenewal,
  refuseTakeover,
  renewedBy,
  spend,
} from './standing.js';

export async function enroll(ca: Ca, order: Order, alongside?: Alongside): Promise<Enrollment> {
  let authority: Authority | undefined;
  let device: string | undefined;
  // What a device that is not known yet would be called, so that logs and events say who failed.
  let newcomer: string | undefined;

  async function identifyAndDecide(change: Change): Promise<Answer> {
    const { catalog, now } = change;
    authority = catalog.issuerFor(enrollingAuthority(catalog, order.authority));
    const issuer = usableIssuer(catalog, authority, now);
    newcomer = isEmptyName(order.subject) && !order.altNames ? undefined : usualDeviceName(order);
    const application = await identify(change, ca.secretThrottle, issuer, order);
    device = application.device?.name;
    change.actor = actorOf(application, order);
    return decide(change, application, order);
  }

  try {
    return await conclude(ca, order, identifyAndDecide, alongside);
  } catch (thrown) {
    const isDeleted = isMissingReference(thrown, 'credential_id');
    const error = isDeleted ? credentialDeleted() : toPkilabError(thrown);
    device = error.device ?? device;
    if (authority) await recordRefusal(ca, authority, device, error, newcomer);
    throw error.with({ device: device ?? newcomer });
  }
}

function actorOf({ protocol, credential, device, wish }: Application, { proof }: Order): string {
  const who = proof.outsideSigner ?? credential?.name ?? device?.name ?? usualDeviceName(wish);
  return `${protocol}:${who}`;
}

async function decide(change: Change, identified: Identified, order: Order): Promise<Answer> {
  refuseDisabled(identified.device);
  refuseCompromised(identified.keyHistory);
  const [repeat, request] = await Promise.all([
    findRepeat(change, identified),
    identified.keyHistory.hasRequests ? findOpenRequest(change, identified) : undefined,
  ]);
  if (request?.state === 'approved') return answerRequest(change, request, identified);
  if (repeat) return repeated(change, repeat);

  const application = await holdSigner(change, identified);
  if (request) return answerRequest(change, request, application);
  if (order.proof.outsideSigner !== undefined) {
    refuseTakeover(application, order.proof.outsideSigner, change.now);
  }
  return grant(change, application);
}

/** Keeps the signer from being revoked until the commit, so a revocation is never overtaken. */
async function holdSigner(change: Change, application: Application): Promise<Application> {
  if (!application.signer) return application;
  const signer = await lockCertificate(change.tx, application.signer.id);
  refuseRevoked(change.catalog, signer);
  if (!isUnsettled(signer)) return { ...application, signer };
  // A device that signs with a certificate has accepted it, even if its certConf was lost.
  await settleConfirmation(change, signer.id, 'confirmed');
  const device = application.device && (await lockDevice(change.tx, application.device.id));
  return { ...application, signer, device };
}

async function grant(change: Change, application: Application): Promise<Enrollment> {
  const credential = credentialAtStake(application, change.now);
  const plan = planCertificate(change, application);
  refuseEarlyRenewal(renewedBy(application), plan.profile, change.now);
  if (credential?.approval === 'manual') return hold(change, application, { credential });

  const fault = await takeIssuanceFault(change, application);
  if (fault?.kind === 'pending') return hold(change, application, { credential, fault });
  if (fault?.kind === 'reject') return reject(change, application, fault);
  const certificate = await certify(change, application, plan, fault);
  // A spoiled certificate is of no use to the device, so it costs no use.
  if (!fault) await spend(change, credential);
  return { ...issued(change, certificate), fault };
}

function takeIssuanceFault(
  { tx, catalog, now }: Change,
  { protocol, issuer, device, wish }: Application,
): Promise<FaultView | undefined> | undefined {
  if (!catalog.mayHaveFault(protocol, now)) return undefined;
  const scope = {
    protocol,
    kinds: ISSUANCE_FAULTS.filter((kind) => kind !== 'drop-san' || wish.altNames),
    authority: issuer.name,
    device: device?.name ?? usualDeviceName(wish),
  };
  return takeFault(tx, catalog, scope, now);
}

/** Not an error, which would roll back the fault's count. */
async function reject(
  { tx, now }: Change,
  { issuer, device, wish }: Application,
  fault: FaultView,
): Promise<Enrollment> {
  const message = `A reject fault answered ${fault.failInfo ?? 'badRequest'}.`;
  const newcomer = usualDeviceName(wish);
  await noteRefusal(tx, {
    at: now,
    authority: issuer.name,
    device: device?.name,
    newcomer,
    message,
  });
  const name = device?.name ?? newcomer;
  return { status: 'rejected', authority: issuer, device: name, warnings: [], fault };
}
