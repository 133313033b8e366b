// Asks a responder, and judges its answer (RFC 6960 §3.2).
import { formatTime } from '../../../base/clock.js';
import { explain, PkilabError } from '../../../base/errors.js';
import { CrlExtensionOid } from '../../crl/extensions.js';
import { certIdFor, isSameCertId, type CertId } from '../../ocsp/cert-id.js';
import { NONCE_OID, randomNonce } from '../../ocsp/nonce.js';
import { encodeOcspRequest } from '../../ocsp/request.js';
import {
  parseOcspResponse,
  type BasicResponse,
  type SingleResponse,
} from '../../ocsp/response-reader.js';
import { unknownCritical } from '../extensions.js';
import type { Fault } from '../findings.js';
import { chainsAbove, type Chain } from '../path-certificate.js';
import { isInFuture, type Network, type Settings } from '../settings.js';
import { attempt, workingKey } from '../signing.js';
import { findOcspSigner } from './ocsp-signer.js';
import { missingStatus, revokedStatus, type Status } from './status.js';

const KNOWN_EXTENSIONS = [NONCE_OID, CrlExtensionOid.invalidityDate];

export interface OcspAnswer {
  status: Status;
  /** The chain of the delegated responder that signed it, whose own status is not yet known. */
  delegate?: Chain;
}

interface Question {
  url: string;
  chain: Chain;
  certId: CertId;
  nonce: Buffer;
}

export async function askResponder(
  url: string,
  chain: Chain,
  network: Network,
  settings: Settings,
): Promise<OcspAnswer> {
  const [issuer = chain] = chainsAbove(chain);
  let question: Question;
  let reply: Buffer;
  try {
    const certId = certIdFor({ ...issuer[0], publicKey: workingKey(issuer) }, chain[0].serial);
    question = { url, chain, certId, nonce: randomNonce() };
    reply = await network.postOcsp(url, encodeOcspRequest([certId], question.nonce));
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    const problem = `Its OCSP responder gave no answer. ${explain(error)}`;
    return { status: missingStatus(problem, 'Make that URL reachable, or give a CRL with --crl.') };
  }
  const answer = attempt(() => judge(reply, question, settings));
  if (!(answer instanceof PkilabError)) return answer;
  return unusable(badResponse(url, `cannot be read. ${answer.message}`));
}

function judge(reply: Buffer, question: Question, settings: Settings): OcspAnswer {
  const { url, chain, certId } = question;
  const response = parseOcspResponse(reply);
  if (response.status !== 'successful') {
    return unusable(badResponse(url, `is the error ${response.status}.`));
  }
  const signer = findOcspSigner(response, url, chain, settings);
  if ('rule' in signer) return unusable(signer);

  const answers = response.answers.filter((each) => isSameCertId(each.certId, certId));
  const answer = answers.find(({ status }) => status !== 'good') ?? answers[0];
  if (!answer) return unusable(badResponse(url, 'is about another certificate.'));
  const oid = unknownCritical([...response.extensions, ...answer.extensions], KNOWN_EXTENSIONS);
  if (oid) return unusable(badResponse(url, `has an unknown critical extension, ${oid}.`));
  const fault =
    checkNonce(response, question, settings) ?? checkTimes(answer, response, url, settings.at);
  if (fault) return unusable(fault);

  const source = `OCSP at ${url}`;
  if (answer.status === 'revoked') return { status: revokedStatus(answer, source) };
  if (answer.status === 'unknown') return unusable(unknownToResponder(url));
  const warnings = response.nonce
    ? []
    : [`The answer from ${url} has no nonce, which an SRX needs.`];
  return {
    status: { is: 'good', source, warnings },
    delegate: signer.isDelegated ? signer.chain : undefined,
  };
}

function checkNonce(
  { nonce }: BasicResponse,
  { url, nonce: sent }: Question,
  { junos }: Settings,
): Fault | undefined {
  if (nonce && !nonce.equals(sent)) {
    return {
      rule: 'ocspNonce',
      problem: `The answer from ${url} has another nonce than the request, as a replayed one would.`,
      fix: 'Have the responder echo the nonce, and let no proxy cache its answers.',
    };
  }
  if (nonce || !junos) return undefined;
  return {
    rule: 'junosNonce',
    problem: `The answer from ${url} has no nonce, and an SRX fails the check without one.`,
    fix: 'Have the responder echo the nonce, or set "revocation-check ocsp nonce-payload disable".',
  };
}

function checkTimes(
  { thisUpdate, nextUpdate }: SingleResponse,
  { nonce }: BasicResponse,
  url: string,
  at: Date,
): Fault | undefined {
  const fault = (what: string): Fault => ({
    rule: 'ocspTime',
    problem: `The answer from ${url} ${what}, and the time is ${formatTime(at)}.`,
    fix: 'Correct the clock, here or on the responder, or have it renew its answers.',
  });
  if (isInFuture(thisUpdate, at)) return fault(`is dated ${formatTime(thisUpdate)}`);
  if (nextUpdate && at > nextUpdate) return fault(`went stale at ${formatTime(nextUpdate)}`);
  // With neither a nextUpdate nor a nonce, only its date shows that it is fresh.
  if (nextUpdate || nonce || !isInFuture(at, thisUpdate)) return undefined;
  return fault(`has no nextUpdate and dates from ${formatTime(thisUpdate)}`);
}

function unusable(fault: Fault): OcspAnswer {
  return { status: { is: 'unusable', fault } };
}

function badResponse(url: string, what: string): Fault {
  return {
    rule: 'ocspResponse',
    problem: `The answer from ${url} ${what}`,
    fix: "Check that the responder serves this certificate's CA, and see its log.",
  };
}

function unknownToResponder(url: string): Fault {
  return {
    rule: 'ocspUnknown',
    problem: `The responder at ${url} does not know the certificate.`,
    fix: "Bring the responder's records up to date with the CA's.",
  };
}
