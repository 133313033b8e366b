import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readBitString, readBoolean, readInteger, readOctets, readOid } from '../der/values.js';
import * as der from '../der/writer.js';
import type { Signed } from '../signatures.js';
import { readCertId, type CertId } from './cert-id.js';
import { encodeNonceExtensions, MAX_NONCE_BYTES, NONCE_OID_DER, unwrapNonce } from './nonce.js';

const MAX_CERTIFICATES_PER_REQUEST = 100;

/** RFC 6960 §4.4.3. Every client must accept the basic response, so there is nothing to choose. */
const ACCEPTABLE_RESPONSES = '1.3.6.1.5.5.7.48.1.4';

export interface RequestSignature extends Signed {
  /** The requestorName, where it is a distinguished name. */
  requestor: Buffer | undefined;
  certificates: Buffer[];
}

export interface OcspRequest {
  /** At least one. */
  certIds: CertId[];
  /** The extension's value as received, wrapped or bare. */
  nonce: Buffer | undefined;
  signature: RequestSignature | undefined;
}

export function encodeOcspRequest(certIds: readonly CertId[], nonce?: Buffer): Buffer {
  const list = der.sequence(...certIds.map((certId) => der.sequence(certId.der)));
  return der.sequence(der.sequence(list, nonce && der.tagged(2, encodeNonceExtensions(nonce))));
}

/** RFC 6960 §4.1.1. */
export function parseOcspRequest(bytes: Buffer): OcspRequest {
  const outer = decodePrefix(bytes).fields('an OCSP request');
  const body = outer.next('the request', Tag.sequence);
  const signature = outer.optional(contextTag(0));
  outer.end();

  const fields = body.fields('an OCSP request');
  const version = fields.optional(contextTag(0));
  if (version && readInteger(version.inner()) !== 0) {
    throw new PkilabError('unsupportedMessage', 'The OCSP request is not of version 1.');
  }
  const requestor = fields.optional(contextTag(1))?.inner();
  const certIds = readRequestList(fields.next('the list of certificates', Tag.sequence));
  const nonce = findNonce(fields.optional(contextTag(2)));
  fields.end();
  return { certIds, nonce, signature: signature && readSignature(signature, body, requestor) };
}

function readRequestList(list: Element): CertId[] {
  const requests = list.children();
  if (requests.length === 0) throw malformed('The OCSP request names no certificate.');
  if (requests.length > MAX_CERTIFICATES_PER_REQUEST) {
    throw new PkilabError('tooLarge', `The OCSP request names ${requests.length} certificates.`, {
      hint: `Ask about at most ${MAX_CERTIFICATES_PER_REQUEST} at a time.`,
    });
  }
  return requests.map((request) => {
    const fields = request.fields('a single request');
    const certId = readCertId(fields.next('the CertID'));
    // A nonce means nothing here, but a critical extension is refused all the same.
    findNonce(fields.optional(contextTag(0)));
    fields.end();
    return certId;
  });
}

/** Refuses any critical extension that is not understood (RFC 6960 §4.1.2). */
function findNonce(extensions: Element | undefined): Buffer | undefined {
  let nonce: Buffer | undefined;
  for (const extension of extensions?.inner().children() ?? []) {
    const fields = extension.fields('an extension');
    const type = fields.next('the extension type', Tag.oid);
    const critical = fields.optional(Tag.boolean);
    const value = readOctets(fields.next('the extension value'));
    if (type.bytes.equals(NONCE_OID_DER)) {
      if (nonce) throw malformed('The OCSP request has two nonces.');
      nonce = checkedNonce(value);
    } else if (critical && readBoolean(critical) && readOid(type) !== ACCEPTABLE_RESPONSES) {
      throw new PkilabError(
        'unsupportedMessage',
        `The OCSP request has an unknown critical extension, ${readOid(type)}.`,
        { hint: 'Leave it out, or do not mark it critical.' },
      );
    }
  }
  return nonce;
}

function checkedNonce(nonce: Buffer): Buffer {
  const size = unwrapNonce(nonce).length;
  if (size >= 1 && size <= MAX_NONCE_BYTES) return nonce;
  throw new PkilabError('badNonce', `The nonce has ${size} bytes.`, {
    hint: `Send 1 to ${MAX_NONCE_BYTES} bytes; 32 are usual.`,
  });
}

function readSignature(tagged: Element, body: Element, requestor?: Element): RequestSignature {
  const fields = tagged.inner().fields("the request's signature");
  const signatureAlgorithm = readAlgorithm(fields.next('the signature algorithm'));
  const signature = readBitString(fields.next('the signature'));
  const certificates = fields.optional(contextTag(0))?.inner().children() ?? [];
  return {
    signedBytes: body.bytes,
    signatureAlgorithm,
    signature,
    requestor: requestor?.tag === contextTag(4) ? requestor.inner().bytes : undefined,
    certificates: certificates.map((certificate) => certificate.bytes),
  };
}
