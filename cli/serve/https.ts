// HTTPS for devices: where it is reached, and where its certificate comes from.
import { parseAddress } from '../../lib/base/address.js';
import { certifiedByCa, PortIdentity } from '../../lib/front-end/https/identity.js';
import { FRONT_END_NAMES } from '../../lib/protocols/index.js';
import { withoutBrackets } from '../../lib/runtime/loopback.js';
import type { KeyPairSource } from '../../lib/tls/identity.js';
import { operatorFiles } from '../../lib/tls/operator-files.js';
import type { Backing, Starting } from './backing.js';
import type { ServerOptions } from './options.js';

const FLAGS = { cert: '--device-tls-cert', key: '--device-tls-key' };

/** For a port of ours that has no `--public-tls-url`. */
export function defaultTlsUrl(publicUrl: string, tlsPort: number | undefined): string | undefined {
  if (tlsPort === undefined) return undefined;
  return new URL(`https://${new URL(publicUrl).hostname}:${tlsPort}`).origin;
}

/** Only names that the operator chose, since no device can have a certificate for one of them. */
export function serverNamesOf({ options, url, tlsUrl }: Starting): string[] {
  if (tlsUrl === undefined) return [];
  const ofUrls = [tlsUrl, url].map((each) => withoutBrackets(new URL(each).hostname));
  const hosts = [...ofUrls, ...(options.deviceTls?.names ?? [])];
  return [...new Set(hosts.map((host) => parseAddress(host).host.replace(/\.$/, '')))];
}

export function operatorPair({ deviceTls = {} }: ServerOptions): KeyPairSource | undefined {
  const { certificateFile, keyFile } = deviceTls;
  if (!certificateFile) return undefined;
  return operatorFiles(certificateFile, keyFile ?? certificateFile, FLAGS);
}

/** A CA that cannot issue does not stop the start: it takes a running server to mend that. */
export async function startIdentity(
  { options }: Starting,
  backing: Backing,
): Promise<PortIdentity | undefined> {
  const { tlsPort, services, clock, log } = options;
  if (tlsPort === undefined) return undefined;
  // Any front end may ask. A CA alone has one client for all.
  const asker = FRONT_END_NAMES.find((name) => services.includes(name)) ?? 'ocsp';
  const source = operatorPair(options) ?? certifiedByCa(backing.clientFor(asker));
  const identity = new PortIdentity(source, clock, log);
  await identity.current();
  return identity;
}
