// The HTTPS port, EST and the TLS probe, where the CAs have keys that Node's TLS may not know.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SECOND } from '../../lib/base/duration.js';
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { readOid } from '../../lib/pkix/der/values.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { operatorFiles } from '../../lib/tls/operator-files.js';
import { servable } from '../../lib/tls/unknown-keys.js';
import { BASE, estDevice } from '../est/client.js';
import { cliFor } from '../support/cli.js';
import { httpsRequest } from '../support/https.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { needsOpensslFor, workshop } from './openssl.js';

needs('openssl', 'openssl');

const PROXY = '127.0.0.3';

let lab: Lab;
let address: string;

beforeAll(async () => {
  lab = await startLab({ https: true, trustedProxies: [PROXY], clientCertHeader: 'x-client-cert' });
  address = new URL(lab.tlsUrl).host;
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
  expect((await lab.api.getSystemWarnings({})).warnings).toContainEqual(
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

describe('EST', () => {
  let base: string;
  beforeAll(async () => {
    const { name } = await lab.api.createAuthority({
      name: 'est',
      subject: 'CN=est',
      key: 'ml-dsa-44',
    });
    await lab.api.createCredential({ name, authority: name, secret: 'the-secret-for-est' });
    base = `${BASE}/${name}`;
  });
  const deviceWith = async (label: string) =>
    estDevice(lab, { base, auth: 'est:the-secret-for-est', key: await generatePrivateKey(label) });

  test.each(['ed25519', 'rsa-pss-2048'])(
    'renews %s by its own certificate in TLS',
    async (label) => {
      const device = await deviceWith(label);
      const { serial } = await device.enroll();
      const { certificate, text } = await device.renew({ identity: servable(device.identity!) });
      expect(certificate?.publicKey.label, text).toBe(label);
      expect(formatSerial(certificate.serial)).not.toBe(serial);
    },
  );

  test.each(['ml-dsa-87', 'brainpool-p256'])(
    'renews %s by its secret, or through a proxy',
    async (label) => {
      const device = await deviceWith(label);
      await device.enroll();
      const rekeyed = async () => ({ identity: undefined, key: await generatePrivateKey(label) });
      const bySecret = await device.renew({ ...(await rekeyed()), auth: 'est:the-secret-for-est' });
      expect(bySecret.certificate?.publicKey.label, bySecret.text).toBe(label);

      const shown = encodeURIComponent(device.identity!.cert);
      const headers = { 'x-forwarded-proto': 'https', 'x-client-cert': shown };
      const byProxy = await device.renew({ ...(await rekeyed()), headers, localAddress: PROXY });
      expect(byProxy.certificate?.publicKey.label, byProxy.text).toBe(label);
    },
  );

  test.each([
    ['ml-dsa', ['2.16.840.1.101.3.4.3.17']],
    ['ml-dsa-65+', ['2.16.840.1.101.3.4.3.18']],
    ['ed25519', ['1.3.101.112']],
    ['rsa-pss-3072+', ['1.2.840.113549.1.1.10']],
    ['brainpool', ['1.2.840.10045.2.1', '1.3.36.3.3.2.8.1.1.7', '1.2.840.10045.4.3.2']],
  ])('csrattrs asks for %s by its own algorithm', async (rule, oids) => {
    const name = rule.replace('+', '');
    await lab.api.createProfile({ name, allowedKeys: [rule] });
    await lab.api.updateAuthority({ name: 'est', defaultProfile: name });
    const url = `${lab.tlsUrl}${base}/csrattrs`;
    const { text } = await httpsRequest(url, { rejectUnauthorized: false });
    expect(oidsIn(decode(Buffer.from(text, 'base64')))).toEqual(oids);
  });
});

function oidsIn(element: Element): string[] {
  if (element.tag === Tag.oid) return [readOid(element)];
  return element.tag === Tag.integer ? [] : element.children().flatMap(oidsIn);
}
