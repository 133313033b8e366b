import { SECOND } from '../base/duration.js';

export const KIB = 1024;

/** All well above what devices send: an RSA-4096 SCEP request by GET takes about 7 KiB. */
export const DEVICE_LIMITS = {
  /** The URL and the headers together. */
  headerBytes: 64 * KIB,
  bodyBytes: 256 * KIB,
  /** For a connection to send its headers, and then its whole request. */
  headerTime: 10 * SECOND,
  requestTime: 30 * SECOND,
  /** Between the requests of one connection. Longer than the 60 s of common load balancers. */
  idleTime: 65 * SECOND,
  connections: 4096,
  /** Requests that have arrived whole and are not yet answered. */
  requestsInHand: 1024,
};

export type DeviceLimits = typeof DEVICE_LIMITS;
