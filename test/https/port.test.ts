import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DAY, SECOND } from '../../lib/base/duration.js';
import { grpcClient } from '../../lib/client/grpc.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { httpsRequest, outsideChain, shownAt } from '../support/https.js';
import type { Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';

const portOf = (url: string) => Number(new URL(url).port);

/** The port looks at its certificate at most once a second. */
function shown(lab: Lab, ca: string) {
  lab.clock.advance(SECOND);
  return shownAt(lab.tlsUrl, { ca });
}

function saved(lab: Lab, name: string, text: string) {
  writeFileSync(join(lab.dir, name), text);
  return join(lab.dir, name);
}

async function newDefault(lab: Lab, name: string, settings = {}) {
  const authority = { name, subject: `CN=${name}`, key: 'ec-p256', default: true } as const;
  return (await lab.api.createAuthority({ ...authority, ...settings })).pem!;
}

const handshakeFailure = (lab: Lab, cause: string) =>
  vi.waitFor(async () => {
    const exchange = await lastExchange(lab, 'http');
    expect(exchange).toMatchObject({ operation: 'handshake', source: '127.0.0.1' });
    expect(exchange.failure).toMatchObject({ layer: 'tls', cause: expect.stringContaining(cause) });
  }, 10_000);

describe('with the front ends apart', () => {
  const lab = labForFile({ binding: 'grpc', https: true, deviceTls: { names: ['PKI.Lab.Test.'] } });

  test('it serves the device paths to a client that trusts the lab', async () => {
    const reply = await httpsRequest(`${lab.tlsUrl}/ca/lab.pem`, { ca: lab.caPem });
    expect(reply).toMatchObject({ status: 200, text: lab.caPem });
    const { subjectAltName } = await shown(lab, lab.caPem);
    expect(subjectAltName).toBe('IP Address:127.0.0.1, DNS:pki.lab.test');
    expect((await lab.api.getSystem({})).tlsUrl).toBe(lab.tlsUrl);
  });

  test('OpenSSL finds its certificate good, by OCSP and by the CRL', async () => {
    needs('openssl', 'openssl');
    const own = saved(lab, 'own.pem', String(await shown(lab, lab.caPem)));
    const ca = saved(lab, 'ca.pem', lab.caPem);
    const crl = saved(lab, 'crl.pem', await (await fetch(`${lab.url}/crl/lab.pem`)).text());
    const checks = ['-x509_strict', '-purpose', 'sslserver', '-crl_check', '-CRLfile', crl];
    expect((await run('openssl', ['verify', '-CAfile', ca, ...checks, own])).status).toBe(0);
    const question = ['-issuer', ca, '-cert', own, '-CAfile', ca, '-url', `${lab.url}/ocsp/lab`];
    expect((await run('openssl', ['ocsp', ...question])).stdout).toContain('own.pem: good');
  });

  test.each([
    ['plain HTTP', (url: string) => [url.replace('https', 'http')]],
    ["refused the server's certificate (tlsv1 alert unknown ca)", (url: string) => [url]],
    ['no algorithms in common', (url) => ['--tls-max', '1.2', '--ciphers', 'aRSA', url]],
    ['neither TLS 1.2', (url) => ['--tls-max', '1.1', '--ciphers', 'ALL:@SECLEVEL=0', url]],
  ])('a failed handshake is logged: %s', async (cause, args) => {
    needs('curl', 'curl');
    expect((await run('curl', ['-s', ...args(lab.tlsUrl)])).status).not.toBe(0);
    await handshakeFailure(lab, cause);
  });

  test('so is a client that hangs up, but not one that says nothing', async () => {
    const hangUp = (bytes: string) =>
      once(connect(portOf(lab.tlsUrl), '127.0.0.1').end(bytes, 'hex').resume(), 'close');
    const before = await lastExchange(lab, 'http');
    await hangUp('');
    expect((await lastExchange(lab, 'http')).id).toBe(before.id);
    await hangUp('160301');
    await handshakeFailure(lab, 'hung up');
  });

  test("a front end cannot have another's key certified", async () => {
    const ca = grpcClient({ address: lab.grpcAddress, token: lab.serviceToken });
    onTestFinished(() => ca.close());
    const own = parseCertificate((await shown(lab, lab.caPem)).raw);
    await expect(ca.certifyTlsPort({ spareKey: own.publicKey.spki })).rejects.toThrow(
      'already certified',
    );
  });

  test('the certificate stays until it is revoked, or two thirds through its life', async () => {
    const first = await shown(lab, lab.caPem);
    expect((await shown(lab, lab.caPem)).serialNumber).toBe(first.serialNumber);
    const serial = first.serialNumber;
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
    const second = await shown(lab, lab.caPem);
    expect(second.publicKey.equals(first.publicKey)).toBe(false);

    // The client keeps real time, so it cannot judge what is issued in the lab's future.
    const after = (days: number) => {
      lab.clock.advance(days * DAY);
      return shownAt(lab.tlsUrl, { rejectUnauthorized: false });
    };
    expect((await after(59)).serialNumber).toBe(second.serialNumber);
    const third = await after(2);
    expect(Date.parse(third.validTo)).toBeGreaterThan(Date.parse(second.validTo) + 60 * DAY);
    lab.clock.advance(-61 * DAY);
    expect((await shown(lab, lab.caPem)).serialNumber).not.toBe(third.serialNumber);
  });
});

describe('as the default authority changes', () => {
  const lab = labForFile({ https: true });

  test('an intermediate is sent with the certificate', async () => {
    await newDefault(lab, 'issuing', { parent: 'lab' });
    expect((await shown(lab, lab.caPem)).issuer).toBe('CN=issuing');
  });

  test("after a root's rollover, a device that trusts either root gets through", async () => {
    const old = await newDefault(lab, 'rolling');
    const next = await lab.api.rollOverAuthority({ name: 'rolling', successor: 'rolled' });
    await lab.api.switchAuthority({ name: 'rolling' });
    const { serialNumber: serial } = await shown(lab, old);
    expect((await shown(lab, next.pem!)).serialNumber).toBe(serial);
    expect(await lab.api.getCertificate({ authority: 'rolled', serial })).toMatchObject({
      kind: 'agent',
      usable: true,
    });
  });

  test('under a short-lived CA it is not renewed in vain, and follows the CA', async () => {
    const pem = await newDefault(lab, 'brief', { lifetime: '3d' });
    const first = await shown(lab, pem);
    lab.clock.advance(2.5 * DAY);
    expect((await shown(lab, pem)).serialNumber).toBe(first.serialNumber);
    await lab.api.renewAuthority({ name: 'brief', lifetime: '1y' });
    lab.clock.advance(SECOND);
    const second = await shownAt(lab.tlsUrl, { rejectUnauthorized: false });
    lab.clock.advance(-2.5 * DAY);
    expect(Date.parse(second.validTo)).toBeGreaterThan(Date.now() + 80 * DAY);
  });

  test('where it cannot issue, the port keeps what it has, or closes and says why', async () => {
    const pem = await newDefault(lab, 'sound');
    const { serialNumber } = await shown(lab, pem);
    await newDefault(lab, 'fenced', { nameConstraints: { permitted: ['ip:192.0.2.0/24'] } });
    expect((await shown(lab, pem)).serialNumber).toBe(serialNumber);
    expect(lab.logs.join('\n')).toMatch(/keeps its certificate.*127\.0\.0\.1 is not allowed/);

    await lab.restart();
    await expect(shown(lab, pem)).rejects.toThrow(/ECONNRESET|disconnected/);
    await handshakeFailure(lab, 'has no certificate');
    const { warnings } = await lab.api.getSystemWarnings({});
    expect(warnings.join()).toMatch(/HTTPS port can get no certificate.*name constraints/);

    await lab.api.updateAuthority({ name: 'sound', default: true });
    expect((await shown(lab, pem)).issuer).toBe('CN=sound');
  });

  test("the operator's pair is shown instead, and read again when it changes", async () => {
    const [first, second] = [await outsideChain('First'), await outsideChain('Second')];
    const save = ({ cert, key }) => ({
      certificateFile: saved(lab, 'chain.pem', cert),
      keyFile: saved(lab, 'key.pem', key),
    });
    const deviceTls = save({ cert: first.cert, key: second.key });
    await expect(lab.restart({ deviceTls })).rejects.toMatchObject({
      hint: 'Give --device-tls-cert and --device-tls-key of the same pair.',
    });
    await lab.restart({ deviceTls: save(first) });
    expect((await shown(lab, first.root)).subject).toBe('CN=First unit');
    save({ cert: second.cert, key: first.key });
    expect((await shown(lab, first.root)).subject).toBe('CN=First unit');
    save(second);
    expect((await shown(lab, second.root)).subject).toBe('CN=Second unit');
  });
});
