import { createPrivateKey, getCiphers, KeyObject } from 'node:crypto';
import type { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decodePrefix, malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import type { FileObject } from '../files.js';
import { kindOutsideNode, type PrivateKey } from '../key-kinds.js';
import { toPem } from '../pem.js';
import {
  decrypt,
  encrypt,
  unsupported,
  wrongPassword,
  type Protection,
} from './password-encryption.js';
import type { Password } from './stretching.js';

export function readPrivateKey(key: Buffer, type: 'pkcs1' | 'pkcs8' | 'sec1'): PrivateKey {
  return type === 'pkcs8' ? readPkcs8(splitPkcs8(key)) : readByNode(key, type);
}

interface Pkcs8 {
  algorithm: Element;
  content: Buffer;
}

/** Leaves out the attributes, and the public key of version 2, for which Node 20 refuses the file. */
function splitPkcs8(bytes: Buffer): Pkcs8 {
  try {
    const fields = decodePrefix(bytes).fields('a private key');
    fields.next('the version', Tag.integer);
    const algorithm = fields.next('the algorithm', Tag.sequence);
    return { algorithm, content: readOctets(fields.next('the key')) };
  } catch {
    throw unreadable();
  }
}

function readPkcs8({ algorithm, content }: Pkcs8): PrivateKey {
  const { oid } = readAlgorithm(algorithm);
  const outsideNode = kindOutsideNode(oid)?.outsideNode;
  if (outsideNode) return outsideNode.readPrivateKey(content);
  return readByNode(
    der.sequence(der.integer(0), algorithm.bytes, der.octetString(content)),
    'pkcs8',
  );
}

function readByNode(key: Buffer, type: 'pkcs1' | 'pkcs8' | 'sec1'): KeyObject {
  try {
    return createPrivateKey({ key, type, format: 'der' });
  } catch {
    throw unreadable();
  }
}

function unreadable(): PkilabError {
  return malformed('The private key is damaged, or is not RSA, ECDSA, Ed25519 or ML-DSA.');
}

export function encodePkcs8(key: PrivateKey): Buffer {
  return key instanceof KeyObject ? key.export({ type: 'pkcs8', format: 'der' }) : key.pkcs8;
}

export function privateKeyPem(key: PrivateKey): string {
  return toPem('PRIVATE KEY', encodePkcs8(key));
}

/** Writes an EncryptedPrivateKeyInfo (RFC 5958 §3). */
export async function encryptPrivateKey(
  key: PrivateKey,
  password: string,
  protection: Protection,
): Promise<Buffer> {
  const { algorithm, ciphertext } = await encrypt(protection, encodePkcs8(key), password);
  return der.sequence(algorithm, der.octetString(ciphertext));
}

export async function decryptPrivateKey(info: Element, password: Password): Promise<PrivateKey> {
  const fields = info.fields('an encrypted private key');
  const algorithm = fields.next('the encryption');
  const plain = await decrypt(algorithm, readOctets(fields.next('the key')), password);
  let pkcs8: Pkcs8;
  try {
    pkcs8 = splitPkcs8(plain);
  } catch {
    // One wrong password in 256 leaves padding that looks right.
    throw wrongPassword(password);
  }
  return readPkcs8(pkcs8);
}

/** OpenSSL's traditional form, which names its cipher in a PEM header. */
export function decryptPemKey(
  { label = '', der: bytes, dekInfo = '' }: FileObject,
  password: string,
): KeyObject {
  const [cipher = ''] = dekInfo.split(',');
  if (!getCiphers().includes(cipher.toLowerCase())) throw unsupported(cipher);
  const headers = `\nProc-Type: 4,ENCRYPTED\nDEK-Info: ${dekInfo}\n\n`;
  const key = toPem(label, bytes).replace('\n', () => headers);
  try {
    return createPrivateKey({ key, passphrase: password });
  } catch {
    throw wrongPassword(password);
  }
}
