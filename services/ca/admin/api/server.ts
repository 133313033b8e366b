import type { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import type { CaHandlers } from '../../../../lib/contract/index.js';
import type { Metrics } from '../../../../lib/front-end/metrics.js';
import { FRONT_END_NAMES, type FrontEndName } from '../../../../lib/protocols/index.js';
import { hostAndPort, sourceReader } from '../../../../lib/runtime/addresses.js';
import { packagePath } from '../../../../lib/runtime/package-files.js';
import { ServerIdentity } from '../../../../lib/tls/identity.js';
import { needsTls, operatorSource, type TlsOptions } from '../../../../lib/tls/options.js';
import { serverNames } from '../../../../lib/tls/server-certificate.js';
import type { Ca } from '../../context.js';
import { Authenticator } from '../tokens/authenticator.js';
import { scraperCheck } from '../tokens/scrapers.js';
import { Gateway } from './gateway.js';
import { openGrpcPort } from './grpc/port.js';
import { internalSource, writeInternalCa } from './internal-authority.js';
import { addLabMetrics } from './lab-metrics.js';
import { ADMIN_LIMITS, type AdminLimits } from './limits.js';
import { localHost, openPort, type OpenPort, type PortAddress } from './port.js';
import { addConsole } from './rest/console.js';
import { addApiRoutes } from './rest/routes.js';
import { createShell } from './rest/shell.js';

export interface AdminApiOptions extends PortAddress {
  grpcPort: number;
  adminToken: string;
  /** For front ends that run apart: one token that they share, or one for each. */
  serviceToken?: string;
  frontEndTokens?: Partial<Record<FrontEndName, string>>;
  /** Opens /metrics and nothing else. */
  metricsToken?: string;
  /** Addresses or networks whose X-Forwarded-For is believed. */
  trustedProxies?: readonly string[];
  tls?: TlsOptions;
  limits?: Partial<AdminLimits>;
  metrics: Metrics;
  /** Rejects, with the reason, while the server cannot serve. */
  checkReady: () => Promise<void>;
  /** The built console, unless it is in its usual place. */
  consoleFolder?: string;
}

export interface AdminApi {
  /** As reached from this machine. */
  url: string;
  grpcAddress: string;
  /** What clients must trust, where the internal authority is in use. */
  serverCaFile?: string;
  close(): Promise<void>;
}

/** Opens the admin port (REST, console, metrics) and the gRPC port. */
export async function startAdminApi(
  ca: Ca,
  handlers: CaHandlers,
  options: AdminApiOptions,
): Promise<AdminApi> {
  const { host, metrics, checkReady } = options;
  const limits = { ...ADMIN_LIMITS, ...options.limits };
  const sourceOf = sourceReader(options.trustedProxies ?? []);
  const authenticator = new Authenticator(ca);
  await authenticator.configure('admin', options.adminToken);
  if (options.serviceToken) await authenticator.configure('service', options.serviceToken);
  for (const role of FRONT_END_NAMES) {
    const token = options.frontEndTokens?.[role];
    if (token) await authenticator.configure(role, token);
  }
  const admitScraper = scraperCheck(authenticator, options.metricsToken);
  const gateway = new Gateway(handlers, authenticator, metrics, ca.log, limits.streams);
  addLabMetrics(metrics, ca, handlers);

  const { identity, serverCaFile } = await setUpTls(ca, options);
  const app = createShell({ identity, sourceOf, metrics, admitScraper, checkReady, limits });
  addApiRoutes(app, gateway, sourceOf);
  addConsole(app, options.consoleFolder ?? packagePath('dist', 'console'));
  await app.ready();

  const ports: OpenPort[] = [];
  async function close(): Promise<void> {
    identity?.close();
    await gateway.endStreams();
    await Promise.all(ports.map((port) => port.close()));
  }

  try {
    const rest = await openPort(app.server, options, '--admin-port', limits);
    ports.push(rest);
    const grpcOptions = { gateway, identity, sourceOf, checkReady, limits, log: ca.log };
    const grpc = await openGrpcPort({ ...grpcOptions, host, port: options.grpcPort });
    ports.push(grpc);

    const name = identity ? certifiedName(identity.certificate, localHost(host)) : localHost(host);
    const url = `${identity ? 'https' : 'http'}://${hostAndPort(name, rest.port)}`;
    return { url, grpcAddress: hostAndPort(name, grpc.port), serverCaFile, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function setUpTls(
  ca: Ca,
  { host, tls = {} }: AdminApiOptions,
): Promise<{ identity?: ServerIdentity; serverCaFile?: string }> {
  if (!needsTls(host, tls)) return {};
  const fromOperator = operatorSource(tls);
  const names = serverNames(host, [...(tls.names ?? []), new URL(ca.publicUrl).hostname]);
  const source = fromOperator ?? internalSource(ca, names);
  const pair = await source();
  const serverCaFile = fromOperator ? undefined : tls.caFile;
  if (serverCaFile) await writeInternalCa(ca, serverCaFile);
  return { identity: new ServerIdentity(pair, source, ca.log), serverCaFile };
}

/** An operator's certificate seldom names the address, so a URL must use a name that it has. */
function certifiedName(certificate: X509Certificate, host: string): string {
  if (isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host)) return host;
  const [, name = host] = /DNS:([\w.-]+)(?:,|$)/.exec(certificate.subjectAltName ?? '') ?? [];
  return name;
}
