import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import type { StoredSettings } from '../../../lib/contract/authority-settings.js';
import type { ImportCounts } from '../../../lib/contract/certificates.js';
import {
  isIssuerOf,
  keyIdentifierOf,
  parseCertificate,
  type Certificate,
} from '../../../lib/pkix/certificate.js';
import type { KeyMaterial } from '../../../lib/pkix/key-files/read.js';
import type { PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { setCertification } from '../../../lib/store/authorities.js';
import type { Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { lockKey, pauseIssuance } from '../../../lib/store/locks.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../context.js';
import { certified, keyOf } from '../issuance/issuer.js';
import { checkKeyAllowed } from '../issuance/policy-keys.js';
import type { Keys } from '../keys/keys.js';
import { readKeyStore } from '../keys/new-keys.js';
import type { Pkcs11Key } from '../keys/pkcs11/key.js';
import type { Pkcs11Uri } from '../keys/pkcs11/uri.js';
import { adopt, findParent, lacksUsage, latestOf, placeInHierarchy } from './adopt.js';
import { checkNameIsFree, changedAuthority, type ChangedAuthority } from './changed.js';
import { addAuthority, hashFor } from './create.js';
import { keepHistory, numberedAfter, readHistory, type History } from './history.js';
import { chooseKey, readCaFiles } from './key-files.js';
import { applySettings, merge, settingsOf } from './settings.js';
import { sharedNameWarnings } from './shared-name.js';
import { hasOutsideParent } from './view.js';

type ImportRequest = AuthorityRequest<'importAuthority'>;

/** What the files hold. They are read ahead of the change, since that can take seconds. */
export interface ImportedFiles {
  /** From the files, or in the token that the request names. */
  privateKey: PrivateKey | Pkcs11Key;
  certificate: Certificate;
  /** Those that came with the key, in which the CAs above it are looked for. */
  others: Certificate[];
  history: History;
}

export async function readImport(keys: Keys, request: ImportRequest): Promise<ImportedFiles> {
  const uri = readKeyStore(request.keyStore);
  const material = await readCaFiles(request);
  const privateKey = uri
    ? await keyInToken(keys, uri, material)
    : chooseKey(material, request.pair);
  if (!privateKey) {
    throw new PkilabError('invalidArgument', 'The files hold no private key.', {
      hint: "Give the CA's key with its certificate, or a PKCS#12 file that has both. For a key in a PKCS#11 token, give --key-store.",
    });
  }
  const publicKey = 'record' in privateKey ? privateKey.publicKey : PublicKey.of(privateKey);
  if (Object.keys(publicKey.kind.authorityKeys).length === 0) {
    const message = `The key is ${publicKey.kind.name}, and an authority is RSA, ECDSA on a NIST curve, Ed25519 or ML-DSA.`;
    throw new PkilabError('keyNotAllowed', message);
  }
  checkKeyAllowed(publicKey);
  const others = material.certificates;
  const certificate = certificateFor(publicKey, others, 'the private key');
  return { privateKey, certificate, others, history: await readHistory(request, certificate) };
}

function keyInToken(keys: Keys, uri: Pkcs11Uri, material: KeyMaterial): Promise<Pkcs11Key> {
  if (material.privateKeys.length > 0) {
    throw new PkilabError(
      'invalidArgument',
      'The files hold a private key, and a token is named too.',
      {
        hint: "pkilab copies no key into a token. Load it with the token's own tool, and give only the certificates here.",
      },
    );
  }
  return keys.pkcs11.adopt(
    uri,
    material.certificates.map(({ publicKey }) => publicKey),
  );
}

/** With the name and the key of an earlier import, it adds what is new. */
export async function importAuthority(
  change: Change,
  request: ImportRequest,
  files: ImportedFiles,
): Promise<ChangedAuthority & { counts: ImportCounts }> {
  await lockCatalog(change);
  lockForImport(change, files.certificate);
  const earlier = change.catalog.authorities.find(
    ({ name, purpose, certificate }) =>
      name === request.name &&
      purpose === 'issuing' &&
      certificate?.publicKey.equals(files.certificate.publicKey) &&
      isSameName(certificate.subject, files.certificate.subject),
  );
  const { authority, warnings } = earlier
    ? await importAgain(change, certified(earlier), request, files)
    : await importFirst(change, request, files);
  // First, so that a child which it had revoked joins it as revoked.
  const kept = await keepHistory(change, certified(authority), files.history);
  const notices = await gatherChildren(change);
  notices.push(...sharedNameWarnings(change.catalog, authority));
  const all = [...warnings, ...kept.warnings, ...notices];
  return { ...(await changedAuthority(change, authority.id, all)), counts: kept.counts };
}

async function importFirst(
  change: Change,
  request: ImportRequest,
  { privateKey, certificate, others, history }: ImportedFiles,
): Promise<ChangedAuthority> {
  const { publicKey, subject } = certificate;
  checkNameIsFree(change.catalog, request.name);
  checkKeyIsFree(change.catalog, publicKey);
  const key = 'record' in privateKey ? privateKey : await change.keys.import(privateKey);
  const settings = numberedAfter(history, { ...hashFor(publicKey), ...settingsOf(request) });
  return addAuthority(change, 'authority.import', {
    name: request.name,
    purpose: 'issuing',
    subject,
    key,
    certified: await adopt(change, certificate, others),
    settings: withRaIfNeeded(settings, certificate),
    makeDefault: request.default,
  });
}

async function importAgain(
  change: Change,
  { id, name, storedSettings, pkcs11Key, certificate: held }: CertifiedAuthority,
  request: ImportRequest,
  { privateKey, certificate, history }: ImportedFiles,
): Promise<ChangedAuthority> {
  // Or the operator would believe that the key has moved.
  if ('record' in privateKey && privateKey.record.uri !== pkcs11Key?.uri) {
    const place = pkcs11Key?.uri ?? 'the database';
    throw new PkilabError('conflict', `The key of "${name}" is in ${place}, and stays there.`, {
      hint: `To go on with a key in another place: pkilab ca rollover ${name} --key-store URI`,
    });
  }
  const settings = numberedAfter(history, merge(storedSettings, settingsOf(request)));
  audit(change, 'authority.import', name, 'again');
  const { authority } = await applySettings(change, id, settings, request.default);
  if (certificate.notAfter <= held.notAfter) return { authority, warnings: [] };
  const command = `pkilab ca ${hasOutsideParent(authority) ? 'install' : 'renew'} ${name}`;
  const warning = `The files hold a later certificate of "${name}", which keeps the one it has. To change it: ${command}`;
  return { authority, warnings: [warning] };
}

/** A child that joins may turn out to be revoked. The locks for that must come before any write. */
function lockForImport({ tx, catalog }: Change, imported: Certificate): void {
  const children = catalog.authorities
    .filter(hasOutsideParent)
    .flatMap(({ certificate }) => certificate ?? [])
    .filter((certificate) => isIssuerOf(certificate, imported));
  for (const { publicKey } of [imported, ...children]) lockKey(tx, publicKey.hash);
  pauseIssuance(tx);
}

/** Authorities that came before their parent join it, so the order of imports does not matter. */
async function gatherChildren(change: Change): Promise<string[]> {
  const notices: string[] = [];
  for (const child of change.catalog.authorities) {
    const { certificate, purpose, request } = child;
    if (!certificate || purpose !== 'issuing' || !hasOutsideParent(child)) continue;
    const parent = findParent(change, certificate);
    if (!parent) continue;
    const adopted = await placeInHierarchy(change, certificate, []);
    await setCertification(change.tx, child.id, child.subject, { ...adopted, request });
    audit(change, 'authority.join', child.name, parent.name);
    await reloadCatalog(change);
    notices.push(`"${child.name}" is now below "${parent.name}", which issued its certificate.`);
  }
  return notices;
}

/** Takes a first certificate, a renewed one, or more of the chain above the one it has. */
export async function installAuthorityCertificate(
  change: Change,
  name: string,
  { certificates }: KeyMaterial,
): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  if (authority.purpose !== 'issuing' || !hasOutsideParent(authority)) {
    throw new PkilabError('conflict', `"${name}" has no outside parent to take an answer from.`, {
      hint: `To give it a new certificate: pkilab ca renew ${name}`,
    });
  }
  const { publicKey } = await keyOf(change.keys, authority);
  const old = authority.certificate;
  const isChainOnly = !certificates.some((each) => each.publicKey.equals(publicKey));
  const certificate =
    old && isChainOnly ? old : certificateFor(publicKey, certificates, `the key of "${name}"`);
  checkReplaces(certificate, old, change.now);

  const others = [...certificates, ...authority.outsideChain.map(parseCertificate)];
  const { warnings, ...certification } = await adopt(change, certificate, others);
  if (isChainOnly) checkAddsToChain(name, certificates, certification.outsideChain);
  const request = isChainOnly ? authority.request : null;
  await setCertification(change.tx, authority.id, certificate.subject, {
    ...certification,
    request,
  });
  audit(change, 'authority.install', name, formatSerial(certificate.serial));
  const settings = withRaIfNeeded(authority.storedSettings, certificate);
  return { ...(await applySettings(change, authority.id, settings)), warnings };
}

function certificateFor(key: PublicKey, certificates: Certificate[], whose: string): Certificate {
  const found = latestOf(certificates.filter(({ publicKey }) => publicKey.equals(key)));
  if (found) return found;
  const subjects = certificates.map(({ subject }) => `"${formatName(subject)}"`).join(', ');
  throw new PkilabError('invalidArgument', `No certificate in the files matches ${whose}.`, {
    hint: subjects ? `They hold ${subjects}.` : 'They hold no certificate at all.',
  });
}

function checkKeyIsFree({ authorities }: Catalog, key: PublicKey): void {
  const holder = authorities.find(
    ({ certificate, pkcs11Key }) =>
      certificate?.publicKey.equals(key) || pkcs11Key?.publicKey === key.spki.toString('base64'),
  );
  if (holder) {
    throw new PkilabError('alreadyExists', `This CA is already here, as "${holder.name}".`);
  }
}

/** What an authority has issued names it by its subject and key identifier, so those must stay. */
function checkReplaces(certificate: Certificate, old: Certificate | undefined, now: Date): void {
  if (certificate !== old && certificate.notAfter <= now) {
    const end = formatTime(certificate.notAfter);
    throw new PkilabError('invalidArgument', `The certificate expired at ${end}.`);
  }
  if (!old) return;
  const isSameIdentifier = keyIdentifierOf(certificate).equals(keyIdentifierOf(old));
  if (certificate.subject.equals(old.subject) && isSameIdentifier) return;
  throw new PkilabError(
    'nameChanged',
    'The new certificate changes the subject or the key identifier.',
    { hint: 'Have the parent copy both from the request, byte for byte.' },
  );
}

function checkAddsToChain(name: string, given: Certificate[], chain: Buffer[]): void {
  if (given.some(({ der }) => chain.some((each) => each.equals(der)))) return;
  throw new PkilabError(
    'invalidArgument',
    `The files hold no certificate of "${name}" or of a CA above it.`,
  );
}

/** SCEP clients go by key usage, and most CAs made elsewhere only sign certificates and CRLs. */
function withRaIfNeeded(settings: StoredSettings, certificate: Certificate): StoredSettings {
  const needsRa =
    lacksUsage(certificate, 'digitalSignature') || lacksUsage(certificate, 'keyEncipherment');
  return needsRa ? { ...settings, scep: { useRa: true, ...settings.scep } } : settings;
}
