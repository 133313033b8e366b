import { once } from 'node:events';
import { BlockList, isIP, isIPv6, type AddressInfo, type Server } from 'node:net';
import { networkInterfaces } from 'node:os';
import { canonicalIp } from '../base/address.js';
import { messageOf, PkilabError } from '../base/errors.js';

const IPV4_MAPPED = '::ffff:';
const VIRTUAL_INTERFACE = /^(docker|br-|veth|virbr|vmnet|vboxnet|lxc|lxd|cni|podman|tun|utun|wg)/;

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isEveryAddress(host: string | undefined): host is '::' | '0.0.0.0' | undefined {
  return host === undefined || host === '::' || host === '0.0.0.0';
}

/** The address at which a device on the LAN most likely reaches this machine. */
export function lanAddress(interfaces = networkInterfaces()): string {
  const candidates = Object.entries(interfaces).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/.test(address))
      .map(({ address }) => ({
        address,
        rank: (VIRTUAL_INTERFACE.test(name) ? 2 : 0) + (isIPv6(address) ? 1 : 0),
      })),
  );
  return candidates.sort((one, other) => one.rank - other.rank)[0]?.address ?? '127.0.0.1';
}

export interface Endpoint {
  /** Undefined means every address, IPv4 and IPv6. */
  host: string | undefined;
  port: number;
  /** The flags that set the host and the port, for the hint of an error. */
  flags: { host: string; port: string };
}

/** Resolves to the port, which the system picks when asked for 0. */
export async function listen(server: Server, { host, port, flags }: Endpoint): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const refuse = (message: string, flag: string) =>
      new PkilabError('configuration', message, { hint: `Choose another with ${flag}.` });
    switch ((error as NodeJS.ErrnoException).code) {
      case 'EADDRINUSE':
        throw refuse(`Port ${port} is already in use.`, flags.port);
      case 'EACCES':
        throw refuse(`This user may not listen on port ${port}.`, flags.port);
      case 'EADDRNOTAVAIL':
        throw refuse(`${host} is not an address of this machine.`, flags.host);
      default:
        throw refuse(`Cannot listen on ${host}: ${messageOf(error)}.`, flags.host);
    }
  }
}

export type SourceReader = (
  peer: string | undefined,
  forwardedFor: string | string[] | undefined,
) => string;

/**
 * Tells who sent a request. X-Forwarded-For is believed only as far back as it was written by the
 * given proxies, each an address or a network such as 10.0.0.0/8.
 */
export function sourceReader(trustedProxies: readonly string[]): SourceReader {
  const isProxy = proxyMatcher(trustedProxies);
  return (peer, forwardedFor) => {
    let source = plainAddress(peer ?? 'unknown');
    if (trustedProxies.length === 0 || forwardedFor === undefined) return source;
    for (const hop of String(forwardedFor).split(',').reverse()) {
      const claimed = plainAddress(withoutPort(hop.trim()));
      if (!isProxy(source) || !isIP(claimed)) break;
      // A proxy may spell an IPv6 address in any way, but a socket and a device's address do not.
      source = isIPv6(claimed) ? (canonicalIp(claimed) ?? claimed) : claimed;
    }
    return source;
  };
}

/** Tells whether a peer's address is that of one of these proxies. */
export function proxyMatcher(trustedProxies: readonly string[]): (peer: string) => boolean {
  const proxies = new BlockList();
  for (const proxy of trustedProxies) addNetwork(proxies, proxy);
  return (peer) => {
    const address = plainAddress(peer);
    return proxies.check(address, familyOf(address));
  };
}

function addNetwork(list: BlockList, network: string): void {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(network) ?? [];
  try {
    if (prefix === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(prefix), familyOf(address));
  } catch {
    throw new PkilabError('invalidArgument', `"${network}" is not an address or a network.`, {
      hint: 'Write a proxy as 10.0.0.5, 10.0.0.0/24 or fd00::/64.',
    });
  }
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4';
}

/** A dual-stack socket reports an IPv4 peer in IPv6 form. */
function plainAddress(address: string): string {
  const mapped = address.startsWith(IPV4_MAPPED) && address.includes('.');
  return mapped ? address.slice(IPV4_MAPPED.length) : address;
}

/** Some load balancers forward `192.0.2.1:4711` or `[2001:db8::1]:4711`. */
function withoutPort(hop: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(hop)?.[1] ?? /^([\d.]+):\d+$/.exec(hop)?.[1] ?? hop;
}
