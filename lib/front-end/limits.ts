import { SECOND } from '../base/duration.js';

export const KIB = 1024;

/**
 * All well above what devices send: an RSA-4096 SCEP request by GET takes about 7 KiB, and a CMP
 * request with a chain of ten ML-DSA-87 CAs about 95 KiB.
 */
export const DEVICE_LIMITS = {
  /** The URL and the headers together. */
  headerBytes: 64 * KIB,
  bodyBytes: 256 * KIB,
  /** How long a connection may take to send its headers, and to send its whole request. */
  headerTime: 10 * SECOND,
  requestTime: 30 * SECOND,
  /** How long a connection may idle between requests. Common load balancers wait only 60 s. */
  idleTime: 65 * SECOND,
  connections: 4096,
  /** The most requests that may have arrived whole and still await their answer. */
  requestsInHand: 1024,
};

export type DeviceLimits = typeof DEVICE_LIMITS;
