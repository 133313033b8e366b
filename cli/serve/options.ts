import type { Clock } from '../../lib/base/clock.js';
import type { DeviceLimits } from '../../lib/front-end/limits.js';
import { FRONT_END_NAMES, type FrontEndName } from '../../lib/protocols/index.js';
import type { Logger } from '../../lib/runtime/log.js';
import type { AdminLimits } from '../../services/ca/admin/api/limits.js';
import type { Pkcs11Options } from '../../services/ca/keys/pkcs11/token.js';

export const SERVICES = ['ca', ...FRONT_END_NAMES] as const;
export type Service = (typeof SERVICES)[number];

/** All that shapes one server process. docs/server.md has the flag for each. */
export interface ServerOptions {
  services: readonly Service[];
  dataDir: string;
  /** Every address unless given. A port of 0 is any free one. */
  host?: string;
  port: number;
  /** More device ports, which serve the same. */
  extraPorts?: number[];
  /** Off unless given, and in a process without the ocsp service. */
  ldapPort?: number;
  publicUrl?: string;
  /** Serves the same by HTTPS. Off unless given. */
  tlsPort?: number;
  /** Where devices reach HTTPS, if not at the public URL's host and `tlsPort`. */
  publicTlsUrl?: string;
  /** The operator's own pair for `tlsPort`, and more names by which devices know the server. */
  deviceTls?: { certificateFile?: string; keyFile?: string; names?: string[] };
  /** The header in which a trusted proxy hands on the client's certificate. */
  clientCertHeader?: string;
  adminHost: string;
  adminPort: number;
  grpcPort: number;
  trustedProxies?: string[];
  /** An embedded Postgres unless given. */
  databaseUrl?: string;
  /** The embedded one's programs, if not the packaged ones. */
  postgresDir?: string;
  /** Milliseconds after which a query counts as an outage. */
  databaseTimeout: number;
  databaseConnections: number;
  labFile?: { fileName: string; content: string };
  masterKey?: Buffer;
  /** The file that `masterKey` was read from, if it was. */
  masterKeyFile?: string;
  pkcs11?: Pkcs11Options;
  adminToken?: string;
  /** The token of every front end that has none in `frontEndTokens`. */
  serviceToken?: string;
  frontEndTokens?: Partial<Record<FrontEndName, string>>;
  metricsToken?: string;
  tls?: { force?: boolean; certificateFile?: string; keyFile?: string; names?: string[] };
  /** How front ends reach a CA in another process. */
  caAddress?: string;
  serverCaFile?: string;
  allowPlaintext?: boolean;
  limits?: Partial<DeviceLimits>;
  adminLimits?: Partial<AdminLimits>;
  clock: Clock;
  log: Logger;
}
