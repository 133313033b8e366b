import type { DeviceView } from '../contract/devices.js';

/** Why its current certificate is not usable, where the device's state would hide that. */
export function hiddenTrouble({ certificates, serial }: DeviceView): string | undefined {
  const current = certificates.find((each) => each.serial === serial);
  return current?.status === 'valid' ? current.unusableBecause : undefined;
}
