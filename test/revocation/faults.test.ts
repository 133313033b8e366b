import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readCertificateRequestFile } from '../../lib/pkix/files.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { CRL_FAULTS, OCSP_FAULTS } from '../../lib/protocols/fault-kinds.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import {
  addAuthority,
  ask,
  askOpenssl,
  downloadCrl,
  issue,
  newRequest,
  openssl,
  send,
  serviceClient,
  statusAt,
  type Issued,
} from './clients.js';

needs('openssl', 'openssl');

const SEEN_BY_OPENSSL: Record<(typeof OCSP_FAULTS)[number], RegExp> = {
  'omit-nonce': /WARNING: no nonce in response/,
  'wrong-nonce': /Nonce Verify error/,
  'bad-signature': /Response Verify Failure[^]*signature failure/,
  stale: /Response verify OK[^]*status expired|status expired[^]*Response verify OK/,
  'not-yet-valid': /status not yet valid/,
  unknown: /pem: unknown/,
  'try-later': /trylater \(3\)/,
  unauthorized: /unauthorized \(6\)/,
  'untrusted-signer': /Response Verify Failure[^]*self.signed certificate/,
  'expired-signer': /Response Verify Failure[^]*certificate has expired/,
  'omit-signer-certificate': /Response Verify Failure[^]*signer certificate not found/,
  'internal-error': /internalerror \(2\)/,
  revoked: /^(?=[^]*Response verify OK)[^]*pem: revoked/,
  'signer-without-purpose': /Response Verify Failure[^]*missing ocspsigning usage/,
};

describe.each(BINDINGS)('status faults over the %s binding', (binding) => {
  let lab: Lab;
  let issued: Issued;
  let delegated: Issued;
  beforeAll(async () => {
    lab = await startLab({ binding });
    await addAuthority(lab, 'own');
    await addAuthority(lab, 'delegated', { ocsp: { signer: 'delegated' } });
    issued = await issue(lab, 'own');
    delegated = await issue(lab, 'delegated');
  });
  afterEach(async () => void (await lab.api.clearFaults({})));
  afterAll(() => lab?.stop());

  async function verifyByCrl() {
    const { body } = await send(lab.url, '/crl/own.pem');
    const trust = ['-CAfile', save(lab.caPem), '-untrusted', issued.issuerFile];
    return {
      size: body.length,
      output: await openssl('verify', '-crl_check', ...trust, '-CRLfile', save(body), issued.file),
    };
  }

  test.each(OCSP_FAULTS)('OpenSSL sees the OCSP fault %s, once', async (kind) => {
    // A client has the CA's certificate already, so leaving that one out would not show.
    for (const each of kind === 'omit-signer-certificate' ? [delegated] : [issued, delegated]) {
      await lab.api.createFault({ protocol: 'ocsp', kind, times: 1 });
      expect(await askOpenssl(lab, each)).toMatch(SEEN_BY_OPENSSL[kind]);
      expect(await lastExchange(lab)).toMatchObject({ fault: kind, authority: each.id.authority });
      expect(lab.logs.at(-1)).toContain(`[fault: ${kind}]`);
    }
    const after = await askOpenssl(lab, delegated);
    expect(after).toContain('Response verify OK');
    expect(after).not.toMatch(/WARNING|error|unknown/i);
  });

  test('a fault strikes an answer that would be reused, and its answer is not reused', async () => {
    expect(await statusAt(lab.url, issued)).toBe('good');
    await lab.api.createFault({ protocol: 'ocsp', kind: 'unknown', times: 1 });
    expect(await statusAt(lab.url, issued)).toBe('unknown');
    expect((await lastExchange(lab)).summary).toBe(`${issued.id.serial} is unknown`);
    expect(await statusAt(lab.url, issued)).toBe('good');
  });

  test('a nonce fault waits for a request that has a nonce', async () => {
    await lab.api.createFault({ protocol: 'ocsp', kind: 'omit-nonce', times: 1 });
    await ask(lab.url, issued);
    expect((await ask(lab.url, issued, randomNonce())).nonce).toBeUndefined();
  });

  test('a fault keeps to its authority', async () => {
    await lab.api.createFault({ protocol: 'ocsp', kind: 'try-later', authority: 'own' });
    await lab.api.createFault({ protocol: 'crl', kind: 'http-error', authority: 'own' });
    expect(await statusAt(lab.url, delegated)).toBe('good');
    expect(await statusAt(lab.url, issued)).toBe('tryLater');
    expect((await send(lab.url, '/crl/lab.crl')).status).toBe(200);
    expect((await send(lab.url, '/crl/own.crl')).status).toBe(503);
    expect((await send(lab.url, '/ca/own.crt')).status).toBe(200);
  });

  test("a fault keeps to its device's certificates, and the exchange names the device", async () => {
    const { secret } = await lab.api.createDevice({
      name: 'spoke',
      authority: 'own',
      subject: 'CN=spoke',
    });
    const { subject, publicKey } = readCertificateRequestFile((await newRequest('/CN=spoke')).csr);
    const { certificate } = await serviceClient(lab).enroll({
      authority: 'own',
      protocol: 'scep',
      transactionId: 'first',
      subject,
      publicKey: publicKey.spki,
      proof: { secret },
    });
    const certId = certIdFor(issued.issuer, parseCertificate(certificate!).serial);

    await lab.api.createFault({ protocol: 'ocsp', kind: 'unauthorized', device: 'spoke' });
    expect(await statusAt(lab.url, issued)).toBe('good');
    expect(await statusAt(lab.url, { certId })).toBe('unauthorized');
    expect(await lastExchange(lab)).toMatchObject({ device: 'spoke', outcome: 'failed' });
  });

  test.each(['ocsp', 'crl'] as const)(
    'the faults of the connection strike %s',
    async (protocol) => {
      const fetchIt = () =>
        protocol === 'crl'
          ? send(lab.url, '/crl/own.crl')
          : send(lab.url, '/ocsp', { body: encodeOcspRequest([issued.certId]) });
      for (const kind of ['drop', 'drop-reply'] as const) {
        await lab.api.createFault({ protocol, kind, times: 1 });
        await expect(fetchIt()).rejects.toThrow(/socket hang up|ECONNRESET/);
        expect(await lastExchange(lab)).toMatchObject({
          fault: kind,
          outcome: 'failed',
          summary: 'dropped the connection',
        });
      }
      await lab.api.createFault({ protocol, kind: 'http-error', status: 502, times: 1 });
      expect((await fetchIt()).status).toBe(502);
      await lab.api.createFault({ protocol, kind: 'delay', delay: '20ms', times: 1 });
      expect((await fetchIt()).status).toBe(200);
      expect(await lastExchange(lab)).toMatchObject({ fault: 'delay', outcome: 'ok' });
    },
  );

  test('a fault of the connection strikes an unreadable request too', async () => {
    await lab.api.createFault({ protocol: 'ocsp', kind: 'http-error', times: 1 });
    expect((await send(lab.url, '/ocsp', { body: Buffer.from('hello') })).status).toBe(503);
  });

  test.each(CRL_FAULTS)('OpenSSL sees the CRL fault %s, and then a true CRL', async (kind) => {
    await lab.api.createFault({ protocol: 'crl', kind, times: 1 });
    const { size, output } = await verifyByCrl();
    const seen = {
      stale: 'CRL has expired',
      'bad-signature': 'CRL signature failure',
      oversize: 'pem: OK',
      'not-yet-valid': 'CRL is not yet valid',
    };
    expect(output).toContain(seen[kind]);
    const exchange = await lastExchange(lab);
    expect(exchange.fault).toBe(kind);
    const derSize = (size * 48) / 65;
    expect(derSize > 5 * 1024 * 1024).toBe(kind === 'oversize');
    expect(exchange.warnings.join().includes('over the 5 MB')).toBe(kind === 'oversize');
    expect((await verifyByCrl()).output).toBe(`${issued.file}: OK\n`);
  });

  test('the true CRL after a stale one has a higher number, so that a client takes it', async () => {
    await lab.api.createFault({ protocol: 'crl', kind: 'stale', times: 1 });
    const stale = await downloadCrl(lab.url, '/crl/own.crl', issued.issuerFile);
    const next = await downloadCrl(lab.url, '/crl/own.crl', issued.issuerFile);
    expect(next.number).toBeGreaterThan(stale.number);
  });
});
