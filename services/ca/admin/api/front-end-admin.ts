import type { Clock } from '../../../../lib/base/clock.js';
import type { Metrics } from '../../../../lib/front-end/metrics.js';
import { hostAndPort, sourceReader } from '../../../../lib/runtime/addresses.js';
import type { Logger } from '../../../../lib/runtime/log.js';
import { Throttle } from '../../../../lib/runtime/throttle.js';
import { ServerIdentity } from '../../../../lib/tls/identity.js';
import { needsTls, operatorSource, type TlsOptions } from '../../../../lib/tls/options.js';
import { makeKeyPair, renewing, serverNames } from '../../../../lib/tls/server-certificate.js';
import { frontEndScraperCheck } from '../tokens/scrapers.js';
import { ADMIN_LIMITS } from './limits.js';
import { localHost, openPort, type PortAddress } from './port.js';
import { createShell } from './rest/shell.js';

export interface FrontEndAdminOptions extends PortAddress {
  /** Any of these opens /metrics. */
  tokens: readonly string[];
  trustedProxies?: readonly string[];
  tls?: TlsOptions;
  metrics: Metrics;
  checkReady: () => Promise<void>;
  clock: Clock;
  log: Logger;
}

/** The admin port of a process without the CA service: health and metrics only. */
export async function startFrontEndAdmin(
  options: FrontEndAdminOptions,
): Promise<{ url: string; close(): Promise<void> }> {
  const { metrics, checkReady } = options;
  const limits = ADMIN_LIMITS;
  const sourceOf = sourceReader(options.trustedProxies ?? []);
  const admitScraper = frontEndScraperCheck(options.tokens, new Throttle('tokens', options.clock));
  const identity = await identityOf(options);
  const app = createShell({ identity, sourceOf, metrics, admitScraper, checkReady, limits });
  await app.ready();
  const { port, close } = await openPort(app.server, options, '--admin-port', limits);
  return {
    url: `${identity ? 'https' : 'http'}://${hostAndPort(localHost(options.host), port)}`,
    close() {
      identity?.close();
      return close();
    },
  };
}

/** Never from the internal authority: with such a certificate a front end could pass for the CA. */
async function identityOf(options: FrontEndAdminOptions): Promise<ServerIdentity | undefined> {
  const { host, tls = {}, clock, log } = options;
  if (!needsTls(host, tls)) return undefined;
  let source = operatorSource(tls);
  if (!source) {
    log.warn('The admin port has a self-signed TLS certificate. Give it one with --tls-cert.');
    source = renewing(clock, () => makeKeyPair(serverNames(host, tls.names), clock.now()));
  }
  return new ServerIdentity(await source(), source, log);
}
