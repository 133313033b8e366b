// Real traffic of the four protocols. test/scep and test/cmp hold each one's own failures.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cmpEnroll, cmpRenew } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { run } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';

const lab = labForFile();

async function askOcsp(pem: string, path: string) {
  writeFileSync(join(lab.dir, 'ca.pem'), lab.caPem);
  writeFileSync(join(lab.dir, 'device.pem'), pem);
  const args = 'ocsp -issuer ca.pem -CAfile ca.pem -cert device.pem -url'.split(' ');
  await run('openssl', [...args, lab.url + path], { cwd: lab.dir }).catch(() => undefined);
}

test('an OCSP check is from whoever asked, and about the device', async () => {
  const { pem } = await enrolledScepDevice(lab, { subject: 'CN=spoke' });
  await askOcsp(pem, '/ocsp/lab');
  expect(await lastExchange(lab)).toMatchObject({
    protocol: 'ocsp',
    device: 'spoke',
    outcome: 'ok',
  });
  expect(lab.logs.at(-1)).toContain('OCSP status from 127.0.0.1 (about spoke) to lab');

  await askOcsp(pem, '/ocsp/Root');
  expect((await lastExchange(lab)).failure).toMatchObject({
    layer: 'http',
    fix: expect.stringMatching(/authorities are: lab.*revocation-check ocsp url/),
  });
});

test.each([
  ['/scep/Root?operation=GetCACert', 'enrollment url'],
  ['/enroll?operation=GetCACert', 'enrollment url'],
  ['/crl/Root.crl', 'revocation-check crl url'],
  ['/crl/lab', 'revocation-check crl url'],
  ['/nowhere', "ca-profile's url"],
])('the wrong path %s is told with its Junos statement', async (path, statement) => {
  await (await fetch(lab.url + path)).blob();
  const { failure } = await lastExchange(lab);
  expect(failure).toMatchObject({ layer: 'http', fix: expect.stringContaining(statement) });
});

test('a changed subject has the same fix over SCEP and CMP', async () => {
  const device = await enrolledScepDevice(lab);
  await device.renew({ subject: 'CN=renamed' });
  const { failure } = await lastExchange(lab);
  expect(failure).toMatchObject({
    layer: 'authorization',
    fix: expect.stringContaining('local-certificate enroll'),
  });

  const url = `${lab.url}/cmp/lab`;
  const secret = { reference: 'default', secret: lab.password };
  const held = await cmpEnroll(url, secret, { subject: 'CN=hub' });
  await cmpRenew(url, held, { subject: 'CN=renamed' }).catch(() => undefined);
  expect(await lastExchange(lab)).toMatchObject({ device: 'hub', failure: { fix: failure!.fix } });
});

test('no CMP secret, right or wrong, is in an export or the log', async () => {
  const secrets = [lab.password, 'Nearly-Right-Secret'];
  const attempts = [
    ...secrets.map((secret) => ({ reference: 'default', secret })),
    { reference: lab.password, secret: 'default' },
  ];
  for (const attempt of attempts) {
    const template = { subject: 'CN=secretive' };
    await cmpEnroll(`${lab.url}/cmp/lab`, attempt, template).catch(() => undefined);
  }
  await lab.flushExchanges();
  const file = String((await lab.api.exportExchanges({ protocol: 'cmp' })).content);
  const messages = JSON.parse(file).exchanges.flatMap(({ request, reply }) => [request, reply]);
  const bytes = messages.map((message) => Buffer.from(message.bytes ?? '', 'base64'));
  const everything = [file, ...bytes, ...lab.logs].join();
  expect(everything).toContain('secretive');
  for (const secret of secrets) expect(everything.includes(secret), secret).toBe(false);
});
