// IKE_SA_INIT against a mock gateway that is lossy, odd or hostile.
import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { onlyBody, payloadsOf, type Payload } from '../../testbench/probes/ike/message.js';
import { Exchange, Notify, PayloadType } from '../../testbench/probes/ike/numbers.js';
import { uint16 } from '../../testbench/probes/ike/octets.js';
import * as bodies from '../../testbench/probes/ike/payloads.js';
import { notifyPayload, type Transform } from '../../testbench/probes/ike/payloads.js';
import { keyExchangeOf, type Script } from './mock-gateway.js';
import { adding, changing, stage, without } from './scripted.js';

const saying = (type: number, data?: Buffer) => () => [notifyPayload(type, data)];
const cookieOf = (request: Payload[]) =>
  bodies.findNotification(bodies.readNotifications(request.slice(0, 1)), Notify.COOKIE);
const choosing = (change: (transforms: Transform[]) => Transform[]) =>
  changing(PayloadType.sa, (body) => {
    const [proposal] = bodies.readProposals(body);
    return bodies.saPayload([{ ...proposal, transforms: change(proposal.transforms) }]).body;
  });
const withKey = (group: number, value: Buffer) =>
  changing(PayloadType.keyExchange, () => bodies.keyExchangePayload(group, value).body);
const patching = (offset: number, value: number) => (datagrams: Buffer[]) =>
  datagrams.map((datagram) => Buffer.from(datagram).fill(value, offset, offset + 1));

describe('reaches a gateway', () => {
  test('on a port that is forwarded to 500, where there is no marker', async () => {
    const gateway = await stage({ isBare: true });
    expect((await gateway.attempt()).result).toBe('accepted');
  });

  test('by its host name', async () => {
    const gateway = await stage();
    const address = { ...gateway.address, host: 'localhost' };
    const attempt = await gateway.attempt({ address });
    expect(attempt).toMatchObject({ result: 'accepted', ip: '127.0.0.1' });
  });

  test('that loses the first requests, by repeating them unchanged', async () => {
    let toLose = 3;
    const gateway = await stage({ loses: () => toLose-- > 0 });
    expect((await gateway.attempt()).result).toBe('accepted');
    const requests = gateway.received(Exchange.saInit).map(({ bytes }) => bytes);
    expect(requests).toEqual(Array(4).fill(requests[0]));
  });

  test('that wants a cookie and another group, and says everything twice', async () => {
    const gateway = await stage({
      proposal: 'aes256gcm16-prfsha384-ecp384',
      init: (sound, request) =>
        cookieOf(request) ? sound : [notifyPayload(Notify.COOKIE, Buffer.from('crumbs'))],
      datagrams: (sound) => [...sound, ...sound],
    });
    expect(await gateway.attempt()).toMatchObject({
      result: 'accepted',
      negotiated: { cookie: 'yes', group: '20' },
    });
    expect(gateway.received(Exchange.saInit)).toHaveLength(4);
  });

  test('that may still answer a copy without the cookie, by beginning again', async () => {
    let toLose = 1;
    const gateway = await stage({
      loses: () => toLose-- > 0,
      init: (sound, request) =>
        cookieOf(request) ? sound : [notifyPayload(Notify.COOKIE, Buffer.from('crumbs'))],
    });
    expect((await gateway.attempt()).result).toBe('accepted');
    const [repeated] = gateway.received(Exchange.saInit);
    const [authenticated] = gateway.received(Exchange.auth);
    expect(authenticated.initiatorSpi).not.toEqual(repeated.initiatorSpi);
  });

  test('that will not name its group', async () => {
    const gateway = await stage({
      proposal: '3des-sha1-modp1024',
      init: (sound) => (sound.length > 1 ? sound : [notifyPayload(Notify.NO_PROPOSAL_CHOSEN)]),
    });
    expect((await gateway.attempt()).negotiated).toMatchObject({ group: '2' });
  });

  test('that reads only a dozen transforms', async () => {
    const gateway = await stage({
      proposal: 'aes128gcm16-prfsha256-ecp256',
      init(sound, request) {
        const proposals = bodies.readProposals(onlyBody(request, PayloadType.sa, 'SA'));
        const count = proposals.flatMap(({ transforms }) => transforms).length;
        return count > 12 ? [notifyPayload(Notify.INVALID_SYNTAX)] : sound;
      },
    });
    expect((await gateway.attempt()).negotiated).toMatchObject({ encryption: 'aes-128-gcm' });
  });

  test('past noise, answers for other SAs, and payloads that it does not know', async () => {
    const gateway = await stage({
      init: adding({ type: 200, body: randomBytes(9) }, notifyPayload(40_000)),
      datagrams: ([sound]) => [randomBytes(50), Buffer.from(sound).fill(7, 0, 8), sound],
    });
    expect(await gateway.attempt()).toMatchObject({ result: 'accepted', warnings: [] });
  });
});

test('ignores an answer from another port', async () => {
  const [listener, other] = [createSocket('udp4'), createSocket('udp4')];
  for (const socket of [listener, other]) {
    onTestFinished(() => void socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
  }
  // From the right port, its own request would be an error.
  listener.on('message', (datagram, { port }) => other.send(datagram, port, '127.0.0.1'));
  const address = { host: '127.0.0.1', port: listener.address().port };
  expect((await (await stage()).attempt({ address })).result).toBe('noAnswer');
});

test('pauses ever longer before it gives up on a silent gateway', async () => {
  const gateway = await stage({ init: () => undefined });
  expect(await gateway.attempt()).toMatchObject({
    result: 'noAnswer',
    reason: expect.stringContaining('did not answer IKE_SA_INIT within 10s'),
  });
  expect(gateway.received(Exchange.saInit)).toHaveLength(6);
});

test('tries every group before it says that there is no proposal', async () => {
  const gateway = await stage({ init: saying(Notify.NO_PROPOSAL_CHOSEN) });
  expect((await gateway.attempt()).result).toBe('noProposal');
  const groups = gateway.received(Exchange.saInit).map((it) => keyExchangeOf(payloadsOf(it)).group);
  expect(new Set(groups)).toEqual(new Set([2, 5, 14, 15, 16, 19, 20, 21]));
});

test('finds no proposal at a gateway that says so once, and then no more', async () => {
  let toAnswer = 1;
  const gateway = await stage({
    init: saying(Notify.NO_PROPOSAL_CHOSEN),
    loses: () => toAnswer-- <= 0,
  });
  expect(await gateway.attempt()).toMatchObject({
    result: 'noProposal',
    reason: expect.stringContaining('It stopped answering'),
  });
});

test.each<[string, Script]>([
  ['answers in IKEv1', { datagrams: patching(17, 0x10) }],
  ['says INVALID_MAJOR_VERSION', { init: saying(Notify.INVALID_MAJOR_VERSION) }],
])('names IKEv1 if the gateway %s', async (_, script) => {
  expect(await (await stage(script)).attempt()).toMatchObject({
    result: 'noProposal',
    reason: expect.stringContaining('IKEv1'),
    fix: expect.stringContaining('version v2-only'),
  });
});

test('takes a busy gateway for one that gave no answer', async () => {
  const gateway = await stage({ init: saying(Notify.TEMPORARY_FAILURE) });
  expect((await gateway.attempt()).result).toBe('noAnswer');
});

const ECP = 'aes128-sha256-ecp256';

test.each<[string, Script]>([
  ['AUTHENTICATION_FAILED, before it saw', { init: saying(Notify.AUTHENTICATION_FAILED) }],
  ['redirects', { init: saying(Notify.REDIRECT, Buffer.of(1, 4, 127, 0, 0, 1)) }],
  ['cookie again and again', { init: () => [notifyPayload(Notify.COOKIE, randomBytes(8))] }],
  ['cookie again and again', { init: saying(Notify.COOKIE, Buffer.of(1)) }],
  ['cookie has 65 bytes', { init: saying(Notify.COOKIE, randomBytes(65)) }],
  ['group 19, which it has just', { init: saying(Notify.INVALID_KE_PAYLOAD, uint16(19)) }],
  ['group 1, which was not offered', { init: saying(Notify.INVALID_KE_PAYLOAD, uint16(1)) }],
  ['INVALID_KE_PAYLOAD has the wrong length', { init: saying(Notify.INVALID_KE_PAYLOAD) }],
  ['no cipher that was', { init: choosing(([, ...rest]) => [{ type: 1, id: 11 }, ...rest]) }],
  ['no cipher that was', { init: choosing(([aes, ...rest]) => [{ ...aes, keyBits: 8 }, ...rest]) }],
  ['no integrity algorithm', { init: choosing((all) => all.filter(({ type }) => type !== 3)) }],
  ['more than one transform', { init: choosing((all) => [...all, { type: 1, id: 3 }]) }],
  ['exactly one IKE proposal', { init: changing(PayloadType.sa, (it) => Buffer.concat([it, it])) }],
  ['with another group', { init: withKey(19, randomBytes(64)) }],
  ['not one of group 14', { init: withKey(14, Buffer.alloc(256)) }],
  ['not one of group 14', { init: withKey(14, Buffer.alloc(256).fill(1, 255)) }],
  ['not one of group 14', { init: withKey(14, Buffer.alloc(256, 0xff)) }],
  ['not one of group 14', { init: withKey(14, Buffer.of(2)) }],
  ['not one of group 19', { proposal: ECP, init: (it) => withKey(19, Buffer.alloc(64, 1))(it) }],
  ['nonce has 3 bytes', { init: changing(PayloadType.nonce, () => randomBytes(3)) }],
  ['no KE payload', { init: without(PayloadType.keyExchange) }],
  ['more than 256 payloads', { init: adding(...Array(300).fill(notifyPayload(40_000))) }],
  ['its SPI is zero', { datagrams: ([sound]) => [Buffer.from(sound).fill(0, 8, 16)] }],
  ['its header says', { datagrams: ([sound]) => [sound.subarray(0, 100)] }],
  ['a payload has the wrong length', { datagrams: patching(31, 0) }],
  ['not an answer to IKE_SA_INIT', { datagrams: patching(18, Exchange.auth) }],
  ["the probe's own request", { datagrams: patching(19, 0x08) }],
  [
    'critical payload of the unknown type 200',
    { init: (sound) => [{ type: 200, body: Buffer.of() }, ...sound], datagrams: patching(29, 128) },
  ],
])('gives a clear error, and shows no certificate: %s', async (problem, script) => {
  const gateway = await stage(script);
  expect((await gateway.failure()).message).toContain(problem);
  expect(gateway.received(Exchange.auth)).toEqual([]);
  expect(gateway.received(Exchange.saInit).length).toBeLessThan(12);
});

test('says so if the local port is taken', async () => {
  const gateway = await stage();
  const { host: localAddress, port: localPort } = gateway.address;
  expect((await gateway.failure({ localAddress, localPort })).message).toContain('EADDRINUSE');
});
