import { formatDuration, parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { RENEWAL_TERM_NAMES, type RenewalTerms } from '../../../lib/contract/credentials.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import { chooseLifetime, chooseProfile } from '../issuance/issue.js';

/** `terms` laid over `base`. A trigger of either kind replaces one of the other kind. */
export function overlayTerms(base: RenewalTerms | null, terms: RenewalTerms): RenewalTerms {
  const merged = { ...base };
  if (hasTrigger(terms)) {
    delete merged.triggerPercent;
    delete merged.renewBefore;
  }
  const given = RENEWAL_TERM_NAMES.filter((name) => terms[name] !== undefined);
  return { ...merged, ...Object.fromEntries(given.map((name) => [name, terms[name]])) };
}

/** The terms after a create or an update. */
export function changeTerms(
  stored: RenewalTerms,
  { clear = [], ...changes }: RenewalTerms & { clear?: string[] },
): RenewalTerms {
  const kept = Object.entries(stored).filter(([name]) => !clear.includes(name));
  return overlayTerms(Object.fromEntries(kept), changes);
}

/** A device follows the credential that it enrolled with, except where it has terms of its own. */
export function termsOf(device: Pick<DeviceRow, 'terms' | 'credentialTerms'>): RenewalTerms {
  return overlayTerms(device.credentialTerms, device.terms);
}

export function hasTrigger({ triggerPercent, renewBefore }: RenewalTerms): boolean {
  return triggerPercent !== undefined || renewBefore !== undefined;
}

/** How much of a lifetime remains at the trigger, in milliseconds. */
export function timeLeftAtTrigger(terms: RenewalTerms, lifetime: number): number | undefined {
  if (terms.triggerPercent !== undefined) return (lifetime * terms.triggerPercent) / 100;
  return terms.renewBefore === undefined ? undefined : parseDuration(terms.renewBefore);
}

/** Refuses terms that contradict each other. */
export function checkTerms(catalog: Catalog, authority: Authority, terms: RenewalTerms): void {
  const profile = chooseProfile(catalog, catalog.issuerFor(authority), terms.profile);
  const lifetime = chooseLifetime(profile, terms.lifetime);
  const left = timeLeftAtTrigger(terms, lifetime);

  if (terms.triggerPercent !== undefined && terms.renewBefore !== undefined) {
    throw contradiction('triggerPercent and renewBefore both state the trigger.', 'Give one.');
  }
  if (left !== undefined && left >= lifetime) {
    throw contradiction(
      `renewBefore is ${terms.renewBefore}, and the whole lifetime is ${formatDuration(lifetime)}.`,
      'Shorten renewBefore, or give a longer lifetime.',
    );
  }
  if (terms.dueIn === undefined) return;
  if (left === undefined) {
    throw contradiction('dueIn needs a trigger.', 'Give triggerPercent or renewBefore too.');
  }
  if (parseDuration(terms.dueIn) > lifetime - left) {
    throw contradiction(
      `dueIn is ${terms.dueIn}, but a lifetime of ${formatDuration(lifetime)} reaches its ` +
        `trigger after ${formatDuration(lifetime - left)}.`,
      'Shorten dueIn, or give a longer lifetime.',
    );
  }
}

function contradiction(message: string, hint: string): PkilabError {
  return new PkilabError('invalidArgument', message, { hint });
}
