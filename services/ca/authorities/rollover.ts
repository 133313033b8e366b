import { addTime, formatTime } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import { readLimits } from '../../../lib/pkix/constraints/limits.js';
import { DEFAULT_KEY, KEY_SPECS } from '../../../lib/pkix/key-kinds.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { ENROLLMENT_PROTOCOLS } from '../../../lib/protocols/index.js';
import { setDefaultAuthority, setSuccession } from '../../../lib/store/authorities.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { certified, usableIssuer } from '../issuance/issuer.js';
import type { AuthorityKey } from '../keys/keys.js';
import type { KeyRequest } from '../keys/new-keys.js';
import { tokenUriOf } from '../keys/pkcs11/uri.js';
import { caExtensions } from './certify.js';
import { checkNameIsFree, changedAuthority, type ChangedAuthority } from './changed.js';
import { addAuthority, checkTokenKeyIsFree, hashFor } from './create.js';
import { certifyAsBefore, grantedLifetime } from './renew.js';
import { without } from './settings.js';
import { stateOf } from './view.js';

type SwitchRequest = AuthorityRequest<'switchAuthority'>;

/**
 * These lead to one authority, so a successor does not take them over. Enrollment at a path of the
 * old authority reaches the successor all the same.
 */
const NOT_INHERITED = [
  'extraIssuerUrls',
  'extraIssuerPaths',
  'crl.extraUrls',
  'crl.extraPaths',
  'crl.extraDeltaPaths',
  ...ENROLLMENT_PROTOCOLS.map((protocol) => `${protocol}.extraPaths`),
];
const LONGEST_NAME = 32;

/** Unless told otherwise, the successor of a key in a token is generated in the same token. */
export function successorKeyRequest(
  catalog: Catalog,
  request: AuthorityRequest<'rollOverAuthority'>,
): KeyRequest {
  const old = catalog.authority(request.name);
  return {
    name: request.successor ?? nextName(catalog, old),
    key: request.key,
    usualKey: successorKeyOf(old),
    keyStore: request.keyStore ?? (old.pkcs11Key ? tokenUriOf(old.pkcs11Key.uri) : undefined),
  };
}

/** The same kind as before, where that is one we would make today. */
function successorKeyOf(authority: Authority): string {
  const { label } = certified(authority).certificate.publicKey;
  return KEY_SPECS.find((spec) => spec === label) ?? DEFAULT_KEY;
}

/** Makes the successor, which has the same limits and settings, and returns it. */
export async function rollOverAuthority(
  change: Change,
  request: AuthorityRequest<'rollOverAuthority'>,
  newKey: AuthorityKey,
): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const old = certified(change.catalog.authority(request.name));
  checkCanRollOver(change, old);
  const name = request.successor ?? nextName(change.catalog, old);
  checkNameIsFree(change.catalog, name);
  const key = change.keys.bind(newKey);
  await checkTokenKeyIsFree(change, key);

  const { publicKey } = key;
  const limits = readLimits(old.certificate.extensions);
  const content = {
    subject: request.subject ? parseNameText(request.subject) : old.subject,
    publicKey,
    extensions: caExtensions(publicKey, limits, key.unwrap !== undefined),
    lifetime: request.lifetime ? parseDuration(request.lifetime) : grantedLifetime(old.certificate),
  };
  const { authority: successor, warnings } = await addAuthority(change, 'authority.create', {
    name,
    purpose: 'issuing',
    subject: content.subject,
    key,
    certified: await certifyAsBefore(change, old, content, key),
    settings: { ...hashFor(publicKey), ...without(old.storedSettings, NOT_INHERITED) },
  });
  const succession = { successorId: successor.id, switchAt: null, retiredAt: null };
  await setSuccession(change.tx, old.id, succession);
  audit(change, 'authority.rollover', old.name, name);

  if (request.switchAt || request.switchIn) await switchAuthority(change, request);
  return changedAuthority(change, successor.id, warnings);
}

function checkCanRollOver({ catalog }: Change, authority: Authority): void {
  const { name, successorId, retiredAt } = authority;
  if (authority.purpose !== 'issuing') {
    throw new PkilabError('conflict', `"${name}" is here for OCSP only, and has no successor.`);
  }
  if (successorId === null) return;
  const successor = catalog.authorityById(successorId).name;
  throw new PkilabError('conflict', `"${name}" already has the successor "${successor}".`, {
    hint: retiredAt
      ? `Roll "${catalog.issuerFor(authority).name}" over instead.`
      : `Switch to it, or delete "${successor}" to call that rollover off.`,
  });
}

/** lab, lab-2, lab-3. */
function nextName({ authorities }: Catalog, { id, name }: Authority): string {
  const isSuccessor = authorities.some(({ successorId }) => successorId === id);
  const stem = isSuccessor ? name.replace(/-\d+$/, '') : name;
  for (let generation = 2; ; generation++) {
    const suffix = `-${generation}`;
    const candidate = stem.slice(0, LONGEST_NAME - suffix.length) + suffix;
    if (!authorities.some((each) => each.name === candidate)) return candidate;
  }
}

/** Switches now, or notes when to. Returns the authority that steps down. */
export async function switchAuthority(
  change: Change,
  request: SwitchRequest,
): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const authority = change.catalog.authority(request.name);
  const { id, name, successorId } = authority;
  if (successorId === null) {
    throw new PkilabError('conflict', `"${name}" has no successor to switch to.`, {
      hint: `Make one with: pkilab ca rollover ${name}`,
    });
  }
  const successor = change.catalog.authorityById(successorId);
  const at = switchTime(change.now, request);
  if (authority.retiredAt) {
    if (at <= change.now) return { authority, warnings: [] };
    throw new PkilabError('conflict', `"${successor.name}" has already taken over from "${name}".`);
  }
  if (at <= change.now) return handOver(change, authority, successor);

  if (successor.certificate && successor.certificate.notAfter <= at) {
    throw new PkilabError('invalidArgument', `"${successor.name}" ends before ${formatTime(at)}.`, {
      hint: 'Switch sooner, or give the successor a longer lifetime.',
    });
  }
  await setSuccession(change.tx, id, { successorId, switchAt: at, retiredAt: null });
  audit(change, 'authority.scheduleSwitch', name, formatTime(at));
  return changedAuthority(change, id);
}

function switchTime(now: Date, { switchAt, switchIn }: SwitchRequest): Date {
  if (switchAt && switchIn) {
    throw new PkilabError('invalidArgument', 'Give switchAt or switchIn, not both.');
  }
  return switchAt ? new Date(switchAt) : addTime(now, parseDuration(switchIn ?? '0s'));
}

async function handOver(
  change: Change,
  old: Authority,
  successor: Authority,
): Promise<ChangedAuthority> {
  const issuer = usableIssuer(change.catalog, change.catalog.issuerFor(successor), change.now);
  const succession = { successorId: successor.id, switchAt: null, retiredAt: change.now };
  await setSuccession(change.tx, old.id, succession);
  if (old.isDefault) await setDefaultAuthority(change.tx, issuer.id);
  audit(change, 'authority.switch', old.name, successor.name);
  return changedAuthority(change, old.id);
}

/** A successor that still awaits its certificate takes over once it has one. */
export function switchesDue(catalog: Catalog, now: Date): Authority[] {
  return catalog.authorities.filter(
    ({ switchAt, successorId }) =>
      switchAt !== null &&
      switchAt <= now &&
      successorId !== null &&
      stateOf(catalog, catalog.authorityById(successorId), now) === 'active',
  );
}
