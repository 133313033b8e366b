// Checks a pkiMessage layer by layer, down to what it asks for.
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import type { CertificateRequest } from '../../lib/pkix/certificate-request.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import type { Cipher } from '../../lib/pkix/cms/ciphers.js';
import type { Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import type { IssuerAndSerial } from '../../lib/pkix/cms/identifiers.js';
import { verifySignedData } from '../../lib/pkix/cms/signed-data.js';
import type { Digest } from '../../lib/pkix/digests.js';
import type { PublicKey } from '../../lib/pkix/keys.js';
import { formatTransactionId } from '../../lib/pkix/scep/header.js';
import { findSigner, type PkiMessage } from '../../lib/pkix/scep/message.js';
import { checkAlgorithms, labelsOf } from './algorithms.js';
import type { ScepContext } from './context.js';
import { decryptCertificateId, decryptRequest, refusedRecipient } from './decrypt.js';
import { clockWarning } from './device-clock.js';

/** The smallest that Junos makes, and enough to carry the key of any reply. */
const LEAST_SIGNER_BITS = 512;

interface Sender {
  /** It signed the message, and the reply is encrypted to it. */
  signer: Certificate;
  cipher: Cipher;
  transactionId: string;
}

export type PkcsReq = Sender & { kind: 'enroll'; csr: CertificateRequest; digest?: Digest };
export type CertPoll = Sender & { kind: 'poll' };
export type GetCertOrCrl = Sender & { kind: 'certificate' | 'crl'; id: IssuerAndSerial };
export type ScepRequest = PkcsReq | CertPoll | GetCertOrCrl;

export function openMessage(
  { exchange, clock }: ScepContext,
  message: PkiMessage,
  envelope: Envelope | PkilabError,
  addressee: ScepAddressee,
): ScepRequest {
  const signer = inCmsLayer(() => (exchange.parsed.signer = findSigner(message)));
  const skew = clockWarning(message.signingTime, signer, clock.now());
  if (skew) exchange.warnings.push(skew);
  checkSignerKey(signer.publicKey);
  inCmsLayer(() => verifySignedData(message, signer.publicKey));

  if (envelope instanceof PkilabError) throw envelope;
  // Ahead of the messageType, since a poll is not decrypted.
  if (addressee.refusal) throw refusedRecipient(addressee.refusal);
  const { cipher } = envelope;
  const labels = labelsOf(cipher, message.digest);
  exchange.warnings.push(...checkAlgorithms(labels, addressee.algorithms, addressee.issuer));

  const sender = { signer, cipher, transactionId: formatTransactionId(message.transactionId) };
  switch (message.messageType) {
    // The signer decides whether it is a renewal: Cisco renews with PKCSReq.
    case 'PKCSReq':
    case 'RenewalReq':
    case 'UpdateReq': {
      const { csr, digest } = decryptRequest(envelope, addressee);
      exchange.parsed.certificateRequest = csr;
      checkIsRsa(csr.publicKey);
      return { ...sender, kind: 'enroll', csr, digest };
    }
    // The transactionID and the signer tell the request, so the names inside are not read.
    case 'CertPoll':
      return { ...sender, kind: 'poll' };
    case 'GetCert':
      return { ...sender, kind: 'certificate', id: decryptCertificateId(envelope, addressee) };
    case 'GetCRL':
      return { ...sender, kind: 'crl', id: decryptCertificateId(envelope, addressee) };
    default:
      throw new PkilabError('unsupportedMessage', 'The messageType is not that of a request.', {
        layer: 'cms',
        hint: 'Send PKCSReq, RenewalReq, CertPoll, GetCert or GetCRL.',
      });
  }
}

function inCmsLayer<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (thrown) {
    const error = toPkilabError(thrown);
    const hint = "It was changed on the way, or the client's key and certificate do not match.";
    throw error.with({ layer: 'cms', hint: error.hint ?? hint });
  }
}

function checkSignerKey(key: PublicKey): void {
  checkIsRsa(key);
  if (key.size >= LEAST_SIGNER_BITS) return;
  throw new PkilabError('keyNotAllowed', `The signer's key has only ${key.size} bits.`, {
    hint: 'request security pki generate-key-pair certificate-id ID type rsa size 2048',
  });
}

function checkIsRsa({ canEncrypt, kind, label }: PublicKey): void {
  if (canEncrypt) return;
  throw new PkilabError(
    'keyNotAllowed',
    `The device's key is ${kind.name} (${label}), and SCEP can encrypt its reply only to RSA.`,
    {
      layer: 'request',
      hint:
        'Enroll this key with "request security pki local-certificate enroll cmpv2", or make an ' +
        'RSA key with "request security pki generate-key-pair certificate-id ID type rsa size 2048".',
    },
  );
}
