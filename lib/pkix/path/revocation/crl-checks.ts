// Whether one CRL can be relied on (RFC 5280 §6.3.3 (a), (f) and (g)).
import { formatTime } from '../../../base/clock.js';
import { SRX_CRL_LIMIT } from '../../crl/size.js';
import { formatName } from '../../names.js';
import type { CertificatePool } from '../build.js';
import type { Failure, Fault } from '../findings.js';
import { chainsAbove, topOf, type Chain, type PathCertificate } from '../path-certificate.js';
import type { PathCrl } from '../path-crl.js';
import { isInFuture, type Settings } from '../settings.js';
import { checkSignature, hasSigned, hasSoundWrapping, isOtherKey } from '../signing.js';
import { pointsServedBy } from './crl-scope.js';

export interface CrlContext {
  settings: Settings;
  pool: CertificatePool;
  /** Validates a CRL's signer that is not in the chain, up to the same trusted CA. */
  validateSigner(signer: PathCertificate, trusted: PathCertificate): Promise<Failure | undefined>;
}

export function checkCrlTime(crl: PathCrl, at: Date): Fault | undefined {
  const fault = (problem: string, fix: string): Fault => ({
    rule: 'crlTime',
    problem: `The CRL in ${crl.source} ${problem}.`,
    fix,
  });
  if (isInFuture(crl.thisUpdate, at)) {
    const problem = `is dated ${formatTime(crl.thisUpdate)}, and the time is ${formatTime(at)}`;
    return fault(problem, 'Correct the clock, here or on the CA.');
  }
  if (!crl.nextUpdate)
    return fault('has no nextUpdate', 'Have the CA state one, as RFC 5280 asks.');
  if (at <= crl.nextUpdate) return undefined;
  const problem = `went stale at ${formatTime(crl.nextUpdate)}, and the time is ${formatTime(at)}`;
  return fault(problem, 'Get the current CRL, or have the CA issue one.');
}

export function checkCrlSize({ der, source }: PathCrl, { junos }: Settings): Fault | undefined {
  if (!junos || der.length <= SRX_CRL_LIMIT) return undefined;
  return {
    rule: 'junosCrlSize',
    problem: `The CRL in ${source} has ${der.length} bytes, and an SRX takes at most 5 MB.`,
    fix: 'Use OCSP on the device (revocation-check use-ocsp), or roll the CA over.',
  };
}

export async function checkCrlSigner(
  crl: PathCrl,
  chain: Chain,
  context: CrlContext,
): Promise<Fault | undefined> {
  const inChain = signersInChain(crl, chain);
  const others = context.pool.named(crl.canonicalIssuer).map((other): Chain => [other]);
  const namesakes = [...inChain, ...others];
  const signers = hasSoundWrapping(crl) ? namesakes.filter((each) => hasSigned(each, crl)) : [];

  let fault: Fault | undefined;
  for (const signer of signers) {
    const own =
      checkMaySignCrls(crl, signer[0], context.settings) ??
      (inChain.includes(signer) ? undefined : await checkOutsider(crl, signer[0], chain, context));
    if (!own) return undefined;
    fault ??= own;
  }
  return fault ?? explainSignature(crl, namesakes);
}

/** A CRL issuer may vouch for its own certificate only where its CA wrote so into that. */
function signersInChain(crl: PathCrl, chain: Chain): Chain[] {
  const isDelegate = pointsServedBy(crl, chain[0]).some(({ crlIssuers }) => crlIssuers.length > 0);
  return [...(isDelegate ? [chain] : []), ...chainsAbove(chain)].filter(
    ([signer]) => signer.canonicalSubject === crl.canonicalIssuer,
  );
}

function checkMaySignCrls(
  { source }: PathCrl,
  { keyUsage, label }: PathCertificate,
  { junos }: Settings,
): Fault | undefined {
  if (keyUsage ? keyUsage.includes('cRLSign') : !junos) return undefined;
  return {
    rule: 'crlSigner',
    problem: `The CRL in ${source} does not count: its signer, "${label}", lacks cRLSign.`,
    fix: 'Have the CA certificate issued again with the key usage cRLSign.',
  };
}

async function checkOutsider(
  { source }: PathCrl,
  signer: PathCertificate,
  chain: Chain,
  context: CrlContext,
): Promise<Fault | undefined> {
  const failure = await context.validateSigner(signer, topOf(chain));
  if (!failure) return undefined;
  const { certificate, problem, fix } = failure;
  return {
    rule: 'crlSigner',
    problem: `The CRL in ${source} has a signer that fails at "${certificate.label}". ${problem}`,
    fix,
  };
}

function explainSignature(crl: PathCrl, namesakes: readonly Chain[]): Fault {
  const issuer = formatName(crl.issuer);
  const likely = namesakes.find(([{ keyId }]) => !isOtherKey(keyId, crl.authorityKeyId));
  if (!likely) {
    return {
      rule: 'crlSigner',
      problem: `No certificate given has the key of "${issuer}" that signed the CRL in ${crl.source}.`,
      fix: "Give the CRL of the CA with this chain's key, or the signer's certificate with --chain.",
    };
  }
  const wrong: Fault = {
    rule: 'crlSignature',
    problem: `The signature of the CRL in ${crl.source} does not verify with the key of "${issuer}".`,
    fix: 'Get the CRL again. If it is the same, the CA signs its CRLs wrongly.',
  };
  return checkSignature(crl, likely, wrong) ?? wrong;
}
