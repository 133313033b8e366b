import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { readTextIfThere } from './private-files.js';

/** Names inside the data directory. */
export const DATA_FILES = {
  masterKey: 'master.key',
  adminToken: 'admin.token',
  server: 'server.json',
  servedUrl: 'served-url',
  serverCa: 'server-ca.pem',
} as const;

/** What a running server writes into its data directory, so that other commands can find it. */
export interface LocalServer {
  pid: number;
  /** Where devices reach it. */
  url: string;
  adminUrl: string;
  grpcAddress: string;
  /** The certificate to trust for the admin side, where that uses TLS. */
  serverCaFile?: string;
  /** Set only for the embedded Postgres, because the URL of an external one may hold a password. */
  databaseUrl?: string;
}

/** The directory given, or else `PKILAB_DATA_DIR`, or else `pkilab` in the XDG data home. */
export function dataDirectory(given?: string, env: NodeJS.ProcessEnv = process.env): string {
  const chosen = given ?? env.PKILAB_DATA_DIR;
  if (chosen) return resolve(chosen);
  // The XDG specification says to ignore a relative path.
  const xdg = env.XDG_DATA_HOME ?? '';
  return join(isAbsolute(xdg) ? xdg : join(homedir(), '.local', 'share'), 'pkilab');
}

/**
 * Undefined if no server runs there. `token` is absent when the server was given its admin token,
 * which is then never written down.
 */
export function readLocalServer(directory: string): (LocalServer & { token?: string }) | undefined {
  const description = readTextIfThere(join(directory, DATA_FILES.server));
  if (description === undefined) return undefined;
  const token = readTextIfThere(join(directory, DATA_FILES.adminToken));
  return { ...(JSON.parse(description) as LocalServer), token };
}
