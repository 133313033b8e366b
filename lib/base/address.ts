// Where a device is reached: `HOST` or `HOST:PORT`.
import ipaddr from 'ipaddr.js';
import { PkilabError } from './errors.js';

export interface Address {
  /** A host name in lower case, or an IP address as `canonicalIp` writes it. */
  host: string;
  port?: number;
}

const LABEL = '[a-z0-9_](?:[a-z0-9_-]{0,61}[a-z0-9_])?';
const HOST_NAME = new RegExp(`^(?:${LABEL}\\.)*${LABEL}\\.?$`);
/** A resolver would read `10.1` or `0x7f.1` as an address, and not the one that was meant. */
const ENDS_IN_NUMBER = /(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/;

/** The one spelling of an IP address, by which two are compared. Undefined for anything else. */
export function canonicalIp(text: string): string | undefined {
  if (ipaddr.IPv4.isValidFourPartDecimal(text)) return text;
  if (!ipaddr.IPv6.isValid(text)) return undefined;
  const address = ipaddr.process(text);
  return address instanceof ipaddr.IPv6 ? address.toRFC5952String() : address.toString();
}

function readAddress(text: string): Address | undefined {
  const bare = canonicalIp(text);
  if (bare) return { host: bare };

  const [, bracketed, plain = '', digits] =
    /^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const name = plain.toLowerCase();
  const isName = name.length <= 254 && HOST_NAME.test(name) && !ENDS_IN_NUMBER.test(name);
  const host = canonicalIp(bracketed ?? plain) ?? (isName ? name : undefined);
  if (host === undefined) return undefined;
  if (digits === undefined) return { host };
  const port = Number(digits);
  return port >= 1 && port <= 65535 ? { host, port } : undefined;
}

export function isAddress(text: string): boolean {
  return readAddress(text) !== undefined;
}

export function parseAddress(text: string): Address {
  const address = readAddress(text);
  if (address) return address;
  throw new PkilabError('invalidArgument', `"${text}" is not a host, or a host and a port.`, {
    hint: 'Write it as 192.0.2.1, gw1.example.net:4500 or [2001:db8::1]:500.',
  });
}

export function formatAddress({ host, port }: Address): string {
  if (port === undefined) return host;
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
