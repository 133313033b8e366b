import { hash } from 'node:crypto';

/** Keyed by the names that `node:crypto` uses. */
export const DIGESTS = {
  md5: { oid: '1.2.840.113549.2.5', label: 'MD5' },
  sha1: { oid: '1.3.14.3.2.26', label: 'SHA-1' },
  sha224: { oid: '2.16.840.1.101.3.4.2.4', label: 'SHA-224' },
  sha256: { oid: '2.16.840.1.101.3.4.2.1', label: 'SHA-256' },
  sha384: { oid: '2.16.840.1.101.3.4.2.2', label: 'SHA-384' },
  sha512: { oid: '2.16.840.1.101.3.4.2.3', label: 'SHA-512' },
} as const;

export type Digest = keyof typeof DIGESTS;

export function findDigest(oid: string): Digest | undefined {
  return (Object.keys(DIGESTS) as Digest[]).find((name) => DIGESTS[name].oid === oid);
}

export function digestOf(digest: Digest, data: Buffer | string): Buffer {
  return hash(digest, data, 'buffer');
}

/** Lower-case hex with colons, as Junos shows it. */
export function fingerprint(digest: Digest, data: Buffer): string {
  return hash(digest, data, 'hex').replace(/..(?!$)/g, '$&:');
}

/** Junos asks the operator to confirm the last two. */
export function fingerprintsOf(data: Buffer): Record<'sha256' | 'sha1' | 'md5', string> {
  return {
    sha256: fingerprint('sha256', data),
    sha1: fingerprint('sha1', data),
    md5: fingerprint('md5', data),
  };
}
