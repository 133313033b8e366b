import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { certificatePem } from '../../lib/pkix/pem.js';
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
  outputOf,
  post,
  send,
  statusAt,
  verifyWithStrongswan,
  type Issued,
} from './clients.js';

needs('openssl', 'openssl');

const SIGNERS = ['ca', 'delegated', 'parent'] as const;

describe.each(BINDINGS)('OCSP signers over the %s binding', (binding) => {
  let lab: Lab;
  let rootFile: string;
  const good: Record<string, Issued> = {};
  const revoked: Record<string, Issued> = {};

  beforeAll(async () => {
    lab = await startLab({ binding });
    rootFile = save(lab.caPem);
    for (const signer of SIGNERS) {
      await addAuthority(lab, signer, { ocsp: { signer } });
      good[signer] = await issue(lab, signer);
      revoked[signer] = await issue(lab, signer);
      await lab.api.revokeCertificate({ ...revoked[signer].id, reason: 'superseded' });
    }
  });
  afterAll(() => lab?.stop());

  const signerOf = async (issued: Issued) => (await ask(lab.url, issued)).certificates[0];

  /** RFC 6960 lets the CA above sign only as a responder that the client is told to trust. */
  const trustFor = (signer: string, flag: string) => (signer === 'parent' ? [flag, rootFile] : []);

  describe.each(
    SIGNERS.flatMap((signer) => (['key', 'name'] as const).map((by) => [signer, by] as const)),
  )('signed by %s, named by %s', (signer, responderId) => {
    beforeAll(async () => {
      await lab.api.updateAuthority({ name: signer, ocsp: { responderId } });
    });

    test('OpenSSL verifies the answer', async () => {
      const output = await askOpenssl(
        lab,
        good[signer],
        '-resp_text',
        ...trustFor(signer, '-VAfile'),
      );
      expect(output).toContain('Response verify OK');
      expect(output).toContain(`${good[signer].file}: good`);
      expect(output).toMatch(
        responderId === 'key' ? /Responder Id: [0-9A-F]{40}/ : /Responder Id: .*CN = /,
      );
    });

    test('GnuTLS verifies the answer', async () => {
      needs('ocsptool', 'gnutls-bin');
      const { file, issuerFile } = revoked[signer];
      const output = await outputOf('ocsptool', [
        '--ask',
        '--nonce',
        `--load-cert=${file}`,
        `--load-issuer=${issuerFile}`,
        ...trustFor(signer, '--load-signer'),
      ]);
      expect(output).toContain('Certificate Status: revoked');
      expect(output).toContain('Verifying OCSP Response: Success');
    });

    // strongSwan's pki has no way to name a trusted responder.
    if (signer === 'parent') return;
    test('strongSwan accepts the good and rejects the revoked', async () => {
      needs('pki', 'strongswan-pki');
      const verify = (issued: Issued) => verifyWithStrongswan(issued, rootFile);
      const accepted = await verify(good[signer]);
      expect(accepted).toMatch(
        /ocsp response correctly signed by "O=Test.*\n.*ocsp response is valid/,
      );
      expect(accepted).toContain('certificate not revoked');
      expect(accepted).not.toContain('crl');
      expect(await verify(revoked[signer])).toMatch(/certificate was revoked on .*superseded/);
    });
  });

  test('the CA signs with its own key, or the parent with its', async () => {
    expect((await signerOf(good.ca)).der).toEqual(good.ca.issuer.der);
    expect(certificatePem((await signerOf(good.parent)).der)).toBe(lab.caPem);
  });

  test('a delegated certificate has OCSPSigning and nocheck, is in the store, and is good', async () => {
    const { der, serial } = await signerOf(good.delegated);
    const text = await openssl('x509', '-in', save(certificatePem(der)), '-noout', '-text');
    expect(text).toMatch(/Extended Key Usage: *\n *OCSP Signing\n/);
    expect(text).toContain('OCSP No Check');
    const stored = await lab.api.getCertificate({
      authority: 'delegated',
      serial: serial.toString('hex'),
    });
    expect(stored.kind).toBe('agent');
    expect(await statusAt(lab.url, { certId: certIdFor(good.delegated.issuer, serial) })).toBe(
      'good',
    );
  });

  test('a revoked delegated signer is replaced before the next answer', async () => {
    const old = await signerOf(good.delegated);
    const serial = old.serial.toString('hex');
    await lab.api.revokeCertificate({ authority: 'delegated', serial, reason: 'keyCompromise' });
    expect((await signerOf(good.delegated)).publicKey.equals(old.publicKey)).toBe(false);
    expect(await askOpenssl(lab, good.delegated)).toContain('Response verify OK');
  });

  test('the settings choose the hash, the validity and whether certificates are included', async () => {
    await addAuthority(lab, 'set');
    const issued = await issue(lab, 'set');
    expect((await ask(lab.url, issued)).certificates).toHaveLength(1);
    const ocsp = { signatureHash: 'sha384', validity: '90s', includeCertificates: false } as const;
    await lab.api.updateAuthority({ name: 'set', ocsp });

    const { certificates, answers } = await ask(lab.url, issued);
    expect(certificates).toEqual([]);
    expect(answers[0].nextUpdate!.getTime() - answers[0].thisUpdate.getTime()).toBe(90_000);
    const output = await askOpenssl(lab, issued, '-resp_text');
    expect(output).toContain('Signature Algorithm: ecdsa-with-SHA384');
    expect(output).toContain('Response verify OK');
  });

  test('a nonce can be required', async () => {
    await addAuthority(lab, 'strict', { ocsp: { requireNonce: true } });
    const issued = await issue(lab, 'strict');
    expect(await statusAt(lab.url, issued, randomNonce())).toBe('good');
    expect(await askOpenssl(lab, issued, '-no_nonce')).toContain('malformedrequest (1)');
    expect((await lastExchange(lab)).failure?.fix).toContain('nonce-payload enable');
  });

  test('OCSP is served at extra paths, by POST and GET, and extra URLs go into certificates', async () => {
    const extraPaths = ['/', '/Old PKI/Main/status', '/ocsp/legacy'];
    await addAuthority(lab, 'moved', { ocsp: { extraPaths, extraUrls: ['http://ocsp.example/'] } });
    const issued = await issue(lab, 'moved');
    const request = encodeOcspRequest([issued.certId]);
    for (const path of ['/', '/old%20pki/Main/status/', '/ocsp/legacy/']) {
      expect((await post(lab.url, request, path)).status).toBe('successful');
      const { headers } = await send(lab.url, path + request.toString('base64'));
      expect(headers.etag, path).toBeDefined();
    }
    expect((await send(lab.url, '/elsewhere', { body: request })).status).toBe(404);
    const urls = await openssl('x509', '-in', issued.file, '-noout', '-ocsp_uri');
    expect(urls).toBe(`${lab.url}/ocsp/moved\nhttp://ocsp.example/\n`);
  });

  test('a revoked authority, which can certify no responder, signs its answers itself', async () => {
    await addAuthority(lab, 'fallen');
    const issued = await issue(lab, 'fallen');
    await lab.api.revokeAuthority({ name: 'fallen' });
    await lab.api.updateAuthority({ name: 'fallen', ocsp: { signer: 'delegated' } });
    for (const nonce of [randomNonce(), undefined]) {
      expect((await ask(lab.url, issued, nonce)).certificates[0].der).toEqual(issued.issuer.der);
    }
  });

  test('a delegated signer renews itself half-way, and at once if it has expired', async () => {
    const first = await signerOf(good.delegated);
    lab.clock.advance(14 * DAY);
    expect((await signerOf(good.delegated)).der).toEqual(first.der);
    lab.clock.advance(2 * DAY);
    await expect
      .poll(async () => (await signerOf(good.delegated)).notAfter > first.notAfter)
      .toBe(true);
    lab.clock.advance(40 * DAY);
    expect((await signerOf(good.delegated)).notAfter > lab.clock.now()).toBe(true);
  });
});
