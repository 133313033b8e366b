// An IKE SA from the initiator's side: its protected exchanges, and its end.
import { isIPv6 } from 'node:net';
import { SECOND } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { overheadOf, seal, unseal, type Piece } from './encryption.js';
import { Reassembly, split } from './fragments.js';
import type { Answered, Link, Unanswered } from './link.js';
import { encodePayloads, firstTypeOf, isEncrypted, payloadsOf, readPayloads } from './message.js';
import type { Header, Message, Payload } from './message.js';
import { Exchange, isError, Notify, notifyName } from './numbers.js';
import { malformedReply } from './octets.js';
import { deletePayload, deletesIkeSa, notifyPayload, readNotifications } from './payloads.js';
import type { HalfOpenSa } from './sa-init.js';

/** The most that an SRX puts together, by Juniper's guide. */
export const MOST_FRAGMENTS = 32;

/** Every IPv6 path carries the first. The second is for what would take too many fragments. */
const PACKET_LENGTH = 1280;
const LARGE_PACKET_LENGTH = 1500;
const UDP_HEADER_AND_MARKER = 12;
const MAX_UDP_LENGTH = 65_507;

/** How long the gateway has to confirm the deletion. */
const PARTING_TIME = 2 * SECOND;

const AUTH_ID = 1;
const DELETE_ID = 2;

/** RFC 7296 §2.21.2: after these the gateway has dropped the SA by itself. */
const FATAL_ERRORS: number[] = [
  Notify.AUTHENTICATION_FAILED,
  Notify.INVALID_SYNTAX,
  Notify.UNSUPPORTED_CRITICAL_PAYLOAD,
];

/** What became of an SA's messages. */
export interface History {
  /** The length of each datagram of the IKE_AUTH request. */
  sent: number[];
  authAnswer?: 'inTime' | 'late';
  /** How many fragments of that answer came, if it had any. */
  fragmentsReceived?: string;
  /** An error that came without protection, and so proves nothing. */
  unprotectedError?: string;
  /** Whether any protected message said AUTHENTICATION_FAILED. */
  wasRefused: boolean;
  /** Undefined while the gateway may still have the SA. */
  endedBy?: 'probe' | 'gateway' | 'error';
}

export class IkeSa {
  readonly history: History = { sent: [], wasRefused: false };
  private readonly authAnswer = new Reassembly();
  private readonly deleteAnswer = new Reassembly();
  /** The gateway numbers its own requests, from 0. */
  private nextRequest = { id: 0, reassembly: new Reassembly() };
  private lastResponse: Buffer[] = [];

  constructor(
    private readonly link: Link,
    private readonly halfOpen: HalfOpenSa,
  ) {}

  /** The IKE_AUTH exchange. Call `delete` after it, however it ends. */
  async authenticate(
    payloads: Payload[],
    timeout: number,
    signal?: AbortSignal,
  ): Promise<Answered<Payload[]> | Unanswered> {
    const messages = this.protect(Exchange.auth, AUTH_ID, false, payloads);
    signal?.throwIfAborted();
    this.history.sent = messages.map(({ length }) => length);
    const read = (message: Message) => this.receive(message, 'inTime');
    const asked = await this.link.ask({ messages, timeout, signal, read });
    if (!asked.answer && this.link.complaint) throw this.link.complaint;
    return asked;
  }

  /**
   * Deletes the SA, also if IKE_AUTH is unanswered: the gateway may be at work on it, or its
   * answer may be lost. It takes no signal, and nothing that the gateway sends makes it throw.
   */
  async delete(): Promise<void> {
    const { history, link } = this;
    if (history.sent.length === 0 || history.endedBy) return;
    const messages = this.protect(Exchange.informational, DELETE_ID, false, [deletePayload()]);
    const read = (message: Message) => {
      try {
        // A gateway that was busy with IKE_AUTH has dropped the Delete.
        if (this.receive(message, 'late') && !history.endedBy) link.send(messages);
      } catch (error) {
        if (!(error instanceof PkilabError)) throw error;
      }
      return history.endedBy;
    };
    await link.ask({ messages, timeout: PARTING_TIME, read });
  }

  /** Deals with any message. Returns the answer to IKE_AUTH when that has just become whole. */
  private receive(message: Message, timing: 'inTime' | 'late'): Payload[] | undefined {
    const piece = this.open(message);
    if (!piece) return undefined;
    const { history } = this;

    if (!message.isResponse) {
      this.answerRequest(message, piece);
    } else if (message.messageId === DELETE_ID && timing === 'late') {
      if (this.join(this.deleteAnswer, piece)) history.endedBy = 'probe';
    } else if (message.messageId === AUTH_ID && !history.authAnswer) {
      if (message.exchange !== Exchange.auth) throw malformedReply('it does not answer IKE_AUTH');
      const payloads = this.join(this.authAnswer, piece);
      history.fragmentsReceived = this.authAnswer.progress;
      if (payloads) history.authAnswer = timing;
      return payloads;
    }
    return undefined;
  }

  /** Anyone on the path could have sent what is not protected, so that never ends a wait. */
  private open(message: Message): Piece | undefined {
    const { initiatorSpi, responderSpi, keys } = this.halfOpen;
    const isOurs =
      message.initiatorSpi.equals(initiatorSpi) && message.responderSpi.equals(responderSpi);
    if (!isOurs || message.exchange === Exchange.saInit) return undefined;

    let last: Payload | undefined;
    try {
      const payloads = payloadsOf(message);
      last = payloads.at(-1);
      if (!last || !isEncrypted(last.type)) {
        const error = readNotifications(payloads).find(({ type }) => isError(type));
        if (!error) throw malformedReply('it is not encrypted');
        this.history.unprotectedError = notifyName(error.type);
        return undefined;
      }
    } catch (error) {
      this.link.complaint = error as PkilabError;
      return undefined;
    }
    const piece = unseal(message, last, keys.responder);
    if (!piece) this.link.complaint = failedIntegrityCheck();
    return piece;
  }

  /** Returns the payloads once all their pieces are there, and notes what they say of the SA. */
  private join(reassembly: Reassembly, piece: Piece): Payload[] | undefined {
    const whole = reassembly.add(piece);
    if (!whole) return undefined;
    const payloads = readPayloads(whole.firstType, whole.bytes);
    const types = readNotifications(payloads).map(({ type }) => type);
    if (types.includes(Notify.AUTHENTICATION_FAILED)) this.history.wasRefused = true;
    const isOnlyErrors = payloads.length === types.length;
    if (isOnlyErrors && types.some((type) => FATAL_ERRORS.includes(type))) {
      this.history.endedBy = 'error';
    }
    return payloads;
  }

  /** A liveness check or a Delete gets an empty response, and a new child SA is declined. */
  private answerRequest({ exchange, messageId }: Message, piece: Piece): void {
    const { id, reassembly } = this.nextRequest;
    if (messageId === id - 1) this.link.send(this.lastResponse);
    const payloads = messageId === id && this.join(reassembly, piece);
    if (!payloads) return;

    if (deletesIkeSa(payloads)) this.history.endedBy = 'gateway';
    const isForChild = exchange === Exchange.createChildSa;
    const response = isForChild ? [notifyPayload(Notify.NO_ADDITIONAL_SAS)] : [];
    this.lastResponse = this.protect(exchange, id, true, response);
    this.nextRequest = { id: id + 1, reassembly: new Reassembly() };
    this.link.send(this.lastResponse);
  }

  private protect(exchange: number, messageId: number, isResponse: boolean, payloads: Payload[]) {
    const { initiatorSpi, responderSpi, keys } = this.halfOpen;
    const spis = { initiatorSpi, responderSpi };
    const header: Header = { ...spis, exchange, messageId, isResponse, isFromInitiator: true };
    const whole = { firstType: firstTypeOf(payloads), bytes: encodePayloads(payloads) };
    return this.piecesOf(whole).map((piece) => seal(header, piece, keys.initiator));
  }

  private piecesOf(whole: Piece): Piece[] {
    const ipHeader = isIPv6(this.link.route.ip) ? 40 : 20;
    const overhead = ipHeader + UDP_HEADER_AND_MARKER + overheadOf(this.halfOpen.suite);
    if (!this.halfOpen.takesFragments) {
      if (whole.bytes.length + overhead > MAX_UDP_LENGTH) throw tooLargeToSend(whole.bytes.length);
      return [whole];
    }
    const pieces = split(whole, PACKET_LENGTH - overhead);
    return pieces.length > MOST_FRAGMENTS ? split(whole, LARGE_PACKET_LENGTH - overhead) : pieces;
  }
}

function failedIntegrityCheck(): PkilabError {
  return new PkilabError('undecryptable', "The gateway's reply fails its integrity check.", {
    hint: 'Something on the path alters it, or the gateway derives other keys. Try another proposal.',
  });
}

function tooLargeToSend(length: number): PkilabError {
  const message = `IKE_AUTH has ${length} bytes, too many for a gateway that takes no fragments.`;
  return new PkilabError('tooLarge', message, {
    hint: 'Turn on IKEv2 fragmentation at the gateway, or present a shorter chain.',
  });
}
