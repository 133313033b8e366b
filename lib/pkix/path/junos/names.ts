// An SRX compares an issuer with a subject more strictly than RFC 5280 §7.1 does.
import { Tag } from '../../der/tags.js';
import { readName, type NameAttribute } from '../../names.js';
import type { Fault } from '../findings.js';
import type { PathCertificate } from '../path-certificate.js';

const STRING_TYPES = new Map<number, string>([
  [Tag.printableString, 'PrintableString'],
  [Tag.utf8String, 'UTF8String'],
  [Tag.ia5String, 'IA5String'],
  [Tag.teletexString, 'TeletexString'],
  [Tag.bmpString, 'BMPString'],
  [Tag.universalString, 'UniversalString'],
]);

/** For two names that RFC 5280 takes to be the same. */
export function checkNameEncoding(
  certificate: PathCertificate,
  issuer: PathCertificate,
): Fault | undefined {
  const subject = readName(issuer.subject);
  for (const [index, part] of readName(certificate.issuer).entries()) {
    for (const written of part) {
      const counterparts = subject[index]?.filter(({ oid }) => oid === written.oid) ?? [];
      if (counterparts.some((counterpart) => isSameValue(written, counterpart))) continue;
      return {
        rule: 'junosNameEncoding',
        problem:
          `Its issuer name has ${describe(written)}, and the CA's subject has ` +
          `${counterparts.map(describe).join(' and ')}. To an SRX these differ.`,
        fix: "Have it issued with the CA's subject copied byte for byte, or load the CA certificate that it was issued under.",
      };
    }
  }
  return undefined;
}

function isSameValue(a: NameAttribute, b: NameAttribute): boolean {
  if (a.tag !== b.tag) return false;
  const fold = ({ value }: NameAttribute) => value.trim().replace(/ +/g, ' ').toLowerCase();
  return a.tag === Tag.printableString ? fold(a) === fold(b) : a.value === b.value;
}

function describe({ label, value, tag }: NameAttribute): string {
  return `${label}="${value}" as ${STRING_TYPES.get(tag) ?? `ASN.1 type ${tag}`}`;
}
