// The IKE probe against strongSwan, over a link that drops IP fragments.
import { describe, expect, onTestFinished, test } from 'vitest';
import { needs } from '../support/programs.js';
import { IMPATIENT, testAnyGateway, useBench } from './bench.js';
import { PLUGINS } from './gateway.js';
import { BEHIND_NAT, FAR, needsNetwork } from './network.js';
import { makeIntermediates, makeParty, pemsOf } from './parties.js';
import { needsStrongswan, startStrongswan } from './strongswan.js';

const isReady = [needsNetwork(), needsStrongswan()].every(Boolean);
const bench = useBench(isReady, startStrongswan);

testAnyGateway(bench);

function needingChildSa(line = '') {
  return `
    childless = never
    children {
      net {
        remote_ts = 0.0.0.0/0, ::/0
        ${line}
      }
    }
  `;
}

test.each([
  ['3des-sha1-modp1024', '3des-cbc', 'sha1', 'sha1', '2'],
  ['aes128-sha1-modp1536', 'aes-128-cbc', 'sha1', 'sha1', '5'],
  ['aes256-sha256-modp2048', 'aes-256-cbc', 'sha256', 'sha256', '14'],
  ['aes192-sha384-modp3072', 'aes-192-cbc', 'sha384', 'sha384', '15'],
  ['aes256-sha512-prfsha1-modp4096', 'aes-256-cbc', 'sha512', 'sha1', '16'],
  ['aes128gcm16-prfsha256-ecp256', 'aes-128-gcm', undefined, 'sha256', '19'],
  ['aes192gcm16-prfsha384-ecp384', 'aes-192-gcm', undefined, 'sha384', '20'],
  ['aes256gcm16-prfsha512-ecp521', 'aes-256-gcm', undefined, 'sha512', '21'],
])('finds %s, and takes it when told to', async (proposal, encryption, integrity, prf, group) => {
  await bench.load({ proposal });
  for (const plan of [{}, { proposal }]) {
    const { result, negotiated } = await bench.attempt(plan);
    expect(result).toBe('accepted');
    expect(negotiated).toMatchObject({ encryption, prf, group });
    expect(negotiated.integrity).toBe(integrity);
  }
});

test('signs and verifies with Ed25519, which has no classic method', async () => {
  const gateway = await makeParty('gateway', bench.root, { key: 'ed25519' });
  await bench.load({}, gateway);
  const presented = await makeParty('peer', bench.root, { key: 'ed25519' });
  expect(await bench.attempt({ presented })).toMatchObject({
    result: 'accepted',
    peerCertificates: [gateway.certificate],
  });
  await expect(bench.attempt({ presented, signature: 'classic' })).rejects.toThrow(
    'cannot sign with Ed25519',
  );
});

test('is refused below an ML-DSA CA, which the gateway cannot read', async () => {
  await bench.load();
  const issuer = await makeIntermediates(1, bench.root, { key: 'ml-dsa-87' });
  const presented = await makeParty('peer', issuer);
  expect((await bench.attempt({ presented })).result).toBe('refused');
});

test('moves to port 4500 behind a NAT', async () => {
  await bench.load();
  bench.responder.forget();
  expect((await bench.attempt({ localAddress: BEHIND_NAT })).result).toBe('accepted');
  await expect.poll(bench.responder.log).toMatch(/to 192.0.2.2\[4500\].*\n.*IKE_AUTH request/);
});

test('finds no proposal at a gateway that has only what the probe lacks, or only IKEv1', async () => {
  for (const settings of [{ proposal: 'aes128-sha256-x25519' }, { connection: 'version = 1' }]) {
    await bench.load(settings);
    expect(await bench.attempt()).toMatchObject({
      result: 'noProposal',
      fix: expect.stringContaining('version v2-only'),
    });
  }
});

test.each([
  ['peer.example.net', { dns: ['peer.example.net'] }],
  ['peer@example.net', { email: ['peer@example.net'] }],
  ['203.0.113.7', { ip: ['203.0.113.7'] }],
  ['2001:db8::7', { ip: ['2001:db8::7'] }],
])('goes by %s, and knows the gateway by such a name', async (identity, names) => {
  const gateway = await makeParty('gateway', bench.root, names);
  await bench.load({ identity, peerIdentity: identity }, gateway);
  const presented = await makeParty('peer', bench.root, names);
  expect((await bench.attempt({ presented })).result).toBe('refused');
  expect(await bench.attempt({ presented, identity, peerIdentity: identity })).toMatchObject({
    result: 'accepted',
    negotiated: { peerIdentity: identity },
    warnings: [],
  });
});

test("returns the CAs above the gateway's certificate", async () => {
  const gateway = await makeParty('gateway', await makeIntermediates(2, bench.root));
  await bench.load({}, gateway);
  expect((await bench.attempt()).peerCertificates).toEqual([gateway.certificate, ...gateway.chain]);
});

test.each([
  ['TS_UNACCEPTABLE', 'local_ts = 10.0.0.0/8'],
  ['NO_PROPOSAL_CHOSEN', 'esp_proposals = camellia128-sha256'],
])('is accepted although its child SA gets %s', async (error, line) => {
  await bench.load({ connection: needingChildSa(line) });
  for (const host of [FAR.ipv4, FAR.ipv6]) {
    expect(await bench.attempt({ address: { host } })).toMatchObject({
      result: 'accepted',
      negotiated: { childSa: `refused (${error})` },
    });
  }
  await bench.expectNoSa();
});

test('gives no verdict on a gateway that keeps its certificate to itself, and leaves no SA', async () => {
  await bench.load({ connection: 'send_cert = never' });
  await expect(bench.attempt()).rejects.toThrow('sent no certificate');
  await bench.expectNoSa();
});

test('names the limit on certificates in a message as the cause of a refusal', async () => {
  await bench.load();
  const presented = await makeParty('deep', await makeIntermediates(11, bench.root));
  expect(await bench.attempt({ presented })).toMatchObject({
    result: 'refused',
    reason: expect.stringContaining('INVALID_SYNTAX to a chain of 12 certificates'),
  });
  await bench.expectNoSa();
});

describe('another daemon', () => {
  /** On ports of its own, beside the first. */
  async function startOther(charon: string, connection?: string) {
    const other = await startStrongswan(
      bench.network.far,
      `port = 600\nport_nat_t = 601\n${charon}`,
    );
    onTestFinished(() => other.stop());
    await other.load({
      ...pemsOf(bench.gateway, bench.root),
      proposal: 'aes128-sha256-ecp384',
      connection,
    });
    return other;
  }
  const address = { host: FAR.ipv4, port: 600 };

  test('is reached on its own ports, also through a NAT', async () => {
    const other = await startOther('');
    for (const natPort of [undefined, 601]) {
      other.forget();
      const { result } = await bench.attempt({ address, natPort, localAddress: BEHIND_NAT });
      expect(result).toBe('accepted');
      await expect
        .poll(other.log)
        .toMatch(new RegExp(`\\[${natPort ?? 600}\\].*\\n.*AUTH request`));
    }
  });

  test('asks for a cookie and for another group', async () => {
    const other = await startOther('cookie_threshold = 1');
    // An SA stays half open while its IKE_AUTH is lost.
    const lost = { address, natPort: 602, localAddress: BEHIND_NAT };
    expect((await bench.attempt(lost)).result).toBe('noAnswer');
    expect(await other.listSas()).toHaveLength(1);

    expect(await bench.attempt({ address })).toMatchObject({
      result: 'accepted',
      negotiated: { cookie: 'yes', group: '20' },
    });
  });

  test('lacks RFC 7427, so the probe signs the classic way', async () => {
    await startOther('signature_authentication = no');
    expect(await bench.attempt({ address, signature: 'rfc7427-pss' })).toMatchObject({
      result: 'accepted',
      negotiated: { signature: 'classic', peerSignature: 'classic' },
      warnings: [expect.stringContaining('so classic was used')],
    });
  });

  test("makes a child SA and a route for it, which take none of the probe's traffic", async () => {
    // IPsec in user space, since the kernel may have none.
    needs('/usr/lib/ipsec/plugins/libstrongswan-kernel-libipsec.so', 'libcharon-extra-plugins');
    const other = await startOther(
      `load = ${PLUGINS} kernel-libipsec kernel-netlink socket-default vici`,
      needingChildSa(),
    );
    expect(await bench.attempt({ address, natPort: 601 })).toMatchObject({
      result: 'accepted',
      negotiated: { childSa: 'created' },
      warnings: [],
    });
    await expect.poll(() => other.listSas()).toEqual([]);
  });

  test('signs with PSS', async () => {
    await startOther('rsa_pss = yes');
    expect((await bench.attempt({ address })).negotiated.peerSignature).toBe('rfc7427-pss');
  });
});

// These come last, since they leave half-open SAs that only time removes.
describe('no answer', () => {
  test('names a closed port, and a missing route', async () => {
    expect(await bench.attempt({ address: { host: FAR.ipv4, port: 501 } })).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringContaining('Nothing listens'),
    });
    expect(await bench.attempt({ address: { host: '203.0.113.1' } })).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringContaining('ENETUNREACH'),
    });
  });

  test('names the zone when IKE is dropped', async () => {
    const attempt = () => bench.attempt({ timeout: 200 });
    expect(await bench.network.whileDropping('udp dport 500', attempt)).toMatchObject({
      result: 'noAnswer',
      fix: expect.stringContaining('host-inbound-traffic system-services ike'),
    });
  });

  test("deletes the SA when the link drops the IP fragments of the gateway's answer", async () => {
    await bench.load({ fragmentation: false });
    const presented = await makeParty('small', bench.root);
    expect(await bench.attempt({ presented, timeout: IMPATIENT })).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringContaining('its answer was lost'),
      warnings: [],
    });
    expect((await bench.network.droppedFragments()).near).toBeGreaterThan(0);
    await bench.expectNoSa();
  });

  test('names IP fragments when the link drops those of the request', async () => {
    await bench.load({ fragmentation: false });
    const attempts = [FAR.ipv4, FAR.ipv6].map((host) =>
      bench.attempt({ address: { host }, timeout: IMPATIENT }),
    );
    for (const attempt of await Promise.all(attempts)) {
      expect(attempt).toMatchObject({
        result: 'noAnswer',
        reason: expect.stringContaining('may drop IP fragments'),
      });
    }
    expect((await bench.network.droppedFragments()).far).toBeGreaterThan(0);
  });
});
