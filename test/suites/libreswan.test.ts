// The suites on Libreswan, which checks certificates with NSS. docs/suites.md lists what they find.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { needsLibreswan, startLibreswan, type Libreswan } from '../ike/libreswan.js';
import { startNamespacedLab, type NamespacedLab } from '../ike/namespaced-lab.js';
import { FAR, NEAR, succeed } from '../ike/network.js';
import { makeCa, makeParty, pemsOf } from '../ike/parties.js';
import { needsNamespaces } from '../support/namespace.js';

const canRun = [needsNamespaces(), needsLibreswan()].every(Boolean);
let lab: NamespacedLab;
let gateway: Libreswan;

beforeAll(async () => {
  if (!canRun) return;
  lab = await startNamespacedLab();
  // It must reach the lab on loopback, and aborts if a peer has its own address.
  const addresses = [
    'link add name near type veth peer name far',
    `address add ${NEAR.ipv4}/32 dev near`,
    `address add ${FAR.ipv4}/32 dev far`,
    `address add ${FAR.ipv6}/128 dev far nodad`,
    'link set dev near up',
    'link set dev far up',
    `route replace local ${FAR.ipv4} dev far table local src ${NEAR.ipv4}`,
  ];
  await succeed(lab.namespace, 'ip', ['-batch', '-'], { input: `${addresses.join('\n')}\n` });
  gateway = await startLibreswan(lab.namespace);
  const root = await makeCa('Root');
  const own = pemsOf(await makeParty('gateway', root, { key: 'rsa-2048' }), root);
  const { pem } = await lab.pkilab('ca', 'show', 'lab');
  await gateway.load({
    ...own,
    cas: [...own.cas, pem],
    setup: [`listen=${FAR.ipv4}`, 'ocsp-enable=yes', 'ocsp-strict=yes'],
  });
  await lab.pkilab('device', 'add', 'libreswan', '--address', FAR.ipv4);
});
afterAll(async () => {
  await gateway?.stop();
  await lab?.stop();
});

test('it checks by OCSP alone, so no CRL case passes for its refusing everybody', async () => {
  const wanted = {
    'chains/wrong-key-usage': 'accepted',
    'chains/issuer-name-encoding': 'refused',
    'chains/md5-signature': 'refused',
    'chains/issuer-without-cert-sign': 'passed',
    'revocation/revoked-by-ocsp': 'passed',
    'revocation/revoked-by-crl': 'skipped',
    'revocation/ocsp-bad-signature': 'passed',
    'revocation/ocsp-omit-nonce': 'skipped',
    'revocation/crl-bad-signature': 'skipped',
  };
  const chosen = Object.keys(wanted).flatMap((name) => ['--case', name]);
  const { cases } = await lab.pkilab(
    'test',
    'chains',
    'revocation',
    '--device',
    'libreswan',
    ...chosen,
  );
  const found = cases.map((each) => [
    `${each.suite}/${each.name}`,
    each.judged ? each.result : each.behaviour,
  ]);
  expect(Object.fromEntries(found)).toEqual(wanted);
});
