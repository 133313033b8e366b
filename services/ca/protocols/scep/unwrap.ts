import { isFutureDated } from '../../../../lib/base/clock-skew.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { ScepAddressee, UnwrapRequest } from '../../../../lib/contract/scep.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import { CIPHERS } from '../../../../lib/pkix/cms/ciphers.js';
import {
  encodeCertificateId,
  encodeIssuerAndSerial,
} from '../../../../lib/pkix/cms/identifiers.js';
import type { Catalog, CertifiedAuthority, ImportedRa } from '../../../../lib/store/catalog.js';
import { findNextForKey } from '../../../../lib/store/scep.js';
import type { Ca } from '../../context.js';
import { keyOf } from '../../issuance/issuer.js';
import { addressed, servesScep } from './authority.js';
import { standingOf, thumbprintOf } from './imported-ra.js';
import { raFor, usesRa } from './ra.js';
import { matchRecipient, type Match } from './recipients.js';

const KEY_SIZES = new Set<number | undefined>(Object.values(CIPHERS).map(({ keySize }) => keySize));

/** Decrypts a request's content key. It also returns what the reply needs, to save a second call. */
export async function unwrapContentKey(ca: Ca, request: UnwrapRequest): Promise<ScepAddressee> {
  const catalog = await ca.catalog();
  const served = servedAt(catalog, request.authority);
  const match = await matchRecipient(ca.database, catalog, served, request.recipients);

  if (!match || !served.includes(match.key.authority)) {
    const authority = addressed(catalog, request);
    const signer = await ownSigner(ca, catalog, authority, usesRa(authority) ? 'ra' : 'ca');
    return { ...describe(ca, catalog, authority, signer), encryptedTo: match?.key.authority.name };
  }

  const { key, wrapped, earlier, isAssumed } = match;
  if (key.imported) return unwrapAsImportedRa(ca, catalog, match, key.imported, keySizeOf(request));

  const { issuer, serial } = wrapped;
  const signer = await ownSigner(ca, catalog, key.authority, key.owner, earlier);
  const recipient = await (key.sealedKey
    ? ca.keys.open(key.sealedKey)
    : keyOf(ca.keys, key.authority));
  return {
    ...describe(ca, catalog, key.authority, signer),
    contentKey: await recipient.unwrap?.(wrapped, keySizeOf(request)),
    assumedId: isAssumed && issuer && serial && encodeIssuerAndSerial({ issuer, serial }),
  };
}

/** A named URL serves its authority's whole line of rollovers; the others serve every authority. */
function servedAt(catalog: Catalog, name: string | undefined): CertifiedAuthority[] {
  if (name === undefined) {
    const all = catalog.authorities.filter(servesScep);
    return all.toSorted((a, b) => Number(b.isDefault) - Number(a.isDefault));
  }
  const named = addressed(catalog, { authority: name });
  const others = catalog.lineage(named).filter((each) => each !== named);
  return [named, ...others.filter(servesScep)];
}

function keySizeOf({ keySize }: UnwrapRequest): number {
  if (keySize !== undefined && KEY_SIZES.has(keySize)) return keySize;
  throw new PkilabError('invalidArgument', 'keySize is not that of a SCEP cipher.');
}

/** The reply must come from the old RA too, since the device knows no other signer. */
async function unwrapAsImportedRa(
  ca: Ca,
  catalog: Catalog,
  { key, wrapped, earlier }: Match,
  imported: ImportedRa,
  keySize: number,
): Promise<ScepAddressee> {
  const { authority } = key;
  const standing = await standingOf(ca.database, catalog, imported, ca.clock.now());
  const { signer, refusal, warnings } = standing;
  const held = earlier && signer === imported ? parseCertificate(earlier.der) : signer?.certificate;
  const replySigner =
    signer && held
      ? { signer: 'ra' as const, certificate: held, importedRa: thumbprintOf(signer) }
      : await ownSigner(ca, catalog, authority, usesRa(authority) ? 'ra' : 'ca');
  const addressee = { ...describe(ca, catalog, authority, replySigner), refusal, warnings };
  if (refusal) return addressee;
  const recipient = await ca.keys.open(imported.sealedKey);
  return { ...addressee, contentKey: await recipient.unwrap?.(wrapped, keySize) };
}

interface ReplySigner extends Pick<ScepAddressee, 'signer' | 'importedRa'> {
  certificate: Certificate;
}

/** Clients find a reply's signer by serial number, so it is the certificate that this one holds. */
async function ownSigner(
  ca: Ca,
  catalog: Catalog,
  authority: CertifiedAuthority,
  signer: ScepAddressee['signer'],
  earlier?: Match['earlier'],
): Promise<ReplySigner> {
  const certificate =
    signer === 'ca'
      ? caCertificateHeld(authority, earlier)
      : await raCertificateHeld(ca, catalog, authority, earlier);
  return { signer, certificate };
}

function describe(
  ca: Ca,
  catalog: Catalog,
  authority: CertifiedAuthority,
  { certificate, ...signer }: ReplySigner,
): ScepAddressee {
  const issuer = catalog.issuerFor(authority);
  return {
    authority: authority.name,
    issuer: issuer.name,
    algorithms: issuer.settings.algorithms,
    mayHaveFault: catalog.mayHaveFault('scep', ca.clock.now()),
    includedCertificates: issuer.settings.scep.includeCa ? catalog.chain(issuer) : [],
    ...signer,
    signerCertificate: certificate.der,
    signerId: encodeCertificateId(certificate),
    warnings: [],
  };
}

function caCertificateHeld(authority: CertifiedAuthority, earlier: Match['earlier']): Certificate {
  return earlier ? parseCertificate(earlier.der) : authority.certificate;
}

/** The signing certificate that the device fetched along with the one that it encrypted to. */
async function raCertificateHeld(
  ca: Ca,
  catalog: Catalog,
  authority: CertifiedAuthority,
  earlier: Match['earlier'],
): Promise<Certificate> {
  const current = (await raFor(ca, catalog, authority)).signing.certificate;
  const now = ca.clock.now();
  if (!earlier || earlier.notAfter <= now || isFutureDated(earlier.notBefore, now)) return current;
  const { hash } = current.publicKey;
  const held = earlier.keyHash.equals(hash)
    ? earlier.der
    : await findNextForKey(ca.database, earlier, hash);
  const certificate = held ? parseCertificate(held) : current;
  return isFutureDated(certificate.notBefore, now) ? current : certificate;
}
