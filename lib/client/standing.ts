// What a state alone would hide. The command line and the console both show it.
import type { AuthorityView } from '../contract/authorities.js';
import type { DeviceCertificate, DeviceView } from '../contract/devices.js';

export function currentCertificate({
  certificates,
  serial,
}: DeviceView): DeviceCertificate | undefined {
  return certificates.find((each) => each.serial === serial);
}

/** After a rollover, that is no longer the authority that the device was added to. */
export function currentAuthority(device: DeviceView): string {
  return currentCertificate(device)?.authority ?? device.authority;
}

/** Why its current certificate is not usable, where the device's state would hide that. */
export function hiddenTrouble(device: DeviceView): string | undefined {
  const current = currentCertificate(device);
  return current?.status === 'valid' ? current.unusableBecause : undefined;
}

/** Its state suggests that nothing which it issued is accepted any more, and that is not so. */
export function stillVerifies({ state, verifies }: AuthorityView): boolean {
  return verifies && (state === 'revoked' || state === 'onHold' || state === 'expired');
}
