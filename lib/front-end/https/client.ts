// What TLS has shown of a device: on our own port, or to a proxy that we trust.
import type { X509Certificate } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import { percentDecode } from '../../pkix/scep/base64.js';
import { proxyMatcher } from '../../runtime/addresses.js';
import type { DeviceRequest } from '../http.js';

const MOST_CERTIFICATES = 10;
const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g;

export type TlsReader = (incoming: IncomingMessage) => DeviceRequest['tls'];

/**
 * A certificate is public, so whoever can set `certificateHeader` can pass for any device. That is
 * why it has no default: a proxy that was not set up to write it would hand on a client's own.
 */
export function tlsReader(
  trustedProxies: readonly string[],
  certificateHeader?: string,
): TlsReader {
  const isProxy = proxyMatcher(trustedProxies);
  const header = certificateHeader?.toLowerCase();
  return ({ socket, headers }) => {
    const isForwarded = (headers['x-forwarded-proto'] ?? headers['x-forwarded-for']) !== undefined;
    // If a proxy speaks TLS to us, that tells nothing of the device.
    if (isForwarded && isProxy(socket.remoteAddress ?? '')) return forwardedTls(headers, header);
    return socket instanceof TLSSocket ? directTls(socket) : undefined;
  };
}

function forwardedTls(headers: IncomingHttpHeaders, header?: string): DeviceRequest['tls'] {
  // Of a list, only the last is surely the trusted proxy's own word.
  const scheme = String(headers['x-forwarded-proto']).split(',').at(-1);
  if (scheme?.trim().toLowerCase() !== 'https') return undefined;
  const pem = percentDecode(String((header && headers[header]) ?? ''));
  const found = [...pem.matchAll(PEM_CERTIFICATE)].slice(0, MOST_CERTIFICATES);
  return { clientCertificates: found.map(([, digits = '']) => Buffer.from(digits, 'base64')) };
}

/** Read once for a connection, since Node gives the chain away with the first reading. */
const known = new WeakMap<TLSSocket, DeviceRequest['tls']>();

export function directTls(socket: TLSSocket): DeviceRequest['tls'] {
  const tls = known.get(socket) ?? { clientCertificates: chainOf(socket.getPeerX509Certificate()) };
  known.set(socket, tls);
  return tls;
}

function chainOf(own: X509Certificate | undefined): Buffer[] {
  const chain: Buffer[] = [];
  for (let next = own; next && chain.length < MOST_CERTIFICATES; next = next.issuerCertificate) {
    chain.push(next.raw);
  }
  return chain;
}
