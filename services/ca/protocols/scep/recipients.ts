// Which of the lab's keys an envelope is encrypted to.
import type { ScepWrappedKey } from '../../../../lib/contract/scep.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import { identifies, type CertificateId } from '../../../../lib/pkix/cms/identifiers.js';
import { isSameName } from '../../../../lib/pkix/names.js';
import type { Catalog, CertifiedAuthority, ImportedRa } from '../../../../lib/store/catalog.js';
import { findCertificate, type CertificateRow } from '../../../../lib/store/certificates.js';
import type { Sql } from '../../../../lib/store/database.js';
import { servesScep } from './authority.js';
import { RA_PURPOSES } from './ra.js';

/** An RSA key that devices may encrypt to. */
export interface DecryptionKey {
  authority: CertifiedAuthority;
  owner: 'ca' | 'ra';
  /** The current one. */
  certificate: Certificate;
  /** Absent for the authority's own key. */
  sealedKey?: Buffer;
  imported?: ImportedRa;
}

export interface Match {
  key: DecryptionKey;
  wrapped: ScepWrappedKey;
  /** The certificate that the device holds, where the key has had a new one since. */
  earlier?: CertificateRow;
  /** Only the issuer's name fits. The serial is from before a renewal, or from another lab. */
  isAssumed?: true;
}

const keysByCatalog = new WeakMap<Catalog, DecryptionKey[]>();

/** The best match among the authorities that are `served`, else any among the others. */
export async function matchRecipient(
  sql: Sql,
  catalog: Catalog,
  served: readonly CertifiedAuthority[],
  recipients: readonly ScepWrappedKey[],
): Promise<Match | undefined> {
  const all = decryptionKeys(catalog);
  const own = served.flatMap((each) => all.filter(({ authority }) => authority === each));
  const current = matchCurrent(own, recipients) ?? matchCurrent(all, recipients);
  if (current) return current;

  for (const wrapped of recipients) {
    const earlier = await findStored(sql, catalog, wrapped);
    const match = earlier
      ? matchEarlier([...own, ...all], wrapped, earlier)
      : (matchByRaName(own, wrapped) ?? matchByIssuer(own, wrapped));
    if (match) return match;
  }
  return undefined;
}

function matchCurrent(keys: DecryptionKey[], recipients: readonly ScepWrappedKey[]) {
  for (const key of keys) {
    const wrapped = recipients.find((each) => identifies(idOf(each), key.certificate));
    if (wrapped) return { key, wrapped };
  }
  return undefined;
}

function idOf({ issuer, serial, keyIdentifier = Buffer.alloc(0) }: ScepWrappedKey): CertificateId {
  return issuer && serial ? { issuer, serial } : { keyIdentifier };
}

async function findStored(sql: Sql, catalog: Catalog, { issuer, serial }: ScepWrappedKey) {
  if (!issuer || !serial) return undefined;
  for (const { id, certificate } of catalog.authorities) {
    const row = certificate?.subject.equals(issuer) && (await findCertificate(sql, id, serial));
    if (row) return row;
  }
  return undefined;
}

function matchEarlier(keys: DecryptionKey[], wrapped: ScepWrappedKey, earlier: CertificateRow) {
  const key = keys.find(({ certificate }) => certificate.publicKey.hash.equals(earlier.keyHash));
  return key && { key, wrapped, earlier };
}

/** A client that takes the RA for a root names it as its own issuer. */
function matchByRaName(keys: DecryptionKey[], wrapped: ScepWrappedKey): Match | undefined {
  const key = keys.find(
    ({ owner, certificate }) =>
      owner === 'ra' && identifies(idOf(wrapped), { ...certificate, issuer: certificate.subject }),
  );
  return key && { key, wrapped };
}

/** A root's earlier certificates are not in the store, nor are those from an outside parent. */
function matchByIssuer(keys: DecryptionKey[], wrapped: ScepWrappedKey): Match | undefined {
  const { issuer } = wrapped;
  const key = keys.find(
    ({ owner, certificate }) => owner === 'ca' && issuer && isSameName(certificate.issuer, issuer),
  );
  return key && { key, wrapped, isAssumed: true };
}

function decryptionKeys(catalog: Catalog): DecryptionKey[] {
  const keys =
    keysByCatalog.get(catalog) ??
    catalog.authorities.filter(servesScep).flatMap((authority) => keysOf(catalog, authority));
  keysByCatalog.set(catalog, keys);
  return keys;
}

/** Every key counts whatever `useRa` says now, since devices keep what they once fetched. */
function keysOf(catalog: Catalog, authority: CertifiedAuthority): DecryptionKey[] {
  const keys = catalog.importedRas
    .filter(({ authorityId }) => authorityId === authority.id)
    .map((imported): DecryptionKey => ({ ...imported, authority, owner: 'ra', imported }));
  // The signing RA too, since some clients encrypt to whichever certificate comes first.
  for (const purpose of [RA_PURPOSES.encryption, RA_PURPOSES.signing]) {
    const agent = catalog.agents.find(
      (each) => each.authorityId === authority.id && each.purpose === purpose,
    );
    if (!agent || agent.revokedAt) continue;
    const certificate = parseCertificate(agent.certificate);
    keys.push({ authority, owner: 'ra', certificate, sealedKey: agent.sealedKey });
  }
  const { certificate, sealedKey, pkcs11Key } = authority;
  if ((sealedKey || pkcs11Key?.canDecrypt) && certificate.publicKey.canEncrypt) {
    keys.push({ authority, owner: 'ca', certificate });
  }
  return keys;
}
