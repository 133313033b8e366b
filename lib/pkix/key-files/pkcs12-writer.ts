// PKCS#12 (RFC 7292) laid out as OpenSSL does it, which is what VPN clients are tested against.
import { primitiveTag, Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { digestOf, DIGESTS } from '../digests.js';
import type { PrivateKey } from '../key-kinds.js';
import { encrypt, type Protection } from './password-encryption.js';
import { Pkcs12Oid } from './pkcs12-reader.js';
import { encryptPrivateKey } from './private-keys.js';
import { freshStretching, pkcs12Mac } from './stretching.js';

export interface Identity {
  privateKey: PrivateKey;
  certificate: Buffer;
  /** The CAs above it, the root last. */
  chain: readonly Buffer[];
  /** What a key store lists it under. */
  friendlyName: string;
}

export async function encodePkcs12(
  { privateKey, certificate, chain, friendlyName }: Identity,
  password: string,
  protection: Protection,
): Promise<Buffer> {
  // Key stores pair a key with its certificate by these attributes.
  const pairing = der.setOf([
    attribute(Pkcs12Oid.friendlyName, bmpString(friendlyName)),
    attribute(Pkcs12Oid.localKeyId, der.octetString(digestOf('sha1', certificate))),
  ]);
  const certificateBags = der.sequence(
    certificateBag(certificate, pairing),
    ...chain.map((each) => certificateBag(each)),
  );
  const shroudedKey = await encryptPrivateKey(privateKey, password, protection);

  const safes = der.sequence(
    await encryptedSafe(certificateBags, password, protection),
    plainSafe(der.sequence(typed(Pkcs12Oid.shroudedKeyBag, shroudedKey, pairing))),
  );
  return der.sequence(der.integer(3), plainSafe(safes), await macData(safes, password, protection));
}

function typed(type: string, value: Buffer, attributes?: Buffer): Buffer {
  return der.sequence(der.oid(type), der.tagged(0, value), attributes);
}

function attribute(type: string, value: Buffer): Buffer {
  return der.sequence(der.oid(type), der.setOf([value]));
}

function bmpString(text: string): Buffer {
  return der.element(Tag.bmpString, [Buffer.from(text, 'utf16le').swap16()]);
}

function certificateBag(certificate: Buffer, attributes?: Buffer): Buffer {
  const value = typed(Pkcs12Oid.x509Certificate, der.octetString(certificate));
  return typed(Pkcs12Oid.certificateBag, value, attributes);
}

function plainSafe(content: Buffer): Buffer {
  return typed(Pkcs12Oid.data, der.octetString(content));
}

async function encryptedSafe(
  content: Buffer,
  password: string,
  protection: Protection,
): Promise<Buffer> {
  const { algorithm, ciphertext } = await encrypt(protection, content, password);
  const encrypted = der.element(primitiveTag(0), [ciphertext]);
  const contentInfo = der.sequence(der.oid(Pkcs12Oid.data), algorithm, encrypted);
  return typed(Pkcs12Oid.encryptedData, der.sequence(der.integer(0), contentInfo));
}

async function macData(safes: Buffer, password: string, protection: Protection): Promise<Buffer> {
  const digest = protection === 'legacy' ? 'sha1' : 'sha256';
  const stretching = freshStretching();
  const mac = await pkcs12Mac(safes, digest, password, stretching);
  return der.sequence(
    der.sequence(der.sequence(der.oid(DIGESTS[digest].oid), der.NULL), der.octetString(mac)),
    der.octetString(stretching.salt),
    der.integer(stretching.iterations),
  );
}
