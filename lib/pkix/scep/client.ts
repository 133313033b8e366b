// The device's half of SCEP: building requests and checking replies.
import { randomBytes } from 'node:crypto';
import { PkilabError } from '../../base/errors.js';
import { parseCertificate, signCertificate, type Certificate } from '../certificate.js';
import { readCertificateBundle, type CertificateBundle } from '../cms/bundle.js';
import type { Cipher } from '../cms/ciphers.js';
import { encodeEnvelope, openEnvelope, readEnvelope } from '../cms/enveloped-data.js';
import { signContent, verifySignedData } from '../cms/signed-data.js';
import { decodePrefix, malformed } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import type { Digest } from '../digests.js';
import { keyUsageExtension, readBasicConstraints, readKeyUsage } from '../extensions.js';
import type { PrivateKey } from '../key-kinds.js';
import { randomSerial } from '../serials.js';
import { softwareSigner } from '../signatures.js';
import { encodeHeader, NONCE_SIZE, type Header, type MessageType } from './header.js';
import { readPkiMessage } from './message.js';

/** What GetCACert gave: with no RA, the CA certificate has all three roles. */
export interface ScepServer {
  ca: Certificate;
  /** Requests are encrypted to it. */
  recipient: Certificate;
  /** Replies are signed by it. */
  signer: Certificate;
}

/** What a device signs with: a self-signed certificate, or the one that it renews. */
export interface ScepIdentity {
  certificate: Certificate;
  privateKey: PrivateKey;
}

export interface RequestOptions {
  messageType: MessageType;
  /** A PKCS#10 request, an IssuerAndSubject or an IssuerAndSerialNumber. */
  content: Buffer;
  transactionId: string;
  identity: ScepIdentity;
  server: ScepServer;
  cipher: Cipher;
  digest: Digest;
  signingTime?: Date;
}

export interface ScepRequest extends RequestOptions {
  senderNonce: Buffer;
  der: Buffer;
}

/** A reply that has been verified. Its lists are empty unless the status is SUCCESS. */
export interface ScepReply extends Header, CertificateBundle {}

/** Reads the answer to GetCACert, and picks each RA certificate by its key usage. */
export function readServerCertificates(body: Buffer): ScepServer {
  const isBundle = decodePrefix(body).children()[0]?.tag === Tag.oid;
  const all = (isBundle ? readCertificateBundle(body).certificates : [body]).map(parseCertificate);
  const ras = all.filter(({ extensions }) => !readBasicConstraints(extensions).isCa);
  const cas = all.filter((each) => !ras.includes(each));
  const isLowest = (ca: Certificate) =>
    !cas.some((other) => other !== ca && other.issuer.equals(ca.subject));
  const ca = cas.find(isLowest) ?? cas[0];
  if (!ca) throw malformed('The answer to GetCACert holds no CA certificate.');

  const withUsage = (usage: 'keyEncipherment' | 'digitalSignature') =>
    ras.find(({ extensions }) => readKeyUsage(extensions)?.includes(usage) ?? true) ?? ca;
  return { ca, recipient: withUsage('keyEncipherment'), signer: withUsage('digitalSignature') };
}

/** The certificate of RFC 8894 §2.3, for a device that has none yet. */
export async function selfSignedIdentity(
  privateKey: PrivateKey,
  terms: Pick<Certificate, 'subject' | 'notBefore' | 'notAfter'>,
  digest: Digest,
): Promise<ScepIdentity> {
  const signer = softwareSigner(privateKey);
  const content = {
    ...terms,
    serial: randomSerial(),
    issuer: terms.subject,
    publicKey: signer.publicKey,
    extensions: [keyUsageExtension(['digitalSignature', 'keyEncipherment'])],
  };
  const certificate = parseCertificate(await signCertificate(content, signer, digest));
  return { certificate, privateKey };
}

export async function buildRequest(options: RequestOptions): Promise<ScepRequest> {
  const { messageType, identity, digest, signingTime } = options;
  const senderNonce = randomBytes(NONCE_SIZE);
  const transactionId = Buffer.from(options.transactionId);
  const envelope = encodeEnvelope(options.content, options.server.recipient, options.cipher);
  const der = await signContent(envelope, {
    signer: softwareSigner(identity.privateKey),
    certificate: identity.certificate,
    digest,
    attributes: encodeHeader({ messageType, transactionId, senderNonce, signingTime }),
  });
  return { ...options, senderNonce, der };
}

/** Throws unless the reply is signed for the CA and answers this very request. */
export function readReply(bytes: Buffer, request: ScepRequest): ScepReply {
  const message = readPkiMessage(bytes);
  verifySignedData(message, request.server.signer.publicKey);

  const { messageType, transactionId, senderNonce, recipientNonce, status } = message;
  if (messageType !== 'CertRep' || !status) throw malformed('The reply is not a CertRep.');
  if (transactionId.toString() !== request.transactionId) {
    throw new PkilabError('badNonce', 'The reply has another transactionID than the request.');
  }
  if (!recipientNonce?.equals(request.senderNonce)) {
    throw new PkilabError('badNonce', "The reply does not echo the request's nonce.");
  }

  const { failInfo, failInfoText } = message;
  const header = { messageType, transactionId, senderNonce, recipientNonce, status };
  if (status !== 'SUCCESS')
    return { ...header, failInfo, failInfoText, certificates: [], crls: [] };
  const { certificate, privateKey } = request.identity;
  const content = openEnvelope(readEnvelope(message.content), certificate, privateKey);
  return { ...header, ...readCertificateBundle(content) };
}
