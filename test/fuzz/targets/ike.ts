// A gateway's replies to the IKE probe. What is damaged inside IKE_AUTH is then encrypted properly.
import { setImmediate } from 'node:timers/promises';
import { MINUTE, SECOND } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Attempt } from '../../../testbench/probes/attempt.js';
import type { Piece } from '../../../testbench/probes/ike/encryption.js';
import { attemptIke, IKE_SIGNATURES } from '../../../testbench/probes/ike/initiator.js';
import { onlyBody, type Payload } from '../../../testbench/probes/ike/message.js';
import { Exchange, Notify, PayloadType } from '../../../testbench/probes/ike/numbers.js';
import { uint16 } from '../../../testbench/probes/ike/octets.js';
import { notifyPayload } from '../../../testbench/probes/ike/payloads.js';
import { startMockGateway, type MockSa, type Script } from '../../ike/mock-gateway.js';
import { makeCa, makeParty, type Party } from '../../ike/parties.js';
import type { Dice } from '../dice.js';
import type { ProbeTarget } from '../target.js';

type Bench = Parameters<ProbeTarget['probe']>[0];

const PROPOSALS = ['aes128-sha256-modp2048', '3des-sha1-modp1024', 'aes256gcm16-prfsha384-ecp256'];
const TYPES = [...Object.values(PayloadType), 200];
/** The end of a signature, and no part of its algorithm identifier. */
const SIGNATURE_TAIL = 32;

async function makeParties() {
  const root = await makeCa('Root');
  const names = { dns: ['gateway.example.net'], ip: ['192.0.2.2'] };
  const gateways = ['ec-p256', 'rsa-2048'].map((key) => makeParty('gw', root, { key, ...names }));
  return { root, peer: await makeParty('peer', root), gateways: await Promise.all(gateways) };
}

let parties: ReturnType<typeof makeParties> | undefined;

/** Damages one payload, or the list of them, and keeps the lengths right. */
function damagePayloads(payloads: Payload[], layer: string, { dice, at, layer: chosen }: Bench) {
  if (layer !== chosen) return payloads;
  const index = dice.below(payloads.length);
  const { type, body } = payloads[index];
  const notification = () =>
    notifyPayload(dice.pick(Object.values(Notify)), dice.bytes(dice.below(5)));
  const edits = [
    () => [{ type, body: at(layer, body) }],
    () => [{ type, body: at(layer, body) }],
    () => [{ type, body: at(layer, body) }],
    () => [{ type: dice.pick(TYPES), body }],
    () => [payloads[index], payloads[index]],
    () => [payloads[index], notification()],
    () => [notification()],
    () => [],
  ];
  return payloads.toSpliced(index, 1, ...dice.pick(edits)());
}

/** Damages one of the parts that are DER: the certificate, the DN, or the signature's algorithm. */
function damageDer(payloads: Payload[], { dice, at }: Bench) {
  const index = dice.below(payloads.length);
  const { type, body } = payloads[index];
  const isDigitalSignature = type === PayloadType.auth && body[0] === 14;
  if (isDigitalSignature) {
    const end = 5 + body[4];
    const algorithm = at('der', body.subarray(5, end));
    const parts = [body.subarray(0, 4), Buffer.of(algorithm.length), algorithm, body.subarray(end)];
    return payloads.with(index, { type, body: Buffer.concat(parts) });
  }
  const start = type === PayloadType.certificate ? 1 : 4;
  const parts = [body.subarray(0, start), at('der', body.subarray(start))];
  return payloads.with(index, { type, body: Buffer.concat(parts) });
}

function renumbered(piece: Piece, dice: Dice): Piece {
  const count = () => dice.pick([0, 1, 2, 3, 4, 256, 257, 65_535]);
  return { ...piece, fragment: { number: count(), total: count() } };
}

function damagePieces(pieces: Piece[], { dice, at, layer }: Bench) {
  const index = dice.below(pieces.length);
  const piece = pieces[index];
  if (layer === 'fragments') return pieces.toSpliced(index, 0, renumbered(piece, dice));
  return pieces.with(index, { ...piece, bytes: at('plaintext', piece.bytes) });
}

/** What the gateway did send, by which the probe's verdict is judged. */
interface Sent {
  signature?: Buffer;
  plaintext: Buffer;
}

function scriptOf(bench: Bench, sent: Sent): Script {
  const { dice, at, layer } = bench;
  const damagedExchange = dice.pick([Exchange.saInit, Exchange.auth, Exchange.informational]);
  return {
    proposal: dice.pick(PROPOSALS),
    signature: dice.pick(IKE_SIGNATURES),
    fragmentLength: dice.pick([200, 30_000]),
    init: (sound) => damagePayloads(sound, 'sa-init', bench),
    auth(sound) {
      sent.signature = onlyBody(sound, PayloadType.auth, 'AUTH').subarray(-SIGNATURE_TAIL);
      return layer === 'der' ? damageDer(sound, bench) : damagePayloads(sound, 'auth', bench);
    },
    pieces(sound) {
      const pieces = damagePieces(sound, bench);
      sent.plaintext = Buffer.concat(
        (layer === 'fragments' ? sound : pieces).map((it) => it.bytes),
      );
      return pieces;
    },
    // The sound ones follow, so that a probe that drops the damaged one need not wait.
    datagrams: (sound, exchange) =>
      layer === 'datagram' && exchange === damagedExchange
        ? [at(layer, sound[0]), ...sound]
        : sound,
  };
}

/** Throws unless the verdict rests on what the gateway sent. */
function judge(attempt: Attempt, gateway: Party, sent: Sent, sas: MockSa[]) {
  function demand(holds: unknown, otherwise: string) {
    if (!holds) throw new Error(`The probe says ${attempt.result}, but ${otherwise}.`);
  }
  if (attempt.result === 'refused') {
    const refusal = uint16(Notify.AUTHENTICATION_FAILED);
    demand(sent.plaintext.includes(refusal), 'the gateway did not refuse');
  } else if (attempt.result === 'accepted') {
    const { keyBytes } = gateway.holder.signer.publicKey;
    demand(sent.signature && sent.plaintext.includes(sent.signature), 'no sound signature came');
    demand(attempt.peerCertificates[0].includes(keyBytes.subarray(16, -16)), 'for another key');
    demand(sas[0].isDeleted, 'it left its SA');
  } else {
    demand(attempt.peerCertificates.length === 0, 'it names a certificate');
  }
}

export const ike: ProbeTarget = {
  name: 'ike',
  layers: { datagram: 5, 'sa-init': 10, plaintext: 5, fragments: 2, auth: 8, der: 10 },

  async probe(bench) {
    const { root, peer, gateways } = await (parties ??= makeParties());
    const party = bench.dice.pick(gateways);
    const sent: Sent = { plaintext: Buffer.of() };
    const gateway = await startMockGateway(party, scriptOf(bench, sent));
    try {
      const attempt = await attemptIke({
        address: gateway.address,
        presented: peer,
        trustAnchors: [root.certificate],
        timeout: bench.layer ? 3 * SECOND : MINUTE,
        // An attempt that is still going then is a finding.
        signal: AbortSignal.timeout(2 * MINUTE),
      });
      // On a busy machine, the probe may give up before the gateway has read its Delete.
      await setImmediate();
      await setImmediate();
      judge(attempt, party, sent, gateway.sas());
      return attempt.result;
    } catch (error) {
      if (error instanceof PkilabError && error.kind !== 'internal') return error.code;
      throw error;
    } finally {
      await gateway.close();
    }
  },
};
