// Who signed what, where a key or an algorithm may be one that we cannot use.
import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decode } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { splitKey } from '../explicit-curves.js';
import { DSA } from '../key-facts.js';
import { PublicKey } from '../keys.js';
import { isSignedBy, type Signed } from '../signatures.js';
import type { Fault } from './findings.js';
import { chainsAbove, type Chain, type PathCertificate } from './path-certificate.js';

/** The key of a chain's first certificate. It throws for a kind that is not supported. */
export function workingKey(chain: Chain): PublicKey {
  const own = readKey(chain[0].spki);
  const [above] = chainsAbove(chain);
  if (own.oid !== DSA || own.parameters?.tag === Tag.sequence || !above) {
    return new PublicKey(chain[0].spki);
  }
  // RFC 3279 §2.3.2: a DSA key without parameters takes those of its issuer.
  const inherited = readKey(workingKey(above).spki);
  if (inherited.oid !== DSA) return new PublicKey(chain[0].spki);
  return new PublicKey(der.sequence(inherited.algorithm.bytes, own.key.bytes));
}

function readKey(spki: Buffer) {
  const { algorithm, key } = splitKey(spki);
  return { ...readAlgorithm(algorithm), algorithm, key };
}

/** The result, or the reason why there is none. */
export function attempt<Result>(action: () => Result): Result | PkilabError {
  try {
    return action();
  } catch (error) {
    if (error instanceof PkilabError) return error;
    throw error;
  }
}

/** False also where the signature cannot be checked. */
export function hasSigned(signer: Chain, signed: Signed): boolean {
  return attempt(() => isSignedBy(signed, workingKey(signer))) === true;
}

/** Gives `ifWrong` for a wrong signature, and refuses one that cannot be checked. */
export function checkSignature(signed: Signed, signer: Chain, ifWrong: Fault): Fault | undefined {
  const result = attempt(() => isSignedBy(signed, workingKey(signer)));
  if (typeof result === 'boolean') return result ? undefined : ifWrong;
  return {
    rule: 'unsupported',
    problem: `The signature of "${signer[0].label}" cannot be checked. ${result.message}`,
    fix: 'Check this chain with another program, or use a CA with an RSA, ECDSA, Ed25519 or ML-DSA key.',
  };
}

/** Goes by the key identifiers where the signature is of a kind that cannot be checked. */
export function isRoot(certificate: PathCertificate): boolean {
  const { isSelfIssued, keyId, authorityKeyId } = certificate;
  if (!isSelfIssued) return false;
  const result = attempt(() => isSignedBy(certificate, workingKey([certificate])));
  return typeof result === 'boolean' ? result : !isOtherKey(keyId, authorityKeyId);
}

export function isOtherKey(keyId: Buffer | undefined, wanted: Buffer | undefined): boolean {
  return keyId !== undefined && wanted !== undefined && !keyId.equals(wanted);
}

/** What no signature covers, and so could be altered unseen (RFC 5280 §4.1.1.2, §5.1.1.2). */
export function hasSoundWrapping(signed: Signed & { der: Buffer }): boolean {
  const [body, algorithm, signature] = decode(signed.der).children();
  const signedAlgorithm = body?.children().find(({ tag }) => tag === Tag.sequence);
  if (!algorithm || !signedAlgorithm?.bytes.equals(algorithm.bytes)) return false;
  const unusedBits = signature?.content[0];
  return unusedBits === 0;
}
