// Finds the chains that lead from a certificate to a trusted one (RFC 4158).
import { formatName } from '../names.js';
import type { Failure } from './findings.js';
import { topOf, withoutRepeats, type Chain, type PathCertificate } from './path-certificate.js';
import { hasSigned, isOtherKey, isRoot } from './signing.js';

/** CAs that certify one another give more chains than anyone could try. */
const MAX_STEPS = 2000;
const MAX_CHAIN_LENGTH = 32;

export interface Candidates {
  /** Each ends at a trusted certificate. Nothing else about them is promised. */
  chains: Chain[];
  /** The longest chain that ends elsewhere. */
  deadEnd: Chain;
  gaveUp: boolean;
}

export class CertificatePool {
  private readonly bySubject = new Map<string, PathCertificate[]>();
  private readonly issuers = new Map<PathCertificate, PathCertificate[]>();

  constructor(
    private readonly trusted: readonly PathCertificate[],
    others: readonly PathCertificate[],
  ) {
    this.add([...trusted, ...others]);
  }

  add(certificates: readonly PathCertificate[]): void {
    for (const certificate of withoutRepeats(certificates)) {
      const namesakes = this.named(certificate.canonicalSubject);
      if (namesakes.some(({ der }) => der.equals(certificate.der))) continue;
      this.bySubject.set(certificate.canonicalSubject, [...namesakes, certificate]);
    }
    this.issuers.clear();
  }

  /** The trusted ones come first. */
  named(canonicalSubject: string): PathCertificate[] {
    return this.bySubject.get(canonicalSubject) ?? [];
  }

  isTrusted(certificate: PathCertificate): boolean {
    return this.trusted.some(({ der }) => der.equals(certificate.der));
  }

  build(target: PathCertificate): Candidates {
    const found: Candidates = { chains: [], deadEnd: [target], gaveUp: false };
    let steps = 0;
    const extend = (chain: Chain): void => {
      if (++steps > MAX_STEPS || chain.length > MAX_CHAIN_LENGTH) {
        found.gaveUp = true;
        return;
      }
      const next = this.nextLinks(chain);
      for (const issuer of next) extend([...chain, issuer]);
      if (next.length > 0) return;
      if (this.isTrusted(topOf(chain))) found.chains.push(chain);
      else if (chain.length > found.deadEnd.length) found.deadEnd = chain;
    };
    extend([target]);
    found.chains.sort((a, b) => a.length - b.length);
    return found;
  }

  /**
   * A chain goes on past a trusted CA whose own issuer is trusted too. Otherwise a file that holds
   * a whole hierarchy would hide the root's limits, and the revocation of an intermediate.
   */
  private nextLinks(chain: Chain): PathCertificate[] {
    const top = topOf(chain);
    const issuers = this.issuersOf(top).filter(
      (issuer) => !chain.some((link) => isSameCa(link, issuer)) || this.replacesTop(issuer, top),
    );
    if (!this.isTrusted(top)) return issuers;
    if (isRoot(top)) return [];
    return issuers.filter((issuer) => this.isTrusted(issuer) && hasSigned([issuer], top));
  }

  /** A root that was renewed with its key leads to the edition that is trusted. */
  private replacesTop(issuer: PathCertificate, top: PathCertificate): boolean {
    return isSameCa(issuer, top) && this.isTrusted(issuer) && !this.isTrusted(top);
  }

  /** Where no namesake signed it, the likely ones are kept, so that validation can say why. */
  private issuersOf(certificate: PathCertificate): PathCertificate[] {
    const known = this.issuers.get(certificate);
    if (known) return known;
    const namesakes = this.named(certificate.canonicalIssuer);
    const signers = namesakes.filter((issuer) => hasSigned([issuer], certificate));
    const likely = namesakes.filter(({ keyId }) => !isOtherKey(keyId, certificate.authorityKeyId));
    const issuers = signers.length > 0 ? signers : likely;
    this.issuers.set(certificate, issuers);
    return issuers;
  }
}

function isSameCa(a: PathCertificate, b: PathCertificate): boolean {
  return a.canonicalSubject === b.canonicalSubject && a.spki.equals(b.spki);
}

export function explainDeadEnd({ deadEnd, gaveUp }: Candidates, pool: CertificatePool): Failure {
  const certificate = topOf(deadEnd);
  const failure = (problem: string, fix: string): Failure => ({
    rule: 'noPath',
    certificate,
    problem,
    fix,
  });
  if (gaveUp) {
    return failure(
      'The certificates given form too many chains, or too long a one, to try them all.',
      'Give --chain only the certificates that the peer sends.',
    );
  }
  if (isRoot(certificate)) {
    return failure(
      'The chain ends at this self-signed certificate, which is not trusted.',
      'If you trust it, give it with --ca. If not, enroll with a CA that you do trust.',
    );
  }
  const issuer = formatName(certificate.issuer);
  const namesakes = pool.named(certificate.canonicalIssuer);
  const namesake = namesakes.find(({ der }) => !der.equals(certificate.der));
  if (!namesake) {
    return failure(
      `Its issuer, "${issuer}", is not among the certificates given.`,
      'Give that CA with --chain, or with --ca if you trust it. A peer must send its intermediates.',
    );
  }
  if (namesakes.some((each) => hasSigned([each], certificate))) {
    return failure(
      `Its issuer, "${issuer}", leads back into this chain and to no trusted CA.`,
      'Give one of these CAs, or a CA that certified one of them, with --ca.',
    );
  }
  return failure(
    `The "${issuer}" in ${namesake.source} has another key than the one that signed it.`,
    'The CA was made again or rolled over. Give the CA certificate with the right key, or enroll again.',
  );
}
