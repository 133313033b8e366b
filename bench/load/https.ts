// One device's HTTPS connection: a full handshake that verifies the server, and then keep-alive.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { Agent, request } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { createSecureContext, type SecureContext } from 'node:tls';
import { SECOND } from '../../lib/base/duration.js';
import type { HttpReply, HttpRequest } from '../../simulator/http.js';

const LONGEST_SILENCE = 30 * SECOND;

/**
 * The client chooses the key exchange, and P-384's costs a server about four times X25519's. So it is
 * named here, and is not left to the machine's openssl.cnf. X25519 is OpenSSL's own default.
 */
export function clientContext(tlsRoot: string, ecdhCurve = 'X25519'): SecureContext {
  return createSecureContext({ ca: tlsRoot, ecdhCurve });
}

export class TlsConnection {
  private readonly agent: Agent;

  constructor(secureContext: SecureContext) {
    this.agent = new Agent({ secureContext, keepAlive: true, maxSockets: 1, maxCachedSessions: 0 });
  }

  async send({ url, body, headers }: HttpRequest): Promise<HttpReply> {
    const outgoing = request(url, {
      agent: this.agent,
      method: body ? 'POST' : 'GET',
      headers: { 'user-agent': 'bench', ...headers, ...(body && { 'content-type': body.type }) },
      timeout: LONGEST_SILENCE,
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error(`No answer came from ${url}.`)));
    const [response] = (await once(outgoing.end(body?.bytes), 'response')) as [IncomingMessage];
    const head = { place: url, status: response.statusCode ?? 0, headers: response.headers };
    return { ...head, body: await buffer(response) };
  }

  /** The next request makes a new connection. */
  close(): void {
    this.agent.destroy();
  }
}
