// An IKEv2 responder on loopback that follows a script, for what no real gateway will do.
// It shares the probe's codec, which the real gateways judge. It accepts any peer.
import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { PkilabError } from '../../lib/base/errors.js';
import { HASHES } from '../../testbench/probes/ike/algorithms.js';
import { seal, unseal, type Piece } from '../../testbench/probes/ike/encryption.js';
import { Reassembly, split } from '../../testbench/probes/ike/fragments.js';
import { encodeOwnIdentity } from '../../testbench/probes/ike/identity.js';
import { generateKeyShare } from '../../testbench/probes/ike/key-exchange.js';
import { deriveKeys, type SaKeys } from '../../testbench/probes/ike/keys.js';
import * as frame from '../../testbench/probes/ike/message.js';
import type { Header, Message, Payload } from '../../testbench/probes/ike/message.js';
import { Exchange, Notify, PayloadType } from '../../testbench/probes/ike/numbers.js';
import { uint16 } from '../../testbench/probes/ike/octets.js';
import * as bodies from '../../testbench/probes/ike/payloads.js';
import { notifyPayload } from '../../testbench/probes/ike/payloads.js';
import {
  chosenSuite,
  ikeProposals,
  parseIkeProposal,
} from '../../testbench/probes/ike/proposals.js';
import * as signatures from '../../testbench/probes/ike/signatures.js';
import type { Party } from './parties.js';

/** Each hook is given what a sound gateway would send, and returns what to send instead. */
export interface Script {
  host?: string;
  /** One algorithm of each type. */
  proposal?: string;
  signature?: signatures.IkeSignature;
  /** Whether it is like port 500, which has no non-ESP marker. */
  isBare?: boolean;
  /** The body of its ID payload. */
  identity?: Buffer;
  /** The most bytes of payloads in one fragment. */
  fragmentLength?: number;
  /** Whether a datagram is lost on its way to the gateway. */
  loses?(message: Message): boolean;
  /** Undefined is silence, here and in the next two. */
  init?(sound: Payload[], request: Payload[]): Payload[] | undefined;
  auth?(sound: Payload[], sa: MockSa): Payload[] | undefined;
  delete?(sa: MockSa): Payload[] | undefined;
  /** For the answer to IKE_AUTH, before it is encrypted. */
  pieces?(sound: Piece[]): Piece[];
  datagrams?(sound: Buffer[], exchange: number): Buffer[];
}

export interface MockSa {
  /** Once all of it has come. */
  authRequest?: Payload[];
  authAnswer?: Buffer[];
  /** The probe's responses to the gateway's own requests. */
  responses: { messageId: number; payloads: Payload[] }[];
  isDeleted: boolean;
  /** Sends the answer to IKE_AUTH, or a request of the gateway's own. */
  answerAuth(payloads: Payload[]): void;
  request(exchange: number, messageId: number, payloads: Payload[]): void;
  sendUnprotected(payloads: Payload[]): void;
}

export type MockGateway = Awaited<ReturnType<typeof startMockGateway>>;
type Send = (datagrams: Buffer[], exchange: number) => void;

const MARKER = Buffer.alloc(4);

export async function startMockGateway(party: Party, script: Script = {}) {
  const { host = '127.0.0.1', proposal = 'aes128-sha256-modp2048', isBare = false } = script;
  const choices = parseIkeProposal(proposal);
  const suite = chosenSuite(ikeProposals(choices), choices);
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').bind(0, host);
  await once(socket, 'listening');

  const received: Message[] = [];
  const sas = new Map<string, MockSa & { receive(message: Message): void }>();

  function soundInitAnswer(request: Payload[], publicValue: Buffer, nonce: Buffer) {
    const offered = bodies.readProposals(frame.onlyBody(request, PayloadType.sa, 'SA'));
    const [own] = ikeProposals(choices);
    const match = offered.find(({ transforms }) =>
      own.transforms.every((wanted) =>
        transforms.some((each) => JSON.stringify(each) === JSON.stringify(wanted)),
      ),
    );
    if (!match) return [notifyPayload(Notify.NO_PROPOSAL_CHOSEN)];
    if (keyExchangeOf(request).group !== suite.group.id) {
      return [notifyPayload(Notify.INVALID_KE_PAYLOAD, uint16(suite.group.id))];
    }
    return [
      bodies.saPayload([{ ...own, number: match.number }]),
      bodies.keyExchangePayload(suite.group.id, publicValue),
      { type: PayloadType.nonce, body: nonce },
      notifyPayload(Notify.IKEV2_FRAGMENTATION_SUPPORTED),
      notifyPayload(Notify.SIGNATURE_HASH_ALGORITHMS, signatures.encodeSignatureHashes(HASHES)),
    ];
  }

  function answerInit(message: Message, send: Send) {
    const request = frame.payloadsOf(message);
    const share = generateKeyShare(suite.group);
    const nonce = randomBytes(32);
    const sound = soundInitAnswer(request, share.publicValue, nonce);
    const payloads = script.init ? script.init(sound, request) : sound;
    if (!payloads) return;
    const header = { ...message, responderSpi: randomBytes(8), isFromInitiator: false };
    const answer = frame.encodeMessage({ ...header, isResponse: true }, payloads);

    const makesSa = sound.length > 1 && payloads.some(({ type }) => type !== PayloadType.notify);
    if (makesSa) {
      const keys = deriveKeys(
        suite,
        share.secretWith(keyExchangeOf(request).publicValue),
        {
          spi: message.initiatorSpi,
          nonce: frame.onlyBody(request, PayloadType.nonce, 'nonce'),
          message: message.bytes,
        },
        { spi: header.responderSpi, nonce, message: answer },
      );
      sas.set(header.responderSpi.toString('hex'), createSa(party, script, header, keys, send));
    }
    send([answer], Exchange.saInit);
  }

  socket.on('message', (datagram, { address, port }) => {
    if (datagram.subarray(0, MARKER.length).equals(MARKER) === isBare) return;
    const message = frame.readMessage(datagram.subarray(isBare ? 0 : MARKER.length));
    received.push(message);
    if (script.loses?.(message)) return;
    const send: Send = (datagrams, exchange) => {
      for (const each of script.datagrams?.(datagrams, exchange) ?? datagrams) {
        socket.send(isBare ? each : [MARKER, each], port, address);
      }
    };
    try {
      if (message.exchange === Exchange.saInit) answerInit(message, send);
      else sas.get(message.responderSpi.toString('hex'))?.receive(message);
    } catch (error) {
      // A script may lead the probe to another cipher, after which its messages make no sense.
      if (!(error instanceof PkilabError)) throw error;
    }
  });

  return {
    address: { host, port: socket.address().port },
    /** Those of one exchange that came in its framing, lost ones too. */
    received: (exchange: number) => received.filter((message) => message.exchange === exchange),
    /** Those on which IKE_AUTH has come. */
    sas: (): MockSa[] => [...sas.values()].filter((sa) => sa.authRequest),
    close: () => new Promise<void>((resolve) => socket.close(resolve)),
  };
}

export function keyExchangeOf(payloads: Payload[]) {
  return bodies.readKeyExchange(frame.onlyBody(payloads, PayloadType.keyExchange, 'KE'));
}

function soundAuthAnswer(party: Party, script: Script, keys: SaKeys): Payload[] {
  const { identity = encodeOwnIdentity(undefined, party.subject), signature = 'rfc7427' } = script;
  const octets = keys.responder.signedOctets(identity);
  return [
    { type: PayloadType.responderId, body: identity },
    ...[party.certificate, ...party.chain].map(bodies.certificatePayload),
    {
      type: PayloadType.auth,
      body: signatures.signAuth(octets, party.key, signature, HASHES).body,
    },
  ];
}

function createSa(party: Party, script: Script, base: Header, keys: SaKeys, send: Send) {
  const headerOf = (exchange: number, messageId: number, isResponse: boolean) => {
    return { ...base, exchange, messageId, isResponse };
  };
  const piecesOf = (payloads: Payload[]) => {
    const whole = { firstType: frame.firstTypeOf(payloads), bytes: frame.encodePayloads(payloads) };
    return split(whole, script.fragmentLength ?? 1200);
  };
  function sendProtected(header: Header, pieces: Piece[]) {
    const datagrams = pieces.map((piece) => seal(header, piece, keys.responder));
    send(datagrams, header.exchange);
    return datagrams;
  }

  const reassembly = new Reassembly();
  const sa: MockSa = {
    responses: [],
    isDeleted: false,
    answerAuth(payloads) {
      const sound = piecesOf(payloads);
      const pieces = script.pieces?.(sound) ?? sound;
      sa.authAnswer = sendProtected(headerOf(Exchange.auth, 1, true), pieces);
    },
    request: (exchange, messageId, payloads) =>
      void sendProtected(headerOf(exchange, messageId, false), piecesOf(payloads)),
    sendUnprotected: (payloads) =>
      send([frame.encodeMessage(headerOf(Exchange.auth, 1, true), payloads)], Exchange.auth),
  };

  function receive(message: Message) {
    const piece = unseal(message, frame.payloadsOf(message)[0], keys.initiator);
    if (!piece) return;
    if (message.exchange === Exchange.auth && sa.authRequest) {
      const isFirst = (piece.fragment?.number ?? 1) === 1;
      if (isFirst && sa.authAnswer) send(sa.authAnswer, Exchange.auth);
      return;
    }
    const whole = reassembly.add(piece);
    if (!whole) return;
    const payloads = frame.readPayloads(whole.firstType, whole.bytes);

    if (message.isResponse) {
      sa.responses.push({ messageId: message.messageId, payloads });
    } else if (message.exchange === Exchange.auth) {
      sa.authRequest = payloads;
      const sound = soundAuthAnswer(party, script, keys);
      const answer = script.auth ? script.auth(sound, sa) : sound;
      if (answer) sa.answerAuth(answer);
    } else if (bodies.deletesIkeSa(payloads) && sa.authRequest) {
      const answer = script.delete ? script.delete(sa) : [];
      if (!answer) return;
      sa.isDeleted = true;
      sendProtected(headerOf(Exchange.informational, message.messageId, true), piecesOf(answer));
    }
  }
  return Object.assign(sa, { receive });
}
