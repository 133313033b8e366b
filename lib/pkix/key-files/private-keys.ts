import { createPrivateKey, getCiphers, type KeyObject } from 'node:crypto';
import { malformed, type Element } from '../der/reader.js';
import { readOctets } from '../der/values.js';
import type { FileObject } from '../files.js';
import { toPem } from '../pem.js';
import { decrypt, unsupported, wrongPassword } from './password-encryption.js';
import type { Password } from './stretching.js';

export function readPrivateKey(key: Buffer, type: 'pkcs1' | 'pkcs8' | 'sec1'): KeyObject {
  try {
    return createPrivateKey({ key, type, format: 'der' });
  } catch {
    throw malformed('The private key is damaged, or is neither RSA nor ECDSA.');
  }
}

/** Reads an EncryptedPrivateKeyInfo (RFC 5958 §3). */
export async function decryptPrivateKey(info: Element, password: Password): Promise<KeyObject> {
  const fields = info.fields('an encrypted private key');
  const algorithm = fields.next('the encryption');
  const pkcs8 = await decrypt(algorithm, readOctets(fields.next('the key')), password);
  try {
    return readPrivateKey(pkcs8, 'pkcs8');
  } catch {
    // One wrong password in 256 leaves padding that looks right.
    throw wrongPassword(password);
  }
}

/** OpenSSL's traditional form, which names its cipher in a PEM header. */
export function decryptPemKey(
  { label = '', der, dekInfo = '' }: FileObject,
  password: string,
): KeyObject {
  const [cipher = ''] = dekInfo.split(',');
  if (!getCiphers().includes(cipher.toLowerCase())) throw unsupported(cipher);
  const headers = `\nProc-Type: 4,ENCRYPTED\nDEK-Info: ${dekInfo}\n\n`;
  const key = toPem(label, der).replace('\n', () => headers);
  try {
    return createPrivateKey({ key, passphrase: password });
  } catch {
    throw wrongPassword(password);
  }
}
