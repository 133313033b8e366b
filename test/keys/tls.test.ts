// The HTTPS port and the TLS probe, where the CAs have keys that Node's TLS may not know.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SECOND } from '../../lib/base/duration.js';
import { operatorFiles } from '../../lib/tls/operator-files.js';
import { cliFor } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { freePort, save } from '../support/scratch.js';
import { needsOpensslFor, workshop } from './openssl.js';

needs('openssl', 'openssl');

let lab: Lab;
let address: string;

beforeAll(async () => {
  const tlsPort = await freePort();
  lab = await startLab({ tlsPort });
  address = `127.0.0.1:${tlsPort}`;
});
afterAll(() => lab.stop());

/** Makes the default authority, below a root of the same kind, and returns that root. */
async function makeDefault(name: string, key: string) {
  const root = await lab.api.createAuthority({
    name: `${name}-root`,
    subject: `CN=${name}-root`,
    key,
  });
  await lab.api.createAuthority({
    name,
    subject: `CN=${name}`,
    key,
    parent: root.name,
    default: true,
  });
  lab.clock.advance(2 * SECOND);
  return root.pem!;
}

/** Asks with and without a client certificate, and trusts only these CAs. */
async function expectServed(authority: string, trusted: string) {
  const { attempt, openssl, write } = workshop();
  const asked = { authority, subject: 'CN=client', key: 'ed25519', format: 'pem' } as const;
  const { file, keyFile } = await lab.api.generatePkcs12(asked);
  write('own', `${file.content}${keyFile!.content}`);
  write('trusted', trusted);
  const client = `s_client -connect ${address} -verifyCAfile trusted -verify_return_error -quiet`;
  for (const more of ['', '-cert own', '-tls1_2 -cert own']) {
    expect(await openssl(`${client} ${more}`, 'GET /readyz HTTP/1.0\r\n\r\n')).toContain('200 OK');
  }
  const withSha1 = await attempt(`${client} -tls1_2 -sigalgs ECDSA+SHA1 -cipher ALL:@SECLEVEL=0`);
  expect(withSha1.stderr).toContain('handshake failure');
}

async function probe(flags: string) {
  const { stdout, stderr } = await cliFor(lab).run(`probe tls ${address} ${flags} --json`);
  return JSON.parse(stdout || stderr);
}

test('under Ed25519, the port sends its chain and a probe presents one', async () => {
  await expectServed('ed', await makeDefault('ed', 'ed25519'));
  expect(await probe('--ca ed --key ed25519')).toMatchObject({
    result: 'accepted',
    peer: { authority: 'ed', valid: true },
  });
});

test('under ML-DSA, both do without the CAs that Node cannot send, or say so', async (context) => {
  needsOpensslFor(context, 'ml-dsa-65');
  const root = await makeDefault('pq', 'ml-dsa-65');
  await expectServed('pq', root + (await lab.api.getAuthority({ name: 'pq' })).pem);
  expect((await lab.api.getSystemWarnings()).warnings).toContainEqual(
    expect.stringContaining('cannot send the certificate of "pq", whose key is ML-DSA-65'),
  );
  expect(await probe('--ca pq-root --key ec-p256 --issuer authority')).toMatchObject({
    result: 'accepted',
    peer: { authority: 'pq', valid: true },
  });
  expect(JSON.stringify(await probe('--ca pq --key ec-p256'))).toContain('has an ML-DSA-65 key');
});

test('a probe refuses an ML-DSA key of its own', async () => {
  const { status, stderr } = await cliFor(lab).run(`probe tls ${address} --key ml-dsa-44`);
  expect([status, stderr]).toEqual([2, expect.stringContaining('ec-p521, ed25519.')]);
});

test("an operator's own ML-DSA certificate is refused by name", async () => {
  const request = { authority: 'lab', subject: 'CN=own', key: 'ml-dsa-44', format: 'pem' } as const;
  const { file, keyFile } = await lab.api.generatePkcs12(request);
  const reading = operatorFiles(save(file.content), save(keyFile!.content))();
  await expect(reading).rejects.toThrow('is ML-DSA-44, with which pkilab cannot serve TLS');
});
