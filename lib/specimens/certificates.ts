// The two oddities of specimens that whoever serves their status must know of.
import { parseCertificateFields, type Certificate } from '../pkix/certificate.js';
import { decode } from '../pkix/der/reader.js';
import { Tag } from '../pkix/der/tags.js';
import * as der from '../pkix/der/writer.js';
import { hasExplicitCurve, respellP256 } from '../pkix/explicit-curves.js';
import { PublicKey } from '../pkix/keys.js';

/** As `parseCertificate`, which refuses the key of an `explicit-curve-issuer`. */
export function parseSpecimenCertificate(bytes: Buffer): Certificate {
  const { spki, ...fields } = parseCertificateFields(bytes);
  const named = hasExplicitCurve(spki) ? respellP256(spki, 'named') : spki;
  return { ...fields, publicKey: new PublicKey(named) };
}

/** A throwaway CA's subject with its last part, the CN, as a UTF8String. */
export function respellName(subject: Buffer): Buffer {
  const parts = decode(subject).children();
  const respelled = parts.map((part) => {
    if (part !== parts.at(-1)) return part.bytes;
    const fields = part.inner().fields('a name attribute');
    const type = fields.next('the type').bytes;
    const value = der.retag(Tag.utf8String, fields.next('the value').bytes);
    return der.setOf([der.sequence(type, value)]);
  });
  return der.sequence(...respelled);
}
