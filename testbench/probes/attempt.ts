// One try at authenticating to a device, in the same words for IKE and TLS.
import type { KeyObject } from 'node:crypto';
import type { Address } from '../../lib/base/address.js';

export const PROBE_RESULTS = ['accepted', 'refused', 'noProposal', 'noAnswer'] as const;
export type ProbeResult = (typeof PROBE_RESULTS)[number];

/** What the probe authenticates with. The certificates are DER, and are sent as they are. */
export interface Presented {
  /** It may be too damaged to parse. */
  certificate: Buffer;
  /** Its subject, as DER. */
  subject: Buffer;
  /** The CAs to send with it, nearest first. */
  chain: Buffer[];
  key: KeyObject;
}

export interface AttemptPlan {
  address: Address;
  presented: Presented;
  /** How long to wait for each answer, in milliseconds. */
  timeout: number;
  signal?: AbortSignal;
}

/** A reply that is malformed, or whose signature does not verify, is an error and not a result. */
export interface Attempt {
  result: ProbeResult;
  /** What happened, and its likely cause. */
  reason: string;
  /** What to do about it, unless it was accepted. */
  fix?: string;
  /** The IP address that was contacted. */
  ip: string;
  /** The device's certificate and the CAs that it sent. Empty unless it proved that it has the key. */
  peerCertificates: Buffer[];
  /** The device took the connection without asking who we are, as a TLS server may. */
  isAnonymous?: boolean;
  /** What was agreed, such as `{ encryption: 'aes-256-cbc', group: '14' }`. */
  negotiated: Record<string, string>;
  warnings: string[];
}
