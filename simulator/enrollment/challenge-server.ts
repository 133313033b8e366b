import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { formatAddress, type Address } from '../../lib/base/address.js';
import { messageOf, PkilabError } from '../../lib/base/errors.js';

const CHALLENGE_PATH = '/.well-known/acme-challenge/';
const HTTP_PORT = 80;

/** Answers http-01 (RFC 8555 §8.3) for a whole fleet. It listens only once a device is challenged. */
export class ChallengeServer {
  private readonly answers = new Map<string, string>();
  private readonly listeners = new Map<string, Promise<Server>>();

  /** Serves the token's key authorization for as long as `work` takes. */
  async answering<Result>(
    address: Address,
    { token, thumbprint }: { token: string; thumbprint: string },
    work: () => Promise<Result>,
  ): Promise<Result> {
    await this.listenAt(address);
    this.answers.set(CHALLENGE_PATH + token, `${token}.${thumbprint}`);
    return work().finally(() => this.answers.delete(CHALLENGE_PATH + token));
  }

  async close(): Promise<void> {
    for (const listener of await Promise.allSettled(this.listeners.values())) {
      if (listener.status === 'rejected') continue;
      listener.value.close().closeAllConnections();
      await once(listener.value, 'close');
    }
  }

  private listenAt({ host, port = HTTP_PORT }: Address): Promise<Server> {
    const place = formatAddress({ host, port });
    const listener = this.listeners.get(place) ?? this.open(host, port);
    this.listeners.set(place, listener);
    return listener;
  }

  private async open(host: string, port: number): Promise<Server> {
    const server = createServer(({ url = '' }, response) => {
      const answer = this.answers.get(url);
      response.statusCode = answer ? 200 : 404;
      response.setHeader('content-type', 'application/octet-stream').end(answer);
    });
    try {
      await once(server.listen(port, host), 'listening');
      return server;
    } catch (cause) {
      const message = `The challenge cannot be answered: ${messageOf(cause)}.`;
      throw new PkilabError('configuration', message, {
        hint: 'Choose an address of this machine and a free port with --challenge-address. A port below 1024 may need root.',
        cause,
      });
    }
  }
}
