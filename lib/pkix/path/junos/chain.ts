// What Juniper documents that an SRX asks of a chain, beyond RFC 5280.
import { PkilabError } from '../../../base/errors.js';
import type { PublicKey } from '../../keys.js';
import { blame, type Fault, type Findings, type Warning } from '../findings.js';
import { chainsAbove, type Chain, type PathCertificate } from '../path-certificate.js';
import { attempt, workingKey } from '../signing.js';
import { JUNOS_TAKES, junosCanUse } from './keys.js';
import { checkNameEncoding } from './names.js';

export const MAX_CHAIN_LENGTH = 10;

export function checkJunosChain(chain: Chain): Findings {
  const [peer] = chain;
  const failures = [
    ...blame(peer, [checkLength(chain), checkKey(chain), checkPeerUsage(peer)]),
    ...chainsAbove(chain).flatMap((link) =>
      blame(link[0], [checkCaKey(link), checkCaUsage(link[0])]),
    ),
    ...chain.flatMap((certificate, index) => {
      const issuer = chain[index + 1];
      return blame(certificate, [issuer && checkNameEncoding(certificate, issuer)]);
    }),
  ];
  return { failures, warnings: warningsFor(chain) };
}

function checkLength({ length }: Chain): Fault | undefined {
  if (length <= MAX_CHAIN_LENGTH) return undefined;
  return {
    rule: 'junosChainLength',
    problem: `The chain has ${length} certificates, and an SRX takes at most ${MAX_CHAIN_LENGTH}.`,
    fix: 'Trust a CA lower in the chain, or enroll with one higher up.',
  };
}

function checkKey(chain: Chain): Fault | undefined {
  const key = attempt(() => workingKey(chain));
  const problem = key instanceof PkilabError ? key.message : foreignKeyProblem(key);
  if (!problem) return undefined;
  const fix = 'Enroll with an RSA or DSA key, or an ECDSA key on P-256, P-384 or P-521.';
  return { rule: 'junosKey', problem, fix };
}

/** A key that cannot be read has already failed the signature below it. */
function checkCaKey(chain: Chain): Fault | undefined {
  const key = attempt(() => workingKey(chain));
  const problem = key instanceof PkilabError ? undefined : foreignKeyProblem(key);
  if (!problem) return undefined;
  return { rule: 'junosKey', problem, fix: 'Enroll under CAs that all have such keys.' };
}

function foreignKeyProblem(key: PublicKey): string | undefined {
  if (junosCanUse(key)) return undefined;
  return `Its key is ${key.kind.name}, which Junos cannot use. An SRX takes ${JUNOS_TAKES}.`;
}

function checkPeerUsage({ keyUsage, isCa }: PathCertificate): Fault | undefined {
  if (!keyUsage || keyUsage.includes('digitalSignature') || keyUsage.includes('nonRepudiation')) {
    return undefined;
  }
  return {
    rule: 'junosKeyUsage',
    problem:
      `Its key usage (${keyUsage.join(', ')}) has neither digitalSignature nor nonRepudiation, ` +
      'and an SRX needs one of them in a peer.',
    fix: isCa
      ? "This is a CA certificate. Check the peer's own, or leave out --junos."
      : 'Have it issued with digitalSignature.',
  };
}

/** A key usage without keyCertSign already fails under RFC 5280. */
function checkCaUsage({ keyUsage }: PathCertificate): Fault | undefined {
  if (keyUsage) return undefined;
  return {
    rule: 'junosKeyUsage',
    problem: 'It has no key usage, and an SRX needs keyCertSign in a CA.',
    fix: 'Have it issued again with the key usages keyCertSign and cRLSign.',
  };
}

/** A CRL is the device's default check, so these fail there unless it is configured otherwise. */
function warningsFor(chain: Chain): Warning[] {
  const noPoint =
    'It names no CRL distribution point. An SRX then needs a CA profile for its issuer, ' +
    'with a CRL URL or another revocation check.';
  const noCrlSign = 'Its key usage lacks cRLSign, so an SRX ignores the CRLs that it signs.';
  return [
    ...chain
      .slice(0, -1)
      .filter(({ crlPoints }) => crlPoints.length === 0)
      .map((certificate) => ({ certificate, message: noPoint })),
    ...chain
      .slice(1)
      .filter(({ keyUsage }) => keyUsage && !keyUsage.includes('cRLSign'))
      .map((certificate) => ({ certificate, message: noCrlSign })),
  ];
}
