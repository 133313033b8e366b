// A device's side of HTTPS, on Node's own client.
import type { IncomingHttpHeaders } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import { connect, type ConnectionOptions } from 'node:tls';
import { once } from 'node:events';

export interface HttpsReply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/** Each request has a connection of its own, unless it is given an agent. */
export function httpsRequest(
  url: string,
  { body, ...options }: RequestOptions & { body?: Buffer | string },
): Promise<HttpsReply> {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    request(url, { method, agent: false, ...options }, (response) => {
      const { statusCode: status = 0, headers } = response;
      response.toArray().then((chunks: Buffer[]) => {
        resolve({ status, headers, text: Buffer.concat(chunks).toString('latin1') });
      }, reject);
    })
      .on('error', reject)
      .end(body);
  });
}

/** The certificate that a port shows. It rejects unless the client trusts it. */
export async function shownAt(url: string, options: ConnectionOptions) {
  const { hostname: host, port } = new URL(url);
  const socket = connect({ host, port: Number(port), ...options });
  await once(socket, 'secureConnect');
  const certificate = socket.getPeerX509Certificate()!;
  await once(socket.end().resume(), 'close');
  return certificate;
}
