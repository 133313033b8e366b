// What is asked of each certificate by itself, and of it as an issuer (RFC 5280 §6.1.3, §6.1.4).
import { formatTime } from '../../base/clock.js';
import { PkilabError } from '../../base/errors.js';
import { DIGESTS } from '../digests.js';
import { hasExplicitCurve } from '../explicit-curves.js';
import { ExtensionOid } from '../extensions.js';
import { NAME_THE_CURVE } from '../key-facts.js';
import { MODERN_BITS } from '../key-kinds.js';
import { signatureScheme } from '../signatures.js';
import { INHIBIT_ANY_POLICY, POLICY_MAPPINGS, unknownCritical } from './extensions.js';
import { blame, type Failure, type Fault, type Warning } from './findings.js';
import { chainsAbove, topOf, type Chain, type PathCertificate } from './path-certificate.js';
import { attempt, checkSignature, hasSoundWrapping, workingKey } from './signing.js';

const KNOWN_EXTENSIONS = [...Object.values(ExtensionOid), POLICY_MAPPINGS, INHIBIT_ANY_POLICY];

export function checkLinks(chain: Chain, at: Date): Failure[] {
  const ownFailures = [chain, ...chainsAbove(chain)].flatMap((link) => checkLink(link, at));
  const issuerFailures = chain
    .slice(1)
    .flatMap((ca) => blame(ca, [checkIsCa(ca, ca === topOf(chain)), checkMaySign(ca)]));
  return [...ownFailures, ...issuerFailures, ...checkPathLength(chain)];
}

/** The first certificate alone. */
export function checkLink(chain: Chain, at: Date): Failure[] {
  const [certificate] = chain;
  const [issuer] = chainsAbove(chain);
  return blame(certificate, [
    // Such an issuer fails by itself, and its key cannot be used to check anything.
    issuer && !checkCurve(issuer[0]) ? checkIssuerSigned(certificate, issuer) : undefined,
    checkDates(certificate, at),
    checkExtensions(certificate),
    checkCurve(certificate),
  ]);
}

function checkIssuerSigned(certificate: PathCertificate, issuer: Chain): Fault | undefined {
  const wrong: Fault = {
    rule: 'signature',
    problem: `Its signature does not verify with the key of "${issuer[0].label}".`,
    fix: 'It was altered, or a CA of the same name signed it. Get it and its CA certificate again.',
  };
  return hasSoundWrapping(certificate) ? checkSignature(certificate, issuer, wrong) : wrong;
}

function checkDates({ notBefore, notAfter }: PathCertificate, at: Date): Fault | undefined {
  if (at > notAfter) {
    return {
      rule: 'expired',
      problem: `It expired at ${formatTime(notAfter)}, and the time is ${formatTime(at)}.`,
      fix: 'Renew it, or correct the clock.',
    };
  }
  if (at >= notBefore) return undefined;
  return {
    rule: 'notYetValid',
    problem: `It is valid from ${formatTime(notBefore)}, and the time is ${formatTime(at)}.`,
    fix: 'Correct the clock, here or on the CA, or wait until then.',
  };
}

function checkExtensions({ extensions }: PathCertificate): Fault | undefined {
  const oid = unknownCritical(extensions, KNOWN_EXTENSIONS);
  if (!oid) return undefined;
  return {
    rule: 'criticalExtension',
    problem: `It has a critical extension that is not understood here, ${oid}.`,
    fix: 'Have it issued without that extension, or with the extension not critical.',
  };
}

function checkIsCa(ca: PathCertificate, isTrusted: boolean): Fault | undefined {
  // A version 1 certificate cannot say that it is a CA, so trusting it says so.
  if (ca.isCa || (ca.isVersion1 && isTrusted)) return undefined;
  return {
    rule: 'notCa',
    problem: 'It issued a certificate, but has no basic constraints that make it a CA.',
    fix: 'Have it issued again with basicConstraints CA:TRUE, or enroll with a real CA.',
  };
}

function checkMaySign({ keyUsage }: PathCertificate): Fault | undefined {
  if (!keyUsage || keyUsage.includes('keyCertSign')) return undefined;
  return {
    rule: 'keyCertSign',
    problem: 'It issued a certificate, but its key usage lacks keyCertSign.',
    fix: 'Have it issued again with the key usages keyCertSign and cRLSign.',
  };
}

function checkCurve({ spki }: PathCertificate): Fault | undefined {
  // A key that is damaged fails a signature instead.
  if (attempt(() => hasExplicitCurve(spki)) !== true) return undefined;
  return {
    rule: 'explicitCurve',
    problem: "Its key spells out the curve's parameters, where a certificate must name the curve.",
    fix: NAME_THE_CURVE,
  };
}

/** The trusted CA's own limit counts too, as it does in Junos and OpenSSL. */
function checkPathLength(chain: Chain): Failure[] {
  let limit: { setBy: PathCertificate; remaining: number } | undefined;
  for (const ca of chain.slice(1).reverse()) {
    if (limit && !ca.isSelfIssued && --limit.remaining < 0) {
      const { label, pathLength } = limit.setBy;
      const problem = `It is one CA too many below "${label}", whose path length is ${pathLength}.`;
      const fix = `Enroll with a CA higher up, or have "${label}" issued with a greater path length.`;
      return [{ rule: 'pathLength', certificate: ca, problem, fix }];
    }
    if (ca.pathLength !== undefined && ca.pathLength < (limit?.remaining ?? Infinity)) {
      limit = { setBy: ca, remaining: ca.pathLength };
    }
  }
  return [];
}

/** Nothing rests on the trusted certificate's own signature. */
export function weakDigestWarnings(chain: Chain): Warning[] {
  return chain.slice(0, -1).flatMap((certificate) => {
    const digest = attempt(() => signatureScheme(certificate.signatureAlgorithm).digest);
    if (digest !== 'md5' && digest !== 'sha1') return [];
    const message = `It is signed with ${DIGESTS[digest].label}, which many peers refuse.`;
    return [{ certificate, message }];
  });
}

export function weakKeyWarnings(chain: Chain): Warning[] {
  return [chain, ...chainsAbove(chain)].flatMap((link) => {
    const key = attempt(() => workingKey(link));
    if (key instanceof PkilabError || !key.kind.hasModulus || key.size >= MODERN_BITS) return [];
    const message = `Its key is ${key.label.toUpperCase()}, which many peers refuse.`;
    return [{ certificate: link[0], message }];
  });
}
