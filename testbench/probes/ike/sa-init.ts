// IKE_SA_INIT: finds a proposal that the gateway takes, and agrees on keys (RFC 7296 §1.2).
import { randomBytes, randomInt } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import { digestOf } from '../../../lib/pkix/digests.js';
import { HASHES, type Choices, type Group, type Suite } from './algorithms.js';
import { ipBytes } from './identity.js';
import { generateKeyShare, type KeyShare } from './key-exchange.js';
import { deriveKeys, type Contribution, type SaKeys } from './keys.js';
import type { Link } from './link.js';
import { encodeMessage, onlyBody, payloadsOf, type Message, type Payload } from './message.js';
import { Exchange, isError, Notify, notifyName, PayloadType } from './numbers.js';
import { Cursor, malformedReply, uint16, uint32 } from './octets.js';
import * as outcomes from './outcomes.js';
import type { Outcome } from './outcomes.js';
import { findNotification, keyExchangePayload, notifyPayload, saPayload } from './payloads.js';
import { readKeyExchange, readNotifications, readProposals } from './payloads.js';
import type { Notification } from './payloads.js';
import { chosenSuite, ikeProposals, offersOf } from './proposals.js';
import { encodeSignatureHashes, readSignatureHashes, type SignatureHash } from './signatures.js';

export interface InitPlan {
  link: Link;
  choices: Choices;
  /** Whether to ask the gateway to sign by RFC 7427. */
  announcesHashes: boolean;
  timeout: number;
  signal?: AbortSignal;
}

/** An SA that has keys, and on which nobody has authenticated. */
export interface HalfOpenSa {
  initiatorSpi: Buffer;
  responderSpi: Buffer;
  suite: Suite;
  keys: SaKeys;
  /** Those with which the gateway takes RFC 7427 signatures. */
  signatureHashes: SignatureHash[];
  takesFragments: boolean;
  takesChildless: boolean;
  isBehindNat: boolean;
  usedCookie: boolean;
}

/** One request, but for its cookie. */
interface Bid {
  offer: Choices;
  group: Group;
  share: KeyShare;
  spi: Buffer;
  nonce: Buffer;
}

interface Reply {
  message: Message;
  payloads: Payload[];
  notifications: Notification[];
}

const NO_SPI = Buffer.alloc(8);
const MAX_COOKIES = 10;
const DECLINED = 'declined';

/** Ways to say that this offer will not do, though a smaller one might. */
const DECLINING: number[] = [Notify.NO_PROPOSAL_CHOSEN, Notify.INVALID_SYNTAX];

export async function initiateSa(plan: InitPlan): Promise<HalfOpenSa | Outcome> {
  for (const [index, offer] of offersOf(plan.choices).entries()) {
    const answer = await makeOffer(plan, offer);
    if (answer === DECLINED) continue;
    // A gateway may limit how many errors it sends. It has declined the whole offer by now.
    const hasFallenSilent = index > 0 && 'result' in answer && answer.result === 'noAnswer';
    return hasFallenSilent ? outcomes.noCommonProposal(plan.choices, true) : answer;
  }
  return outcomes.noCommonProposal(plan.choices, false);
}

/** Begins with the offer's first group, and goes on to the one that the gateway names. */
async function makeOffer(plan: InitPlan, offer: Choices) {
  const tried = new Set<Group>();
  for (let [group] = offer.groups; group && offer.groups.includes(group);) {
    if (tried.has(group)) {
      throw malformedReply(`it asks for group ${group.id}, which it has just turned down`);
    }
    tried.add(group);

    const sent = await sendBid(plan, offer, group);
    if ('result' in sent) return sent;
    const { message, notifications } = sent.reply;
    if (message.majorVersion !== 2) return outcomes.otherVersion();
    if (findNotification(notifications, Notify.REDIRECT)) throw redirected();

    const error = notifications.find(({ type }) => isError(type));
    if (!error) return halfOpenSa(plan.link, sent);
    if (DECLINING.includes(error.type)) break;
    if (error.type !== Notify.INVALID_KE_PAYLOAD) return outcomeOfError(error.type);
    group = namedGroup(error.data, plan.choices);
  }
  return DECLINED;
}

function namedGroup(data: Buffer, choices: Choices): Group {
  const id = new Cursor(data, 'INVALID_KE_PAYLOAD').uint16();
  const group = choices.groups.find((each) => each.id === id);
  if (!group) throw malformedReply(`it asks for group ${id}, which was not offered`);
  return group;
}

/** Nothing here is protected, and no certificate has been sent, so nothing here is a refusal. */
function outcomeOfError(type: number): Outcome {
  if (type === Notify.INVALID_MAJOR_VERSION) return outcomes.otherVersion();
  if (type === Notify.TEMPORARY_FAILURE) return outcomes.busy();
  const message = `The gateway answered IKE_SA_INIT with ${notifyName(type)}, before it saw a certificate.`;
  throw new PkilabError('unsupportedMessage', message, {
    hint: "Check that it has an IKEv2 gateway for this machine's address, and read its IKE log.",
  });
}

function redirected(): PkilabError {
  return new PkilabError('unsupportedMessage', 'The gateway redirects the probe to another.', {
    hint: 'The probe contacts only the address that it is given. Give it that of the other gateway.',
  });
}

interface SentBid {
  bid: Bid;
  request: Buffer;
  reply: Reply;
  usedCookie: boolean;
}

/** Sends a bid, and again with each cookie that the gateway asks for (§2.6). */
async function sendBid(plan: InitPlan, offer: Choices, group: Group): Promise<SentBid | Outcome> {
  const { link, timeout, signal } = plan;
  const share = generateKeyShare(group);
  // Each bid has its own SPI, so that a late answer to one cannot pass for an answer to the next.
  const newBid = (): Bid => ({ offer, group, share, spi: newSpi(), nonce: randomBytes(32) });
  let bid = newBid();
  let cookie: Buffer | undefined;

  for (let cookies = 0; cookies < MAX_COOKIES; cookies++) {
    const request = encodeBid(plan, bid, cookie);
    const read = (message: Message) => readReply(link, message, bid.spi, cookie);
    const asked = await link.ask({ messages: [request], timeout, signal, read });
    if (!asked.answer) {
      if (link.complaint) throw link.complaint;
      if (asked.unreachable) return outcomes.unreachable(link.route, asked.unreachable);
      return outcomes.initUnanswered(link.route, timeout);
    }

    const wanted = cookieIn(asked.answer);
    if (!wanted) return { bid, request, reply: asked.answer, usedCookie: cookie !== undefined };
    if (asked.wasRepeated) {
      // The gateway may yet take a copy that lacks this cookie. AUTH signs the request, so the
      // probe would sign the wrong one, and be refused for a reason that is not its certificate.
      link.slowDown();
      bid = newBid();
      cookie = undefined;
    } else {
      cookie = wanted;
    }
  }
  throw endlessCookies();
}

function endlessCookies(): PkilabError {
  return new PkilabError('unsupportedMessage', 'The gateway asks for a cookie again and again.', {
    hint: "It may be overloaded, or a NAT may change the probe's address between messages.",
  });
}

/** Its first half is never zero, which would look like the non-ESP marker. */
function newSpi(): Buffer {
  return Buffer.concat([uint32(randomInt(1, 2 ** 32)), randomBytes(4)]);
}

function encodeBid(plan: InitPlan, bid: Bid, cookie: Buffer | undefined): Buffer {
  const { local, route } = plan.link;
  const spis = Buffer.concat([bid.spi, NO_SPI]);
  const payloads = [
    saPayload(ikeProposals(bid.offer)),
    keyExchangePayload(bid.group.id, bid.share.publicValue),
    { type: PayloadType.nonce, body: bid.nonce },
    notifyPayload(Notify.NAT_DETECTION_SOURCE_IP, natHash(spis, local)),
    notifyPayload(Notify.NAT_DETECTION_DESTINATION_IP, natHash(spis, route)),
    notifyPayload(Notify.IKEV2_FRAGMENTATION_SUPPORTED),
  ];
  if (cookie) payloads.unshift(notifyPayload(Notify.COOKIE, cookie));
  if (plan.announcesHashes) {
    payloads.push(notifyPayload(Notify.SIGNATURE_HASH_ALGORITHMS, encodeSignatureHashes(HASHES)));
  }
  const header = {
    initiatorSpi: bid.spi,
    responderSpi: NO_SPI,
    exchange: Exchange.saInit,
    isFromInitiator: true,
    isResponse: false,
    messageId: 0,
  };
  return encodeMessage(header, payloads);
}

function readReply(link: Link, message: Message, spi: Buffer, sentCookie: Buffer | undefined) {
  if (!message.initiatorSpi.equals(spi)) return undefined;
  if (message.majorVersion !== 2) return { message, payloads: [], notifications: [] };
  if (message.isFromInitiator && !message.isResponse) {
    throw malformedReply("it is the probe's own request, sent back");
  }

  const payloads = payloadsOf(message);
  const reply: Reply = { message, payloads, notifications: readNotifications(payloads) };
  // §1.5 lets this error come as an INFORMATIONAL message.
  if (findNotification(reply.notifications, Notify.INVALID_MAJOR_VERSION)) return reply;
  if (message.exchange !== Exchange.saInit || !message.isResponse || message.messageId !== 0) {
    throw malformedReply('it is not an answer to IKE_SA_INIT');
  }
  if (sentCookie && cookieIn(reply)?.equals(sentCookie)) {
    // A duplicate of the last answer, unless no other follows.
    link.complaint = endlessCookies();
    return undefined;
  }
  return reply;
}

function cookieIn({ notifications }: Reply): Buffer | undefined {
  const cookie = findNotification(notifications, Notify.COOKIE);
  if (cookie && (cookie.length < 1 || cookie.length > 64)) {
    throw malformedReply(`its cookie has ${cookie.length} bytes, and not 1 to 64`);
  }
  return cookie;
}

function halfOpenSa(link: Link, { bid, request, reply, usedCookie }: SentBid): HalfOpenSa {
  const { message, payloads, notifications } = reply;
  const suite = chosenSuite(readProposals(onlyBody(payloads, PayloadType.sa, 'SA')), bid.offer);
  const exchanged = readKeyExchange(onlyBody(payloads, PayloadType.keyExchange, 'KE'));
  if (suite.group !== bid.group || exchanged.group !== bid.group.id) {
    throw malformedReply(`it answers a key of group ${bid.group.id} with another group`);
  }
  const nonce = onlyBody(payloads, PayloadType.nonce, 'nonce');
  if (nonce.length < 16 || nonce.length > 256) {
    throw malformedReply(`its nonce has ${nonce.length} bytes, and not 16 to 256`);
  }
  if (message.responderSpi.equals(NO_SPI)) throw malformedReply('its SPI is zero');

  const initiator: Contribution = { spi: bid.spi, nonce: bid.nonce, message: request };
  const responder: Contribution = { spi: message.responderSpi, nonce, message: message.bytes };
  const secret = bid.share.secretWith(exchanged.publicValue);
  const announced = (type: number) => findNotification(notifications, type);
  const hashes = announced(Notify.SIGNATURE_HASH_ALGORITHMS);
  return {
    initiatorSpi: initiator.spi,
    responderSpi: responder.spi,
    suite,
    keys: deriveKeys(suite, secret, initiator, responder),
    signatureHashes: hashes ? readSignatureHashes(hashes) : [],
    takesFragments: announced(Notify.IKEV2_FRAGMENTATION_SUPPORTED) !== undefined,
    takesChildless: announced(Notify.CHILDLESS_IKEV2_SUPPORTED) !== undefined,
    isBehindNat: detectsNat(link, reply),
    usedCookie,
  };
}

/** §2.23: each side hashes both addresses as it sees them. */
function natHash(spis: Buffer, { ip, port }: { ip: string; port: number }): Buffer {
  return digestOf('sha1', Buffer.concat([spis, ipBytes(ip), uint16(port)]));
}

function detectsNat({ local, route }: Link, { message, notifications }: Reply): boolean {
  const spis = Buffer.concat([message.initiatorSpi, message.responderSpi]);
  const differs = (type: number, expected: Buffer) => {
    const hashes = notifications.filter((notification) => notification.type === type);
    return hashes.length > 0 && !hashes.some(({ data }) => data.equals(expected));
  };
  return (
    differs(Notify.NAT_DETECTION_SOURCE_IP, natHash(spis, route)) ||
    differs(Notify.NAT_DETECTION_DESTINATION_IP, natHash(spis, local))
  );
}
