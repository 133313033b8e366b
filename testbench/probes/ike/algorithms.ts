// Every algorithm that the probe offers for an IKE SA, in the order that it prefers them.

export interface Cipher {
  /** As `node:crypto` and Junos call it, but for 3DES. */
  name: string;
  /** What a proposal may call it. */
  words: string[];
  id: number;
  /** The Key Length attribute, which a cipher with one size of key must not have. */
  keyBits?: number;
  nodeName: string;
  /** With GCM's salt (RFC 5282 §7.1). */
  keyLength: number;
  ivLength: number;
  blockLength: number;
  /** Whether it protects integrity too. */
  isCombined: boolean;
}

/** As an HMAC, for the PRF and for integrity (RFC 2404, RFC 4868). */
export interface Hash {
  name: 'sha1' | 'sha256' | 'sha384' | 'sha512';
  prfId: number;
  integrityId: number;
  /** Of its output, and of its keys. */
  length: number;
  checksumLength: number;
}

export interface Group {
  id: number;
  word: string;
  kind: 'modp' | 'ecp';
  nodeName: string;
  /** Of the prime. */
  length: number;
}

/** Algorithms to choose from. */
export interface Choices {
  ciphers: Cipher[];
  integrities: Hash[];
  prfs: Hash[];
  groups: Group[];
}

/** What the gateway chose. */
export interface Suite {
  cipher: Cipher;
  /** None beside a combined cipher. */
  integrity: Hash | undefined;
  prf: Hash;
  group: Group;
}

export const GCM_SALT_LENGTH = 4;
export const GCM_TAG_LENGTH = 16;

function aesCbc(keyBits: number): Cipher {
  const name = `aes-${keyBits}-cbc`;
  return {
    name,
    words: [`aes${keyBits}`, `aes${keyBits}cbc`],
    id: 12,
    keyBits,
    nodeName: name,
    keyLength: keyBits / 8,
    ivLength: 16,
    blockLength: 16,
    isCombined: false,
  };
}

function aesGcm(keyBits: number): Cipher {
  const name = `aes-${keyBits}-gcm`;
  return {
    name,
    words: [`aes${keyBits}gcm16`, `aes${keyBits}gcm`],
    id: 20,
    keyBits,
    nodeName: name,
    keyLength: keyBits / 8 + GCM_SALT_LENGTH,
    ivLength: 8,
    blockLength: 1,
    isCombined: true,
  };
}

const TRIPLE_DES: Cipher = {
  name: '3des-cbc',
  words: ['3des'],
  id: 3,
  nodeName: 'des-ede3-cbc',
  keyLength: 24,
  ivLength: 8,
  blockLength: 8,
  isCombined: false,
};

export const CIPHERS: Cipher[] = [
  ...[256, 128, 192].map(aesCbc),
  TRIPLE_DES,
  ...[256, 128, 192].map(aesGcm),
];

export const HASHES: Hash[] = [
  { name: 'sha256', prfId: 5, integrityId: 12, length: 32, checksumLength: 16 },
  { name: 'sha384', prfId: 6, integrityId: 13, length: 48, checksumLength: 24 },
  { name: 'sha512', prfId: 7, integrityId: 14, length: 64, checksumLength: 32 },
  { name: 'sha1', prfId: 2, integrityId: 2, length: 20, checksumLength: 12 },
];

/** RFC 7296 appendix B, RFC 3526 and RFC 5903. */
export const GROUPS: Group[] = [
  { id: 14, word: 'modp2048', kind: 'modp', nodeName: 'modp14', length: 256 },
  { id: 19, word: 'ecp256', kind: 'ecp', nodeName: 'prime256v1', length: 32 },
  { id: 20, word: 'ecp384', kind: 'ecp', nodeName: 'secp384r1', length: 48 },
  { id: 21, word: 'ecp521', kind: 'ecp', nodeName: 'secp521r1', length: 66 },
  { id: 15, word: 'modp3072', kind: 'modp', nodeName: 'modp15', length: 384 },
  { id: 16, word: 'modp4096', kind: 'modp', nodeName: 'modp16', length: 512 },
  { id: 5, word: 'modp1536', kind: 'modp', nodeName: 'modp5', length: 192 },
  { id: 2, word: 'modp1024', kind: 'modp', nodeName: 'modp2', length: 128 },
];
