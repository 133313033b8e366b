import { X509Certificate } from 'node:crypto';
import type { Server } from 'node:tls';
import { coalesce } from '../base/coalesce.js';
import { MINUTE } from '../base/duration.js';
import { explain, toPkilabError } from '../base/errors.js';
import type { Logger } from '../runtime/log.js';

/** Both in PEM; the certificate may be followed by its chain. */
export interface KeyPair {
  cert: string;
  key: string;
}

/** Gives the pair to use now, which is the same one until it is renewed or replaced. */
export type KeyPairSource = () => Promise<KeyPair>;

/** The TLS certificate of the admin side, kept fresh on every server that shows it. */
export class ServerIdentity {
  private readonly servers: Server[] = [];
  private readonly refresh = coalesce(() => this.takeUpChanges());
  private readonly timer = setInterval(() => void this.refresh(), MINUTE).unref();
  private lastComplaint = '';

  constructor(
    private pair: KeyPair,
    private readonly source: KeyPairSource,
    private readonly log: Logger,
  ) {}

  get certificate(): X509Certificate {
    return new X509Certificate(this.pair.cert);
  }

  protect<Protected extends Server>(server: Protected): Protected {
    this.servers.push(server);
    server.setSecureContext(this.pair);
    server.on('connection', () => void this.refresh());
    return server;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private async takeUpChanges(): Promise<void> {
    try {
      const pair = await this.source();
      this.lastComplaint = '';
      if (pair.cert === this.pair.cert) return;
      for (const server of this.servers) server.setSecureContext(pair);
      this.pair = pair;
      this.log.info(`The admin side has a new TLS certificate, until ${this.certificate.validTo}.`);
    } catch (error) {
      const complaint = `The admin side keeps its TLS certificate. ${explain(toPkilabError(error))}`;
      if (complaint !== this.lastComplaint) this.log.warn(complaint);
      this.lastComplaint = complaint;
    }
  }
}
