import { PkilabError } from '../../lib/base/errors.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { EXTENDED_KEY_USAGES, readExtendedKeyUsage } from '../../lib/pkix/extensions.js';
import { certIdFor, isSameCertId } from '../../lib/pkix/ocsp/cert-id.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import {
  isResponder,
  parseOcspResponse,
  type BasicResponse,
} from '../../lib/pkix/ocsp/response-reader.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import type { DeviceContext } from '../context.js';
import { checkPeriod } from '../time.js';
import { isIssuedBy } from '../trust.js';
import { revokedError, type Question } from './question.js';

const NONCE_BYTES = 16;

/** Throws unless the certificate is good. If a delegated responder signed, resolves to that one. */
export async function askResponder(
  device: DeviceContext,
  url: string,
  question: Question,
): Promise<Question | undefined> {
  const { certificate, issuer } = question;
  const certId = certIdFor(issuer, certificate.serial);
  const nonce = device.settings.nonce ? randomNonce(NONCE_BYTES) : undefined;
  const body = { type: 'application/ocsp-request', bytes: encodeOcspRequest([certId], nonce) };
  const response = parseOcspResponse(await device.fetch({ url, body }));
  if (response.status !== 'successful') {
    const mayPass = response.status === 'tryLater' || response.status === 'internalError';
    const code = mayPass ? 'unavailable' : 'requestRejected';
    throw new PkilabError(code, `The OCSP responder answered ${response.status}.`);
  }

  const responder = checkSigner(response, question, device.now());
  if (nonce) checkNonce(response, nonce);
  const answer = response.answers.find((each) => isSameCertId(each.certId, certId));
  if (!answer) {
    throw new PkilabError('badCertificateId', 'The OCSP response is about another certificate.');
  }
  checkPeriod('The OCSP response', answer.thisUpdate, answer.nextUpdate, device.now());
  if (answer.status === 'revoked') throw revokedError('OCSP', certificate, answer);
  if (answer.status === 'unknown') {
    throw new PkilabError('notFound', 'The OCSP responder does not know the certificate.');
  }
  return responder;
}

/** An SRX accepts the issuing CA, a CA above it, or a responder that one of them certified. */
function checkSigner(response: BasicResponse, question: Question, now: Date): Question | undefined {
  const cas = [question.issuer, ...question.higher];
  const signer = [...cas, ...response.certificates].find((candidate) =>
    isResponder(candidate, response.responderId),
  );
  if (!signer) {
    throw untrusted("The OCSP response lacks its signer's certificate.");
  }
  if (!isSignedBy(response, signer.publicKey)) {
    throw new PkilabError(
      'badSignature',
      "The OCSP response's signature does not match its signer.",
    );
  }
  if (cas.includes(signer)) return undefined;

  const issuer = cas.find((ca) => isIssuedBy(signer, ca));
  if (!issuer) throw untrusted("The OCSP signer is not from a CA of the certificate's chain.");
  if (!maySignOcsp(signer)) throw untrusted('The OCSP signer lacks the OCSPSigning usage.');
  checkPeriod('The OCSP signer', signer.notBefore, signer.notAfter, now);
  return { certificate: signer, issuer, higher: cas.slice(cas.indexOf(issuer) + 1) };
}

function maySignOcsp({ extensions }: Certificate): boolean {
  return readExtendedKeyUsage(extensions)?.includes(EXTENDED_KEY_USAGES.ocspSigning) ?? false;
}

function untrusted(message: string): PkilabError {
  return new PkilabError('signerUntrusted', message);
}

function checkNonce(response: BasicResponse, sent: Buffer): void {
  if (!response.nonce) {
    throw new PkilabError('missingNonce', 'The OCSP response has no nonce.', {
      hint: 'For a responder that echoes none, use --no-nonce (Junos: nonce-payload disable).',
    });
  }
  if (!response.nonce.equals(sent)) {
    throw new PkilabError('badNonce', 'The OCSP response has another nonce than the request.');
  }
}
