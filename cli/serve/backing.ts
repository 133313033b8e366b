import type { CaClient } from '../../lib/contract/index.js';
import type { Metrics } from '../../lib/front-end/metrics.js';
import type { FrontEndName } from '../../lib/protocols/index.js';
import type { Database } from '../../lib/store/database.js';
import type { Ca } from '../../services/ca/context.js';
import type { ServerOptions } from './options.js';
import type { Teardown } from './teardown.js';

/** What the parts of a starting server share. */
export interface Starting {
  options: ServerOptions;
  /** Where devices reach the lab. */
  url: string;
  tlsUrl: string | undefined;
  /** Those on which this process answers devices by HTTP. */
  ports: readonly number[];
  metrics: Metrics;
  teardown: Teardown;
  /** Of the whole process, front ends included. */
  checkReady(): Promise<void>;
}

/** What front ends stand on: a CA, in this process or in another. */
export interface Backing {
  /** Front ends that share a token get the same client. */
  clientFor(frontEnd: FrontEndName): CaClient;
  database?: Database;
  adminUrl: string;
  checkReady(): Promise<void>;
  /** Only where the CA is in this process. */
  local?: LocalCa;
}

export interface LocalCa {
  ca: Ca;
  /** A direct client with the admin role. */
  admin: CaClient;
  adminToken: string;
  grpcAddress: string;
  serverCaFile?: string;
  firstStart: boolean;
}
