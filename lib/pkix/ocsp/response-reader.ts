import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { parseCertificate, type Certificate } from '../certificate.js';
import { readInvalidityDate, readReason } from '../crl/extensions.js';
import { decode, decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readBitString, readInteger, readOctets, readOid, readTime } from '../der/values.js';
import { findExtension, readExtensions, type Extension } from '../extensions.js';
import { isSameName } from '../names.js';
import type { Signed } from '../signatures.js';
import { readCertId } from './cert-id.js';
import { NONCE_OID } from './nonce.js';
import {
  BASIC_RESPONSE,
  RESPONSE_STATUSES,
  type Answer,
  type CertificateStatus,
  type ErrorStatus,
  type ResponseStatus,
} from './response.js';

export type SingleResponse = Answer & {
  thisUpdate: Date;
  nextUpdate: Date | undefined;
  extensions: Extension[];
};

export type ResponderId = { by: 'name'; name: Buffer } | { by: 'key'; keyHash: Buffer };

/** Nothing in it is checked yet: find the signer with `isResponder`, then use `isSignedBy`. */
export interface BasicResponse extends Signed {
  status: 'successful';
  responderId: ResponderId;
  producedAt: Date;
  answers: SingleResponse[];
  extensions: Extension[];
  /** The extension's value as received. */
  nonce: Buffer | undefined;
  certificates: Certificate[];
}

export type OcspResponse = BasicResponse | { status: ErrorStatus };

export function parseOcspResponse(bytes: Buffer): OcspResponse {
  const outer = decodePrefix(bytes).fields('an OCSP response');
  const status = readResponseStatus(outer.next('the status', Tag.enumerated));
  if (status !== 'successful') return { status };

  const fields = outer.next('the response', contextTag(0)).inner().fields('an OCSP response');
  const type = readOid(fields.next('the response type'));
  if (type !== BASIC_RESPONSE) {
    throw new PkilabError('unsupportedMessage', `The OCSP response is of unknown type ${type}.`);
  }
  return readBasicResponse(decode(readOctets(fields.next('the basic response'))));
}

export function isResponder(certificate: Certificate, responderId: ResponderId): boolean {
  return responderId.by === 'name'
    ? isSameName(certificate.subject, responderId.name)
    : certificate.publicKey.identifier.equals(responderId.keyHash);
}

function readResponseStatus(element: Element): ResponseStatus {
  const code = readInteger(element);
  const names = Object.keys(RESPONSE_STATUSES) as ResponseStatus[];
  const status = names.find((name) => RESPONSE_STATUSES[name] === code);
  if (!status) throw malformed(`${code} is not an OCSP response status.`);
  return status;
}

function readBasicResponse(element: Element): BasicResponse {
  const outer = element.fields('a basic OCSP response');
  const data = outer.next('the response data', Tag.sequence);
  const signatureAlgorithm = readAlgorithm(outer.next('the signature algorithm'));
  const signature = readBitString(outer.next('the signature'));
  const certificates = outer.optional(contextTag(0))?.inner().children() ?? [];
  outer.end();

  const fields = data.fields('the response data');
  fields.optional(contextTag(0));
  const responderId = readResponderId(fields.next('the responder ID'));
  const producedAt = readTime(fields.next('producedAt'));
  const answers = fields.next('the answers', Tag.sequence).children().map(readSingleResponse);
  const extensions = readExtensions(fields.optional(contextTag(1))?.inner());
  fields.end();
  return {
    status: 'successful',
    signedBytes: data.bytes,
    signatureAlgorithm,
    signature,
    responderId,
    producedAt,
    answers,
    extensions,
    nonce: findExtension(extensions, NONCE_OID),
    certificates: certificates.map((certificate) => parseCertificate(certificate.bytes)),
  };
}

function readResponderId(element: Element): ResponderId {
  if (element.tag === contextTag(1)) return { by: 'name', name: element.inner().bytes };
  const keyHash = readOctets(element.expect(contextTag(2), 'a responder ID').inner());
  return { by: 'key', keyHash };
}

function readSingleResponse(element: Element): SingleResponse {
  const fields = element.fields('a single response');
  const certId = readCertId(fields.next('the CertID'));
  const status = fields.next('the status');
  const thisUpdate = readTime(fields.next('thisUpdate'));
  const next = fields.optional(contextTag(0));
  const extensions = readExtensions(fields.optional(contextTag(1))?.inner());
  fields.end();
  const nextUpdate = next && readTime(next.inner());
  return { ...readStatus(status, extensions), certId, thisUpdate, nextUpdate, extensions };
}

function readStatus(element: Element, extensions: Extension[]): CertificateStatus {
  if (element.tag === primitiveTag(0)) return { status: 'good' };
  if (element.tag === primitiveTag(2)) return { status: 'unknown' };
  const fields = element.fields('a certificate status', contextTag(1));
  const revokedAt = readTime(fields.next('the revocation time'));
  const reason = fields.optional(contextTag(0));
  return {
    status: 'revoked',
    revokedAt,
    reason: reason && readReason(reason.inner()),
    invalidSince: readInvalidityDate(extensions),
  };
}
