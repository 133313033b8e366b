import type { Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { encodeContentInfo, readContentInfo } from './content-info.js';

/** DER, in the order sent. */
export interface CertificateBundle {
  certificates: Buffer[];
  crls: Buffer[];
}

const EMPTY_SET = der.setOf([]);

/**
 * A certificates-only SignedData (RFC 8894 §3.4), also known as a .p7b file. The order given is
 * kept, though DER would sort it, because clients take the first certificate for their own.
 */
export function encodeCertificateBundle(
  certificates: readonly Buffer[],
  crls: readonly Buffer[] = [],
): Buffer {
  const signedData = der.sequence(
    der.integer(1),
    EMPTY_SET,
    encodeContentInfo('data'),
    certificates.length > 0 && der.tagged(0, ...certificates),
    crls.length > 0 && der.tagged(1, ...crls),
    EMPTY_SET,
  );
  return encodeContentInfo('signedData', signedData);
}

/** The certificates and CRLs of any SignedData. No signature is checked. */
export function readCertificateBundle(bytes: Buffer): CertificateBundle {
  const fields = readContentInfo(bytes, 'signedData').fields('SignedData');
  fields.next('the version', Tag.integer);
  fields.next('the digest algorithms', Tag.set);
  fields.next('the content', Tag.sequence);
  return {
    certificates: readX509Members(fields.optional(contextTag(0))),
    crls: readX509Members(fields.optional(contextTag(1))),
  };
}

/** Leaves out the tagged alternatives of RFC 5652 §10.2, such as attribute certificates. */
export function readX509Members(set: Element | undefined): Buffer[] {
  const members = set?.children() ?? [];
  return members.filter(({ tag }) => tag === Tag.sequence).map(({ bytes }) => bytes);
}
