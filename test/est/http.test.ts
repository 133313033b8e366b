// EST's paths, encodings and discovery, and what the exchange log keeps of them.
import { X509Certificate } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { formatName } from '../../lib/pkix/names.js';
import { certificatePem, toPem } from '../../lib/pkix/pem.js';
import { encodeSigned, softwareSigner } from '../../lib/pkix/signatures.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { EST } from '../../lib/protocols/est.js';
import { addProfile, labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { httpsRequest, keyPem } from '../support/https.js';
import { needs, run } from '../support/programs.js';
import { BASE, certificatesIn, estDevice, newKey } from './client.js';

const lab = labForFile({ https: true, binding: 'grpc' });
const get = (path: string, options = {}) =>
  httpsRequest(lab.tlsUrl + path, { ca: lab.caPem, ...options });
const cacerts = async (name: string) =>
  certificatesIn((await get(`${BASE}/${name}/cacerts`)).text).map(({ der }) => certificatePem(der));
const addAuthority = (name: string, settings = {}) =>
  lab.api.createAuthority({ name, subject: `CN=${name}`, key: 'ec-p256', ...settings });

describe('paths', () => {
  test('a label or an extra path chooses the authority, and none the default', async () => {
    const est = { extraPaths: ['/old/est', `${BASE}/arbitrary`] };
    const { urls } = await addAuthority('branch', { parent: 'lab', est });
    expect(urls.est).toBe(`${lab.tlsUrl}${BASE}/branch`);
    const firstAt = async (base: string) =>
      formatName(certificatesIn((await get(`${base}/cacerts`)).text)[0].subject);
    expect(await firstAt(BASE)).toContain('Lab Root');
    const own = [`${BASE}/branch`, `/branch${BASE}`, `${BASE}/branch${BASE}`];
    for (const base of [...own, ...est.extraPaths, `/old/est${BASE}`]) {
      expect(await firstAt(base), base).toBe('CN=branch');
    }
  });

  test.each([
    ['GET', '/nowhere/cacerts', 404, 'no authority named "nowhere"'],
    ['GET', '/lab', 404, 'does not end in an operation'],
    ['POST', '/serverkeygen', 404, 'does not offer serverkeygen'],
    ['POST', '/lab/fullcmc', 404, 'does not offer fullcmc'],
    ['GET', '/simpleenroll', 405, 'simpleenroll takes POST'],
    ['POST', '/cacerts', 405, 'cacerts takes GET'],
  ])('%s %s is refused with %d', async (method, path, status, text) => {
    const reply = await get(BASE + path, { method });
    expect(reply).toMatchObject({ status, text: expect.stringContaining(text) });
  });

  test('plain HTTP is refused, whatever a client claims, and is told where to go', async () => {
    const device = await estDevice(lab);
    const authorization = `Basic ${btoa(`default:${lab.password}`)}`;
    const headers = { authorization, 'x-forwarded-proto': 'https' };
    const body = new Uint8Array(await device.csr());
    const reply = await fetch(`${lab.url}${BASE}/simpleenroll`, { method: 'POST', headers, body });
    expect(reply.status).toBe(403);
    expect(await reply.text()).toMatch(RegExp(`plain HTTP.*in the clear.*Use ${lab.tlsUrl}`));
    expect((await fetch(`${lab.url}${BASE}/cacerts`)).status).toBe(403);
  });

  test('a fault fires at each path that the descriptor lists', async () => {
    onTestFinished(async () => void (await lab.api.clearFaults({})));
    const device = await estDevice(lab);
    for (const pattern of EST.servedPaths) {
      const path = pattern.replace('<ca>', 'lab').replace('*', 'cacerts');
      const fault = { protocol: 'est', kind: 'http-error', status: 418, path } as const;
      expect((await lab.api.createFault(fault)).warnings).toEqual([]);
      const enrollment = { auth: 'any:any', body: await device.csr() };
      expect((await get(path, path.endsWith('enroll') ? enrollment : {})).status, path).toBe(418);
    }
  });
});

describe('a request', () => {
  const wrapped = (csr: Buffer, end: string) =>
    csr.toString('base64').replace(/.{76}/g, `$&${end}`);
  const pem = (csr: Buffer) => toPem('CERTIFICATE REQUEST', csr);

  test.each<[string, (csr: Buffer) => string | Buffer]>([
    ['DER', (csr) => csr],
    ['base64 with CRLF', (csr) => `${wrapped(csr, '\r\n')}\r\n`],
    ['base64 with spaces and tabs', (csr) => wrapped(csr, ' \t')],
    ['base64url with no padding', (csr) => csr.toString('base64url')],
    ['PEM', pem],
    ['PEM on one line', (csr) => pem(csr).replaceAll('\n', '')],
    ['PEM in base64', (csr) => btoa(pem(csr))],
    [
      "Windows's PEM",
      (csr) => Buffer.from(`\ufeff${toPem('NEW CERTIFICATE REQUEST', csr)}`, 'utf16le'),
    ],
  ])('is read from %s', async (_, spell) => {
    const device = await estDevice(lab);
    const { certificate } = await device.enroll({ body: spell(await device.csr()) });
    expect(formatName(certificate.subject)).toContain(device.name);
  });

  test.each<[string, (csr: Buffer) => string | Buffer]>([
    ['has no body', () => ''],
    ['found no PEM, DER or base64', () => 'subject=gw1'],
    ['found a CERTIFICATE block', () => lab.caPem],
    ['Send a PKCS#10 request', (csr) => csr.subarray(0, -9).toString('base64')],
    ['does not match its key', withLastBitFlipped],
  ])('is refused: %s', async (text, spoil) => {
    const device = await estDevice(lab);
    const reply = await device.enroll({ body: spoil(await device.csr()) });
    expect(reply).toMatchObject({ status: 400, text: expect.stringContaining(text) });
  });
});

describe('the exchange log', () => {
  test('decodes an enrollment, and keeps the request without what surrounds it', async () => {
    const key = await newKey();
    const device = await estDevice(lab, { key });
    const csr = await device.csr();
    const { serial } = await device.enroll({
      body: keyPem(key) + toPem('CERTIFICATE REQUEST', csr),
    });
    const { request, reply, ...exchange } = await lastExchange(lab, 'est');
    expect(exchange).toMatchObject({
      operation: 'simpleenroll',
      device: device.name,
      outcome: 'ok',
    });
    expect(request.bytes).toEqual(csr);
    expect(request.headers).toContainEqual({ label: 'authorization', value: '(withheld)' });
    expect(request.decoded).toContainEqual({
      label: 'Authorized by',
      value: 'the secret of "default"',
    });
    expect(JSON.stringify(reply.decoded)).toContain(serial);
  });

  test('keeps no bytes that could hold a secret', async () => {
    const key = await newKey();
    const device = await estDevice(lab, { key });
    const secret = 'one-time-secret';
    const [version, subject, spki] = decode(await device.csr())
      .children()[0]
      .children();
    const otp = der.sequence(der.oid('1.2.840.113549.1.9.16.2.56'), der.setOf([der.text(secret)]));
    const info = der.sequence(version.bytes, subject.bytes, spki.bytes, der.tagged(0, otp));
    const withPassword = await device.csr({ challengePassword: secret });
    for (const [body, auth] of [
      [toPem('CERTIFICATE REQUEST', withPassword), `default:${lab.password}`],
      [withPassword.toString('base64'), undefined],
      [withPassword.subarray(0, -9), `default:${lab.password}`],
      [await encodeSigned(info, softwareSigner(key), 'sha256'), `default:${lab.password}`],
    ] as const) {
      await device.enroll({ body, auth });
      const exchange = await lastExchange(lab, 'est');
      expect(exchange.request).toMatchObject({ withheld: expect.stringContaining('secret') });
      expect(exchange.request.bytes).toBeUndefined();
      const written = JSON.stringify(exchange) + lab.logs.join();
      expect(written).not.toMatch(RegExp(`${secret}|${lab.password}`));
    }
  });
});

describe('discovery', () => {
  test("cacerts has both roots and their links around a rollover, and not a revoked one's", async () => {
    const { pem: old } = await addAuthority('rolling');
    expect(await cacerts('rolling')).toEqual([old]);
    const { pem: next } = await lab.api.rollOverAuthority({ name: 'rolling', successor: 'next' });
    const [first, second, ...links] = await cacerts('rolling');
    expect([first, second]).toEqual([old, next]);
    const [oldKey, newKey] = [old, next].map((pem) => new X509Certificate(pem!).publicKey);
    const [newWithOld, oldWithNew] = links.map((pem) => new X509Certificate(pem));
    expect(newWithOld.verify(oldKey) && newWithOld.publicKey.equals(newKey)).toBe(true);
    expect(oldWithNew.verify(newKey) && oldWithNew.publicKey.equals(oldKey)).toBe(true);

    await lab.api.switchAuthority({ name: 'rolling' });
    for (const name of ['rolling', 'next'])
      expect(await cacerts(name)).toEqual([next, old, ...links]);
    await lab.api.revokeAuthority({ name: 'rolling', reason: 'keyCompromise' });
    expect(await cacerts('next')).toEqual([next]);
  });

  test("an intermediate's successor is offered before the switch, in lines if so set", async () => {
    const { pem } = await addAuthority('middle', { parent: 'lab', est: { wrapBase64: true } });
    const next = await lab.api.rollOverAuthority({ name: 'middle' });
    expect(await cacerts('middle')).toEqual([pem, lab.caPem, next.pem]);
    expect((await get(`${BASE}/middle/cacerts`)).text).toMatch(/^([\w+/=]{1,64}\r\n)+$/);
  });

  test.each([
    ['ec-p384', ['id-ecPublicKey', 'secp384r1', 'ecdsa-with-SHA384']],
    ['rsa-3072+', ['rsaEncryption', '0C00', 'sha256WithRSAEncryption']],
    ['ec', ['id-ecPublicKey', 'ecdsa-with-SHA256']],
  ])("csrattrs names the default profile's %s, as OpenSSL reads it", async (rule, values) => {
    needs('openssl', 'openssl');
    const defaultProfile = await addProfile(lab, { allowedKeys: [rule, 'dsa'] });
    const { name } = await addAuthority(defaultProfile, { defaultProfile });
    const { text, headers } = await get(`${BASE}/${name}/csrattrs`);
    expect(headers['content-type']).toBe('application/csrattrs');
    const input = Buffer.from(text, 'base64');
    const { stdout } = await run('openssl', ['asn1parse', '-inform', 'DER'], { input });
    expect([...stdout.matchAll(/prim: \w+ +:(\S+)/g)].map(([, value]) => value)).toEqual(values);
  });

  test('csrattrs is empty where any key will do', async () => {
    expect(await get(`${BASE}/csrattrs`)).toMatchObject({ status: 204, text: '' });
  });
});
