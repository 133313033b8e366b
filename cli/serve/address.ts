// What a server can tell by itself about the addresses at which devices reach it.
import { rmSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { parseHttpUrl } from '../../lib/base/urls.js';
import { isEveryAddress } from '../../lib/runtime/addresses.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { isLoopback, withoutBrackets } from '../../lib/runtime/loopback.js';
import { readTextIfThere, writePrivateFile } from '../../lib/runtime/private-files.js';
import type { Listening } from '../../services/ca/context.js';
import type { Starting } from './backing.js';
import { serverNamesOf } from './https.js';

const HTTP_PORT = 80;

export function describeListening(starting: Starting): Listening {
  const { tlsPort, deviceTls } = starting.options;
  return {
    answersAt: (url) => answersAt(starting, url),
    serverNames: serverNamesOf(starting),
    certifiesTlsPort: tlsPort !== undefined && !deviceTls?.certificateFile,
    warnings: portWarnings(starting),
  };
}

function answersAt({ options, url, ports }: Starting, address: string): boolean {
  if (!options.services.includes('ocsp') || !ports.includes(directPortOf(address) ?? 0))
    return false;
  const { hostname } = new URL(address);
  if (hostname === new URL(url).hostname) return true;
  // A device that is told of a loopback address asks itself.
  if (isLoopback(hostname)) return false;
  const everyAddress = Object.values(networkInterfaces()).flatMap((each = []) => each);
  const own = isEveryAddress(options.host)
    ? everyAddress.map((each) => each.address)
    : [options.host];
  return own.includes(withoutBrackets(hostname));
}

/** Undefined for a URL that only a proxy can serve, since it has TLS or a path. */
function directPortOf(address: string): number | undefined {
  const url = parseHttpUrl(address);
  if (url?.protocol !== 'http:' || url.pathname !== '/') return undefined;
  return Number(url.port || HTTP_PORT);
}

/**
 * A public URL with another port than ours is usual behind NAT or a proxy, and the certificates show
 * nothing wrong. So the data directory remembers a URL whose port this server has listened on.
 */
function portWarnings({ options, ports }: Starting): string[] {
  const { publicUrl, dataDir, services, trustedProxies } = options;
  const file = join(dataDir, DATA_FILES.servedUrl);
  const port = publicUrl && services.includes('ocsp') ? directPortOf(publicUrl) : undefined;
  const isKnown = readTextIfThere(file) === publicUrl;
  if (port !== undefined && ports.includes(port)) {
    if (!isKnown) writePrivateFile(file, `${publicUrl}\n`);
    return [];
  }
  if (port === undefined || !isKnown || trustedProxies?.length) {
    rmSync(file, { force: true });
    return [];
  }
  return [
    `The public URL is still ${publicUrl}, but this server no longer listens on port ${port}. ` +
      `Start it with --port ${port} or --extra-port ${port}, or change --public-url. If that port is now forwarded here, ` +
      `delete ${file} and restart.`,
  ];
}
