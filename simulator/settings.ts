import type { Address } from '../lib/base/address.js';
import { SECOND } from '../lib/base/duration.js';
import type { Certificate } from '../lib/pkix/certificate.js';
import type { Cipher } from '../lib/pkix/cms/ciphers.js';
import type { Digest } from '../lib/pkix/digests.js';
import type { PrivateKey } from '../lib/pkix/key-kinds.js';

export const PROTOCOLS = ['scep', 'cmp', 'acme', 'est'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** The possible values of each setting that is a choice. */
export const CHOICES = {
  retryOn: ['transport', 'any'],
  renewalSigner: ['certificate', 'self-signed'],
  renewalMessage: ['PKCSReq', 'RenewalReq'],
  transactionId: ['random', 'key'],
  pollWith: ['CertPoll', 'request'],
  chainFrom: ['both', 'caPubs', 'extraCerts'],
  authorizeBy: ['binding', 'http-01'],
  revocation: ['auto', 'ocsp', 'crl', 'none'],
} as const;
type Choices = { [Name in keyof typeof CHOICES]: (typeof CHOICES)[Name][number] };

/** How a device acts. Times are milliseconds. docs/simulator.md says what each one does. */
export interface Behaviour extends Choices {
  cycles: number;
  /** The percentage of the lifetime that remains when it renews. */
  trigger: number;
  /** Renews this long after each certificate arrives, whatever the trigger. */
  renewAfter?: number;
  /** The kind of key, as a `PublicKey.label` such as `rsa-2048`. */
  key: string;
  newKey: boolean;
  /** SHA-1 unless given, but SHA-256 with an ECDSA key. */
  digest?: Digest;
  retries: number;
  polls: number;
  retryInterval: number;
  replyTimeout: number;

  /** Loaded by the operator before the device starts. */
  caCertificates: readonly Certificate[];
  /** Lower-case hex without colons: MD5, SHA-1 or SHA-256. */
  caFingerprint?: string;
  learnCa: boolean;
  acceptNames: boolean;

  caIdentity: string;
  cipher: Cipher;
  post: boolean;

  /** The name, in DER, to address CMP requests to while no CA certificate is loaded. */
  caDn?: Buffer;
  pbmDigest: Digest;
  pbmMac: Digest;
  pbmIterations: number;

  /** Where it answers http-01. The port is 80 unless given. */
  challengeAddress: Address;
  /** Renews when the CA suggests (RFC 9773), whatever the trigger. */
  renewalInfo: boolean;

  ocspUrls: readonly string[];
  crlUrl?: string;
  nonce: boolean;
  responderCheck: boolean;
  fallbackCrl: boolean;
  /** A CRL is kept until its nextUpdate, or this long if that is sooner. */
  crlRefresh?: number;
}

/** Every setting is listed here, including those that are unset by default. */
export const DEFAULT_BEHAVIOUR: Behaviour = {
  cycles: 3,
  trigger: 20,
  key: 'rsa-2048',
  newKey: false,
  retries: 3,
  retryOn: 'transport',
  polls: 60,
  retryInterval: SECOND,
  replyTimeout: 30 * SECOND,
  caCertificates: [],
  learnCa: false,
  acceptNames: false,
  caIdentity: 'CA',
  cipher: 'des3',
  post: false,
  renewalSigner: 'certificate',
  renewalMessage: 'PKCSReq',
  transactionId: 'random',
  pollWith: 'CertPoll',
  pbmDigest: 'sha1',
  pbmMac: 'sha1',
  pbmIterations: 500,
  chainFrom: 'both',
  authorizeBy: 'binding',
  challengeAddress: { host: '127.0.0.1' },
  renewalInfo: false,
  revocation: 'auto',
  ocspUrls: [],
  nonce: true,
  responderCheck: true,
  fallbackCrl: false,
  renewAfter: undefined,
  digest: undefined,
  caFingerprint: undefined,
  caDn: undefined,
  crlUrl: undefined,
  crlRefresh: undefined,
};

/** A subject and its alternative names, in DER. */
export interface Names {
  subject: Buffer;
  altNames: Buffer | undefined;
}

/** The settings that no two devices share. */
export interface Identity extends Names {
  name: string;
  /** Its first key, in place of a generated one. */
  privateKey?: PrivateKey;
}

/** Where a device enrolls, and with what. */
export interface Account {
  protocol: Protocol;
  url: string;
  /** The SCEP challenge password, the CMP secret, the MAC key of a binding, or the EST password. */
  secret?: string;
  /** The name that goes with the secret, except in SCEP. The device's name unless given. */
  reference?: string;
  /** Trusted to certify the server's HTTPS port, beside `caCertificates`, and for nothing else. */
  tlsCas?: readonly Certificate[];
}

export type DeviceSettings = Identity & Account & Behaviour;

export function digestFor({ digest, key }: Behaviour): Digest {
  return digest ?? (/^[rd]sa-\d/.test(key) ? 'sha1' : 'sha256');
}
