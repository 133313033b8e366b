import { cannotCarry } from './words.js';

/** The schemas of 21.4 to 22.3 have `re-enroll-time`, but count it from now and not from expiry. */
export const RE_ENROLL_TIME_SINCE = '22.4';
export const ACME_SINCE = '22.4';
export const P521_SINCE = '19.1';
/** The schemas up to 19.4 lack it. Which later release brought it is not known. */
export const P521_IN_IKE_SINCE = '20.1';

/** The oldest schema that the lines were compared with has all that is not named above. */
const OLDEST_COMPARED = '19.1';

/** With no release given, the device is taken to have a recent one. */
export function isAtLeast(release: string | undefined, least: string): boolean {
  return release === undefined || parseFloat(release) >= parseFloat(least);
}

export function needRelease(
  release: string | undefined,
  least: string,
  what: string,
  hint = 'Choose another key.',
): void {
  if (isAtLeast(release, least)) return;
  throw cannotCarry(`Junos before ${least} has no ${what}, and this is ${release}`, hint);
}

export function releaseWarnings(release: string | undefined): string[] {
  if (isAtLeast(release, OLDEST_COMPARED)) return [];
  return [
    `Junos before ${OLDEST_COMPARED} may lack proxy-profile, source-address and trusted CA groups.`,
  ];
}
