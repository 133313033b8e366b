// What a CRL covers. By RFC 5280 §5 that is every certificate with its issuer's name, whichever
// key signed it. Validators therefore take a successor's CRL for the old authority's certificates,
// and the other way round.
import { PkilabError } from '../base/errors.js';
import { digestOf } from '../pkix/digests.js';
import { canonicalName } from '../pkix/names.js';
import type { Authority, Catalog, CertifiedAuthority } from './catalog.js';

export type CrlKind = 'complete' | 'delta';

export interface CrlScope {
  /** The authority that signs the CRL. */
  issuer: CertifiedAuthority;
  /** Identifies the issuer's name, however it is encoded. */
  issuerName: Buffer;
  /** The issuer, and then every other authority with its name. */
  authorityIds: number[];
  /** Changes whenever one of them gains or loses revocations in bulk, as by an import. */
  listRevisions: string;
}

/** Every download needs one. An authority object lasts for one version of the catalog. */
const scopes = new WeakMap<Authority, CrlScope>();

/** Throws if the authority has no such CRL. One that is retired, revoked or expired has. */
export function crlScope(catalog: Catalog, authority: Authority, kind: CrlKind): CrlScope {
  const issuer = crlIssuer(authority, kind);
  const scope = scopes.get(issuer) ?? newScope(catalog, issuer);
  scopes.set(issuer, scope);
  return scope;
}

export function issuerNameOf({ subject }: Pick<Authority, 'subject'>): Buffer {
  return digestOf('sha256', Buffer.from(canonicalName(subject)));
}

function newScope(catalog: Catalog, issuer: CertifiedAuthority): CrlScope {
  const authorities = [issuer, ...catalog.namesakes(issuer)];
  return {
    issuer,
    issuerName: issuerNameOf(issuer),
    authorityIds: authorities.map(({ id }) => id),
    listRevisions: authorities
      .filter(({ listRevision }) => listRevision > 0)
      .map(({ id, listRevision }) => `${id}:${listRevision}`)
      .join(' '),
  };
}

function crlIssuer(authority: Authority, kind: CrlKind): CertifiedAuthority {
  const { name, purpose, certificate, settings } = authority;
  const none = (reason: string, hint: string) =>
    new PkilabError('notFound', `Authority "${name}" ${reason}.`, { hint });
  if (purpose !== 'issuing' && purpose !== 'specimen') {
    throw none('is here for OCSP only, and has no CRL', 'Fetch the CRL from the CA itself.');
  }
  if (!certificate) {
    throw none('has no certificate yet', `Install it with: pkilab ca install ${name}`);
  }
  if (kind === 'delta' && !settings.crl.delta) {
    throw none('issues no delta CRLs', 'Turn its setting crl.delta on.');
  }
  return authority as CertifiedAuthority;
}
