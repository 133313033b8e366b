import { readFileSync } from 'node:fs';
import { messageOf, PkilabError } from '../base/errors.js';
import { isLoopback } from '../runtime/loopback.js';

/** What the REST and gRPC clients both take. */
export interface ConnectionOptions {
  token: string;
  /** The PEM file of the CA that issued the server's TLS certificate. It replaces Node's roots. */
  serverCaFile?: string;
  /** Allows sending the token without TLS to an address other than loopback, as through a tunnel. */
  allowPlaintext?: boolean;
}

export const UNTRUSTED_SERVER_HINT =
  "Give the server's CA with --server-ca: it is server-ca.pem in the server's data directory.";
export const WRONG_NAME_HINT = 'Use one of those names, or start the server with --tls-name NAME.';

export function bearer(token: string): string {
  const trimmed = token.trim();
  if (/^[ -~]+$/.test(trimmed)) return `Bearer ${trimmed}`;
  throw new PkilabError('unauthenticated', 'The token is empty, or is not plain ASCII.', {
    hint: 'Copy it again.',
  });
}

export function checkPlaintextAllowed(host: string, options: ConnectionOptions): void {
  if (options.allowPlaintext || isLoopback(host)) return;
  throw new PkilabError('configuration', `The token would travel to ${host} in the clear.`, {
    hint: 'Use https://, as the server does off loopback. --allow-plaintext sends it anyway.',
  });
}

export function readServerCa({ serverCaFile }: ConnectionOptions): Buffer | undefined {
  if (serverCaFile === undefined) return undefined;
  const unusable = (reason: string) =>
    new PkilabError('configuration', `${serverCaFile} cannot be the server's CA: ${reason}.`, {
      hint: UNTRUSTED_SERVER_HINT,
    });
  let pem: Buffer;
  try {
    pem = readFileSync(serverCaFile);
  } catch (error) {
    throw unusable(messageOf(error));
  }
  if (!pem.includes('-----BEGIN CERTIFICATE-----')) throw unusable('it holds no PEM certificate');
  return pem;
}

export interface GrpcClientOptions extends ConnectionOptions {
  /** `host:port` */
  address: string;
  /** By default TLS is on with a `serverCaFile`, and outside loopback unless plaintext is allowed. */
  tls?: boolean;
  /** Milliseconds after which a call fails as unavailable. */
  deadline?: number;
}
