import { MINUTE, SECOND } from '../../../../lib/base/duration.js';

/** Room for the index.txt of a large CA. Nothing is read before the token has been checked. */
export const LARGEST_REQUEST = 64 * 1024 * 1024;

/** For gRPC health and reflection, whose requests hold a name or two. */
export const LARGEST_TOKENLESS_MESSAGE = 4 * 1024;

/** Of the admin port and the gRPC port. */
export const ADMIN_LIMITS = {
  /** On each of the two ports. */
  connections: 4096,
  /** On both together. */
  streams: 1000,
  /** For a TLS handshake. */
  handshakeTime: 10 * SECOND,
  /** For a connection to send its headers or HTTP/2 preface, and then its whole request. */
  headerTime: 10 * SECOND,
  requestTime: MINUTE,
  restIdleTime: 75 * SECOND,
  grpcIdleTime: 10 * MINUTE,
  grpcCallsPerConnection: 1000,
  /** Pings find a gRPC peer that has vanished with a stream open. */
  pingInterval: MINUTE,
  pingTime: 20 * SECOND,
};

export type AdminLimits = typeof ADMIN_LIMITS;

/** How long calls under way may take to finish when the server stops. */
export const STOP_GRACE = 2 * SECOND;
