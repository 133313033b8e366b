import type { Certificate } from '../lib/pkix/certificate.js';
import { readBasicConstraints, readKeyUsage, type KeyUsage } from '../lib/pkix/extensions.js';
import { isSignedBy } from '../lib/pkix/signatures.js';

const LONGEST_CHAIN = 10;

/** A certificate with no key usage may be used for anything. */
export function allows({ extensions }: Certificate, ...anyOf: KeyUsage[]): boolean {
  return readKeyUsage(extensions)?.some((usage) => anyOf.includes(usage)) ?? true;
}

export function isCa({ extensions }: Certificate): boolean {
  return readBasicConstraints(extensions).isCa;
}

/** Names are compared as bytes: on an SRX, values of different string types never match. */
export function isIssuedBy(certificate: Certificate, ca: Certificate): boolean {
  return (
    certificate.issuer.equals(ca.subject) &&
    allows(ca, 'keyCertSign') &&
    isSignedBy(certificate, ca.publicKey)
  );
}

/** A device's CA certificates. Each is trusted in its own right, root or not. */
export class TrustStore {
  private readonly cas: Certificate[] = [];

  constructor(private readonly onTrusted: (ca: Certificate) => void) {}

  get all(): readonly Certificate[] {
    return this.cas;
  }

  /** Ignores certificates that are not CAs. A renewed certificate replaces the one with its key. */
  add(certificates: readonly Certificate[]): void {
    for (const ca of certificates.filter(isCa)) {
      const known = this.find(ca);
      if (!known) {
        this.cas.push(ca);
        this.onTrusted(ca);
      } else if (ca.notAfter > known.notAfter) {
        this.cas[this.cas.indexOf(known)] = ca;
      }
    }
  }

  /** The stored certificate with the same name and key. */
  find({ subject, publicKey }: Certificate): Certificate | undefined {
    return this.cas.find((ca) => ca.subject.equals(subject) && ca.publicKey.equals(publicKey));
  }

  /** The issuer first, then the CAs above it. Empty if the issuer is not trusted. */
  chainOf(certificate: Certificate): Certificate[] {
    const chain: Certificate[] = [];
    let lowest = certificate;
    while (chain.length < LONGEST_CHAIN - 1) {
      const issuer = this.cas.find((ca) => !chain.includes(ca) && isIssuedBy(lowest, ca));
      if (!issuer) break;
      chain.push(issuer);
      lowest = issuer;
    }
    return chain;
  }

  /** Whether it chains to a trusted CA, directly or through the `others` that came with it. */
  vouchesFor(certificate: Certificate, others: readonly Certificate[] = []): boolean {
    if (this.find(certificate) || this.cas.some((ca) => isIssuedBy(certificate, ca))) return true;
    const rest = others.filter((other) => other !== certificate);
    const issuer = rest.find((other) => isCa(other) && isIssuedBy(certificate, other));
    return issuer !== undefined && this.vouchesFor(issuer, rest);
  }
}
