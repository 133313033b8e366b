// PKCS#12 (RFC 7292) is read here, since pkijs knows none of the ciphers in older files.
import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decodePrefix, type Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readOctets, readOid } from '../der/values.js';
import { findDigest } from '../digests.js';
import type { PrivateKey } from '../key-kinds.js';
import { decrypt, wrongPassword } from './password-encryption.js';
import { decryptPrivateKey, readPrivateKey } from './private-keys.js';
import { pkcs12Mac, readStretching, type Password } from './stretching.js';

export const Pkcs12Oid = {
  data: '1.2.840.113549.1.7.1',
  encryptedData: '1.2.840.113549.1.7.6',
  keyBag: '1.2.840.113549.1.12.10.1.1',
  shroudedKeyBag: '1.2.840.113549.1.12.10.1.2',
  certificateBag: '1.2.840.113549.1.12.10.1.3',
  x509Certificate: '1.2.840.113549.1.9.22.1',
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
} as const;

export interface Pkcs12Content {
  certificates: Buffer[];
  privateKeys: PrivateKey[];
}

export async function readPkcs12(pfx: Element, given: string): Promise<Pkcs12Content> {
  const fields = pfx.fields('a PKCS#12 file');
  fields.next('the version', Tag.integer);
  const safes = await openSafe(fields.next('the content'), given);
  const mac = fields.optional();
  const password = mac ? await checkMac(mac, safes, given) : given;

  const content: Pkcs12Content = { certificates: [], privateKeys: [] };
  for (const safe of decodePrefix(safes).children()) {
    for (const bag of decodePrefix(await openSafe(safe, password)).children()) {
      await unpack(bag, content, password);
    }
  }
  return content;
}

/** ContentInfo, SafeBag and CertBag all begin with a type and a value under `[0]`. */
function readTyped(element: Element, what: string): { type: string; value: Element } {
  const fields = element.fields(what);
  const type = readOid(fields.next('the type'));
  return { type, value: fields.next('the value', contextTag(0)).inner() };
}

async function openSafe(contentInfo: Element, password: Password): Promise<Buffer> {
  const { type, value } = readTyped(contentInfo, 'a part of a PKCS#12 file');
  if (type === Pkcs12Oid.data) return readOctets(value);
  if (type !== Pkcs12Oid.encryptedData) {
    throw new PkilabError('unsupportedAlgorithm', 'The PKCS#12 file is not password-protected.', {
      hint: 'Export it again with a password in place of a public key.',
    });
  }
  const outer = value.fields('encrypted data');
  outer.next('the version', Tag.integer);
  const fields = outer.next('the content').fields('encrypted content');
  fields.next('the type', Tag.oid);
  const algorithm = fields.next('the encryption');
  return decrypt(algorithm, readOctets(fields.next('the content'), primitiveTag(0)), password);
}

/** Returns the password as the file spells it. With PBMAC1, decrypting has to tell a wrong one. */
async function checkMac(macData: Element, safes: Buffer, given: string): Promise<Password> {
  const fields = macData.fields('the MAC of a PKCS#12 file');
  const digestInfo = fields.next('the digest').fields('the digest');
  const digest = findDigest(readAlgorithm(digestInfo.next('the algorithm')).oid);
  if (!digest) return given;
  const expected = readOctets(digestInfo.next('the value'));
  const stretching = readStretching(fields.next('the salt'), fields.optional());
  for (const password of given === '' ? [given, null] : [given]) {
    if (expected.equals(await pkcs12Mac(safes, digest, password, stretching))) return password;
  }
  throw wrongPassword(given);
}

/** Bags of other kinds, such as CRLs and Java's secret keys, are passed over. */
async function unpack(bag: Element, into: Pkcs12Content, password: Password): Promise<void> {
  const { type, value } = readTyped(bag, 'a PKCS#12 bag');
  if (type === Pkcs12Oid.keyBag) {
    into.privateKeys.push(readPrivateKey(value.bytes, 'pkcs8'));
  } else if (type === Pkcs12Oid.shroudedKeyBag) {
    into.privateKeys.push(await decryptPrivateKey(value, password));
  } else if (type === Pkcs12Oid.certificateBag) {
    const certificate = readTyped(value, 'a certificate bag');
    if (certificate.type !== Pkcs12Oid.x509Certificate) return;
    into.certificates.push(readOctets(certificate.value));
  }
}
