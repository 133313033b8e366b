import { createServer } from 'node:net';
import { coalesce } from '../../lib/base/coalesce.js';
import type { FrontEnd } from '../../lib/front-end/front-end.js';
import { createMetrics } from '../../lib/front-end/metrics.js';
import {
  hostAndPort,
  isEveryAddress,
  lanAddress,
  listen,
  type Endpoint,
} from '../../lib/runtime/addresses.js';
import { refuseIfLocked } from '../../lib/runtime/directory-lock.js';
import type { Backing, LocalCa, Starting } from './backing.js';
import { explainFileError } from './data-errors.js';
import { requireReachable } from './database.js';
import { startFrontEnds } from './front-ends.js';
import { defaultTlsUrl, operatorPair, startIdentity } from './https.js';
import { Listeners, type Ports } from './listeners.js';
import type { ServerOptions } from './options.js';
import { Teardown } from './teardown.js';

export interface RunningServer extends Ports {
  /** Where devices reach the lab. */
  url: string;
  /** The same for HTTPS, or undefined while that is off. */
  tlsUrl: string | undefined;
  adminUrl: string;
  local: LocalCa | undefined;
  /** Resolves once every exchange so far has been handed to the CA. */
  flushExchanges(): Promise<void>;
  stop(): Promise<void>;
}

/** Puts the chosen services together in this process. A start that fails leaves nothing running. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const teardown = new Teardown(options.log);
  try {
    return await start(options, teardown);
  } catch (error) {
    await teardown.run();
    throw explainFileError(error);
  }
}

async function start(options: ServerOptions, teardown: Teardown): Promise<RunningServer> {
  const hasCa = options.services.includes('ca');

  // What is most likely to be wrong is found out before anything is written.
  if (hasCa) await refuseIfLocked(options.dataDir);
  await operatorPair(options)?.();
  const listeners = new Listeners(options);
  teardown.add(() => listeners.close());
  const ports = await listeners.listen();
  await requireFree(adminEndpoints(options));
  if (options.databaseUrl) await requireReachable(options.databaseUrl, options.databaseTimeout);

  const url = options.publicUrl ?? defaultPublicUrl(options.host, ports.port);
  const tlsUrl = options.publicTlsUrl ?? defaultTlsUrl(url, ports.tlsPort);
  const metrics = createMetrics();
  const parts: Pick<FrontEnd, 'checkReady'>[] = [];
  const checkReady = coalesce(async () => {
    await Promise.all(parts.map((part) => part.checkReady()));
  });
  const httpPorts = [ports.port, ...ports.extraPorts];
  const starting = { options, url, tlsUrl, ports: httpPorts, metrics, teardown, checkReady };
  const backing = await startBacking(starting);
  const running = await startFrontEnds(starting, backing);
  parts.push(backing, ...running.frontEnds);

  listeners.serve({ ...running, checkReady, identity: await startIdentity(starting, backing) });
  // Added again, so that requests in hand are answered before anything they need is stopped.
  teardown.add(() => listeners.close());
  return {
    url,
    tlsUrl,
    ...ports,
    adminUrl: backing.adminUrl,
    local: backing.local,
    flushExchanges: () => running.flushExchanges(),
    stop: () => teardown.run(),
  };
}

/** Front ends that run apart never load the CA's code. */
async function startBacking(starting: Starting): Promise<Backing> {
  if (starting.options.services.includes('ca')) {
    const { startLocalCa } = await import('./local-ca.js');
    return startLocalCa(starting);
  }
  const { joinRemoteCa } = await import('./remote-ca.js');
  return joinRemoteCa(starting);
}

function adminEndpoints({
  adminHost: host,
  adminPort,
  grpcPort,
  services,
}: ServerOptions): Endpoint[] {
  const rest = { host, port: adminPort, flags: { host: '--admin-host', port: '--admin-port' } };
  const grpc = { host, port: grpcPort, flags: { host: '--admin-host', port: '--grpc-port' } };
  return services.includes('ca') ? [rest, grpc] : [rest];
}

async function requireFree(endpoints: Endpoint[]): Promise<void> {
  const probes = endpoints.map((endpoint) => ({
    endpoint,
    server: createServer((socket) => socket.destroy()),
  }));
  try {
    for (const { server, endpoint } of probes) await listen(server, endpoint);
  } finally {
    await Promise.all(probes.map(({ server }) => new Promise((done) => server.close(done))));
  }
}

function defaultPublicUrl(host: string | undefined, port: number): string {
  const address = isEveryAddress(host) ? lanAddress() : host;
  return new URL(`http://${hostAndPort(address, port)}`).origin;
}
