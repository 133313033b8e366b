// What the probe presents in IKE_AUTH, and what it makes of each answer, against a mock gateway.
import { createHash, randomBytes, X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { encodeIdentity, parseIkeIdentity } from '../../testbench/probes/ike/identity.js';
import { bodiesOf, onlyBody } from '../../testbench/probes/ike/message.js';
import { Exchange, Notify, PayloadType } from '../../testbench/probes/ike/numbers.js';
import { certificatePayload, encodeKindAndData } from '../../testbench/probes/ike/payloads.js';
import { notifyPayload, readNotifications } from '../../testbench/probes/ike/payloads.js';
import type { Script } from './mock-gateway.js';
import { makeParty } from './parties.js';
import { adding, changing, gatewayParty, lastBitFlipped, without } from './scripted.js';
import { peer, root, stage } from './scripted.js';

const saying = (type: number) => () => [notifyPayload(type)];
const identityOf = (text: string) => encodeIdentity(parseIkeIdentity(text));
const withMethod = (method: number) =>
  changing(PayloadType.auth, (body) => encodeKindAndData(method, body.subarray(4)));

describe('the request', () => {
  test('has the bytes that were given, names the CA, and has no INITIAL_CONTACT', async () => {
    const gateway = await stage();
    const certificates = Array.from({ length: 12 }, () => randomBytes(1500));
    const [certificate, ...chain] = certificates;
    await gateway.attempt({ presented: { ...peer, certificate, chain } });

    const request = gateway.sas()[0].authRequest!;
    const contents = (type: number) => bodiesOf(request, type).map((body) => body.subarray(1));
    const { publicKey } = new X509Certificate(root.certificate);
    const spki = publicKey.export({ type: 'spki', format: 'der' });
    expect(contents(PayloadType.certificate)).toEqual(certificates);
    expect(contents(PayloadType.certificateRequest)).toEqual([
      createHash('sha1').update(spki).digest(),
    ]);
    expect(bodiesOf(request, PayloadType.responderId)).toEqual([]);
    expect(readNotifications(request)).toEqual([]);
  });

  test('asks for a child SA that can draw no traffic, unless it may go without', async () => {
    const plain = await stage();
    await plain.attempt();
    const selector = (type: number) =>
      onlyBody(plain.sas()[0].authRequest!, type, 'TS').toString('hex');
    const udpPort9 = '010000000711001000090009';
    expect(selector(PayloadType.initiatorSelectors)).toBe(`${udpPort9}c0000008c0000008`);
    expect(selector(PayloadType.responderSelectors)).toBe(`${udpPort9}7f0000017f000001`);

    const childless = await stage({
      init: adding(notifyPayload(Notify.CHILDLESS_IKEV2_SUPPORTED)),
    });
    await childless.attempt();
    expect(bodiesOf(childless.sas()[0].authRequest!, PayloadType.sa)).toEqual([]);
  });

  test.each([
    [30_000, 1280, []],
    [42_000, 1500, []],
    [50_000, 1500, [expect.stringContaining('an SRX takes at most 32')]],
  ])('of %i bytes goes in packets of at most %i', async (length, limit, warnings) => {
    const gateway = await stage();
    const presented = { ...peer, chain: [randomBytes(length)] };
    expect(await gateway.attempt({ presented })).toMatchObject({ result: 'accepted', warnings });
    const lengths = gateway.received(Exchange.auth).map(({ bytes }) => bytes.length);
    const ipUdpAndMarker = 20 + 8 + 4;
    expect(Math.max(...lengths) + ipUdpAndMarker).toBeLessThanOrEqual(limit);
  });

  test('is signed without PSS if the key is too short for it', async () => {
    const sha256Only = notifyPayload(Notify.SIGNATURE_HASH_ALGORITHMS, Buffer.of(0, 2));
    const gateway = await stage({ init: (sound) => [sha256Only, ...sound] });
    const presented = await makeParty('weak', root, { key: 'rsa-512' });
    expect(await gateway.attempt({ presented, signature: 'rfc7427-pss' })).toMatchObject({
      negotiated: { signature: 'rfc7427' },
      warnings: [expect.stringContaining('does not allow rfc7427-pss')],
    });
  });
});

describe('accepted', () => {
  test.each([
    Notify.NO_PROPOSAL_CHOSEN,
    Notify.TS_UNACCEPTABLE,
    Notify.FAILED_CP_REQUIRED,
    Notify.INTERNAL_ADDRESS_FAILURE,
  ])('with the child SA refused by notify %i, but not without AUTH', async (type) => {
    const authenticating = await stage({ auth: adding(notifyPayload(type)) });
    expect(await authenticating.attempt()).toMatchObject({
      result: 'accepted',
      negotiated: { childSa: expect.stringMatching(/^refused \([A-Z_]+\)$/) },
    });
    const silent = await stage({ auth: saying(type) });
    expect(await silent.attempt()).toMatchObject({ result: 'noProposal', peerCertificates: [] });
    expect(silent.sas()[0].isDeleted).toBe(true);
  });

  test('with a child SA, which goes with the IKE SA', async () => {
    const gateway = await stage({
      auth: (sound, { authRequest }) => [...sound, ...authRequest!.slice(-3)],
    });
    expect((await gateway.attempt()).negotiated.childSa).toBe('created');
    expect(gateway.sas()[0].isDeleted).toBe(true);
  });

  test.each(['classic', 'rfc7427'] as const)('by a DSA key, signed by %s', async (signature) => {
    const party = await makeParty('old', root, { key: 'dsa-1024' });
    const { result, negotiated } = await (await stage({ signature }, party)).attempt();
    expect([result, negotiated.peerSignature]).toEqual(['accepted', signature]);
  });

  test.each<[string, Script, string?]>([
    ['other.example.net, is not a name in', { identity: identityOf('other.example.net') }],
    ['CN=other, is not a name in', { identity: identityOf('CN=other') }],
    ['\\1b[2J, is not a name in', { identity: encodeKindAndData(2, Buffer.from('\x1b[2J')) }],
    ['not as hub.example.net', {}, 'hub.example.net'],
    ['which the probe did not contact', { auth: adding(notifyPayload(Notify.REDIRECT)) }],
  ])('with a warning: %s', async (warning, script, peerIdentity) => {
    expect(await (await stage(script)).attempt({ peerIdentity })).toMatchObject({
      result: 'accepted',
      warnings: [expect.stringContaining(warning)],
    });
  });

  test('although a forged refusal comes first', async () => {
    const gateway = await stage({
      auth(sound, sa) {
        sa.sendUnprotected([notifyPayload(Notify.AUTHENTICATION_FAILED)]);
        return sound;
      },
    });
    expect((await gateway.attempt()).result).toBe('accepted');
  });
});

describe('refused', () => {
  test('by a protected AUTHENTICATION_FAILED, after which there is no SA to delete', async () => {
    const gateway = await stage({ auth: saying(Notify.AUTHENTICATION_FAILED) });
    expect(await gateway.attempt()).toMatchObject({ result: 'refused', warnings: [] });
    expect(gateway.received(Exchange.informational)).toEqual([]);
  });

  test('is not the verdict on a gateway that takes its acceptance back, nor is accepted', async () => {
    const gateway = await stage({
      delete(sa) {
        sa.request(Exchange.informational, 0, [notifyPayload(Notify.AUTHENTICATION_FAILED)]);
        return undefined;
      },
    });
    expect((await gateway.failure()).message).toContain('and then said AUTHENTICATION_FAILED');
  });

  test('is not what an unprotected AUTHENTICATION_FAILED means', async () => {
    const gateway = await stage({
      auth: (_, sa) => void sa.sendUnprotected([notifyPayload(Notify.AUTHENTICATION_FAILED)]),
    });
    expect(await gateway.attempt()).toMatchObject({
      result: 'noAnswer',
      warnings: [expect.stringContaining('AUTHENTICATION_FAILED came without protection')],
    });
  });

  test('is not what TEMPORARY_FAILURE means, whatever the answer to the Delete', async () => {
    const gateway = await stage({
      auth: saying(Notify.TEMPORARY_FAILURE),
      delete: saying(Notify.AUTHENTICATION_FAILED),
    });
    expect((await gateway.attempt()).result).toBe('noAnswer');
  });

  test('is not what INVALID_SYNTAX means', async () => {
    const gateway = await stage({ auth: saying(Notify.INVALID_SYNTAX) });
    expect((await gateway.failure()).message).toContain('no verdict');
  });
});

const forged = changing(PayloadType.auth, lastBitFlipped);
const sending = (body: Buffer) => changing(PayloadType.certificate, () => body);

test.each<[string, Script]>([
  ['does not verify', { auth: forged }],
  ['does not verify', { auth: forged, signature: 'classic' }],
  ['does not verify', { auth: changing(PayloadType.responderId, () => identityOf('CN=other')) }],
  ['does not verify', { auth: (sound) => [certificatePayload(peer.certificate), ...sound] }],
  ['calls its signature RSA', { auth: withMethod(1) }],
  ['pre-shared key', { auth: withMethod(2) }],
  ['AUTH method 13 is not supported', { auth: withMethod(13) }],
  ['asks for EAP', { auth: adding({ type: PayloadType.eap, body: Buffer.of(1, 1, 0, 5, 1) }) }],
  ['another round', { auth: adding(notifyPayload(Notify.ANOTHER_AUTH_FOLLOWS)) }],
  ['said AUTHENTICATION_FAILED', { auth: adding(notifyPayload(Notify.AUTHENTICATION_FAILED)) }],
  ['said notify 9000', { auth: adding(notifyPayload(9000)) }],
  ['with notify 9000, which is no verdict', { auth: saying(9000) }],
  ['neither an AUTH payload nor an error', { auth: without(PayloadType.auth) }],
  ['more than one AUTH', { auth: (sound) => [...sound, sound.at(-1)!] }],
  ['no IDr', { auth: without(PayloadType.responderId) }],
  ['a DN that cannot be read', { identity: encodeKindAndData(9, Buffer.of(0x30, 9)) }],
  ['sent no certificate', { auth: without(PayloadType.certificate) }],
  ['the probe follows none', { auth: sending(Buffer.from('\x0c..http://127.0.0.1:9/')) }],
  ['cannot be read', { auth: sending(Buffer.of(4, ...gatewayParty.certificate.subarray(0, 99))) }],
  ['has the wrong length', { pieces: ([it]) => [{ ...it, bytes: it.bytes.subarray(0, 50) }] }],
  ['it is not encrypted', { auth: (sound, sa) => void sa.sendUnprotected(sound) }],
])('gives a clear error and no verdict, and deletes the SA: %s', async (problem, script) => {
  const gateway = await stage(script);
  expect((await gateway.failure()).message).toContain(problem);
  expect(gateway.sas().map(({ isDeleted }) => isDeleted)).toEqual([true]);
});

test.each(['aes128-sha256-ecp256', 'aes128gcm16-prfsha256-ecp256'])(
  'believes no answer that was altered on the way, under %s',
  async (proposal) => {
    const gateway = await stage({
      proposal,
      datagrams: (sound, exchange) =>
        exchange === Exchange.auth ? sound.map(lastBitFlipped) : sound,
    });
    expect((await gateway.failure()).message).toContain('fails its integrity check');
    expect(gateway.sas()[0].isDeleted).toBe(true);
  },
);
