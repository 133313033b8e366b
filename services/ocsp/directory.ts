import { parseDuration } from '../../lib/base/duration.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';
import { certIdFor, issuerKeyOf, type CertId } from '../../lib/pkix/ocsp/cert-id.js';
import { extraFilesOf, type File } from '../../lib/protocols/downloads.js';
import { canonicalPath } from '../../lib/runtime/url-paths.js';
import { respellName } from '../../lib/specimens/certificates.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../lib/store/catalog.js';
import type { StatusSource } from '../../lib/store/status-imports.js';
import type { StatusCatalog } from '../../lib/store/statuses.js';

const ANY_SERIAL = Buffer.of(1);

/** An authority that OCSP answers for. Retired, revoked and expired ones are among them. */
export interface Issuer {
  authority: CertifiedAuthority;
  /** Of an answer, in milliseconds. */
  validity: number;
  /** Set for somebody else's CA. */
  imported: StatusSource | undefined;
}

/** One version of the catalog, arranged so that a request needs only to look things up. */
export class Directory {
  readonly catalog: Catalog;
  readonly issuers: readonly Issuer[];
  readonly revokedAgents: ReadonlySet<string>;
  private readonly byIssuerKey = new Map<string, Issuer>();
  private readonly ocspPaths = new Set<string>();
  private readonly files = new Map<string, File>();

  constructor(private readonly status: StatusCatalog) {
    const { catalog, sources, revokedAgents } = status;
    this.catalog = catalog;
    this.revokedAgents = new Set(revokedAgents);
    this.issuers = catalog.authorities.filter(isServed).map((authority) => ({
      authority,
      validity: parseDuration(authority.settings.ocsp.validity),
      imported: sources.find(({ authorityId }) => authorityId === authority.id),
    }));
    for (const issuer of this.issuers) this.add(issuer);
  }

  /** The same version, over a catalog that holds throwaway CAs too. */
  over(catalog: Catalog): Directory {
    return new Directory({ ...this.status, catalog });
  }

  issuerOf(certId: CertId): Issuer | undefined {
    return this.byIssuerKey.get(issuerKeyOf(certId));
  }

  has(name: string): boolean {
    return this.issuers.some(({ authority }) => authority.name === name);
  }

  isOcspPath(path: string): boolean {
    return this.ocspPaths.has(canonicalPath(path));
  }

  fileAtExtraPath(path: string): File | undefined {
    return this.files.get(canonicalPath(path));
  }

  private add(issuer: Issuer): void {
    const { certificate, settings, purpose } = issuer.authority;
    const subjects = [certificate.subject];
    // RFC 6960 §4.1.1 hashes the name as the issued certificate spells it, and one specimen differs.
    if (purpose === 'specimen') subjects.push(respellName(certificate.subject));
    for (const subject of subjects) {
      for (const digest of Object.keys(DIGESTS) as Digest[]) {
        const certId = certIdFor({ ...certificate, subject }, ANY_SERIAL, digest);
        this.byIssuerKey.set(issuerKeyOf(certId), issuer);
      }
    }
    for (const path of settings.ocsp.extraPaths) this.ocspPaths.add(canonicalPath(path));
    for (const [path, file] of extraFilesOf(issuer.authority)) {
      this.files.set(canonicalPath(path), file);
    }
  }
}

function isServed(authority: Authority): authority is CertifiedAuthority {
  return authority.purpose !== 'internal' && authority.certificate !== undefined;
}
