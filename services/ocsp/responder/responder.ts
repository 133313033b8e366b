import { toPkilabError, type PkilabError } from '../../../lib/base/errors.js';
import type { Arrival, FaultView } from '../../../lib/contract/faults.js';
import {
  arrivalOf,
  type DeviceAnswer,
  type DeviceReply,
  type DeviceRequest,
} from '../../../lib/front-end/http.js';
import { interruptionBy, unlessLost } from '../../../lib/front-end/transport-faults.js';
import { TRANSPORT_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import { takeFault, type OcspContext } from '../context.js';
import type { Directory } from '../directory.js';
import { checkMethod, unlessHeld } from '../http.js';
import type { Snapshot } from '../lookups.js';
import { FaultySigners } from '../signers/faulty.js';
import type { Signers } from '../signers/signers.js';
import { draftResponse, signDraft } from './draft.js';
import { StatusExchange } from './exchange.js';
import { faultyReply, replyFaultsFor } from './faults.js';
import { find, signingIssuer } from './findings.js';
import { readQuestion, responderPath, type Question } from './question.js';
import { refusalReply, singleUseReply } from './replies.js';
import { ReusableAnswers } from './reuse.js';
import { lookUp } from './specimens.js';

const METHODS = ['GET', 'HEAD', 'POST'];

/** Answers OCSP requests: read the question, look its serials up, then sign or reuse. */
export class Responder {
  private readonly reusable = new ReusableAnswers();
  private readonly faultySigners: FaultySigners;

  constructor(
    private readonly context: OcspContext,
    private readonly signers: Signers,
  ) {
    this.faultySigners = new FaultySigners(context);
  }

  /** `remainder` is the raw path after `/ocsp`. */
  async answer(request: DeviceRequest, remainder: string): Promise<DeviceAnswer> {
    const { lookups, clock, exchanges } = this.context;
    const exchange = new StatusExchange(request, remainder);
    try {
      checkMethod(request, METHODS);
      const question = (exchange.question = readQuestion(request, remainder));
      const snapshot = await lookUp(this.context, question);
      exchange.snapshot = snapshot;
      const fault = snapshot.directory.catalog.mayHaveFault('ocsp', clock.now())
        ? await this.faultFor(snapshot, question, exchange)
        : undefined;
      exchange.answer = await (fault
        ? this.misbehave(fault, question, exchange)
        : this.reply(snapshot, question, exchange));
    } catch (thrown) {
      exchange.error = toPkilabError(thrown);
      exchange.answer = await this.refuse(exchange, exchange.error);
    }
    exchange.compareWith(lookups.watchList, clock.now());
    exchanges.record(exchange);
    return exchange.answer;
  }

  private async reply(
    snapshot: Snapshot,
    question: Question,
    exchange: StatusExchange,
    fault?: FaultView,
  ): Promise<DeviceReply> {
    const now = this.context.clock.now();
    const findings = (exchange.findings = find(snapshot, question, now));
    const { directory, issuer, answers } = findings;
    const signer =
      this.signers.ready(directory, issuer, now) ?? (await this.signers.obtain(directory, issuer));
    exchange.signer = signer;

    const isReusable = !question.nonce && !fault;
    const reused = isReusable && this.reusable.find(answers, signer, now);
    if (reused) return unlessHeld(exchange.request, reused);

    const draft = draftResponse(findings, signer, question.nonce, this.context.clock.now());
    if (fault) return faultyReply(fault, draft, snapshot, issuer, this.faultySigners);
    const response = await signDraft(draft);
    return isReusable ? this.reusable.keep(draft, response, now) : singleUseReply(response);
  }

  private faultFor(
    snapshot: Snapshot,
    question: Question,
    exchange: StatusExchange,
  ): Promise<FaultView | undefined> {
    const { directory } = snapshot;
    const now = this.context.clock.now();
    const issuer = signingIssuer(directory, question);
    return takeFault(this.context, {
      protocol: 'ocsp',
      kinds: [
        ...TRANSPORT_FAULTS,
        ...(issuer ? replyFaultsFor(snapshot, question, issuer, now) : []),
      ],
      authority: issuer?.authority.name,
      serials: question.certIds.map(({ serial }) => serial),
      ...arrivalAt(directory, exchange),
    });
  }

  private async misbehave(
    fault: FaultView,
    question: Question,
    exchange: StatusExchange,
  ): Promise<DeviceAnswer> {
    exchange.fault = fault.kind;
    const interruption = await interruptionBy(fault);
    if (interruption) return interruption;

    // Looked up again, since a delay may have passed.
    const snapshot = await lookUp(this.context, question);
    const reply = await this.reply(snapshot, question, exchange, fault).catch((thrown: unknown) => {
      exchange.error = toPkilabError(thrown);
      return refusalReply(exchange.error);
    });
    return unlessLost(reply, fault);
  }

  /** A fault on the connection strikes a request that cannot be read as it does any other. */
  private async refuse(exchange: StatusExchange, error: PkilabError): Promise<DeviceAnswer> {
    const reply = refusalReply(error);
    if (exchange.question) return reply;
    const directory = await this.context.lookups.directory().catch(() => undefined);
    if (!directory?.catalog.mayHaveFault('ocsp', this.context.clock.now())) return reply;
    const fault = await takeFault(this.context, {
      protocol: 'ocsp',
      kinds: [...TRANSPORT_FAULTS],
      ...arrivalAt(directory, exchange),
    });
    exchange.fault = fault?.kind;
    return (await interruptionBy(fault)) ?? unlessLost(reply, fault);
  }
}

function arrivalAt(
  directory: Directory,
  { request, remainder, question }: StatusExchange,
): Arrival {
  const path = responderPath(directory, request, remainder, question);
  return arrivalOf({ source: request.source, path });
}
