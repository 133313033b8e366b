// Makes the choices that were left open so that the lab accepts them, and warns where it won't.
import { explain, PkilabError } from '../../../lib/base/errors.js';
import {
  JUNOS_KEYS,
  overlayChoices,
  type JunosChoices,
  type JunosKey,
} from '../../../lib/contract/junos-choices.js';
import { isLoopback } from '../../../lib/runtime/loopback.js';
import type { Authority, Profile } from '../../../lib/store/catalog.js';
import type { Ca } from '../context.js';
import { chooseProfile } from '../issuance/issue.js';
import { usableIssuer } from '../issuance/issuer.js';
import { checkKeyAllowed, checkStrength } from '../issuance/policy-keys.js';
import type { Enrollee } from './enrollees.js';
import { junosProtocolOf, type Holding } from './holdings.js';

/** Twenty minutes for somebody to approve a request. */
export const POLLS = 120;
export const POLL_SECONDS = 10;

/** The share of the lifetime that is left at a renewal, for a device with no trigger. */
export const USUAL_PERCENT = 20;

/** Tried in this order where no key is named. */
const USUAL_KEYS: readonly JunosKey[] = ['rsa-2048', 'rsa-4096', 'ec-p256', 'ec-p384', 'ec-p521'];

/** What was asked for, over what the device has stored. A stored protocol or key yields to the other. */
export function choicesFor({ device }: Enrollee, asked: JunosChoices): JunosChoices {
  const choices = overlayChoices(device?.junos ?? {}, asked);
  if (choices.protocol !== 'scep' || !choices.key || isRsa(choices.key)) return choices;
  if (asked.key && !asked.protocol) return { ...choices, protocol: undefined };
  return asked.protocol && !asked.key ? { ...choices, key: undefined } : choices;
}

/** What the device enrolled with last. */
export function habitsOf(holding: Holding | undefined): Pick<JunosChoices, 'protocol' | 'key'> {
  return {
    protocol: junosProtocolOf(holding?.row.protocol),
    key: JUNOS_KEYS.find((key) => key === holding?.certificate.publicKey.label),
  };
}

export function isRsa(key: JunosKey): boolean {
  return key.startsWith('rsa');
}

export function keyShapeOf(label: JunosKey): { type: 'rsa' | 'dsa' | 'ec'; size: number } {
  const type = label.startsWith('ec') ? 'ec' : isRsa(label) ? 'rsa' : 'dsa';
  return { type, size: Number(label.replace(/\D/g, '')) };
}

/** The device's present kind, or else a usual one, that its profile and its protocol allow. */
export function chooseKey(
  issuer: Authority,
  { catalog, terms, holding }: Enrollee,
  protocol: JunosChoices['protocol'],
): JunosKey {
  const profile = chooseProfile(catalog, issuer, terms.profile);
  const { key: habit } = habitsOf(holding);
  const usable = [...(habit ? [habit] : []), ...USUAL_KEYS]
    .filter((key) => protocol !== 'scep' || isRsa(key))
    .find((key) => keyRefusal(issuer, profile, key).length === 0);
  return usable ?? 'rsa-2048';
}

/** Why the lab would refuse this enrollment, or could not be reached for it. */
export function enrollmentWarnings(
  ca: Ca,
  issuer: Authority,
  enrollee: Enrollee,
  key: JunosKey,
): string[] {
  const { catalog, terms } = enrollee;
  const profile = chooseProfile(catalog, issuer, terms.profile);
  const warnings = [
    ...enrollee.warnings,
    ...refusalOf(() => usableIssuer(catalog, issuer, ca.clock.now())),
    ...keyRefusal(issuer, profile, key),
  ];
  if (isLoopback(new URL(ca.publicUrl).hostname)) {
    warnings.push(
      'No other machine can reach these URLs. Start the server with a --host and --public-url that devices can reach.',
    );
  }
  return warnings;
}

function keyRefusal(issuer: Authority, profile: Profile, label: JunosKey): string[] {
  const key = { ...keyShapeOf(label), label };
  return refusalOf(() => {
    checkKeyAllowed(key, profile);
    checkStrength(issuer, key);
  });
}

function refusalOf(check: () => unknown): string[] {
  try {
    check();
    return [];
  } catch (error) {
    if (error instanceof PkilabError) return [explain(error)];
    throw error;
  }
}
