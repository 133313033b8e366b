import type { PkilabError } from '../../lib/base/errors.js';
import type { Budget } from '../../lib/contract/exchanges.js';
import type { FaultView } from '../../lib/contract/faults.js';
import type { Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceRequest } from '../../lib/front-end/http.js';
import { labelsOf } from './algorithms.js';
import type { CertRep } from './cert-rep.js';
import { decodeReply, decodeRequest, type ParsedRequest } from './decoded-view.js';
import { harmlessQuery, messageAsSent, type Route } from './route.js';
import { hasTrailingText, mayRevealPassword } from './secrecy.js';

/** Anybody can ask for a certificate or a CRL, so only these tell of a device's own enrollment. */
const ENROLLMENT_MESSAGES: readonly string[] = ['PKCSReq', 'RenewalReq', 'UpdateReq', 'CertPoll'];

/** What is learned while a request is served, from which its exchange is recorded. */
export class ScepExchange {
  readonly parsed: ParsedRequest = {};
  readonly warnings: string[] = [];
  authority: string | undefined;
  device: string | undefined;
  certRep: CertRep | undefined;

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
    const { request, route, parsed, certRep, certificatesSent } = this;
    const key = (parsed.certificateRequest ?? parsed.signer)?.publicKey.label;
    const labels = labelsOf(parsed.envelope?.cipher, parsed.message?.digest);
    const hasMessage = route.operation === 'PKIOperation' || request.body.length > 0;
    const sent = messageAsSent(request, route);
    const { outcome = 'failed' } = this.result ?? {};
    return {
      protocol: 'scep',
      budget: budgetOf(outcome, parsed),
      operation: parsed.message?.messageType ?? route.operation ?? 'request',
      request,
      requestBytes: sent,
      harmlessQuery: harmlessQuery(request.query),
      answer,
      startedAt: this.startedAt,
      ...this.result,
      outcome,
      authority: this.authority,
      device: this.device,
      algorithms: key ? [...labels, key] : labels,
      warnings: this.warnings,
      fault: this.faults.join(', ') || undefined,
      withholdBytes: hasMessage && (mayRevealPassword(parsed) || hasTrailingText(parsed, sent)),
      decode: () => ({
        request: decodeRequest(parsed),
        reply: decodeReply(certRep, certificatesSent),
      }),
    };
  }
}

function budgetOf(outcome: Exchange['outcome'], { message }: ParsedRequest): Budget {
  if (outcome === 'failed') return 'refusals';
  return ENROLLMENT_MESSAGES.includes(message?.messageType ?? '') ? 'enrollments' : 'other';
}
