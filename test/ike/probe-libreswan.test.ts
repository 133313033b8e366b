// The IKE probe against Libreswan, over a link that drops IP fragments.
import { expect, test } from 'vitest';
import { testAnyGateway, useBench } from './bench.js';
import { needsLibreswan, startLibreswan } from './libreswan.js';
import { needsNetwork } from './network.js';
import { makeIntermediates, makeParty } from './parties.js';

const isReady = [needsNetwork(), needsLibreswan()].every(Boolean);
const bench = useBench(isReady, startLibreswan);

testAnyGateway(bench);

// It will not load a proposal with group 2.
test.each([
  ['3des-sha1-modp1536', '3des-cbc', 'sha1', 'sha1', '5'],
  ['aes128-sha2_256-modp2048', 'aes-128-cbc', 'sha256', 'sha256', '14'],
  ['aes192-sha2_384-modp3072', 'aes-192-cbc', 'sha384', 'sha384', '15'],
  ['aes256-sha2_512-modp4096', 'aes-256-cbc', 'sha512', 'sha512', '16'],
  ['aes_gcm128-sha2_256-dh19', 'aes-128-gcm', undefined, 'sha256', '19'],
  ['aes_gcm192-sha2_384-dh20', 'aes-192-gcm', undefined, 'sha384', '20'],
  ['aes_gcm256-sha2_512-dh21', 'aes-256-gcm', undefined, 'sha512', '21'],
])('finds %s', async (proposal, encryption, integrity, prf, group) => {
  await bench.load({ proposal });
  const { result, negotiated } = await bench.attempt();
  expect(result).toBe('accepted');
  expect(negotiated).toMatchObject({ encryption, prf, group });
  expect(negotiated.integrity).toBe(integrity);
});

test('answers a cookie and a request for another group', async () => {
  await bench.load({ proposal: 'aes128-sha2_256-dh20', setup: ['ddos-mode=busy'] });
  expect(await bench.attempt()).toMatchObject({
    result: 'accepted',
    negotiated: { cookie: 'yes', group: '20' },
  });
});

test('presents a chain of twelve', async () => {
  await bench.load();
  const presented = await makeParty('deep', await makeIntermediates(11, bench.root));
  expect((await bench.attempt({ presented })).result).toBe('accepted');
});

test('goes by a host name, and knows the gateway by one', async () => {
  const gateway = await makeParty('gateway', bench.root, { dns: ['gateway.example.net'] });
  await bench.load(
    { identity: '@gateway.example.net', peerIdentity: '@peer.example.net' },
    gateway,
  );
  const presented = await makeParty('peer', bench.root, { dns: ['peer.example.net'] });
  expect(await bench.attempt({ presented, identity: 'peer.example.net' })).toMatchObject({
    result: 'accepted',
    negotiated: { peerIdentity: 'gateway.example.net' },
    warnings: [],
  });
});

test('objects to the ECDSA signature that the gateway calls RSA, and leaves no SA', async () => {
  await bench.load({ authby: 'rsasig' }, await makeParty('gateway', bench.root));
  await expect(bench.attempt()).rejects.toThrow('calls its signature RSA, but its key is ECDSA');
  await bench.expectNoSa();
});

test('is refused for a kind of signature that the gateway does not take, and says which it used', async () => {
  await bench.load({ authby: 'rsa-sha2' });
  expect(await bench.attempt({ signature: 'classic' })).toMatchObject({
    result: 'refused',
    negotiated: { signature: 'classic' },
  });
  expect((await bench.attempt({ signature: 'rfc7427-pss' })).result).toBe('accepted');
});
