import type { Certificate } from '../certificate.js';
import { decode, malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readUnsigned } from '../der/values.js';
import * as der from '../der/writer.js';
import { digestOf, DIGESTS, type Digest } from '../digests.js';

/** RFC 5280 allows 20, and some CAs write more. */
const MAX_SERIAL_BYTES = 64;

/** By the bytes of the identifier, which is quicker than decoding it. */
const DIGEST_BY_OID = new Map(
  (Object.keys(DIGESTS) as Digest[]).map((digest) => [
    der.oid(DIGESTS[digest].oid).toString('latin1'),
    digest,
  ]),
);

/** How OCSP names a certificate (RFC 6960 §4.1.1). */
export interface CertId {
  /** As received, to be echoed. */
  der: Buffer;
  /** Undefined for a hash that is not known here. */
  digest: Digest | undefined;
  issuerNameHash: Buffer;
  issuerKeyHash: Buffer;
  /** The magnitude, without leading zeros. */
  serial: Buffer;
}

export function readCertId(element: Element): CertId {
  const fields = element.fields('a CertID');
  const algorithm = fields.next('the hash algorithm').fields('the hash algorithm');
  const digest = DIGEST_BY_OID.get(algorithm.next('the hash', Tag.oid).bytes.toString('latin1'));
  const issuerNameHash = fields.next("the hash of the issuer's name", Tag.octetString).content;
  const issuerKeyHash = fields.next("the hash of the issuer's key", Tag.octetString).content;
  const serial = readUnsigned(fields.next('the serial number', Tag.integer));
  fields.end();
  if (serial.length > MAX_SERIAL_BYTES) {
    throw malformed(`A serial number is longer than ${MAX_SERIAL_BYTES} bytes.`);
  }
  return { der: element.bytes, digest, issuerNameHash, issuerKeyHash, serial };
}

export function certIdFor(issuer: Certificate, serial: Buffer, digest: Digest = 'sha1'): CertId {
  const encoded = der.sequence(
    der.sequence(der.oid(DIGESTS[digest].oid), der.NULL),
    der.octetString(digestOf(digest, issuer.subject)),
    der.octetString(digestOf(digest, issuer.publicKey.keyBytes)),
    der.unsigned(serial),
  );
  return readCertId(decode(encoded));
}

/** Equal for two CertIDs that name the same issuer with the same hash. */
export function issuerKeyOf({ digest, issuerNameHash, issuerKeyHash }: CertId): string {
  return `${digest} ${issuerNameHash.toString('hex')} ${issuerKeyHash.toString('hex')}`;
}

/** Whatever the encoding: some responders add or drop the hash's NULL parameters. */
export function isSameCertId(a: CertId, b: CertId): boolean {
  return issuerKeyOf(a) === issuerKeyOf(b) && a.serial.equals(b.serial);
}
