import { addTime } from '../lib/base/clock.js';
import { PkilabError } from '../lib/base/errors.js';
import { certificatePem } from '../lib/pkix/pem.js';
import type { DeviceEvent, DeviceNews } from './events.js';
import { fetchBytes, isTransportFailure, send, type HttpReply, type HttpRequest } from './http.js';
import type { DeviceSettings } from './settings.js';
import type { Timer } from './time.js';
import { TrustStore } from './trust.js';

export interface Surroundings {
  timer: Timer;
  signal: AbortSignal;
  onEvent(event: DeviceEvent): void;
}

/** What the protocol clients of one device share: its settings, trusted CAs, clock and retries. */
export class DeviceContext {
  readonly trust = new TrustStore((ca) => this.tell({ type: 'trusted', ca }));

  constructor(
    readonly settings: DeviceSettings,
    private readonly surroundings: Surroundings,
  ) {}

  now(): Date {
    return this.surroundings.timer.now();
  }

  sleepUntil(time: Date): Promise<void> {
    return this.surroundings.timer.sleepUntil(time, this.surroundings.signal);
  }

  tell(news: DeviceNews): void {
    this.surroundings.onEvent({ ...news, device: this.settings.name, at: this.now() });
  }

  fetch(request: HttpRequest): Promise<Buffer> {
    const { signal } = this.surroundings;
    return fetchBytes(request, { timeout: this.settings.replyTimeout, signal });
  }

  /** For ACME and EST, whose replies have no signature, so that only TLS tells who is answering. */
  send(request: HttpRequest): Promise<HttpReply> {
    const { caCertificates, tlsCas = [], replyTimeout: timeout } = this.settings;
    const cas = [...caCertificates, ...tlsCas].map(({ der }) => certificatePem(der));
    const tls = { ...request.tls, ca: cas.length > 0 ? cas : undefined };
    return send({ ...request, tls }, { timeout, signal: this.surroundings.signal });
  }

  /** Retries after each failure that may be temporary, until the retries are used up. */
  async persist<Result>(
    attempt: () => Promise<Result>,
    isWorthRetrying: (error: unknown) => error is PkilabError = isTransportFailure,
  ): Promise<Result> {
    const { retries, retryInterval } = this.settings;
    for (let retry = 1; ; retry++) {
      try {
        return await attempt();
      } catch (error) {
        if (retry > retries || !isWorthRetrying(error)) throw error;
        this.tell({ type: 'retrying', error, retry });
        await this.sleepUntil(addTime(this.now(), retryInterval));
      }
    }
  }

  /** Waits before poll number `poll`, which counts from 1. */
  async beforePoll(poll: number, wait = this.settings.retryInterval): Promise<void> {
    const { polls } = this.settings;
    if (poll > polls) {
      throw new PkilabError('requestRejected', `The request is still pending at poll ${polls}.`, {
        hint: 'Approve it sooner, or raise --polls or --retry-interval.',
      });
    }
    this.tell({ type: 'pending', poll });
    await this.sleepUntil(addTime(this.now(), wait));
  }
}
