import ipaddr from 'ipaddr.js';

/** Whether traffic to this name or address, bracketed or not, stays on the machine. */
export function isLoopback(host: string): boolean {
  const bare = withoutBrackets(host);
  if (ipaddr.isValid(bare)) return ipaddr.process(bare).range() === 'loopback';
  return bare.toLowerCase() === 'localhost';
}

export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
