import { PkilabError } from '../../../lib/base/errors.js';
import { DIGESTS, type Digest } from '../../../lib/pkix/digests.js';
import { isOfKind, KEY_KINDS, MODERN_BITS, readKeyLabel } from '../../../lib/pkix/key-kinds.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import type { Authority, Profile } from '../../../lib/store/catalog.js';

type KeyShape = Pick<PublicKey, 'type' | 'size' | 'label'>;

const LEAST_BITS = 1024;
const OLD_DIGESTS: readonly Digest[] = ['md5', 'sha1'];

/** Without a profile, as for a CA's key, the usual floor applies. */
export function checkKeyAllowed(key: KeyShape, profile?: Profile): void {
  const rules = profile?.settings.allowedKeys ?? [];
  if (profile && rules.length > 0) {
    if (rules.some((rule) => keyRuleAllows(rule, key))) return;
    throw new PkilabError(
      'keyNotAllowed',
      `Profile "${profile.name}" does not allow ${nameOf(key)} keys.`,
      { hint: `It allows ${rules.join(', ')}.` },
    );
  }
  if (!isSmallerThan(key, LEAST_BITS)) return;
  const orAllow = profile ? `, or add ${key.label} to the allowedKeys of "${profile.name}"` : '';
  throw new PkilabError('keyNotAllowed', `The key is ${nameOf(key)}, under ${LEAST_BITS} bits.`, {
    hint: `Generate one of 2048 bits (Junos: generate-key-pair size 2048)${orAllow}.`,
  });
}

/** A rule is a type (`rsa`), a family (`ml-dsa`), a size (`rsa-2048`) or a least size (`rsa-2048+`). */
function keyRuleAllows(rule: string, key: KeyShape): boolean {
  if (isOfKind(key.type, rule)) return !isSmallerThan(key, LEAST_BITS);
  const least = rule.endsWith('+') ? readKeyLabel(rule.slice(0, -1)) : undefined;
  if (!least) return rule === key.label;
  const { labelPrefix } = KEY_KINDS[key.type];
  return KEY_KINDS[least.type].labelPrefix === labelPrefix && key.size >= least.size;
}

/** Warns of a small key or an old digest, which an authority set to `modern` refuses instead. */
export function checkStrength(issuer: Authority, key: KeyShape, digest?: Digest): string[] {
  const isModern = issuer.settings.algorithms === 'modern';
  const refuses = `Authority "${issuer.name}" takes modern algorithms only, and refuses`;
  const orRelax = "or set the authority's algorithms to compatible";
  const warnings: string[] = [];

  if (isSmallerThan(key, MODERN_BITS)) {
    if (isModern) {
      throw new PkilabError('keyNotAllowed', `${refuses} ${nameOf(key)}.`, {
        hint: `Generate a key of 2048 bits (Junos: generate-key-pair size 2048), ${orRelax}.`,
      });
    }
    warnings.push(`The key is ${nameOf(key)}, which is weak.`);
  }
  if (digest && OLD_DIGESTS.includes(digest)) {
    const { label } = DIGESTS[digest];
    if (isModern) {
      throw new PkilabError('unsupportedAlgorithm', `${refuses} a request signed with ${label}.`, {
        hint: `Sign it with SHA-256 (Junos: digest sha-256), ${orRelax}.`,
      });
    }
    warnings.push(`The request is signed with ${label}, which is weak.`);
  }
  return warnings;
}

function isSmallerThan(key: Omit<KeyShape, 'label'>, bits: number): boolean {
  return KEY_KINDS[key.type].hasModulus && key.size < bits;
}

function nameOf(key: KeyShape): string {
  const { name, pure } = KEY_KINDS[key.type];
  return pure ? name : key.label.toUpperCase();
}

/** Whether `other` surely allows every key that `profile` does. */
export function allowsNoMoreKeys(profile: Profile, other: Profile): boolean {
  const [rules = [], otherRules = []] = [profile, other].map(
    ({ settings }) => settings.allowedKeys,
  );
  if (otherRules.length === 0) return rules.every(isAboveUsualFloor);
  return rules.length > 0 && rules.every((rule) => otherRules.includes(rule));
}

function isAboveUsualFloor(rule: string): boolean {
  const least = readKeyLabel(rule.replace(/\+$/, ''));
  return !least || !isSmallerThan(least, LEAST_BITS);
}
