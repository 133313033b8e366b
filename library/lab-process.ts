// The process of a lab that `startLab` has started. It ends, and takes its folder with it, when the
// channel to its parent closes, which also happens if the parent is killed.
import { ok } from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { USUAL_DATABASE } from '../cli/serve/flags.js';
import { SERVICES, type ServerOptions } from '../cli/serve/options.js';
import { startServer } from '../cli/serve/server.js';
import { readLabFile } from '../cli/serve/settings.js';
import { systemClock as clock } from '../lib/base/clock.js';
import { toPkilabError } from '../lib/base/errors.js';
import { createLogger } from '../lib/runtime/log.js';
import type { LabMessage, LabPlan } from './lab-messages.js';

const LOOPBACK = '127.0.0.1';

/** A parent that has gone needs no message, so that is no failure. */
function tell(message: LabMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

function serverOptions({ labFile, postgresDir, https }: LabPlan, dataDir: string): ServerOptions {
  const write = (line: string) => void tell({ type: 'log', line: line.trimEnd() });
  return {
    services: SERVICES,
    dataDir,
    host: LOOPBACK,
    port: 0,
    tlsPort: https ? 0 : undefined,
    adminHost: LOOPBACK,
    adminPort: 0,
    grpcPort: 0,
    postgresDir,
    databaseTimeout: USUAL_DATABASE.timeout,
    databaseConnections: USUAL_DATABASE.connections,
    labFile: labFile === undefined ? undefined : readLabFile(labFile),
    clock,
    log: createLogger({ format: 'text', clock, write }),
  };
}

async function serve(plan: LabPlan, dataDir: string, unwanted: Promise<unknown>): Promise<void> {
  const server = await startServer(serverOptions(plan, dataDir));
  try {
    const { url, tlsUrl, adminUrl, local } = server;
    ok(local);
    const { grpcAddress, adminToken: token } = local;
    await tell({ type: 'ready', facts: { url, tlsUrl, adminUrl, grpcAddress, token, dataDir } });
    await unwanted;
  } finally {
    await server.stop();
  }
}

const unwanted = new Promise((resolve) => {
  for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, resolve);
  if (!process.connected) resolve('disconnect');
});
let dataDir: string | undefined;
try {
  dataDir = mkdtempSync(join(tmpdir(), 'pkilab-'));
  await serve(JSON.parse(process.argv[2] ?? '{}') as LabPlan, dataDir, unwanted);
} catch (error) {
  const { code, message, hint } = toPkilabError(error);
  await tell({ type: 'failed', code, message, hint });
} finally {
  if (dataDir) rmSync(dataDir, { recursive: true, force: true });
  if (process.connected) process.disconnect();
}
