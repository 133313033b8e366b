// OpenSSL signs the OCSP responses, with certificates that our own responder would never use.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { benchDevice } from './bench.js';

needs('openssl', 'openssl');

let lab: Lab;
beforeAll(async () => {
  lab = await startLab();
  await lab.api.createProfile({
    name: 'responder',
    keyUsages: ['digitalSignature'],
    extendedKeyUsages: ['ocspSigning'],
  });
});
afterAll(() => lab.stop());

async function listen(answer: (body: Buffer) => Promise<Buffer | string>, type: string) {
  const server = createServer(async (request, response) => {
    const body = await answer(await buffer(request));
    response.setHeader('content-type', type).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Enrolls a device whose responder signs with a certificate of this profile. */
async function checkAt(profile: string, { isRevoked = false, ...behaviour } = {}) {
  const cwd = scratchDirectory();
  const openssl = (line: string) => run('openssl', line.split(' '), { cwd });
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout signer.key';
  const { stdout: csr } = await openssl(`req -new ${key} -subj /CN=responder`);
  const { pem, serial } = await lab.api.issueCertificate({ authority: 'lab', csr, profile });
  writeFileSync(join(cwd, 'signer.pem'), pem);
  writeFileSync(join(cwd, 'ca.pem'), lab.caPem);
  if (isRevoked)
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'superseded' });

  const url = await listen(async (request) => {
    const own = (await device.atCa()).serial.toUpperCase();
    writeFileSync(join(cwd, 'index'), `V\t491231000000Z\t\t${own}\tunknown\t/CN=gw\n`);
    writeFileSync(join(cwd, 'request'), request);
    const signer = '-CA ca.pem -rsigner signer.pem -rkey signer.key';
    return (await openssl(`ocsp -index index ${signer} -reqin request -respout -`)).bytes;
  }, 'application/ocsp-response');
  const device = await benchDevice(lab, 'scep', { cycles: 0, ocspUrls: [url], ...behaviour });
  return device.run();
}

test('accepts a responder that the CA certified', async () => {
  const report = await checkAt('responder');
  expect(report.failure).toBeUndefined();
  expect(report.checks.ocsp).toBe(1);
});

test('refuses one whose certificate is not for OCSP', async () => {
  const { failure } = await checkAt('tls-client');
  expect(failure.message).toBe('The OCSP signer lacks the OCSPSigning usage.');
});

test('refuses one that is revoked, unless told not to look', async () => {
  const { failure } = await checkAt('responder', { isRevoked: true });
  expect(failure.message).toMatch(/^The CRL says .* "CN=responder" was revoked/);
  expect((await checkAt('responder', { isRevoked: true, responderCheck: false })).passed).toBe(
    true,
  );
});

test('says so when a URL leads to a web page', async () => {
  const url = await listen(async () => '<h1>Sign in</h1>', 'text/html');
  const { failure } = await (await benchDevice(lab, 'scep', { url })).run();
  expect(failure.message).toBe(`${url} answered with 16 bytes of text/html, which are not ASN.1.`);
});
