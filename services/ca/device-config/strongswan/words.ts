// Users' text, as the shell, `pki` and swanctl.conf read it.
import { PkilabError } from '../../../../lib/base/errors.js';
import { decode } from '../../../../lib/pkix/der/reader.js';
import { Tag } from '../../../../lib/pkix/der/tags.js';
import * as der from '../../../../lib/pkix/der/writer.js';
import { isOpenSerialNumber, readName, type NameAttribute } from '../../../../lib/pkix/names.js';
import { printable } from '../../../../lib/runtime/log.js';

/** The attributes that every version of strongSwan reads by these labels, and SN, which not all do. */
const LABELS = ['CN', 'C', 'L', 'ST', 'O', 'OU', 'DC', 'UID', 'emailAddress', 'unstructuredName'];
const MOST_PARTS = 20;
/** strongSwan compares the bytes of a value, so other string types would not match their text. */
const TEXT_TAGS: readonly number[] = [Tag.printableString, Tag.utf8String, Tag.ia5String];
const PLAIN_VALUE = /^[^\s,=]([^,]*[^\s,])?$/;

export function cannotDo(problem: string, hint: string): PkilabError {
  return new PkilabError('conflict', `No strongSwan script can be printed: ${problem}.`, { hint });
}

export function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", `'\\''`)}'`;
  // A terminal would act on these characters, and the command line spells them out.
  const octal = [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`);
  return `"$(printf '${octal.join('')}')"`;
}

export function confString(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

export function comment(text: string): string {
  return `# ${printable(text)}`.trimEnd();
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : `  ${line}`));
}

/** As text where strongSwan reads that rightly, and otherwise as the hex of its DER. */
export function distinguishedName(name: Buffer): string {
  const text = spelledParts(name)?.join(', ');
  // The daemon takes only ASCII in an identity.
  return text && /^[ -~]+$/.test(text) ? text : `asn1dn:#${name.toString('hex')}`;
}

/** An open serial number has no value. Undefined unless all of the name can be spelled. */
export function spelledParts(name: Buffer): string[] | undefined {
  const parts = readName(name);
  if (parts.length === 0 || parts.length > MOST_PARTS) return undefined;
  const spelled = parts.map(([first, joined]) => (first && !joined ? spell(first) : undefined));
  return spelled.every((part) => part !== undefined) ? spelled : undefined;
}

function spell(attribute: NameAttribute): string | undefined {
  const { label, tag, value } = attribute;
  if (isOpenSerialNumber(attribute)) return 'serialNumber=';
  const isPlain = TEXT_TAGS.includes(tag) && PLAIN_VALUE.test(value) && printable(value) === value;
  if (!isPlain) return undefined;
  if (label === 'SN') return `serialNumber=${value}`;
  return LABELS.includes(label) ? `${label}=${value}` : undefined;
}

/**
 * strongSwan matches a subject field by field, so a pattern has all the fields of the subjects that
 * it lets in. Those that are not `fixed` become `*`.
 */
export function subjectPattern(subject: Buffer, fixed: readonly NameAttribute[]): string {
  for (const { value } of fixed) if (value === '*') throw widensMatch(value);
  const isFixed = (attribute: NameAttribute | undefined) =>
    fixed.some(({ oid, value }) => oid === attribute?.oid && value === attribute.value);

  const attributes = readName(subject);
  const parts = decode(subject)
    .children()
    .map((part, at) => {
      const members = part.children().map((member, place) => {
        if (isFixed(attributes[at]?.[place])) return member.bytes;
        return der.sequence(member.children()[0]?.bytes, der.text('*'));
      });
      return der.element(Tag.set, members);
    });
  return distinguishedName(der.sequence(...parts));
}

/**
 * strongSwan compares policies as text, and takes the first byte of an OID for its first two arcs.
 * From 2.40 on that is wrong, so a policy such as 2.999.1 must be written as it misreads it.
 */
export function policyText(oid: string): string {
  const [first = 0, ...rest] = decode(der.oid(oid)).content;
  const arcs = [Math.floor(first / 40), first % 40].map(BigInt);
  let arc = 0n;
  for (const byte of rest) {
    arc = (arc << 7n) + BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(BigInt.asUintN(32, arc));
    arc = 0n;
  }
  return arcs.join('.');
}

export function widensMatch(name: string): PkilabError {
  return cannotDo(
    `it would take "${name}" in the peer's identity for a wildcard, and let others in`,
    'Identify the peer by a name without "*".',
  );
}
