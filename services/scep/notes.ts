import type { PkilabError } from '../../lib/base/errors.js';
import type { FaultView } from '../../lib/contract/faults.js';
import type { Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceRequest } from '../../lib/front-end/http.js';
import type { CertificateRequest } from '../../lib/pkix/certificate-request.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import type { Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import { labelsOf } from './algorithms.js';
import { decodeReply, decodeRequest } from './decoded-view.js';
import type { Verdict } from './reply.js';
import type { Route } from './route.js';
import { mayRevealPassword } from './secrecy.js';

/** As much of a request as could be read. */
export interface Seen {
  bytes?: Buffer;
  message?: PkiMessage;
  envelope?: Envelope;
  signer?: Certificate;
  certificateRequest?: CertificateRequest;
}

/** What is learned while a request is served, from which its exchange is recorded. */
export class Notes {
  readonly seen: Seen = {};
  readonly warnings: string[] = [];
  authority: string | undefined;
  device: string | undefined;
  verdict: Verdict | undefined;

  private readonly startedAt = performance.now();
  private readonly faults: string[] = [];
  private result: Pick<Exchange, 'outcome' | 'summary' | 'error'> | undefined;
  private certificatesSent: readonly Buffer[] = [];

  constructor(
    private readonly request: DeviceRequest,
    private readonly route: Route,
  ) {}

  succeed(summary: string, certificatesSent: readonly Buffer[] = []): void {
    this.result = { outcome: 'ok', summary };
    this.certificatesSent = certificatesSent;
  }

  keepWaiting(summary: string): void {
    this.result = { outcome: 'pending', summary };
  }

  failOnPurpose(summary: string): void {
    this.result = { outcome: 'failed', summary };
  }

  /** Some faults keep the request from being handled. With any other, its outcome follows. */
  noteFault({ kind, device }: FaultView): void {
    this.faults.push(kind);
    this.device ??= device;
    this.result ??= { outcome: 'failed', summary: 'not handled, on purpose' };
  }

  fail(error: PkilabError): void {
    this.result = { outcome: 'failed', error };
    this.certificatesSent = [];
    this.device ??= error.device;
  }

  toExchange(answer: DeviceAnswer): Exchange {
    const { request, route, seen, verdict, certificatesSent } = this;
    const key = (seen.certificateRequest ?? seen.signer)?.publicKey.label;
    const labels = labelsOf(seen.envelope?.cipher, seen.message?.digest);
    const hasMessage = route.operation === 'PKIOperation' || request.body.length > 0;
    return {
      protocol: 'scep',
      operation: seen.message?.messageType ?? route.operation ?? 'request',
      request,
      answer,
      startedAt: this.startedAt,
      outcome: 'failed',
      ...this.result,
      authority: this.authority,
      device: this.device,
      algorithms: key ? [...labels, key] : labels,
      warnings: this.warnings,
      fault: this.faults.join(', ') || undefined,
      withholdBytes: hasMessage && mayRevealPassword(seen),
      decode: () => ({
        request: decodeRequest(seen),
        reply: decodeReply(verdict, certificatesSent),
      }),
    };
  }
}
