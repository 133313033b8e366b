import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import { withDefaults, type StoredSettings } from '../../../lib/contract/authority-settings.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import { insertAuthority } from '../../../lib/store/authorities.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { chainLimitsOf } from '../issuance/policy-chain.js';
import { checkKeyAllowed } from '../issuance/policy-keys.js';
import { nameWarnings } from '../issuance/policy-names.js';
import type { AuthorityKey } from '../keys/keys.js';
import {
  caExtensions,
  certifySelf,
  certifyUnder,
  checkNotCompromised,
  requestOutside,
  signingAuthority,
  type CaContent,
  type Certified,
} from './certify.js';
import { checkNameIsFree, type ChangedAuthority } from './changed.js';
import { inheritLimits, parseLimits } from './limits.js';
import { applySettings, settingsOf } from './settings.js';

export const INTERMEDIATE_LIFETIME = '5y';
const ROOT_LIFETIME = '10y';
/** Clients pin the internal authority, so it must be valid even if the clock was ahead when it was made. */
const INTERNAL_NOT_BEFORE = new Date('2020-01-01T00:00:00Z');

type CreateRequest = AuthorityRequest<'createAuthority'>;

export interface CreateOptions {
  /** From `withNewKeys`, so that no transaction is held open meanwhile. */
  key: AuthorityKey;
  purpose?: 'issuing' | 'internal';
}

export async function createAuthority(
  change: Change,
  request: CreateRequest,
  options: CreateOptions,
): Promise<ChangedAuthority> {
  const subject = parseNameText(request.subject);
  const key = change.keys.bind(options.key);
  const settings = { ...hashFor(key.publicKey), ...settingsOf(request) };

  await lockCatalog(change);
  checkNameIsFree(change.catalog, request.name);
  await checkTokenKeyIsFree(change, key);
  const notBefore = options.purpose === 'internal' ? INTERNAL_NOT_BEFORE : undefined;
  const certified = await certify(change, request, { subject, notBefore }, key, settings);
  const warnings = [...nameWarnings({ subject }), ...namesakeWarnings(change.catalog, subject)];
  return addAuthority(change, 'authority.create', {
    name: request.name,
    purpose: options.purpose ?? 'issuing',
    subject,
    key,
    certified: { ...certified, warnings: [...warnings, ...certified.warnings] },
    settings,
    makeDefault: request.default,
  });
}

function certify(
  change: Change,
  request: CreateRequest,
  fixed: Pick<CaContent, 'subject' | 'notBefore'>,
  signer: AuthorityKey,
  settings: StoredSettings,
): Promise<Certified> {
  const { publicKey } = signer;
  const { signatureHash } = withDefaults(settings);
  const asked = parseLimits(request);
  const content = (limits: typeof asked, usualLifetime: string) => ({
    ...fixed,
    publicKey,
    extensions: caExtensions(publicKey, limits, signer.unwrap !== undefined),
    lifetime: parseDuration(request.lifetime ?? usualLifetime),
  });

  if (request.outsideParent) {
    if (request.parent || request.lifetime) {
      throw new PkilabError('invalidArgument', 'outsideParent goes without parent or lifetime.', {
        hint: 'The outside CA is the parent, and it chooses the lifetime.',
      });
    }
    return requestOutside(content(asked, INTERMEDIATE_LIFETIME), signer, signatureHash);
  }
  if (!request.parent) {
    return certifySelf(change, content(asked, ROOT_LIFETIME), signer, signatureHash);
  }
  const parent = signingAuthority(change, change.catalog.authority(request.parent));
  const limits = inheritLimits(chainLimitsOf(change.catalog, parent), asked);
  return certifyUnder(change, parent, content(limits, INTERMEDIATE_LIFETIME));
}

/** A key in a token may have been there before, and so has a past. */
export async function checkTokenKeyIsFree(change: Change, key: AuthorityKey): Promise<void> {
  if (!('record' in key)) return;
  const { publicKey, record } = key;
  checkKeyAllowed(publicKey);
  const holder = change.catalog.authorities.find(
    ({ certificate, pkcs11Key }) =>
      pkcs11Key?.publicKey === record.publicKey || certificate?.publicKey.equals(publicKey),
  );
  if (holder) {
    throw new PkilabError('alreadyExists', `That key is already the key of "${holder.name}".`, {
      hint: 'Each authority has a key of its own.',
    });
  }
  await checkNotCompromised(change, publicKey);
}

/** For a key that is stronger than SHA-256, the setting that chooses a digest to match. */
export function hashFor({ kind, label }: PublicKey): StoredSettings {
  const signatureHash = kind.authorityKeys[label] ?? 'sha256';
  return signatureHash === 'sha256' ? {} : { signatureHash };
}

function namesakeWarnings(catalog: Catalog, subject: Buffer): string[] {
  const namesake = catalog.authorities.find((each) => isSameName(each.subject, subject));
  if (!namesake) return [];
  return [`"${namesake.name}" has the same subject, so devices may take one for the other.`];
}

export interface Addition {
  name: string;
  purpose: 'issuing' | 'internal';
  subject: Buffer;
  key: AuthorityKey;
  certified: Certified;
  settings: StoredSettings;
  makeDefault?: boolean;
}

/** Stores a new authority, however it came by its certificate. The first one is the default. */
export async function addAuthority(
  change: Change,
  action: string,
  { name, purpose, subject, key, certified, settings, makeDefault }: Addition,
): Promise<ChangedAuthority> {
  const { warnings, ...certification } = certified;
  const isFirst = purpose === 'issuing' && !change.catalog.authorities.some((a) => a.isDefault);
  const id = await insertAuthority(change.tx, {
    name,
    purpose,
    subject,
    ...('record' in key ? { pkcs11Key: key.record } : { sealedKey: key.handle }),
    createdAt: change.now,
    ...certification,
  });
  const place = 'record' in key ? `, key ${key.record.uri}` : '';
  audit(change, action, name, formatName(subject) + place);
  const { authority } = await applySettings(change, id, settings, makeDefault || isFirst);
  return { authority, warnings };
}
