import type { KeyObject } from 'node:crypto';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import { withDefaults, type StoredSettings } from '../../../lib/contract/authority-settings.js';
import { generatePrivateKey, type PublicKey } from '../../../lib/pkix/keys.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import { softwareSigner, type Signer } from '../../../lib/pkix/signatures.js';
import { parseDuration } from '../../../lib/runtime/duration.js';
import { PkilabError } from '../../../lib/runtime/errors.js';
import { insertAuthority } from '../../../lib/store/authorities.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { audit, type Change } from '../context.js';
import { chainLimitsOf } from '../issuance/policy-chain.js';
import { nameWarnings } from '../issuance/policy-names.js';
import { checkNameIsFree, lockCatalog, type Outcome } from './catalog-changes.js';
import {
  caExtensions,
  certifySelf,
  certifyUnder,
  requestOutside,
  signingAuthority,
  type Certified,
} from './certify.js';
import { inheritLimits, parseLimits } from './limits.js';
import { applySettings, settingsOf } from './settings.js';

export const DEFAULT_KEY = 'rsa-2048';
export const INTERMEDIATE_LIFETIME = '5y';
const ROOT_LIFETIME = '10y';

type CreateRequest = AuthorityRequest<'createAuthority'>;

export interface CreateOptions {
  /** Generated ahead, so that no transaction is held open meanwhile. */
  privateKey?: KeyObject;
  purpose?: 'issuing' | 'internal';
}

export async function createAuthority(
  change: Change,
  request: CreateRequest,
  options: CreateOptions = {},
): Promise<Outcome> {
  const subject = parseNameText(request.subject);
  const privateKey = options.privateKey ?? (await generatePrivateKey(request.key ?? DEFAULT_KEY));
  const signer = softwareSigner(privateKey);
  const settings = { ...hashFor(signer.publicKey), ...settingsOf(request) };

  await lockCatalog(change);
  checkNameIsFree(change.catalog, request.name);
  const certified = await certify(change, request, subject, signer, settings);
  const warnings = [...nameWarnings({ subject }), ...namesakeWarnings(change.catalog, subject)];
  return addAuthority(change, 'authority.create', {
    name: request.name,
    purpose: options.purpose ?? 'issuing',
    subject,
    privateKey,
    certified: { ...certified, warnings: [...warnings, ...certified.warnings] },
    settings,
    makeDefault: request.default,
  });
}

function certify(
  change: Change,
  request: CreateRequest,
  subject: Buffer,
  signer: Signer,
  settings: StoredSettings,
): Promise<Certified> {
  const { publicKey } = signer;
  const { signatureHash } = withDefaults(settings);
  const asked = parseLimits(request);
  const content = (limits: typeof asked, usualLifetime: string) => ({
    subject,
    publicKey,
    extensions: caExtensions(publicKey, limits),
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

/** RFC 5480 §4: the hash that is as strong as the curve. */
export function hashFor({ label }: PublicKey): StoredSettings {
  if (label === 'ec-p384') return { signatureHash: 'sha384' };
  return label === 'ec-p521' ? { signatureHash: 'sha512' } : {};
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
  privateKey: KeyObject;
  certified: Certified;
  settings: StoredSettings;
  makeDefault?: boolean;
}

/** Stores a new authority, however it came by its certificate. The first one is the default. */
export async function addAuthority(
  change: Change,
  action: string,
  { name, purpose, subject, privateKey, certified, settings, makeDefault }: Addition,
): Promise<Outcome> {
  const { warnings, ...certification } = certified;
  const isFirst = purpose === 'issuing' && !change.catalog.authorities.some((a) => a.isDefault);
  const id = await insertAuthority(change.tx, {
    name,
    purpose,
    subject,
    sealedKey: change.vault.sealKey(privateKey),
    createdAt: change.now,
    ...certification,
  });
  audit(change, action, name, formatName(subject));
  const { authority } = await applySettings(change, id, settings, makeDefault || isFirst);
  return { authority, warnings };
}
