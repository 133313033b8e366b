import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../lib/base/duration.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import {
  addAuthority,
  askOpenssl,
  downloadCrl,
  issue,
  openssl,
  outputOf,
  send,
  verifyWithStrongswan,
  type Issued,
} from './clients.js';

needs('openssl', 'openssl');

describe.each(BINDINGS)('CRLs and CA certificates over the %s binding', (binding) => {
  let lab: Lab;
  let rootFile: string;
  beforeAll(async () => {
    lab = await startLab({ binding });
    rootFile = save(lab.caPem);
  });
  afterAll(() => lab?.stop());

  const crlOf = ({ id, issuerFile }: Issued, ending = 'crl') =>
    downloadCrl(lab.url, `/crl/${id.authority}.${ending}`, issuerFile);
  const listed = ({ id }: Issued) => `Serial Number: ${id.serial.toUpperCase()}`;
  const pemAt = async (path: string) => (await send(lab.url, path)).body.toString();

  async function issueUnderNew(name: string, settings = {}, lifetime?: string) {
    await addAuthority(lab, name, settings);
    return issue(lab, name, lifetime);
  }

  function verify({ file, issuerFile }: Issued, crls: string, ...more: string[]) {
    const trust = ['-CAfile', rootFile, '-untrusted', issuerFile, '-CRLfile', save(crls)];
    return openssl('verify', '-crl_check', ...more, ...trust, file);
  }

  test('an empty CRL is DER, v2, and has a key identifier, a number and nextUpdate', async () => {
    const { headers, text } = await downloadCrl(lab.url, '/crl/lab.crl', rootFile);
    expect(headers['content-type']).toBe('application/pkix-crl');
    for (const part of [
      'verify OK',
      'Version 2',
      'Authority Key Identifier',
      'CRL Number',
      'No Revoked',
    ]) {
      expect(text).toContain(part);
    }
    expect(text).toMatch(/Next Update: \w{3} /);
    expect(await lastExchange(lab)).toMatchObject({
      protocol: 'crl',
      authority: 'lab',
      summary: expect.stringMatching(/^CRL \d+, 0 listed, next update /),
      reply: { decoded: expect.arrayContaining([{ label: 'Kind', value: 'complete' }]) },
    });
  });

  test('a revocation shows in the very next CRL, with its reason and invalidity date', async () => {
    const issued = await issue(lab);
    const before = await crlOf(issued);
    expect((await crlOf(issued)).body).toEqual(before.body);
    const invalidSince = '2020-02-03T04:05:06Z';
    await lab.api.revokeCertificate({ ...issued.id, reason: 'keyCompromise', invalidSince });
    const after = await crlOf(issued);
    expect(after.number).toBeGreaterThan(before.number);
    expect(after.text).toMatch(
      new RegExp(`${listed(issued)}[^]*Key Compromise[^]*Feb  3 04:05:06 2020`),
    );
    expect(await verify(issued, await pemAt('/crl/lab.pem'))).toContain('certificate revoked');
  });

  test('GnuTLS and strongSwan read the CRL', async () => {
    needs('certtool', 'gnutls-bin');
    needs('pki', 'strongswan-pki');
    const good = await issueUnderNew('read');
    const revoked = await issue(lab, 'read');
    await lab.api.revokeCertificate({ ...revoked.id, reason: 'cessationOfOperation' });

    const crl = save(await pemAt('/crl/read.crl.pem'));
    const trust = `--load-ca-certificate=${good.issuerFile}`;
    expect(await outputOf('certtool', ['--verify-crl', trust, `--infile=${crl}`])).toContain(
      'Verified.',
    );
    expect(await outputOf('certtool', ['--crl-info', `--infile=${crl}`])).toContain(
      revoked.id.serial,
    );

    // With OCSP refusing, strongSwan falls back on the CDP.
    await lab.api.createFault({ protocol: 'ocsp', kind: 'try-later', authority: 'read' });
    const pki = (issued: Issued) => verifyWithStrongswan(issued, rootFile);
    expect(await pki(good)).toMatch(
      /crl correctly signed by[^]*crl is valid.*\ncertificate status is good/,
    );
    expect(await pki(revoked)).toMatch(/crl correctly signed by[^]*certificate was revoked on/);
  });

  test('a conditional GET gets 304 only until a revocation, even within one second', async () => {
    const issued = await issueUnderNew('conditional');
    const path = '/crl/conditional.crl';
    const first = await send(lab.url, path);
    const conditions: Record<string, string>[] = [
      { 'If-None-Match': `"other", ${first.headers.etag}` },
      { 'If-Modified-Since': first.headers['last-modified']! },
    ];
    for (const headers of conditions)
      expect((await send(lab.url, path, { headers })).status).toBe(304);
    const head = await send(lab.url, path, { method: 'HEAD' });
    expect(head.headers['content-length']).toBe(String(first.body.length));

    await lab.api.revokeCertificate(issued.id);
    conditions.push({ 'If-Modified-Since': 'Fri, 01 Jan 2100 00:00:00 GMT' });
    for (const headers of conditions)
      expect((await send(lab.url, path, { headers })).status).toBe(200);
  });

  test('a delta CRL adds a revocation to an earlier CRL, and lifts a hold', async () => {
    const revoked = await issueUnderNew('deltas', { crl: { delta: true } });
    const held = await issue(lab, 'deltas');
    await lab.api.revokeCertificate({ ...held.id, reason: 'certificateHold' });
    const base = await pemAt('/crl/deltas.pem');
    expect((await crlOf(held)).text).toContain(`URI:${lab.url}/crl/deltas.delta.crl`);

    await lab.api.revokeCertificate(revoked.id);
    await lab.api.releaseCertificate(held.id);
    expect((await crlOf(held, 'delta.crl')).text).toMatch(
      /Delta CRL Indicator: critical[^]*Remove From CRL/,
    );
    const both = base + (await pemAt('/crl/deltas.delta.pem'));
    expect(await verify(revoked, base)).toContain(': OK');
    expect(await verify(held, base)).toContain('certificate revoked');
    expect(await verify(revoked, both, '-use_deltas', '-extended_crl')).toContain(
      'certificate revoked',
    );
    expect(await verify(held, both, '-use_deltas', '-extended_crl')).toContain(': OK');
  });

  test('extra URLs go into certificates, and the CRL is served at an extra path', async () => {
    const ldap = 'ldap:///CN=Old%20CA,CN=CDP,DC=example?certificateRevocationList?base';
    const crl = { extraUrls: [ldap], extraPaths: ['/CertEnroll/Old CA(1).crl', '/crl/older.crl'] };
    const issued = await issueUnderNew('moved', {
      crl,
      extraIssuerUrls: ['ldap:///CN=AIA?cACertificate'],
    });
    const text = await openssl('x509', '-in', issued.file, '-noout', '-text');
    expect(text).toContain(`URI:${ldap}`);
    expect(text).toContain('CA Issuers - URI:ldap:///CN=AIA?cACertificate');
    for (const path of [
      '/CertEnroll/Old%20CA(1).crl',
      '/certenroll/old%20ca%281%29.CRL',
      '/crl/older.crl',
    ]) {
      expect((await downloadCrl(lab.url, path, issued.issuerFile)).text).toContain('verify OK');
    }
  });

  test.each([
    ['/certenroll/taken.crl', 'The CRL of "holder" is served'],
    ['/crl/holder.crl', 'The CRL of "holder" is served'],
    ['/scep/lab.crl', 'another service'],
    ['/ocsp/lab.crl', 'below /ocsp'],
  ])('the extra path %s is refused', async (path, reason) => {
    await lab.api
      .getAuthority({ name: 'holder' })
      .catch(() => addAuthority(lab, 'holder', { crl: { extraPaths: ['/CertEnroll/Taken.crl'] } }));
    await expect(
      lab.api.updateAuthority({ name: 'lab', crl: { extraPaths: [path] } }),
    ).rejects.toThrow(reason);
  });

  test('after a rollover the old authority goes on serving its CRL and OCSP', async () => {
    const old = await issueUnderNew('rolled', { crl: { extraPaths: ['/CertEnroll/rolled.crl'] } });
    await lab.api.rollOverAuthority({ name: 'rolled', switchIn: '0s' });
    const fresh = await issue(lab, 'rolled-2');
    await lab.api.revokeCertificate(old.id);

    for (const path of ['/crl/rolled.crl', '/CertEnroll/rolled.crl']) {
      const { text } = await downloadCrl(lab.url, path, old.issuerFile);
      expect(text).toContain('verify OK');
      expect(text).toContain(listed(old));
    }
    expect((await crlOf(fresh)).text).toMatch(new RegExp(`${listed(old)}[^]*verify OK`));
    expect(await askOpenssl(lab, old)).toMatch(/: revoked[^]*Response verify OK/);
    expect(await askOpenssl(lab, fresh)).toMatch(/: good[^]*Response verify OK/);
  });

  test('the CA certificate is served as DER and as PEM', async () => {
    const { body, headers } = await send(lab.url, '/ca/lab.crt');
    expect(headers['content-type']).toBe('application/pkix-cert');
    expect(await openssl('x509', '-inform', 'DER', '-in', save(body))).toBe(lab.caPem);
    expect(await pemAt('/ca/lab.pem')).toBe(lab.caPem);
    expect(await pemAt('/ca/lab.crt.pem')).toBe(lab.caPem);
  });

  test.each([
    ['/crl/nobody.crl', 'The authorities are: lab'],
    ['/ca/nobody.crt', 'The authorities are: lab'],
    ['/crl/lab', 'Use /crl/<ca>.crl'],
    ['/crl/lab.delta.crl', 'issues no delta CRLs'],
  ])('%s is not found, with the reason', async (path, reason) => {
    const { status, body } = await send(lab.url, path);
    expect([status, body.toString()]).toEqual([404, expect.stringContaining(reason)]);
    expect((await lastExchange(lab)).failure?.layer).toBe('http');
  });

  test('a CRL has the validity that is set, and is reissued half-way, asked for or not', async () => {
    const issued = await issueUnderNew('timed');
    const { number } = await crlOf(issued);
    await lab.api.updateAuthority({ name: 'timed', crl: { validity: '4h', minimumNumber: 5000 } });
    const first = await lab.api.describeCrl({ authority: 'timed' });
    expect([number < 5000, first.number]).toEqual([true, 5000]);
    expect((Date.parse(first.nextUpdate) - lab.clock.now().getTime()) / HOUR).toBeCloseTo(4, 1);

    lab.clock.advance(1.9 * HOUR);
    expect((await crlOf(issued)).number).toBe(5000);
    lab.clock.advance(0.2 * HOUR);
    expect((await crlOf(issued)).number).toBe(5001);
    lab.clock.advance(2.1 * HOUR);
    await lab.runJobs();
    expect(await lab.database`select from crls where number = 5002`).toHaveLength(1);
  });

  test('an expired certificate leaves the list after one more issue', async () => {
    const early = await issueUnderNew('expiring', {}, '1h');
    const late = await issue(lab, 'expiring', '1h');
    await lab.api.revokeCertificate(early.id);
    expect((await crlOf(early)).text).toContain(listed(early));
    lab.clock.advance(DAY);
    expect((await crlOf(early)).text).toContain(listed(early));

    await lab.api.revokeCertificate(late.id);
    const { text } = await crlOf(early);
    expect([text.includes(listed(early)), text.includes(listed(late))]).toEqual([false, true]);
    lab.clock.advance(DAY);
    expect((await crlOf(early)).text).toContain('No Revoked Certificates');
  });
});
