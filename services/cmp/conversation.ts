import { isErrorCode, PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { CmpCheck } from '../../lib/contract/cmp.js';
import type { Delivery } from '../../lib/contract/enrollment.js';
import type { FaultView } from '../../lib/contract/faults.js';
import { outlookUnder } from '../../lib/front-end/delivery.js';
import type { FrontEndContext } from '../../lib/front-end/front-end.js';
import {
  arrivalOf,
  type DeviceAnswer,
  type DeviceReply,
  type DeviceRequest,
} from '../../lib/front-end/http.js';
import { unlessLost } from '../../lib/front-end/transport-faults.js';
import { encodeHeader } from '../../lib/pkix/cmp/header.js';
import { CMP_CONTENT_TYPE, encodeBody, encodeMessage } from '../../lib/pkix/cmp/message.js';
import * as der from '../../lib/pkix/der/writer.js';
import { caFailureResponse, errorResponse, refusalResponse } from './failures.js';
import { takeFault, tamperingOf } from './faults.js';
import { headerWarnings } from './header-checks.js';
import { readIncoming, type Incoming } from './incoming.js';
import { actOn } from './operations.js';
import { replyHeader, type Response } from './response.js';

/** One request and its reply. Its fields say how far it got, for the exchange log. */
export class Conversation {
  readonly incoming: Incoming;
  check: CmpCheck | undefined;
  fault: FaultView | undefined;
  response: Response | undefined;
  /** The CMP message that was made, even where a fault then kept it from the device. */
  reply: Buffer | undefined;

  constructor(
    private readonly context: FrontEndContext,
    readonly request: DeviceRequest,
  ) {
    this.incoming = readIncoming(request.body);
  }

  /** What is amiss with the request, without being a reason to refuse it. */
  get warnings(): string[] {
    const { header } = this.incoming;
    const ofHeader = header ? headerWarnings(header, this.context.clock.now()) : [];
    return [...ofHeader, ...(this.check?.warnings ?? [])];
  }

  /** `authority` is the name in the path. */
  async answer(authority: string | undefined): Promise<DeviceAnswer> {
    const { ca } = this.context;
    const message = this.request.body;
    const arrival = arrivalOf(this.request);
    try {
      const check = (this.check = await ca.checkCmpMessage({ authority, message, ...arrival }));
      this.fault = await takeFault(ca, check, this.incoming, arrival);
      const { interruption, spoiler } = await outlookUnder(this.fault, this.request);
      if (interruption) return interruption;
      this.response = await this.respond(check, { fault: spoiler, warnings: this.warnings });
      return unlessLost(await this.sendProtected(check, this.response), this.fault);
    } catch (error) {
      // Only the CA can protect a reply, and it is the CA that has failed.
      this.response = caFailureResponse(this.incoming.flaw ?? toPkilabError(error));
      return this.sendUnprotected(this.response);
    }
  }

  private async respond({ ticket, refusal }: CmpCheck, delivery: Delivery): Promise<Response> {
    const { incoming } = this;
    if (incoming.flaw) return errorResponse(incoming.flaw);
    if (refusal) {
      const code = isErrorCode(refusal.code) ? refusal.code : 'internal';
      return errorResponse(new PkilabError(code, refusal.message, refusal));
    }
    try {
      return await actOn(this.context.ca, incoming, { ticket, message: incoming.bytes, delivery });
    } catch (error) {
      return refusalResponse(incoming, toPkilabError(error));
    }
  }

  private async sendProtected({ ticket, responder }: CmpCheck, response: Response) {
    const { ca, clock } = this.context;
    const tampering = tamperingOf(this.fault);
    const fields = replyHeader(this.incoming, response, responder, clock.now());
    const header = encodeHeader(tampering.header(fields));
    const body = encodeBody(response.type, response.content);
    const protectedPart = der.sequence(header, body);
    const { protection } = await ca.protectCmpReply({ ticket, protectedPart });

    const certificates = [...responder.certificates, ...(response.extraCertificates ?? [])];
    return this.send(
      encodeMessage({
        header,
        body,
        protection: tampering.protection(protection),
        extraCertificates: withoutRepeats(certificates),
      }),
    );
  }

  private sendUnprotected(response: Response): DeviceReply {
    const fields = replyHeader(this.incoming, response, undefined, this.context.clock.now());
    const body = encodeBody(response.type, response.content);
    return this.send(encodeMessage({ header: encodeHeader(fields), body }));
  }

  /** Errors go as 200 too: under any other status, OpenSSL does not read the message. */
  private send(message: Buffer): DeviceReply {
    this.reply = message;
    const headers = { 'cache-control': 'no-cache' };
    return { status: 200, contentType: CMP_CONTENT_TYPE, headers, body: message };
  }
}

function withoutRepeats(certificates: Buffer[]): Buffer[] {
  return certificates.filter(
    (certificate, index) => certificates.findIndex((each) => each.equals(certificate)) === index,
  );
}
