// Who an order comes from: the holder of a certificate, or of a secret.
import { PkilabError, toPkilabError } from '../../../lib/base/errors.js';
import { isSelfSigned, type Certificate } from '../../../lib/pkix/certificate.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import type { Throttle } from '../../../lib/runtime/throttle.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { lockDevice, type DeviceRow } from '../../../lib/store/devices.js';
import { lockKeyHistory, readKeyHistory, type KeyHistory } from '../../../lib/store/keys.js';
import { lockIdentity } from '../../../lib/store/locks.js';
import type { Change } from '../context.js';
import { revokesReplaced } from '../devices/adopt.js';
import {
  coversNames,
  describeNames,
  findNamesakes,
  hasSameNames,
  identityOf,
  matchDevice,
  type Names,
} from '../devices/identity.js';
import { refuseCompromised } from '../issuance/issue.js';
import type { Application, Holder, Order } from './order.js';
import { holderOfPassword, matchPassword } from './secrets.js';
import { findSigner, refuseRevoked, weighSigner, type Signer } from './signer.js';

/** The key is locked along with the device, since that saves a round trip. */
export interface Identified extends Application {
  keyHistory: KeyHistory;
}

export async function identify(
  change: Change,
  throttle: Throttle,
  issuer: CertifiedAuthority,
  order: Order,
): Promise<Identified> {
  const { protocol, transactionId, subject, altNames, digest, proof } = order;
  const application: Application = {
    issuer,
    protocol,
    transactionId,
    wish: { subject, altNames, digest, publicKey: new PublicKey(order.publicKey) },
    awaitsConfirmation: order.awaitsConfirmation ?? false,
  };
  if (!proof.signerCertificate) return bySecret(change, throttle, application, order);

  const signer = await findSigner(change, proof.signerCertificate);
  const verdict = weighSigner(change, issuer, signer);
  const mayBeRetry = verdict === signer.row && wasSupersededByRenewal(change, verdict);
  if (signer.row && !mayBeRetry) refuseRevoked(change.catalog, signer.row);
  const { hash } = signer.certificate.publicKey;
  const isRekey = !hash.equals(application.wish.publicKey.hash);
  if (isRekey) refuseCompromised(await readKeyHistory(change.tx, hash));

  return verdict instanceof PkilabError
    ? bySecretInstead(change, throttle, application, order, { signer, objection: verdict })
    : byCertificate(change, application, verdict, signer.certificate);
}

/** Such a signer may still fetch the certificate that replaced it, if the reply was lost. */
function wasSupersededByRenewal(change: Change, signer: CertificateRow): boolean {
  return signer.reason === 'superseded' && revokesReplaced(change, signer);
}

/** Locks the device that has these names, or the place where it is going to be. */
async function lockNamesakes(
  { tx, catalog }: Change,
  authority: Authority,
  names: Names,
): Promise<DeviceRow[]> {
  lockIdentity(tx, identityOf(names));
  return findNamesakes(tx, catalog, authority, names);
}

/** Locks a device that is known by its id, or failing that by its names. */
export async function lockApplicant(
  change: Change,
  authority: Authority,
  names: Names,
  deviceId: number | null,
): Promise<DeviceRow | undefined> {
  const known = deviceId === null ? undefined : await lockDevice(change.tx, deviceId);
  return known ?? matchDevice(await lockNamesakes(change, authority, names), names);
}

/** The names are those of the signer, byte for byte. A request may leave them out. */
async function byCertificate(
  change: Change,
  application: Application,
  signer: CertificateRow,
  { subject, altNames }: Certificate,
): Promise<Identified> {
  const { wish, issuer } = application;
  const held = { subject, altNames };
  const asked = {
    subject: isEmptyName(wish.subject) ? subject : wish.subject,
    altNames: wish.altNames ?? altNames,
  };
  if (!hasSameNames(asked, held)) {
    throw new PkilabError(
      'nameChanged',
      `A renewal cannot change names: the certificate has ${describeNames(held)}, and the ` +
        `request asks for ${describeNames(wish)}.`,
      {
        hint:
          'Ask for the same names, or enroll afresh with a secret ' +
          '(Junos: request security pki local-certificate enroll, with a new certificate-id).',
        device: signer.device ?? undefined,
      },
    );
  }
  const device = await lockApplicant(change, issuer, held, signer.deviceId);
  const keyHistory = await lockKeyHistory(change.tx, wish.publicKey.hash);
  return { ...application, wish: { ...wish, ...held }, signer, device, keyHistory };
}

/** Where the signer will not do. If the secret does not either, the refusal tells of both. */
async function bySecretInstead(
  change: Change,
  throttle: Throttle,
  application: Application,
  order: Order,
  { signer, objection }: { signer: Signer; objection: PkilabError },
): Promise<Identified> {
  try {
    return await bySecret(change, throttle, application, order);
  } catch (thrown) {
    const error = toPkilabError(thrown);
    // SCEP signs a first enrollment with a self-signed certificate, which is not meant to prove more.
    const isStandIn = order.protocol === 'scep' && !signer.row && isSelfSigned(signer.certificate);
    if (error.code !== 'badSecret' || isStandIn) throw error;
    if (!order.proof.secret) throw objection.with({ device: objection.device ?? error.device });
    throw new PkilabError(error.code, `${objection.message} ${error.message}`, error);
  }
}

async function bySecret(
  change: Change,
  throttle: Throttle,
  application: Application,
  { proof }: Order,
): Promise<Identified> {
  const { issuer, wish } = application;
  const [namesakes, keyHistory, matches] = await Promise.all([
    lockNamesakes(change, issuer, wish),
    lockKeyHistory(change.tx, wish.publicKey.hash),
    proof.secret ? matchPassword(change, proof.secret) : undefined,
  ]);
  const device = matchDevice(namesakes, wish);
  const identified = { ...application, device, keyHistory };
  if (proof.outsideSigner !== undefined) return identified;

  let holder: Holder;
  try {
    const claim = matches && { ...matches, source: proof.source, names: wish, namesakes };
    holder = proof.holder ?? holderOfPassword(change, throttle, issuer, claim ?? noPassword());
  } catch (thrown) {
    throw toPkilabError(thrown).with({ device: device?.name });
  }
  return holder.kind === 'credential'
    ? { ...identified, credential: holder.credential }
    : { ...identified, device: withOwnNames(holder.device, namesakes, wish) };
}

function noPassword(): never {
  throw new PkilabError('badSecret', 'The request carries no challenge password.', {
    hint: 'Add challenge-password. To see a secret: pkilab credential secret NAME',
  });
}

/** A device's secret is good for its own names only. Returns the device as read under the lock. */
function withOwnNames(holder: DeviceRow, namesakes: DeviceRow[], asked: Names): DeviceRow {
  const device = namesakes.find(({ id }) => id === holder.id);
  if (device && coversNames(device, asked)) return device;
  throw new PkilabError(
    'nameNotAllowed',
    `The secret is that of device "${holder.name}", which is ${describeNames(holder)}, and the ` +
      `request asks for ${describeNames(asked)}.`,
    {
      hint: `Type the names in that order, as printed by: pkilab junos ${holder.name}`,
      layer: 'authorization',
      device: holder.name,
    },
  );
}
