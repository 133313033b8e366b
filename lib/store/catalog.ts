import { coalesce } from '../base/coalesce.js';
import { PkilabError } from '../base/errors.js';
import {
  withDefaults,
  type AuthoritySettings,
  type StoredSettings,
} from '../contract/authority-settings.js';
import type { ProfileSettings } from '../contract/profiles.js';
import { parseCertificate, type Certificate } from '../pkix/certificate.js';
import type { Coverage } from '../pkix/path/crl-coverage.js';
import { isSameName } from '../pkix/names.js';
import type { RevocationReason } from '../pkix/revocation-reasons.js';
import { PROTOCOLS, type EnrollmentProtocol, type Protocol } from '../protocols/index.js';
import { canonicalPath, withoutEndings } from '../runtime/url-paths.js';
import { onlyRow, type Database, type Sql, type Transaction } from './database.js';
import { certificatesForKeys, revocationAmong, type KeyCertificate } from './key-certificates.js';

/** All that the database has of a key in a PKCS#11 token. */
export type Pkcs11KeyRecord = {
  uri: string;
  /** The SubjectPublicKeyInfo, in base64. */
  publicKey: string;
  /** Whether the token can open SCEP's envelopes with it. */
  canDecrypt: boolean;
};

export interface AuthorityRow {
  id: number;
  name: string;
  /** `specimen` is a throwaway CA, which is in a catalog only by `withThrowawayCas`. */
  purpose: 'issuing' | 'internal' | 'statusOnly' | 'specimen';
  parentId: number | null;
  subject: Buffer;
  sealedKey: Buffer | null;
  pkcs11Key: Pkcs11KeyRecord | null;
  certificate: Buffer | null;
  certificateId: number | null;
  outsideChain: Buffer[];
  /** The PKCS#10 request for an outside parent, while its answer is awaited. */
  request: Buffer | null;
  successorId: number | null;
  switchAt: Date | null;
  retiredAt: Date | null;
  isDefault: boolean;
  settings: StoredSettings;
  createdAt: Date;
  /** Rises whenever revocations that its CRL lists are added or removed in bulk. */
  listRevision: number;
  /** For an imported CA, whose revocations its index and CRLs have told. Empty if it had neither. */
  importedCoverage: Coverage[] | null;
}

export interface Authority extends Omit<AuthorityRow, 'certificate' | 'settings'> {
  /** Undefined while an outside parent's answer is awaited. */
  certificate: Certificate | undefined;
  settings: AuthoritySettings;
  storedSettings: StoredSettings;
  /** `outsideChain`, parsed. */
  outsideCertificates: Certificate[];
  /**
   * Set if it may not issue, and what it issued authorizes nothing: its key is compromised, or its
   * current certificate or one in its outside chain is revoked or on hold. For the authorities
   * above it, see `ancestry`.
   */
  revokedAt: Date | null;
  reason: RevocationReason | null;
}

type ParsedAuthority = Omit<Authority, 'revokedAt' | 'reason'>;

/** An authority that has its certificate. */
export type CertifiedAuthority = Authority & { certificate: Certificate };

export interface Profile {
  name: string;
  settings: ProfileSettings;
  createdAt: Date;
  /** Set on one that is not stored, but stands in for whatever this certificate was issued under. */
  model?: Certificate;
}

export interface AgentRow {
  authorityId: number;
  purpose: string;
  sealedKey: Buffer;
  certificateId: number;
  certificate: Buffer;
  revokedAt: Date | null;
}

/** A key and certificate of the SCEP RA that served a CA before it came here. */
export interface ImportedRa {
  authorityId: number;
  sealedKey: Buffer;
  certificate: Certificate;
  importedAt: Date;
}

interface CatalogRows {
  version: number;
  authorities: readonly ParsedAuthority[];
  keyCertificates: readonly KeyCertificate[];
  profiles: readonly Profile[];
  agents: readonly AgentRow[];
  importedRas: readonly ImportedRa[];
  faults: readonly { protocol: Protocol; expiresAt: Date | null }[];
}

/** The rarely changing part of a lab, as it stood at one version. */
export class Catalog {
  readonly version: number;
  readonly authorities: readonly Authority[];
  readonly profiles: readonly Profile[];
  readonly agents: readonly AgentRow[];
  readonly importedRas: readonly ImportedRa[];
  /** Every stored certificate for the key of an authority, or of a CA in an outside chain. */
  readonly keyCertificates: readonly KeyCertificate[];
  private readonly faults: CatalogRows['faults'];
  private readonly caKeyHashes: ReadonlySet<string>;

  constructor(private readonly rows: CatalogRows) {
    this.version = rows.version;
    this.profiles = rows.profiles;
    this.agents = rows.agents;
    this.importedRas = rows.importedRas;
    this.faults = rows.faults;
    this.keyCertificates = rows.keyCertificates;
    const held = rows.authorities.flatMap(certificatesHeldBy);
    this.caKeyHashes = new Set(held.map(({ publicKey }) => publicKey.hash.toString('hex')));
    this.authorities = rows.authorities.map((authority) => {
      const revocation = revocationAmong(rows.keyCertificates, certificatesHeldBy(authority));
      const { revokedAt = null, reason = null } = revocation ?? {};
      return { ...authority, revokedAt, reason };
    });
  }

  /** A copy that has these authorities too, with the certificates for their keys. */
  including(more: readonly ParsedAuthority[], certificates: readonly KeyCertificate[]): Catalog {
    return new Catalog({
      ...this.rows,
      authorities: [...this.rows.authorities, ...more],
      keyCertificates: [...this.keyCertificates, ...certificates],
    });
  }

  /** By name, or the default one. The internal authority is never found this way. */
  authority(name?: string): Authority {
    const visible = this.authorities.filter(({ purpose }) => purpose !== 'internal');
    const found = visible.find((each) =>
      name === undefined ? each.isDefault : each.name === name,
    );
    if (found) return found;
    const wanted = name === undefined ? 'default authority' : `authority named "${name}"`;
    throw new PkilabError('notFound', `There is no ${wanted}.`, {
      hint: `The authorities are: ${visible.map((each) => each.name).join(', ')}.`,
    });
  }

  authorityById(id: number): Authority {
    const found = this.authorities.find((authority) => authority.id === id);
    if (!found) throw new PkilabError('notFound', 'The authority no longer exists.');
    return found;
  }

  /** The authority that has this path, as a device sent it, among a protocol's extra paths. */
  authorityAtExtraPath(protocol: EnrollmentProtocol, path?: string): Authority | undefined {
    if (path === undefined) return undefined;
    for (const stem of withoutEndings(canonicalPath(path), PROTOCOLS[protocol].pathEndings)) {
      const owner = this.authorities.find(({ settings }) =>
        settings[protocol].extraPaths.some((extra) => canonicalPath(extra) === stem),
      );
      if (owner) return owner;
    }
    return undefined;
  }

  /** The authority and those above it here, nearest first. */
  ancestry(authority: Authority): Authority[] {
    if (authority.parentId === null) return [authority];
    return [authority, ...this.ancestry(this.authorityById(authority.parentId))];
  }

  /** The authority's certificate and all above it, the root last. */
  chain(authority: Authority): Buffer[] {
    return this.ancestry(authority).flatMap(({ certificate, outsideChain }) =>
      certificate ? [certificate.der, ...outsideChain] : [],
    );
  }

  /** The other authorities with the same subject, whether or not a rollover relates them. */
  namesakes({ id, subject }: Authority): Authority[] {
    return this.authorities.filter(
      (each) => each.id !== id && each.purpose !== 'internal' && isSameName(each.subject, subject),
    );
  }

  /** Whether the key is that of an authority, or of an outside CA above one. */
  isCaKey(keyHash: Buffer): boolean {
    return this.caKeyHashes.has(keyHash.toString('hex'));
  }

  /** Who issues in this authority's name: itself, or after a rollover its successor. */
  issuerFor(authority: Authority): Authority {
    if (!authority.retiredAt || authority.successorId === null) return authority;
    return this.issuerFor(this.authorityById(authority.successorId));
  }

  /** The current issuer and every authority that has rolled over to it. */
  lineage(authority: Authority): Authority[] {
    const issuer = this.issuerFor(authority);
    return this.authorities.filter((each) => this.issuerFor(each) === issuer);
  }

  lineageIds(authority: Authority): number[] {
    return this.lineage(authority).map(({ id }) => id);
  }

  /** The ids that a list's `authority` filter selects, or undefined if there is no filter. */
  lineageFilter(name: string | undefined): number[] | undefined {
    return name === undefined ? undefined : this.lineageIds(this.authority(name));
  }

  findProfile(name: string | null): Profile | undefined {
    return this.profiles.find((profile) => profile.name === name);
  }

  profile(name: string): Profile {
    const found = this.findProfile(name);
    if (found) return found;
    throw new PkilabError('notFound', `There is no profile named "${name}".`, {
      hint: `The profiles are: ${this.profiles.map((profile) => profile.name).join(', ')}.`,
    });
  }

  /** False means that no fault can fire, so the database need not be asked. */
  mayHaveFault(protocol: Protocol, now: Date): boolean {
    return this.faults.some(
      (fault) => fault.protocol === protocol && (!fault.expiresAt || fault.expiresAt > now),
    );
  }
}

/** Reads the catalog afresh. A transaction that changes it sees its own changes this way. */
export async function loadCatalog(sql: Sql): Promise<Catalog> {
  // The version is read first, so a change made meanwhile can only cause one reload too many.
  const version = await readCatalogVersion(sql);
  const [rows, profiles, agents, raRows, faults] = await sql.batch([
    sql<AuthorityRow[]>`select * from authorities where specimen_id is null order by id`,
    sql<Profile[]>`select * from profiles order by name`,
    sql<AgentRow[]>`
      select a.authority_id, a.purpose, a.sealed_key, a.certificate_id, c.der as certificate, c.revoked_at
      from agents a join certificates c on c.id = a.certificate_id`,
    sql<(Omit<ImportedRa, 'certificate'> & { der: Buffer })[]>`
      select authority_id, sealed_key, imported_certificate as der, imported_at
      from agents where imported_certificate is not null order by imported_at, purpose`,
    sql<CatalogRows['faults'][number][]>`
      select protocol, expires_at from faults where times is null or fired < times`,
  ]);
  const authorities = rows.map((row) => parseAuthority(row));
  const keyHashes = authorities.flatMap(certificatesHeldBy).map(({ publicKey }) => publicKey.hash);
  const keyCertificates = await certificatesForKeys(sql, keyHashes);
  const importedRas = raRows.map(({ der, ...ra }) => ({
    ...ra,
    certificate: parseCertificate(der),
  }));
  return new Catalog({
    version,
    authorities,
    keyCertificates,
    profiles,
    agents,
    importedRas,
    faults,
  });
}

export function parseAuthority(row: AuthorityRow, parse = parseCertificate): ParsedAuthority {
  return {
    ...row,
    certificate: row.certificate ? parse(row.certificate) : undefined,
    outsideCertificates: row.outsideChain.map(parseCertificate),
    settings: withDefaults(row.settings),
    storedSettings: row.settings,
  };
}

/** Its own certificate and those of the outside CAs above it, nearest first. */
export function certificatesHeldBy(authority: ParsedAuthority): Certificate[] {
  const { certificate, outsideCertificates } = authority;
  return certificate ? [certificate, ...outsideCertificates] : [];
}

export async function readCatalogVersion(sql: Sql): Promise<number> {
  const rows = await sql<{ catalogVersion: number }[]>`select catalog_version from lab`;
  return onlyRow(rows).catalogVersion;
}

/** Makes every process reload the catalog. Triggers do this for most changes. */
export async function bumpCatalogVersion(tx: Transaction): Promise<void> {
  await tx`update lab set catalog_version = catalog_version + 1`;
}

/**
 * Returns a catalog that holds every change committed before the call. That costs one small query,
 * which concurrent callers share. A change that commits later is not in it, so whatever waits for a
 * lock and then issues must look again.
 */
export type CatalogReader = () => Promise<Catalog>;

export function catalogReader(database: Database): CatalogReader {
  let cached: Catalog | undefined;
  return coalesce(async () => {
    if (cached?.version !== (await readCatalogVersion(database)))
      cached = await loadCatalog(database);
    return cached;
  });
}
