import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { encodeExtensions } from '../../lib/pkix/extensions.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import {
  addAuthority,
  ask,
  askOpenssl,
  issue,
  openssl,
  post,
  send,
  statusAt,
  type Issued,
} from './clients.js';

needs('openssl', 'openssl');

describe.each(BINDINGS)('OCSP over the %s binding', (binding) => {
  let lab: Lab;
  let good: Issued;
  beforeAll(async () => {
    lab = await startLab({ binding });
    good = await issue(lab);
  });
  afterAll(() => lab?.stop());

  const pathOf = (request: Buffer) => `/ocsp/${encodeURIComponent(request.toString('base64'))}`;

  test('OpenSSL reads good, with its nonce echoed', async () => {
    const output = await askOpenssl(lab, good);
    expect(output).toContain('Response verify OK');
    expect(output).toContain(`${good.file}: good`);
    expect(output).not.toMatch(/WARNING|error/i);
  });

  test('a revocation shows in the very next answer, with its reason and times', async () => {
    const issued = await issue(lab);
    expect(await askOpenssl(lab, issued, '-no_nonce')).toContain(': good');
    const invalidSince = '2020-02-03T04:05:06Z';
    const { revokedAt } = await lab.api.revokeCertificate({
      ...issued.id,
      reason: 'keyCompromise',
      invalidSince,
    });

    const output = await askOpenssl(lab, issued, '-no_nonce', '-resp_text');
    expect(output).toContain(`${issued.file}: revoked`);
    expect(output).toContain('Reason: keyCompromise');
    expect(output).toMatch(/Invalidity Date: *\n *Feb {2}3 04:05:06 2020 GMT/);
    expect(new Date(/Revocation Time: (.*)/.exec(output)![1])).toEqual(new Date(revokedAt!));
  });

  test('a hold and its release each show at once', async () => {
    const issued = await issue(lab);
    await lab.api.revokeCertificate({ ...issued.id, reason: 'certificateHold' });
    expect((await ask(lab.url, issued)).answers[0]).toMatchObject({ reason: 'certificateHold' });
    await lab.api.releaseCertificate(issued.id);
    expect(await statusAt(lab.url, issued)).toBe('good');
  });

  test('one request asks about several certificates, and a serial never issued is unknown', async () => {
    const revoked = await issue(lab);
    await lab.api.revokeCertificate(revoked.id);
    const output = await askOpenssl(
      lab,
      good,
      '-issuer',
      good.issuerFile,
      '-cert',
      revoked.file,
      '-serial',
      '0x1234',
    );
    expect(output).toContain('Response verify OK');
    expect(output).toContain(`${good.file}: good`);
    expect(output).toContain(`${revoked.file}: revoked`);
    expect(output).toContain('0x1234: unknown');
  });

  test("a serial counts only under its own issuer, and the path does not hide another's", async () => {
    await addAuthority(lab, 'other');
    const other = await issue(lab, 'other');
    const borrowed = certIdFor(other.issuer, good.certId.serial);
    const request = encodeOcspRequest([borrowed, other.certId, good.certId]);
    const { answers, certificates } = await post(lab.url, request, '/ocsp/lab');
    expect(answers.map(({ status }) => status)).toEqual(['unknown', 'good', 'good']);
    expect(certificates[0].der).toEqual(good.issuer.der);
    const alone = await post(lab.url, encodeOcspRequest([other.certId]), '/ocsp/lab');
    expect(alone.certificates[0].der).toEqual(other.issuer.der);
  });

  test.each([
    ['another name', ['-subj', '/CN=Elsewhere'], 'is not an authority here'],
    ['the same name', [], 'has the name of "lab" but another key'],
  ])(
    'a foreign issuer of %s is unauthorized, and the exchange says why',
    async (_, name, cause) => {
      const foreign = save('');
      await openssl('x509', '-in', good.issuerFile, '-key', good.key, ...name, '-out', foreign);
      const output = await openssl(
        'ocsp',
        '-issuer',
        foreign,
        '-serial',
        '1',
        '-url',
        `${lab.url}/ocsp/lab`,
      );
      expect(output).toContain('unauthorized (6)');
      expect((await lastExchange(lab)).failure?.cause).toContain(cause);
    },
  );

  test.each(['sha1', 'sha224', 'sha256', 'sha384', 'sha512'])(
    'a %s CertID is answered',
    async (hash) => {
      expect(await askOpenssl(lab, good, `-${hash}`)).toContain(`${good.file}: good`);
    },
  );

  test('a CertID is echoed byte for byte, even one whose hash has no NULL', async () => {
    const [, ...rest] = decode(good.certId.der).children();
    const bare = der.sequence(
      der.sequence(der.oid('1.3.14.3.2.26')),
      ...rest.map(({ bytes }) => bytes),
    );
    const { answers } = await ask(lab.url, { certId: { ...good.certId, der: bare } });
    expect(answers[0]).toMatchObject({ status: 'good', certId: { der: bare } });
  });

  test.each([1, 16, 32, 128])('a nonce of %i bytes is echoed, wrapped or bare', async (size) => {
    for (const nonce of [randomNonce(size), Buffer.alloc(size, 0xa5)]) {
      expect((await ask(lab.url, good, nonce)).nonce).toEqual(nonce);
    }
  });

  test('a signed request is answered', async () => {
    const output = await askOpenssl(lab, good, '-signer', good.file, '-signkey', good.key);
    expect(output).toContain(`${good.file}: good`);
    const { decoded } = (await lastExchange(lab)).request;
    expect(decoded.find(({ label }) => label === 'Signature')?.value).toMatch(
      /by CN=gw-.*, matches/,
    );
  });

  test('a GET is read however its base64 is spelled', async () => {
    // Whatever their alignment, these bytes put //, ++ and a final = into the base64.
    const nonce = Buffer.from(`${'ff'.repeat(6)}${'fbefbefbefbe00'.repeat(3)}`, 'hex');
    const padded = [0, 1].map((extra) => Buffer.concat([nonce, Buffer.alloc(extra)]));
    const sent = padded.find((each) => encodeOcspRequest([good.certId], each).length % 3 !== 0)!;
    const request = encodeOcspRequest([good.certId], sent);
    const raw = request.toString('base64');
    expect(raw).toMatch(/\/\/.*\+\+.*=$/);
    const escaped = encodeURIComponent(raw);
    const spellings = [
      raw,
      `${raw}/`,
      escaped,
      escaped.replace(/%../g, (escape) => escape.toLowerCase()),
      encodeURIComponent(escaped),
      raw.replaceAll('+', '%20'),
      raw.replace(/.{64}/g, '$&%0D%0A'),
      request.toString('base64url'),
    ];
    for (const prefix of [
      '/ocsp/',
      '/ocsp//',
      '/ocsp/lab/',
      '/ocsp/lab//',
      `${lab.url}/ocsp/lab/`,
    ]) {
      for (const spelling of spellings) {
        const { body } = await send(lab.url, prefix + spelling);
        expect(parseOcspResponse(body), prefix + spelling).toMatchObject({ nonce: sent });
      }
    }
  });

  test('an answer without a nonce is reused for half its validity, with RFC 5019 headers', async () => {
    const issued = await issue(lab);
    const path = pathOf(encodeOcspRequest([issued.certId]));
    const first = await send(lab.url, path);
    const [{ thisUpdate, nextUpdate }] = (await ask(lab.url, issued)).answers;
    expect(first.headers).toMatchObject({
      'content-type': 'application/ocsp-response',
      'last-modified': thisUpdate.toUTCString(),
      expires: nextUpdate!.toUTCString(),
      'cache-control': expect.stringMatching(
        /^max-age=1[78]\d\d, public, no-transform, must-revalidate$/,
      ),
    });

    lab.clock.advance(20 * MINUTE);
    const second = await send(lab.url, path);
    expect(second.body).toEqual(first.body);
    expect(second.headers['cache-control']).toMatch(/^max-age=[56]\d\d,/);
    lab.clock.advance(11 * MINUTE);
    expect((await send(lab.url, path)).body).not.toEqual(first.body);
    lab.clock.advance(-31 * MINUTE);
    expect(await askOpenssl(lab, issued, '-no_nonce')).not.toContain('WARNING');
  });

  test('a conditional GET gets 304 only until the status changes', async () => {
    const issued = await issue(lab);
    const path = pathOf(encodeOcspRequest([issued.certId]));
    const headers = { 'If-None-Match': (await send(lab.url, path)).headers.etag! };
    expect((await send(lab.url, path, { headers })).status).toBe(304);
    await lab.api.revokeCertificate(issued.id);
    expect((await send(lab.url, path, { headers })).status).toBe(200);
  });

  test('an answer with a nonce is not for caches', async () => {
    const { headers } = await send(
      lab.url,
      pathOf(encodeOcspRequest([good.certId], randomNonce())),
    );
    expect(headers['cache-control']).toBe('no-store');
    expect(headers.etag).toBeUndefined();
  });

  test('an unknown extension is refused only if it is critical, wherever it stands', async () => {
    for (const critical of [false, true]) {
      const list = encodeExtensions([{ oid: '1.2.3.4', critical, value: der.NULL }]);
      const onRequest = der.sequence(
        der.sequence(der.sequence(good.certId.der)),
        der.tagged(2, list),
      );
      const onEntry = der.sequence(
        der.sequence(der.sequence(good.certId.der, der.tagged(0, list))),
      );
      for (const body of [onRequest, onEntry]) {
        const { status } = await post(lab.url, der.sequence(body));
        expect(status).toBe(critical ? 'malformedRequest' : 'successful');
      }
    }
  });

  test('what cannot be read gets malformedRequest, and the exchange names the layer', async () => {
    const valid = encodeOcspRequest([good.certId]);
    const cases: [string, Buffer | undefined, string, string][] = [
      ['/ocsp', Buffer.alloc(0), 'http', 'holds no OCSP request'],
      ['/ocsp/lab', undefined, 'http', 'holds no OCSP request'],
      ['/ocsp/lab/%zz!', undefined, 'base64', 'not base64'],
      ['/ocsp', valid.subarray(0, -1), 'message', 'cut short'],
      ['/ocsp', readFileSync(good.file), 'message', 'Expected an OCSP request'],
      ['/ocsp', encodeOcspRequest([]), 'message', 'names no certificate'],
      ['/ocsp', encodeOcspRequest(Array(101).fill(good.certId)), 'message', '101 certificates'],
      ['/ocsp', encodeOcspRequest([good.certId], randomNonce(0)), 'message', '0 bytes'],
      ['/ocsp', encodeOcspRequest([good.certId], randomNonce(129)), 'message', '129 bytes'],
    ];
    for (const [path, body, layer, cause] of cases) {
      const reply = await send(lab.url, path, { body });
      expect([reply.status, parseOcspResponse(reply.body).status]).toEqual([
        200,
        'malformedRequest',
      ]);
      const { failure } = await lastExchange(lab);
      expect(failure).toMatchObject({
        layer,
        cause: expect.stringContaining(cause),
        fix: expect.any(String),
      });
    }
  });

  test('a wrong name in the path or a wrong method is told in plain words', async () => {
    const body = encodeOcspRequest([good.certId]);
    const wrongName = await send(lab.url, '/ocsp/labb', { body });
    expect(wrongName.status).toBe(404);
    expect(wrongName.body.toString()).toMatch(
      /no authority named "labb".*The authorities are: lab/,
    );
    expect(await send(lab.url, '/ocsp', { body, method: 'PUT' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, HEAD, POST' },
    });
  });

  test('the exchange holds who, what, the algorithms, the bytes and a decoded view', async () => {
    const nonce = randomBytes(16);
    const body = encodeOcspRequest([good.certId], der.octetString(nonce));
    const reply = await send(lab.url, '/ocsp', { body });
    const exchange = await lastExchange(lab);
    const summary = `${good.id.serial} is good`;
    expect(exchange).toMatchObject({
      protocol: 'ocsp',
      source: '127.0.0.1',
      authority: 'lab',
      outcome: 'ok',
      summary,
      algorithms: ['SHA-1 CertID', 'SHA-256', 'rsa-2048'],
      request: { bytes: body },
      reply: { bytes: reply.body },
    });
    const nonceLine = { label: 'Nonce', value: `${nonce.toString('hex')} (16 bytes)` };
    expect(exchange.request.decoded).toContainEqual(nonceLine);
    expect(exchange.reply.decoded).toContainEqual({ label: 'Answer', value: summary });
    expect(lab.logs.at(-1)).toContain(`OCSP status from 127.0.0.1 to lab: ${summary}`);
  });
});
