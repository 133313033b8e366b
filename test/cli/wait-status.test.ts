import { afterEach, expect, test } from 'vitest';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { certificateOf, openssl } from '../revocation/clients.js';
import { cliFor } from '../support/cli.js';
import { addDevice, labForFile } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';

const lab = labForFile();
const cli = cliFor(lab);
needs('openssl', 'openssl');
needs('curl', 'curl');
afterEach(() => lab.api.clearFaults({}));

async function spoke() {
  const { name, ...own } = await addDevice(lab);
  const client = await enrolledScepDevice(lab, own);
  const revoke = () => cli.ok(`cert revoke ${client.serial}`);
  return { name, client, revoke };
}

let hubs = 0;

async function hub(address = `127.0.1.${++hubs}`) {
  const { name } = await addDevice(lab, { address });
  const curl = (path: string, ...more: string[]) =>
    run('curl', ['--silent', '--interface', address, ...more, `${lab.url}${path}`]);
  return {
    name,
    address,
    downloadCrl: () => curl('/crl/lab.crl'),
    ask({ certificate }) {
      const request = encodeOcspRequest([certIdFor(certificateOf(lab.caPem), certificate.serial)]);
      return curl('/ocsp', '--data-binary', `@${save(request, 'der')}`);
    },
  };
}

const askByOpenssl = ({ pem }) =>
  openssl('ocsp', '-issuer', save(lab.caPem), '-cert', save(pem), '-url', `${lab.url}/ocsp`);

async function check(line: string) {
  await lab.flushExchanges();
  return cli.run(`wait status ${line} --timeout 0s`);
}

async function waiting(line: string) {
  const wait = cli.start(`wait status ${line}`);
  await wait.printed('Waiting for');
  return wait;
}

test('waits past other answers for the expected one, and then goes by the latest', async () => {
  const { name, client, revoke } = await spoke();
  expect((await check(`--about ${name} --expect good`)).stdout).toContain(
    'The log has no check of its certificate.',
  );
  const wait = await waiting(`--about ${name} --expect revoked --json`);
  await askByOpenssl(client);
  await wait.printed(`was told that ${client.serial} is good`);
  expect((await check(`--about ${name} --expect good`)).status).toBe(0);

  await revoke();
  await askByOpenssl(client);
  const { status, stdout } = await wait.ended;
  expect(JSON.parse(stdout).devices).toMatchObject([
    {
      name,
      outcome: 'passed',
      exchange: { checks: [{ serial: client.serial, status: 'revoked' }] },
    },
  ]);
  expect(status).toBe(0);
  expect((await check(`--about ${name} --expect good`)).status).toBe(1);
  expect((await check(`--about ${name} --expect revoked --since 0s`)).status).toBe(1);
});

test('--from takes only what that device asked', async () => {
  const [{ name, client }, east, west] = [await spoke(), await hub(), await hub()];
  await west.ask(client);
  expect(await check(`--about ${name} --from ${east.name} --expect good`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(`It does not count: it did not go to ${east.name}`),
  });
  const wait = await waiting(`--about ${name} --from ${east.name} --expect good`);
  await east.ask(client);
  expect(await wait.ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(
      `${east.name} (${east.address}) was told that ${client.serial} is good`,
    ),
  });
});

test('--from needs an address that is its own', async () => {
  const [{ name, client }, first] = [await spoke(), await hub()];
  await hub(first.address);
  await first.ask(client);
  expect((await check(`--about ${name} --from ${first.name} --expect good`)).stdout).toMatch(
    /^FAIL.*shares that address/,
  );
  expect((await check(`--about ${name} --from ${name} --expect good`)).stderr).toContain(
    'has no IP address',
  );
});

test.each(['bad-signature', 'stale', 'drop-reply', 'try-later'])(
  'an answer under %s is no evidence',
  async (kind) => {
    const { name, client } = await spoke();
    await lab.api.createFault({ protocol: 'ocsp', kind });
    await askByOpenssl(client);
    expect((await check(`--about ${name} --expect good`)).stdout).toMatch(
      new RegExp(`^FAIL.*a ${kind} fault fired on it`),
    );
  },
);

test('nor is one about a certificate that the device has replaced', async () => {
  const { name, client } = await spoke();
  const old = { pem: client.pem };
  await client.renew();
  await askByOpenssl(old);
  expect((await check(`--about ${name} --expect good`)).stdout).toMatch(
    /^FAIL.*not the device's current certificate/,
  );
});

test('--crl goes by what the downloaded CRL lists', async () => {
  const [{ name, revoke }, east] = [await spoke(), await hub()];
  const pair = `--about ${name} --from ${east.name}`;
  await east.downloadCrl();
  await revoke();
  expect((await check(`${pair} --expect good`)).stdout).toMatch(/^FAIL.*which counts with --crl/);
  expect((await check(`${pair} --expect good --crl`)).status).toBe(0);
  const wait = await waiting(`${pair} --expect revoked --crl`);
  await east.downloadCrl();
  expect((await wait.ended).stdout).toMatch(/^PASS.*is revoked, by CRL \d+/);
  expect((await check(`--about ${name} --expect good --crl`)).status).toBe(2);
});
