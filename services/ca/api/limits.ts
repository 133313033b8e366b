import { MINUTE, SECOND } from '../../../lib/runtime/duration.js';

/** Room for the index.txt of a large CA. Nothing is read before the token has been checked. */
export const LARGEST_REQUEST = 64 * 1024 * 1024;

/** On each of the two ports. */
export const MOST_CONNECTIONS = 4096;
export const MOST_STREAMS = 1000;

export const CONNECTION_LIMITS = {
  handshakeTimeout: 10 * SECOND,
  headersTimeout: 10 * SECOND,
  requestTimeout: MINUTE,
  keepAliveTimeout: 75 * SECOND,
  connectionsCheckingInterval: 2 * SECOND,
};

/** How long calls under way may take to finish when the server stops. */
export const STOP_GRACE = 2 * SECOND;
