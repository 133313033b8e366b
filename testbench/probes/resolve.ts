import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { canonicalIp } from '../../lib/base/address.js';
import { PkilabError } from '../../lib/base/errors.js';

/** To one address: of the local address's family if that is given, and else IPv4 if there is one. */
export async function resolveHost(host: string, localAddress = ''): Promise<string> {
  if (isIP(host)) return host;
  const found = await lookup(host, { all: true, family: isIP(localAddress) }).catch(() => []);
  const chosen = found.find(({ family }) => family === 4) ?? found[0];
  if (chosen) return canonicalIp(chosen.address) ?? chosen.address;
  throw new PkilabError('notFound', `The host name ${host} does not resolve.`, {
    hint: "Check its spelling, or give the device's IP address.",
  });
}
