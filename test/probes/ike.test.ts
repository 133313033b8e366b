// `probe ike` and `wait renewal --in-use` as a user runs them, against a strongSwan gateway that
// enrolls and renews with its own `pki`. The IKE exchange itself is tested in test/ike.
import { X509Certificate } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PLUGINS } from '../ike/gateway.js';
import { startNamespacedLab, type NamespacedLab } from '../ike/namespaced-lab.js';
import { needsStrongswan, startStrongswan, type Strongswan } from '../ike/strongswan.js';
import { needsNamespaces } from '../support/namespace.js';
import { binary } from '../support/process.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';

const canRun = [needsNamespaces(), needsStrongswan(), needs('pki', 'strongswan-pki')].every(
  Boolean,
);

let lab: NamespacedLab;
let gateway: Strongswan;

beforeAll(async () => {
  if (!canRun) return;
  lab = await startNamespacedLab();
  gateway = await startStrongswan(lab.namespace);
});
afterAll(async () => {
  await gateway?.stop();
  await lab?.stop();
});

async function pkilab(line: string) {
  const args = [binary(), ...line.split(' '), '--json'];
  const { status, stdout, stderr } = await lab.namespace.run(process.execPath, args, {
    env: lab.env,
  });
  return { status, ...JSON.parse(stdout || stderr) };
}

/** A device under a root of its own, at the gateway's address. */
async function spoke(name: string) {
  const ca = (await lab.pkilab('ca', 'create', name, '--subject', `CN=${name} CA`)).pem;
  const { secret } = await pkilab(
    `device add ${name} --ca ${name} --subject CN=${name} --address 127.0.0.1`,
  );
  const env = { STRONGSWAN_CONF: save(`pki {\n load = ${PLUGINS}\n}\n`, 'conf') };
  const pki = (...args: string[]) =>
    lab.namespace.run('pki', [...args, '--outform', 'pem'], { env });

  /** With a new key. Its certificate is empty if `pki` does not take the reply. */
  async function scep(...proof: string[]) {
    const key = (await pki('--gen', '--size', '2048')).stdout;
    const { stdout: certificate, stderr } = await pki(
      ...['--scep', '--url', `${lab.url}/scep/${name}`, '--in', save(key), '--dn', `CN=${name}`],
      ...['--cacert-enc', save(ca), '--cacert-sig', save(ca), ...proof],
    );
    return { key, certificate, stderr };
  }

  const first = await scep('--password', secret);
  const load = (held = first, more = {}) =>
    gateway.load({ ...held, cas: [ca], revocation: 'strict', ...more });
  await load();
  const renew = () => scep('--cert', save(first.certificate), '--key', save(first.key));
  return { ca, first, load, renew };
}

const serialOf = ({ certificate }) => new X509Certificate(certificate).serialNumber.toLowerCase();

describe('a probe', () => {
  let device: Awaited<ReturnType<typeof spoke>>;
  beforeAll(async () => {
    if (canRun) device = await spoke('hub');
  });

  test('is accepted, reads the certificate, lists the status check, and leaves no SA', async () => {
    const report = await pkilab('probe ike --device hub');
    const serial = serialOf(device.first);
    expect(report).toMatchObject({
      ...{
        status: 0,
        result: 'accepted',
        inUse: { serial, by: 'ike' },
        attempts: [{ kind: 'good' }],
      },
      peer: { serial, pem: device.first.certificate, device: 'hub', valid: true },
      statusRequests: [
        { askedBy: 'hub', checks: [{ serial: report.specimen.serial, status: 'good' }] },
      ],
    });
    expect(JSON.stringify(report)).not.toContain('PRIVATE KEY');
    expect(await gateway.listSas()).toEqual([]);
  });

  test.each([
    ['revoked', /was revoked on .*key compromise/],
    ['damaged-encoding', /no trusted RSA public key found/],
  ])('as %s is refused, for that reason', async (kind, logged) => {
    gateway.forget();
    expect(await pkilab(`probe ike 127.0.0.1 --ca hub --as ${kind}`)).toMatchObject({
      status: 0,
      result: 'refused',
      control: 'accepted',
    });
    expect(gateway.log()).toMatch(logged);
  });

  test('fails a gateway that lets a revoked peer in while the responder is away', async () => {
    await device.load(undefined, { revocation: 'relaxed' });
    for (const protocol of ['ocsp', 'crl'])
      await pkilab(`fault set ${protocol} http-error --source hub`);
    const report = await pkilab('probe ike 127.0.0.1 --ca hub --as revoked');
    await pkilab('fault clear');
    expect(report).toMatchObject({ status: 1, result: 'accepted', expected: 'refused' });
    expect(
      new Set(report.statusRequests.map(({ protocol, fault }) => `${protocol} ${fault}`)),
    ).toEqual(new Set(['ocsp http-error', 'crl http-error']));
  });

  test('does not pass a refusal by a gateway that trusts another CA', async () => {
    expect(
      await pkilab('probe ike 127.0.0.1 --ca lab --as expired --expect refused'),
    ).toMatchObject({
      status: 1,
      result: 'refused',
      control: 'refused',
    });
  });

  test('finds the key and the identity that the gateway wants before it judges a refusal', async () => {
    const { pem } = await lab.pkilab('ca', 'create', 'curves', '--key', 'ec-p384');
    await device.load(undefined, {
      cas: [device.ca, pem],
      remote: 'auth = ecdsa-384',
      peerIdentity: 'peer.example.net',
    });
    expect(
      await pkilab('probe ike 127.0.0.1 --ca curves --as expired --id peer.example.net'),
      gateway.log(),
    ).toMatchObject({
      status: 0,
      specimen: { kind: 'expired', key: 'ec-p384' },
      control: 'accepted',
    });
  });

  test('tells no common proposal from no answer, and passes neither as a refusal', async () => {
    await device.load(undefined, { proposal: 'aes256-sha256-ecp256' });
    const expectRefused = '--ca hub --as revoked --expect refused';
    const picky = await pkilab(`probe ike 127.0.0.1 ${expectRefused} --proposal modp2048`);
    const absent = await pkilab(`probe ike 127.0.0.1:501 ${expectRefused}`);
    expect([picky, absent]).toMatchObject([
      { status: 1, result: 'noProposal', fix: expect.any(String) },
      { status: 1, result: 'noAnswer', fix: expect.any(String) },
    ]);
  });
});

describe('a wait', () => {
  const check = (name: string, flags = '') =>
    pkilab(`wait renewal ${name} --new-key --timeout 0s${flags}`);

  test('catches a gateway that renews and never loads the result, until it does', async () => {
    const { first, renew, load } = await spoke('lazy');
    const renewed = await renew();
    expect(await check('lazy')).toMatchObject({ status: 0, devices: [{ evidence: 'issuedOnly' }] });
    expect(await check('lazy', ' --in-use')).toMatchObject({
      status: 1,
      devices: [
        { reason: expect.stringContaining(`It presents ${serialOf(first)}, and not its current`) },
      ],
    });

    const wait = pkilab('wait renewal lazy --in-use --since 10m');
    await load(renewed);
    expect(await wait).toMatchObject({
      status: 0,
      devices: [
        { serial: serialOf(renewed), evidence: 'inUse', secondsUntilInUse: expect.any(Number) },
      ],
    });
    expect(await gateway.listSas()).toEqual([]);
  });

  test('catches one that gives up after a spoiled reply', async () => {
    const { renew } = await spoke('quitter');
    await pkilab('fault set scep bad-signature --device quitter --times 1');
    expect((await renew()).certificate).toBe('');
    expect(await check('quitter')).toMatchObject({
      status: 1,
      devices: [{ reason: expect.stringContaining('A bad-signature fault spoiled the reply') }],
    });
  });

  test('catches one that refuses its certificate after a rollover', async () => {
    const { first, renew } = await spoke('rolled');
    await pkilab('ca rollover rolled --switch-in 0s');
    expect((await renew()).stderr).toContain('certificate is not trusted');
    expect(await check('rolled')).toMatchObject({
      status: 0,
      devices: [{ evidence: 'issuedOnly', warnings: [expect.stringContaining('has rolled over')] }],
    });
    expect(await check('rolled', ' --in-use')).toMatchObject({
      status: 1,
      devices: [
        { reason: expect.stringContaining(`It presents ${serialOf(first)}, and not its current`) },
      ],
    });
  });
});
