import { PkilabError } from '../../base/errors.js';
import { encodeSignatureAlgorithm, readAlgorithm } from '../algorithms.js';
import { parseCertificateRequest } from '../certificate-request.js';
import type { Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readBitString, readOid } from '../der/values.js';
import * as der from '../der/writer.js';
import type { Digest } from '../digests.js';
import { ExtensionOid, findExtension, type Extension } from '../extensions.js';
import { PublicKey } from '../keys.js';
import {
  checkPssLimits,
  isSignedBy,
  signatureScheme,
  type Signed,
  type Signer,
} from '../signatures.js';
import { onlyEntry, type ProtectedPart } from './message.js';
import {
  encodeCertificateId,
  encodeTemplate,
  readCertificateId,
  readTemplate,
  type CertificateId,
  type Template,
} from './template.js';

const OLD_CERTIFICATE_ID = '1.3.6.1.5.5.7.5.1.5';

/** A certReqId travels as the INTEGER received, since some clients draw a long random one. */
export const FIRST_REQUEST_ID: Buffer = der.integer(0);
/** RFC 9480 §2.8: PKCS#10 has no certReqId, so its answer carries -1. */
export const PKCS10_REQUEST_ID: Buffer = der.integer(-1);

const OTHER_PROOFS = new Map([
  [primitiveTag(0), 'raVerified'],
  [contextTag(2), 'keyEncipherment'],
  [contextTag(3), 'keyAgreement'],
]);

/** What ir, cr and kur (RFC 4211) and p10cr (PKCS#10) all ask for. Names are DER. */
export interface EnrollmentRequest {
  requestId: Buffer;
  issuer?: Buffer;
  subject?: Buffer;
  altNames?: Buffer;
  /** These three are only compared with what the profile gives. */
  notBefore?: Date;
  notAfter?: Date;
  extensions?: Extension[];
  publicKey: PublicKey;
  oldCertificate?: CertificateId;
  /** A signature by the key, or the name of what was sent instead. */
  proof: Signed | string;
  /** It has a field where clients put passwords, so its bytes must not be kept. */
  mayHoldSecret: boolean;
}

export function readEnrollmentRequest({ type, content }: ProtectedPart): EnrollmentRequest {
  return type === 'p10cr' ? readPkcs10(content) : readCrmf(onlyEntry(content, 'one request'));
}

function readPkcs10(content: Element): EnrollmentRequest {
  const request = parseCertificateRequest(content.bytes);
  const { subject, altNames, publicKey, signedBytes, signatureAlgorithm, signature } = request;
  return {
    requestId: PKCS10_REQUEST_ID,
    subject,
    altNames,
    extensions: request.extensions,
    publicKey,
    proof: { signedBytes, signatureAlgorithm, signature },
    mayHoldSecret: request.challengePassword !== undefined,
  };
}

function readCrmf(element: Element): EnrollmentRequest {
  const outer = element.fields('a certificate request message');
  const request = outer.next('the request', Tag.sequence);
  const rest = outer.rest();
  const proof = rest.find(({ tag }) => tag !== Tag.sequence);
  const hasRegistrationInfo = rest.some(({ tag }) => tag === Tag.sequence);

  const fields = request.fields('a certificate request');
  const requestId = fields.next('the certReqId', Tag.integer).bytes;
  const template = readTemplate(fields.next('the template'));
  const controls = readControls(fields.optional(Tag.sequence));
  if (!template.publicKey) {
    throw new PkilabError('keyNotAllowed', 'The request has no public key.', {
      hint: 'Generate the key on the device (Junos: request security pki generate-key-pair).',
      layer: 'request',
    });
  }

  const oldCertificate = controls.get(OLD_CERTIFICATE_ID);
  const hasOtherControls = controls.size > (oldCertificate ? 1 : 0);
  const { proof: readable, hasInput } = readProof(proof, request, template.publicKey);
  return {
    requestId,
    issuer: template.issuer,
    subject: template.subject,
    altNames: findExtension(template.extensions ?? [], ExtensionOid.subjectAltName),
    notBefore: template.notBefore,
    notAfter: template.notAfter,
    extensions: template.extensions,
    publicKey: new PublicKey(template.publicKey),
    oldCertificate: oldCertificate && readCertificateId(oldCertificate),
    proof: readable,
    mayHoldSecret: hasRegistrationInfo || hasOtherControls || hasInput,
  };
}

function readControls(list: Element | undefined): Map<string, Element> {
  const entries = (list?.children() ?? []).map((control) => {
    const fields = control.fields('a control');
    return [readOid(fields.next('the type')), fields.next('the value')] as const;
  });
  return new Map(entries);
}

/** RFC 4211 §4.1: the key signs the request or, where that has no subject, a poposkInput. */
function readProof(
  element: Element | undefined,
  request: Element,
  publicKey: Buffer,
): { proof: Signed | string; hasInput: boolean } {
  if (element?.tag !== contextTag(1)) {
    return { proof: OTHER_PROOFS.get(element?.tag ?? 0) ?? 'none', hasInput: false };
  }
  const fields = element.fields('a proof of possession', contextTag(1));
  const input = fields.optional(contextTag(0));
  if (input && !input.children().at(-1)?.bytes.equals(publicKey)) {
    return { proof: 'a poposkInput for another key', hasInput: true };
  }
  const proof = {
    signedBytes: input ? der.sequence(input.content) : request.bytes,
    signatureAlgorithm: readAlgorithm(fields.next('the algorithm')),
    signature: readBitString(fields.next('the signature')),
  };
  return { proof, hasInput: input !== undefined };
}

/** Checks that the sender holds the private key, and returns the digest it signed with, if any. */
export function verifyPossession({ proof, publicKey }: EnrollmentRequest): Digest | undefined {
  if (typeof proof === 'string') {
    throw new PkilabError(
      'badProofOfPossession',
      `The proof of possession is ${proof}, and only a signature is accepted from a device.`,
      { hint: 'Sign the request with the key to be certified (OpenSSL: -popo 1).' },
    );
  }
  checkPssLimits(proof, publicKey);
  if (!isSignedBy(proof, publicKey)) {
    throw new PkilabError(
      'badProofOfPossession',
      'The proof of possession was not signed by the key in the request.',
      { hint: 'Generate the key pair again, and enroll with it.' },
    );
  }
  return signatureScheme(proof.signatureAlgorithm).digest;
}

export interface CrmfContent extends Omit<Template, 'publicKey' | 'serial'> {
  requestId?: Buffer;
  oldCertificate?: CertificateId;
}

/** The content of an ir, cr or kur for the signer's key. */
export async function signCrmfRequest(
  { requestId = FIRST_REQUEST_ID, oldCertificate, ...template }: CrmfContent,
  signer: Signer,
  digest: Digest,
): Promise<Buffer> {
  const control =
    oldCertificate &&
    der.sequence(der.oid(OLD_CERTIFICATE_ID), encodeCertificateId(oldCertificate));
  const request = der.sequence(
    requestId,
    encodeTemplate({ ...template, publicKey: signer.publicKey.spki }),
    control && der.sequence(control),
  );
  const proof = der.tagged(
    1,
    encodeSignatureAlgorithm(signer.publicKey.type, digest),
    der.bitString(await signer.sign(request, digest)),
  );
  return der.sequence(der.sequence(request, proof));
}
