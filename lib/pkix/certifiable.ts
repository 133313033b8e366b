// A request's names and key are copied into the certificate as they came. Our readers put up with
// more than a peer's does, so what would make the whole certificate unreadable is refused here.
import { isUtf8 } from 'node:buffer';
import { createPublicKey } from 'node:crypto';
import { PkilabError } from '../base/errors.js';
import { decode, malformed, type Element } from './der/reader.js';
import { contextTag, primitiveTag, Tag } from './der/tags.js';
import { readOid, textOf } from './der/values.js';
import * as der from './der/writer.js';
import { KEY_KINDS } from './key-kinds.js';
import { PublicKey } from './keys.js';

const OTHER_NAME = contextTag(0);
const DIRECTORY_NAME = contextTag(4);
const EDI_PARTY_NAME = contextTag(5);
const REGISTERED_ID = primitiveTag(8);

/** RFC 5280 §4.1.2.4. */
const DIRECTORY_STRINGS: readonly number[] = [
  Tag.utf8String,
  Tag.printableString,
  Tag.teletexString,
  Tag.bmpString,
  Tag.universalString,
];
/** The last two are for x500UniqueIdentifier and postalAddress. */
const NAME_VALUES = [
  ...DIRECTORY_STRINGS,
  Tag.ia5String,
  Tag.numericString,
  Tag.bitString,
  Tag.sequence,
];
const OTHER_NAME_VALUES = [...NAME_VALUES, Tag.visibleString, Tag.octetString];

const USUAL_RSA = der.sequence(der.oid(KEY_KINDS.rsa.oid), der.NULL);

/** Takes names that `readName` and `readAltNames` have read. */
export function checkNamesCertifiable(subject: Buffer, altNames: Buffer | undefined): void {
  checkName(decode(subject));
  if (altNames) decode(altNames).children().forEach(checkGeneralName);
}

function checkName(name: Element): void {
  for (const attribute of name.children().flatMap((part) => part.children())) {
    const fields = attribute.fields('a name attribute');
    const type = readOid(fields.next('the type'));
    checkValue(fields.next('the value'), NAME_VALUES, `name attribute ${type}`);
  }
}

function checkGeneralName(name: Element): void {
  if (name.tag === DIRECTORY_NAME) checkName(name.inner());
  if (name.tag === REGISTERED_ID) readOid(name, REGISTERED_ID);
  if (name.tag === OTHER_NAME) {
    const fields = name.fields('an otherName', OTHER_NAME);
    const type = readOid(fields.next('the type'));
    const value = fields.next('the value', contextTag(0)).inner();
    fields.end();
    checkValue(value, OTHER_NAME_VALUES, `otherName ${type}`);
  }
  if (name.tag === EDI_PARTY_NAME) {
    const fields = name.fields('an ediPartyName', EDI_PARTY_NAME);
    const parts = [fields.optional(contextTag(0)), fields.next('the party', contextTag(1))];
    fields.end();
    for (const part of parts) if (part) checkValue(part.inner(), DIRECTORY_STRINGS, 'ediPartyName');
  }
}

function checkValue(value: Element, allowedTags: readonly number[], what: string): void {
  if (allowedTags.includes(value.tag) && isSound(value)) return;
  throw new PkilabError(
    'malformed',
    `The value of ${what} is not a sound string, and peers could not read a certificate with it.`,
    { hint: 'Type the name in ASCII, or have the client encode it as UTF-8.', layer: 'request' },
  );
}

function isSound(value: Element): boolean {
  const { tag, content } = value;
  if (tag === Tag.utf8String) return isUtf8(content);
  if (tag === Tag.bitString) return (content[0] ?? 8) <= 7;
  if (tag !== Tag.bmpString && tag !== Tag.universalString) return true;
  if (textOf(value) === undefined) return false;

  const width = tag === Tag.bmpString ? 2 : 4;
  for (let offset = 0; offset < content.length; offset += width) {
    const point = content.readUIntBE(offset, width);
    const isSurrogate = point >= 0xd800 && point <= 0xdfff;
    if (isSurrogate || point > 0x10ffff) return false;
  }
  return true;
}

/** Checking an RSA or ML-DSA signature reads the key alone, and not what is around it. */
export function checkKeyCertifiable(key: PublicKey): void {
  if (isSoundlyWrapped(key)) return;
  throw malformed(`The ${key.label} public key is damaged.`).with({
    hint: 'Generate the key and the request again.',
    layer: 'request',
  });
}

function isSoundlyWrapped(key: PublicKey): boolean {
  const isUnder = (algorithm: Buffer) =>
    key.spki.equals(der.sequence(algorithm, der.bitString(key.keyBytes)));
  if (key.kind.pure) return isUnder(der.sequence(der.oid(key.kind.oid)));
  return !key.isRsa || isUnder(USUAL_RSA) || isReadAlike(key);
}

function isReadAlike(key: PublicKey): boolean {
  try {
    return PublicKey.of(createPublicKey({ key: key.spki, format: 'der', type: 'spki' })).equals(
      key,
    );
  } catch {
    return false;
  }
}
