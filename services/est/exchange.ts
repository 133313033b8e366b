// What the exchange log is told. No part of it may hold a secret.
import type { PkilabError } from '../../lib/base/errors.js';
import type { FaultView } from '../../lib/contract/faults.js';
import {
  certificateLines,
  describeId,
  describeName,
  describeValidity,
  filled,
  requestLines,
  type Line,
} from '../../lib/front-end/decoded-lines.js';
import type { DecodedField, Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceReply, DeviceRequest } from '../../lib/front-end/http.js';
import { parseCertificate, parseCertificateFields } from '../../lib/pkix/certificate.js';
import { decode } from '../../lib/pkix/der/reader.js';
import { readOid } from '../../lib/pkix/der/values.js';
import { readBasic, type Csr } from './request.js';
import type { Route } from './route.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

/** What is learned while a request is served, from which its exchange is recorded. */
export class EstExchange {
  readonly warnings: string[] = [];
  authority: string | undefined;
  device: string | undefined;
  csr: Csr | undefined;
  authorizedBy: string | undefined;
  certificatesSent: readonly Buffer[] = [];
  /** This stands if a fault keeps the request from being handled. */
  result: Pick<Exchange, 'outcome' | 'summary' | 'error'> = {
    outcome: 'failed',
    summary: 'not handled, on purpose',
  };

  private readonly startedAt = performance.now();
  private readonly faults: string[] = [];

  constructor(
    readonly request: DeviceRequest,
    readonly route: Route,
  ) {}

  noteFault(fault: FaultView | undefined): void {
    if (fault) this.faults.push(fault.kind);
    this.device ??= fault?.device;
  }

  /** Returns the reply, so that a refusal is one statement. */
  fail(error: PkilabError, reply: DeviceReply): DeviceReply {
    this.result = { outcome: 'failed', error };
    this.device = error.device ?? this.device;
    return reply;
  }

  toExchange(answer: DeviceAnswer): Exchange {
    const { request, csr, result } = this;
    const served = csr ? 'enrollments' : 'other';
    return {
      protocol: 'est',
      budget: result.outcome === 'failed' ? 'refusals' : served,
      operation: this.route.operation ?? 'request',
      request,
      // Only the request itself is kept. Text around it could be anything, even a private key.
      requestBytes: csr?.der,
      answer,
      startedAt: this.startedAt,
      ...result,
      authority: this.authority,
      device: this.device,
      algorithms: csr ? [csr.publicKey.label] : [],
      warnings: this.warnings,
      fault: this.faults.join(', ') || undefined,
      withholdBytes: csr ? mayHoldSecret(csr) : request.body.length > 0,
      decode: () => ({
        request: this.decodeRequest(),
        reply: filled(this.certificatesSent.map(parseCertificate).flatMap(certificateLines)),
      }),
    };
  }

  private decodeRequest(): DecodedField[] {
    const { request, csr } = this;
    const [clientCertificate] = request.tls?.clientCertificates ?? [];
    return filled([
      // A user name is shown only once the CA has recognized it, since a secret may be in its place.
      ['HTTP Basic', readBasic(request) ? 'sent (never shown)' : 'none'],
      ...(clientCertificate
        ? clientLines(clientCertificate)
        : [['Client certificate', 'none'] as const]),
      ['Authorized by', this.authorizedBy],
      ...(csr ? requestLines(csr) : []),
    ]);
  }
}

/** Besides challengePassword, RFC 7894 has attributes for a one-time and a revocation password. */
function mayHoldSecret({ der }: Csr): boolean {
  try {
    const [info] = decode(der).children();
    const attributes =
      info
        ?.children()
        .slice(3)
        .flatMap((list) => list.children()) ?? [];
    return attributes.some(
      (each) => readOid(each.fields('an attribute').next('the type')) !== EXTENSION_REQUEST,
    );
  } catch {
    return true;
  }
}

function clientLines(der: Buffer): Line[] {
  try {
    const certificate = parseCertificateFields(der);
    return [
      ['Client certificate', describeName(certificate.subject) || '(no subject)'],
      ['Client issued by', describeId(certificate)],
      ['Client valid', describeValidity(certificate)],
    ];
  } catch {
    return [['Client certificate', '(damaged)']];
  }
}
