// Who may sign an OCSP response (RFC 6960 §4.2.2.2), and whom Junos accepts besides.
import { PkilabError } from '../../../base/errors.js';
import { EXTENDED_KEY_USAGES } from '../../extensions.js';
import { formatName, isSameName } from '../../names.js';
import type { BasicResponse, ResponderId } from '../../ocsp/response-reader.js';
import type { Fault } from '../findings.js';
import { checkLink } from '../links.js';
import { chainsAbove, readPathCertificate, type Chain } from '../path-certificate.js';
import type { Settings } from '../settings.js';
import { attempt, checkSignature, hasSigned, workingKey } from '../signing.js';

export interface OcspSigner {
  chain: Chain;
  isDelegated: boolean;
}

/** The signer of a response about the chain's first certificate, or why there is none to trust. */
export function findOcspSigner(
  response: BasicResponse,
  url: string,
  chain: Chain,
  settings: Settings,
): OcspSigner | Fault {
  const cas = chainsAbove(chain);
  const enclosed = response.certificates.map(({ der }) => readPathCertificate(der, url));
  const delegates = enclosed.flatMap((delegate) =>
    cas
      .filter(
        (ca) => ca[0].canonicalSubject === delegate.canonicalIssuer && hasSigned(ca, delegate),
      )
      .map((ca): Chain => [delegate, ...ca]),
  );
  const isNamed = (signer: Chain) => hasResponderId(signer, response.responderId);
  const named = [...cas, ...delegates].filter(isNamed);
  const signer = named.find((each) => hasSigned(each, response)) ?? named[0];
  if (!signer)
    return unknownSigner(
      response,
      url,
      enclosed.some((each) => isNamed([each])),
    );

  const isDelegated = delegates.includes(signer);
  const authority = signer[isDelegated ? 1 : 0];
  const fault =
    checkSignature(response, signer, badSignature(url, signer)) ??
    (isDelegated ? checkDelegate(signer, url, settings) : undefined) ??
    (authority === chain[1] || settings.junos ? undefined : higherSigner(url, signer));
  return fault ?? { chain: signer, isDelegated };
}

function hasResponderId(signer: Chain, id: ResponderId): boolean {
  if (id.by === 'name') return isSameName(signer[0].subject, id.name);
  const key = attempt(() => workingKey(signer));
  return !(key instanceof PkilabError) && key.identifier.equals(id.keyHash);
}

function checkDelegate(signer: Chain, url: string, { at }: Settings): Fault | undefined {
  const [{ label, extendedKeyUsage, keyUsage }] = signer;
  const unfit = (why: string): Fault => ({
    rule: 'ocspSigner',
    problem: `The answer from ${url} is signed by "${label}", whose certificate fails. ${why}`,
    fix: 'Give the responder a current certificate, with OCSPSigning and digitalSignature.',
  });
  const [failure] = checkLink(signer, at);
  if (failure) return unfit(failure.problem);
  if (!extendedKeyUsage?.includes(EXTENDED_KEY_USAGES.ocspSigning)) {
    return unfit('It lacks the extended key usage OCSPSigning.');
  }
  const maySign = keyUsage?.some((usage) => ['digitalSignature', 'nonRepudiation'].includes(usage));
  return maySign === false ? unfit('Its key usage allows no signatures.') : undefined;
}

function unknownSigner(
  { responderId: id }: BasicResponse,
  url: string,
  isEnclosed: boolean,
): Fault {
  const who = id.by === 'name' ? `"${formatName(id.name)}"` : `key ${id.keyHash.toString('hex')}`;
  const signedBy = `The answer from ${url} is signed by ${who}`;
  if (isEnclosed) {
    return {
      rule: 'ocspSigner',
      problem: `${signedBy}, which no CA of this chain certified.`,
      fix: 'Have the issuing CA certify the responder, or sign the answers itself.',
    };
  }
  return {
    rule: 'ocspSigner',
    problem: `${signedBy}, whose certificate is neither in the answer nor in the chain.`,
    fix: 'Have the responder include its certificate.',
  };
}

function badSignature(url: string, [{ label }]: Chain): Fault {
  return {
    rule: 'ocspSignature',
    problem: `The signature of the answer from ${url} does not verify with the key of "${label}".`,
    fix: "Check that the responder's key belongs to its certificate, and that no proxy alters answers.",
  };
}

function higherSigner(url: string, [{ label }]: Chain): Fault {
  return {
    rule: 'ocspSigner',
    problem: `The answer from ${url} is signed by "${label}", which is neither its issuer nor the issuer's delegate.`,
    fix: 'Have the issuing CA or its delegate sign. An SRX does accept a CA higher up: see --junos.',
  };
}
