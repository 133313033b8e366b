import { decode, malformed } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readOid, textOf } from './der/values.js';

export const SERIAL_NUMBER_OID = '2.5.4.5';

/** The first label of each is the one printed. `SN` is serialNumber, as in Junos. */
export const NAME_ATTRIBUTES: ReadonlyMap<string, readonly string[]> = new Map([
  ['2.5.4.3', ['CN', 'commonName']],
  ['2.5.4.4', ['surname']],
  [SERIAL_NUMBER_OID, ['SN', 'serialNumber']],
  ['2.5.4.6', ['C', 'countryName']],
  ['2.5.4.7', ['L', 'localityName']],
  ['2.5.4.8', ['ST', 'S', 'stateOrProvinceName']],
  ['2.5.4.9', ['street', 'streetAddress']],
  ['2.5.4.10', ['O', 'organizationName']],
  ['2.5.4.11', ['OU', 'organizationalUnitName']],
  ['2.5.4.12', ['title', 'T']],
  ['2.5.4.13', ['description']],
  ['2.5.4.17', ['postalCode']],
  ['2.5.4.42', ['givenName', 'GN']],
  ['2.5.4.43', ['initials']],
  ['2.5.4.46', ['dnQualifier']],
  ['2.5.4.65', ['pseudonym']],
  ['0.9.2342.19200300.100.1.1', ['UID', 'userId']],
  ['0.9.2342.19200300.100.1.25', ['DC', 'domainComponent']],
  ['1.2.840.113549.1.9.1', ['emailAddress', 'E', 'email']],
  ['1.2.840.113549.1.9.2', ['unstructuredName']],
  ['1.2.840.113549.1.9.8', ['unstructuredAddress']],
]);

export const EMPTY_NAME: Buffer = Buffer.of(Tag.sequence, 0);

export interface NameAttribute {
  oid: string;
  /** `CN`, or the OID where there is no short name. */
  label: string;
  /** The ASN.1 string type. */
  tag: number;
  /** The text, or `#` and hex for a value that is not a string. */
  value: string;
}

/** The relative distinguished names, in the order encoded. */
export function readName(name: Buffer): NameAttribute[][] {
  const parts = decode(name).expect(Tag.sequence, 'a name').children();
  return parts.map((part) => {
    const attributes = part.expect(Tag.set, 'a part of a name').children();
    if (attributes.length === 0) throw malformed('A name has an empty part.');
    return attributes.map((attribute) => {
      const fields = attribute.fields('a name attribute');
      const oid = readOid(fields.next('the type'));
      const value = fields.next('the value');
      fields.end();
      return {
        oid,
        label: NAME_ATTRIBUTES.get(oid)?.[0] ?? oid,
        tag: value.tag,
        value: textOf(value) ?? `#${value.bytes.toString('hex')}`,
      };
    });
  });
}

export function isEmptyName(name: Buffer): boolean {
  return decode(name).content.length === 0;
}

/** Every value of one attribute, such as `CN`. */
export function nameValues(name: Buffer, label: string): string[] {
  const attributes = readName(name).flat();
  return attributes.filter((each) => each.label === label).map((each) => each.value);
}

/** `CN=gw1,O=Example`, in the order encoded. `parseNameText` reads it back. */
export function formatName(name: Buffer): string {
  return readName(name)
    .map((part) => part.map(formatAttribute).join('+'))
    .join(',');
}

export function formatAttribute(attribute: NameAttribute): string {
  const { label, value } = attribute;
  return isOpenSerialNumber(attribute) ? label : `${label}=${escapeValue(value)}`;
}

/** The bare `SN` of a device's subject: see open-serial-number.ts. */
export function isOpenSerialNumber({ oid, tag }: NameAttribute): boolean {
  return oid === SERIAL_NUMBER_OID && tag === Tag.null;
}

/** Equal for two names that differ only in string types, case or spacing (RFC 5280 §7.1). */
export function canonicalName(name: Buffer): string {
  const fold = (attribute: NameAttribute) => {
    const value = normalized(attribute.value, 'NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
    return formatAttribute({ ...attribute, value });
  };
  return readName(name)
    .map((part) => part.map(fold).sort().join('+'))
    .join(',');
}

/**
 * Normalizing sorts each run of combining marks in quadratic time, so a joiner ends a run after 30
 * (Unicode Standard Annex 15, §13). The two half-width letters turn into marks.
 */
export function normalized(text: string, form: 'NFKC' | 'NFKD'): string {
  return text.replace(/[\uff9e\uff9f\p{M}]{30}/gu, '$&\u034f').normalize(form);
}

export function isSameName(a: Buffer, b: Buffer): boolean {
  return a.equals(b) || canonicalName(a) === canonicalName(b);
}

/** RFC 4514 §2.4. Control characters become hex, so the text is safe to store and print. */
function escapeValue(value: string): string {
  return value
    .replace(/[,+"\\]|^ | $/g, '\\$&')
    .replace(/[\p{Cc}\p{Cs}]|^\s|(?! )\s$/gu, (character) =>
      Buffer.from(character).toString('hex').replace(/../g, '\\$&'),
    );
}
