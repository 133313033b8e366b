// The probe on one side of the link, with the parties that most tests against a real gateway share.
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { IkePlan } from '../../testbench/probes/ike/initiator.js';
import { startDriver } from './driver.js';
import { BEHIND_NAT, createNetwork, FAR, FORWARDED_PORT, type Side } from './network.js';
import { BULKY, makeCa, makeIntermediates, makeParty, pemsOf, type Party } from './parties.js';
import type { Responder, ResponderSettings } from './responder.js';

/** Long enough for any answer that is going to come. */
const PATIENT = 30_000;
/** For a test in which IKE_AUTH is never answered. */
export const IMPATIENT = 2500;

type Start<Settings> = (far: Side) => Responder<Settings> | Promise<Responder<Settings>>;

async function createBench<Settings extends ResponderSettings>(start: Start<Settings>) {
  const network = await createNetwork();
  const [driver, responder] = await Promise.all([startDriver(network.near), start(network.far)]);
  const root = await makeCa('Root', undefined, { key: 'rsa-2048' });
  // Neither certificate fits into a packet.
  const gateway = await makeParty('gateway', root, { key: 'rsa-2048', ...BULKY });
  const peer = await makeParty('peer', root, { key: 'rsa-2048', ...BULKY });

  return {
    network,
    driver,
    responder,
    root,
    gateway,
    peer,
    load: (settings: Partial<Settings> = {}, party: Party = gateway) =>
      responder.load({ ...pemsOf(party, root), ...settings } as Settings),
    attempt: (plan: Partial<IkePlan> = {}) =>
      driver.attempt({
        address: { host: FAR.ipv4 },
        presented: peer,
        trustAnchors: [root.certificate],
        timeout: PATIENT,
        ...plan,
      }),
    expectNoSa: () => expect.poll(() => responder.listSas()).toEqual([]),
  };
}

export type Bench<Settings extends ResponderSettings = ResponderSettings> = Awaited<
  ReturnType<typeof createBench<Settings>>
>;

/** Its members are there once the tests run. */
export function useBench<Settings extends ResponderSettings>(
  isReady: boolean,
  start: Start<Settings>,
) {
  const bench = {} as Bench<Settings>;
  if (!isReady) return bench;
  beforeAll(async () => void Object.assign(bench, await createBench(start)));
  afterAll(async () => {
    await bench.responder?.stop();
    await bench.network?.close();
  });
  return bench;
}

/** What the probe must do against any gateway. */
export function testAnyGateway(bench: Bench) {
  test('is accepted without privileges, in fragments both ways, and leaves no SA', async () => {
    await bench.load();
    const dropped = await bench.network.droppedFragments();
    expect(bench.driver.uid()).not.toBe(0);
    expect(await bench.attempt()).toMatchObject({
      result: 'accepted',
      ip: FAR.ipv4,
      peerCertificates: [bench.gateway.certificate],
      negotiated: {
        signature: 'rfc7427',
        peerIdentity: 'O=Example,CN=gateway',
        fragmentation: 'yes',
        nat: 'no',
        childSa: 'none',
      },
      warnings: [],
    });
    expect(await bench.network.droppedFragments()).toEqual(dropped);
    await bench.expectNoSa();
  });

  test.each([
    ['IPv6', { address: { host: FAR.ipv6 } }, 'no'],
    ['port 4500', { address: { host: FAR.ipv4, port: 4500 } }, 'no'],
    ['a port that leads to 500', { address: { host: FAR.ipv4, port: FORWARDED_PORT } }, 'yes'],
    ['a NAT', { localAddress: BEHIND_NAT }, 'yes'],
  ])('is accepted through %s', async (_, plan, nat) => {
    await bench.load();
    expect(await bench.attempt(plan)).toMatchObject({
      result: 'accepted',
      negotiated: { nat, fragmentation: 'yes' },
      warnings: [],
    });
    await bench.expectNoSa();
  });

  test.each([
    ['rsa-2048', 'rfc7427'],
    ['rsa-2048', 'rfc7427-pss'],
    ['rsa-2048', 'classic'],
    ['ec-p256', 'rfc7427'],
    ['ec-p256', 'classic'],
    ['ec-p384', 'rfc7427'],
    ['ec-p384', 'classic'],
    ['ec-p521', 'rfc7427'],
    ['ec-p521', 'classic'],
  ] as const)('signs and verifies with %s by %s', async (key, signature) => {
    const gateway = await makeParty('gateway', bench.root, { key });
    await bench.load({}, gateway);
    const presented = await makeParty('peer', bench.root, { key });
    const peerSignature = expect.stringContaining(signature.replace('-pss', ''));
    expect(await bench.attempt({ presented, signature })).toMatchObject({
      result: 'accepted',
      peerCertificates: [gateway.certificate],
      negotiated: { signature, peerSignature },
      warnings: [],
    });
  });

  test('sends its chain, without which it is refused', async () => {
    await bench.load();
    const presented = await makeParty('branch', await makeIntermediates(5, bench.root));
    const withoutChain = await bench.attempt({ presented: { ...presented, chain: [] } });
    expect(withoutChain.result).toBe('refused');
    expect((await bench.attempt({ presented })).result).toBe('accepted');
  });

  test('is refused under another root, when expired, when damaged and with another key', async () => {
    await bench.load();
    const sound = await makeParty('sound', bench.root);
    const cases = [
      await makeParty('stranger', await makeCa('Other root')),
      await makeParty('expired', bench.root, { notAfter: new Date('2025-12-01') }),
      { ...sound, certificate: sound.certificate.subarray(0, 100) },
      { ...sound, key: (await makeParty('other', bench.root)).key },
    ];
    for (const presented of cases) {
      expect(await bench.attempt({ presented })).toMatchObject({
        result: 'refused',
        peerCertificates: [],
        negotiated: { signature: 'rfc7427' },
        fix: expect.stringContaining('trusted-ca'),
        warnings: [],
      });
    }
    expect((await bench.attempt({ presented: sound })).result).toBe('accepted');
    await bench.expectNoSa();
  });

  test('presents a weak key, and leaves the verdict to the gateway', async () => {
    await bench.load();
    for (const key of ['rsa-512', 'rsa-1024']) {
      const presented = await makeParty(key, bench.root, { key });
      expect((await bench.attempt({ presented })).result).toBe('accepted');
    }
  });

  test('finds no proposal where the two have none in common', async () => {
    await bench.load({ proposal: 'aes256-sha512-modp4096' });
    expect(await bench.attempt({ proposal: 'aes128-sha256' })).toMatchObject({
      result: 'noProposal',
      reason: expect.stringContaining('aes-128-cbc; sha256; groups 2, 5, 14'),
    });
    await bench.expectNoSa();
  });

  test('is accepted twenty times at once', async () => {
    await bench.load();
    const attempts = await Promise.all(Array.from({ length: 20 }, () => bench.attempt()));
    expect(attempts.map(({ result }) => result)).toEqual(Array(20).fill('accepted'));
    await bench.expectNoSa();
  });
}
