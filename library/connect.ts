import { z } from 'zod';
import { restClient } from '../lib/client/rest.js';
import type { CaClient } from '../lib/contract/index.js';
import { checked } from './options.js';

/** It has a method for each operation of the API, and fails with a `PkilabError`. */
export type Client = CaClient;

const ConnectOptions = z.strictObject({
  /** The admin port's URL, such as `http://127.0.0.1:8081`. */
  server: z.string(),
  token: z.string(),
  /** The PEM file of the CA that issued the server's TLS certificate. */
  serverCaFile: z.string().optional(),
  /** Allows sending the token without TLS to an address other than loopback. */
  allowPlaintext: z.boolean().optional(),
});
export type ConnectOptions = z.infer<typeof ConnectOptions>;

/** It keeps no connection open, so there is nothing to close. */
export function connect(options: ConnectOptions): Client {
  return restClient(checked(ConnectOptions, options));
}
