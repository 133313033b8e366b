// Whether a known applicant may have another certificate now.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import type { Profile } from '../../../lib/store/catalog.js';
import { isUnsettled } from '../../../lib/store/certificates.js';
import {
  countUnlimitedUse,
  credentialState,
  spendUse,
  type CredentialRow,
} from '../../../lib/store/credentials.js';
import type { DeviceRow, HeldCertificate } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { percentLeft } from '../devices/trigger.js';
import type { Application } from './order.js';

export function refuseDisabled(device: DeviceRow | undefined): void {
  if (!device?.disabled) return;
  throw new PkilabError('deviceDisabled', `Device "${device.name}" is disabled.`, {
    hint: `Let it back in with: pkilab device enable ${device.name}`,
    device: device.name,
  });
}

/**
 * The certificate that the application renews: the signer, which may not be the newest. One that
 * is revoked, or that the device never confirmed, is started over from and not renewed.
 */
export function renewedBy({ signer, device }: Application): HeldCertificate | undefined {
  if (signer) return signer;
  const current = device?.current;
  if (!current || current.reason) return undefined;
  return isUnsettled(current) ? undefined : current;
}

/**
 * The credential whose use and approval the application needs. Asking again for the key of a valid
 * certificate needs neither: holding that key is as good as holding the certificate.
 */
export function credentialAtStake(
  { credential, device, wish }: Application,
  now: Date,
): CredentialRow | undefined {
  if (!credential) return undefined;
  const state = credentialState(credential, now);
  if (state === 'expired') throw expired(credential);

  const current = device?.credentialId === credential.id ? device.current : undefined;
  const isValid = current && !current.reason && current.notAfter >= now;
  if (isValid && current.keyHash.equals(wish.publicKey.hash)) return undefined;
  if (state === 'spent') throw spent(credential);
  return credential;
}

/** Do it last: where uses are limited, others wait from here until the commit. */
export async function spend({ tx }: Change, credential: CredentialRow | undefined): Promise<void> {
  if (!credential) return;
  // A limit may have been set since the credential was read.
  if (credential.maxUses === null && (await countUnlimitedUse(tx, credential.id))) return;
  if (!(await spendUse(tx, credential.id))) throw spent(credential);
}

export function refuseEarlyRenewal(
  previous: HeldCertificate | undefined,
  { name, settings }: Profile,
  now: Date,
): void {
  const window = settings.renewalWindowPercent;
  if (!previous || window === undefined) return;
  const opensAt = addTime(previous.notAfter, -Math.round((lifetimeOf(previous) * window) / 100));
  if (now >= opensAt) return;
  throw new PkilabError(
    'renewalTooEarly',
    `${percentLeft(previous, now)}% of the lifetime remains, and profile "${name}" allows ` +
      `renewal from ${window}%.`,
    { hint: `Renew from ${formatTime(opensAt)}, with a trigger percentage of ${window} or less.` },
  );
}

/** A factory certificate is not tied to any names, so it must not take over a device in service. */
export function refuseTakeover(application: Application, outsideSigner: string, now: Date): void {
  const previous = renewedBy(application);
  if (!previous || previous.notAfter < now) return;
  throw new PkilabError(
    'forbidden',
    `"${outsideSigner}" can authorize only a first enrollment, and these names have a valid ` +
      'certificate already.',
    { hint: 'Renew with that certificate (kur), or revoke it first.' },
  );
}

function expired({ name, expiresAt }: CredentialRow): PkilabError {
  const when = expiresAt ? ` at ${formatTime(expiresAt)}` : '';
  return new PkilabError('credentialExpired', `Credential "${name}" expired${when}.`, {
    hint: `Extend it with: pkilab credential update ${name} --expires-in 1d`,
  });
}

function spent({ name }: CredentialRow): PkilabError {
  return new PkilabError('credentialSpent', `Credential "${name}" has no use left.`, {
    hint: `Allow more with: pkilab credential update ${name} --max-uses N`,
  });
}

export function credentialDeleted(): PkilabError {
  return new PkilabError('badSecret', 'The credential was deleted while this request was served.', {
    hint: 'Enroll with the secret of another. See: pkilab credential list',
  });
}
