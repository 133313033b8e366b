// Fetches the answer to an http-01 challenge (RFC 8555 §8.3). This is the only place where the server
// connects to an address that a stranger chose, so each step is bounded, and no fetched text is shown.
import dns from 'node:dns/promises';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import ipaddr from 'ipaddr.js';
import { canonicalIp, formatAddress, isAddress } from '../../../../lib/base/address.js';
import { parseDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { isInNetworks } from '../../../../lib/base/network.js';
import { parseHttpUrl } from '../../../../lib/base/urls.js';
import type { AuthoritySettings } from '../../../../lib/contract/authority-settings.js';
import { withoutBrackets } from '../../../../lib/runtime/loopback.js';
import type { StoredAuthorization } from '../../../../lib/store/acme.js';

const MOST_REDIRECTS = 5;
const MOST_ADDRESSES = 4;
const MOST_BODY_BYTES = 4096;
const REDIRECTS = [301, 302, 303, 307, 308];
const USUAL_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443 };

/** The kernel takes 0.0.0.0 for this machine, whatever network it lies in. */
const NEVER_CONNECTED = ['unspecified', 'broadcast', 'multicast'];

export interface Expectation extends Pick<StoredAuthorization, 'value' | 'standIn'> {
  token: string;
  /** Of the account's key. */
  thumbprint: string;
  authority: string;
  settings: AuthoritySettings['acme'];
}

/** One validation. `trail` tells where it connected, also after it has failed. */
export class Http01 {
  readonly trail: string[] = [];
  private readonly ending = new AbortController();
  private readonly deadline = this.ending.signal;

  constructor(private readonly expected: Expectation) {
    setTimeout(() => this.giveUp(), parseDuration(expected.settings.validationTimeout)).unref();
  }

  giveUp(): void {
    this.ending.abort();
  }

  /** Resolves if the name's server gives the right answer, and otherwise rejects with the cause. */
  async validate(): Promise<void> {
    const { value: host, token, settings } = this.expected;
    const origin = `http://${formatAddress({ host, port: settings.httpPort })}`;
    let url = new URL(`/.well-known/acme-challenge/${token}`, origin);
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.get(url);
      try {
        if (!REDIRECTS.includes(response.statusCode ?? 0)) return await this.judge(url, response);
        url = this.redirected(url, response);
      } finally {
        response.destroy();
      }
    }
    throw unreachable(`${host} redirected the request more than ${MOST_REDIRECTS} times.`);
  }

  private async get(url: URL): Promise<IncomingMessage> {
    const addresses = await this.allowedAddressesOf(withoutBrackets(url.hostname));
    const port = portOf(url);
    const failures: string[] = [];
    for (const [index, address] of addresses.entries()) {
      const place = formatAddress({ host: address, port });
      this.trail.push(`${url.origin} at ${place}`);
      try {
        return await this.request(url, address, addresses.length - index);
      } catch (error) {
        failures.push(`${place} ${this.describe(error)}`);
        if (this.deadline.aborted) break;
      }
    }
    throw unreachable(
      `The challenge for ${this.expected.value} could not be fetched: ${failures.join('; ')}.`,
      `Let this server reach the device on TCP port ${port}.`,
    );
  }

  /** It connects to the address that was checked, and looks nothing up again. */
  private request(url: URL, address: string, addressesLeft: number): Promise<IncomingMessage> {
    const name = withoutBrackets(url.hostname);
    const options: https.RequestOptions = {
      host: address,
      port: portOf(url),
      path: url.pathname + url.search,
      headers: { host: url.host, 'user-agent': 'pkilab', accept: '*/*' },
      agent: false,
      signal: this.deadline,
      // The device is here for a certificate, so it cannot be expected to have one.
      rejectUnauthorized: false,
      servername: canonicalIp(name) ? '' : name,
    };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === 'https:' ? https : http).get(options, resolve);
      request.on('error', reject);
      // Node emits neither a response nor an error for a 101.
      request.on('close', () => reject(new Error('closed')));
      if (addressesLeft === 1) return;
      // An address that swallows packets must leave time for the next.
      const share = parseDuration(this.expected.settings.validationTimeout) / (addressesLeft + 1);
      const timer = setTimeout(() => {
        if (request.socket?.connecting)
          request.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' }));
      }, share);
      request.on('close', () => clearTimeout(timer));
    });
  }

  private async allowedAddressesOf(host: string): Promise<string[]> {
    const { value, standIn, settings, authority } = this.expected;
    const hint = `Add the device's network with: pkilab ca update ${authority} --acme-networks NETWORK`;
    if (settings.networks.length === 0) {
      throw unreachable(`Authority "${authority}" has no network in which to validate.`, hint);
    }
    const addresses = await this.resolve(host === value ? (standIn ?? host) : host);
    const allowed = addresses.filter((address) => mayConnectTo(address, settings.networks));
    if (allowed.length > 0) return allowed.slice(0, MOST_ADDRESSES);

    const shown = addresses.slice(0, MOST_ADDRESSES).join(', ');
    const where = shown === host ? host : `${host}, at ${shown},`;
    throw unreachable(
      `${where} is outside the networks in which authority "${authority}" validates.`,
      hint,
    );
  }

  private async resolve(host: string): Promise<string[]> {
    const literal = canonicalIp(host);
    if (literal) return [literal];
    try {
      const found = await this.inTime(dns.lookup(host, { all: true }));
      return [...new Set(found.flatMap(({ address }) => canonicalIp(address) ?? []))];
    } catch (error) {
      const cause = this.deadline.aborted ? 'no answer in time' : codeOf(error);
      throw new PkilabError(
        'nameUnresolved',
        `The name ${host} could not be resolved (${cause}).`,
        {
          hint: 'Put it into DNS, or give its device an address: pkilab device update NAME --address IP',
        },
      );
    }
  }

  /** A look-up cannot be cancelled, only left behind. */
  private inTime<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.deadline.throwIfAborted();
      this.deadline.addEventListener('abort', () => reject(new Error('aborted')), { once: true });
      work.then(resolve, reject);
    });
  }

  private redirected(from: URL, { headers: { location } }: IncomingMessage): URL {
    const url = location === undefined ? undefined : parseHttpUrl(location, from);
    // The host is looked up, shown and stored, so it must be no more than a name.
    if (!url || !isAddress(url.hostname))
      throw unreachable(`${from.host} redirected the request, but to no HTTP URL.`);
    const ports = new Set([...Object.values(USUAL_PORTS), this.expected.settings.httpPort]);
    if (ports.has(portOf(url))) return url;
    throw unreachable(
      `${from.host} redirected the request to port ${portOf(url)}.`,
      `Only these ports are followed: ${[...ports].join(', ')}.`,
    );
  }

  private async judge(url: URL, response: IncomingMessage): Promise<void> {
    const { token, thumbprint } = this.expected;
    if (response.statusCode !== 200) {
      throw wrongAnswer(
        url,
        `HTTP ${response.statusCode}`,
        'It must serve the challenge before it asks for validation.',
      );
    }
    const body = await this.readBody(url, response);
    const answer = body.toString('latin1').trimEnd();
    if (answer === `${token}.${thumbprint}`) return;
    if (answer.startsWith(`${token}.`)) {
      throw wrongAnswer(url, "the right token, and not the thumbprint of this account's key");
    }
    throw wrongAnswer(
      url,
      `${body.length} bytes that are not the key authorization`,
      'Check that this address is that of the device.',
    );
  }

  private async readBody(url: URL, response: IncomingMessage): Promise<Buffer> {
    let body = Buffer.of();
    try {
      for await (const chunk of response) {
        body = Buffer.concat([body, chunk as Buffer]);
        if (body.length > MOST_BODY_BYTES) break;
      }
    } catch (error) {
      throw unreachable(
        `${url.host} began to answer the challenge, and then ${this.describe(error)}.`,
      );
    }
    if (body.length > MOST_BODY_BYTES) throw wrongAnswer(url, `more than ${MOST_BODY_BYTES} bytes`);
    return body;
  }

  /** Only the code of an error is told. Its message could quote what was received. */
  private describe(error: unknown): string {
    if (this.deadline.aborted)
      return `did not answer within ${this.expected.settings.validationTimeout}`;
    const code = codeOf(error);
    if (code === 'ECONNREFUSED') return 'refused the connection';
    if (code === 'ECONNRESET') return 'closed the connection';
    return code.startsWith('HPE_') ? `did not speak HTTP (${code})` : `failed (${code})`;
  }
}

function mayConnectTo(address: string, networks: readonly string[]): boolean {
  const isHost = !NEVER_CONNECTED.includes(ipaddr.parse(address).range());
  return isHost && isInNetworks(address, networks);
}

function portOf({ port, protocol }: URL): number {
  return Number(port || USUAL_PORTS[protocol]);
}

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? 'no usable answer';
}

function unreachable(message: string, hint?: string): PkilabError {
  return new PkilabError('challengeUnreachable', message, { hint });
}

function wrongAnswer({ host }: URL, what: string, hint?: string): PkilabError {
  return new PkilabError('challengeWrong', `${host} answered the challenge with ${what}.`, {
    hint,
  });
}
