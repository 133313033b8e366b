import ipaddr from 'ipaddr.js';
import { canonicalIp } from './address.js';

const IPV4_MAPPED_PREFIX = 96;

/**
 * The one spelling of an IP address, or of a network in CIDR notation with its host bits cleared.
 * It has no zone, such as `%eth0`. Undefined for anything else.
 */
export function canonicalNetwork(text: string): string | undefined {
  const [, written = '', digits] = /^([^/%]+)(?:%[^/]+)?(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = canonicalIp(written);
  if (address === undefined || digits === undefined) return address;

  const isIpv4 = !address.includes(':');
  const isMapped = isIpv4 && written.includes(':');
  const prefix = Number(digits) - (isMapped ? IPV4_MAPPED_PREFIX : 0);
  if (prefix < 0 || prefix > (isIpv4 ? 32 : 128)) return undefined;
  const family = isIpv4 ? ipaddr.IPv4 : ipaddr.IPv6;
  return `${family.networkAddressFromCIDR(`${address}/${prefix}`).toString()}/${prefix}`;
}

/** `address` is as `canonicalIp` writes it. A single address counts as a network. */
export function isInNetworks(address: string, networks: readonly string[]): boolean {
  const parsed = ipaddr.parse(address);
  return networks.some((written) => {
    const network = canonicalNetwork(written) ?? '';
    if (!network.includes('/')) return network === address;
    const [first, prefix] = ipaddr.parseCIDR(network);
    return first.kind() === parsed.kind() && parsed.match(first, prefix);
  });
}
