import { createCipheriv, createDecipheriv } from 'node:crypto';

/** The CBC ciphers of SCEP envelopes. Sizes are in bytes. */
export const CIPHERS = {
  des: { oid: '1.3.14.3.2.7', label: 'DES', keySize: 8, blockSize: 8 },
  des3: { oid: '1.2.840.113549.3.7', label: '3DES', keySize: 24, blockSize: 8 },
  aes128: { oid: '2.16.840.1.101.3.4.1.2', label: 'AES-128', keySize: 16, blockSize: 16 },
  aes192: { oid: '2.16.840.1.101.3.4.1.22', label: 'AES-192', keySize: 24, blockSize: 16 },
  aes256: { oid: '2.16.840.1.101.3.4.1.42', label: 'AES-256', keySize: 32, blockSize: 16 },
} as const;
export type Cipher = keyof typeof CIPHERS;

export const CIPHER_NAMES = Object.keys(CIPHERS) as readonly Cipher[];

export function findCipher(oid: string): Cipher | undefined {
  return CIPHER_NAMES.find((name) => CIPHERS[name].oid === oid);
}

export function encrypt(cipher: Cipher, key: Buffer, iv: Buffer, plain: Buffer): Buffer {
  const stream = createCipheriv(...inNodeTerms(cipher, key), iv);
  return Buffer.concat([stream.update(plain), stream.final()]);
}

/** Undefined where the length or the padding is wrong. */
export function decrypt(
  cipher: Cipher,
  key: Buffer,
  iv: Buffer,
  encrypted: Buffer,
): Buffer | undefined {
  const stream = createDecipheriv(...inNodeTerms(cipher, key), iv);
  try {
    return Buffer.concat([stream.update(encrypted), stream.final()]);
  } catch {
    return undefined;
  }
}

/** Node has no single DES, but 3DES with the same key three times is just that. */
function inNodeTerms(cipher: Cipher, key: Buffer): [algorithm: string, key: Buffer] {
  if (cipher === 'des') return ['des-ede3-cbc', Buffer.concat([key, key, key])];
  if (cipher === 'des3') return ['des-ede3-cbc', key];
  return [`aes-${CIPHERS[cipher].keySize * 8}-cbc`, key];
}
