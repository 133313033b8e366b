import type { PkilabError } from '../../../lib/base/errors.js';
import type { StatusCheck } from '../../../lib/contract/exchanges.js';
import type { DecodedField, Exchange } from '../../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceRequest } from '../../../lib/front-end/http.js';
import { DIGESTS } from '../../../lib/pkix/digests.js';
import { parseOcspResponse } from '../../../lib/pkix/ocsp/response-reader.js';
import type { Answer } from '../../../lib/pkix/ocsp/response.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Snapshot } from '../lookups.js';
import type { ResponseSigner } from '../signers/response-signer.js';
import type { WatchList } from '../watch-list.js';
import { describeQuestion, describeResponse, summarize } from './describe.js';
import { certificateNamed, signingIssuer, type Findings } from './findings.js';
import type { Question } from './question.js';
import { OCSP_RESPONSE } from './replies.js';

/** An error response has only its status. */
const ERROR_RESPONSE_BYTES = 5;

/** One OCSP exchange. Its words are worked out only if it is among those that are kept. */
export class StatusExchange implements Exchange {
  readonly protocol = 'ocsp';
  readonly budget = 'status';
  readonly operation = 'status';
  readonly startedAt = performance.now();
  answer: DeviceAnswer = 'drop';
  error: PkilabError | undefined;
  fault: string | undefined;
  question: Question | undefined;
  snapshot: Snapshot | undefined;
  findings: Findings | undefined;
  signer: ResponseSigner | undefined;
  askedBy: string | undefined;
  isWatched = false;

  constructor(
    readonly request: DeviceRequest,
    /** The raw path after `/ocsp`, or after an extra path. */
    readonly remainder: string,
  ) {}

  /** Notes who asked and whether it is watched, which may no longer hold when it is stored. */
  compareWith(watchList: WatchList, now: Date): void {
    const { request, question, snapshot } = this;
    const isAboutWatched = (serial: string) =>
      snapshot?.rows.get(serial)?.some((row) => watchList.hasCertificate(row, now));
    this.askedBy = watchList.deviceAt(request.source);
    this.isWatched =
      watchList.hasSource(request.source, now) || (question?.serials.some(isAboutWatched) ?? false);
  }

  get outcome(): 'ok' | 'failed' {
    const { answer } = this;
    const isRefusal =
      answer === 'drop' || answer.status >= 400 || answer.body.length === ERROR_RESPONSE_BYTES;
    return isRefusal ? 'failed' : 'ok';
  }

  get authority(): string | undefined {
    const { findings, snapshot, question } = this;
    const issuer =
      findings?.issuer ?? (snapshot && question && signingIssuer(snapshot.directory, question));
    return issuer?.authority.name;
  }

  /** Whose certificate was asked about: the first, if several were. */
  get device(): string | undefined {
    const rows = this.question?.serials.flatMap((serial) => this.snapshot?.rows.get(serial) ?? []);
    return rows?.find(({ device }) => device !== null)?.device ?? undefined;
  }

  get checks(): StatusCheck[] | undefined {
    const { question, snapshot, answersSent } = this;
    return question?.certIds.map((certId, index) => {
      const { issuer, row } = snapshot ? certificateNamed(snapshot, certId) : {};
      return {
        serial: formatSerial(certId.serial),
        status: answersSent[index]?.status,
        authority: issuer?.authority.name,
        device: row?.device ?? undefined,
      };
    });
  }

  get summary(): string | undefined {
    const { response, findings, fault } = this;
    if (!fault) return findings && summarize(findings.answers);
    if (!response) return undefined;
    const sent = parseOcspResponse(response);
    return sent.status === 'successful' ? summarize(sent.answers) : sent.status;
  }

  get algorithms(): string[] {
    const hashes = (this.question?.certIds ?? []).flatMap(({ digest }) =>
      digest ? [`${DIGESTS[digest].label} CertID`] : [],
    );
    const { signer } = this;
    if (!signer) return [...new Set(hashes)];
    const { kind, label } = signer.certificate.publicKey;
    return [...new Set(hashes), ...(kind.pure ? [] : [DIGESTS[signer.digest].label]), label];
  }

  get warnings(): string[] | undefined {
    return this.findings?.warnings;
  }

  decode(): { request: DecodedField[]; reply: DecodedField[] } {
    const { question, snapshot, response } = this;
    return {
      request: question ? describeQuestion(question, snapshot?.directory) : [],
      reply: response ? describeResponse(parseOcspResponse(response)) : [],
    };
  }

  /** What the client was told. A 304 tells it that the answer that it holds still stands. */
  private get answersSent(): readonly Answer[] {
    const { request, outcome, fault, response, findings } = this;
    if (outcome === 'failed' || request.method === 'HEAD') return [];
    if (!fault || !response) return findings?.answers ?? [];
    const sent = parseOcspResponse(response);
    return sent.status === 'successful' ? sent.answers : [];
  }

  private get response(): Buffer | undefined {
    const { answer } = this;
    const isOcsp = answer !== 'drop' && answer.contentType === OCSP_RESPONSE;
    return isOcsp && answer.status === 200 ? answer.body : undefined;
  }
}
