import { createPrivateKey, X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { extensionsOf, openssl, succeed } from '../pkix/openssl.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';
import {
  createCa,
  everythingKept,
  expectRefusal,
  expectTrusted,
  issue,
  lab,
  secretNumberOf,
  useLab,
} from './support.js';

useLab();

const blocksIn = (text: string, label = 'CERTIFICATE') =>
  [...text.matchAll(new RegExp(`-----BEGIN ${label}-----[^-]+-----END ${label}-----\\n`, 'g'))].map(
    ([block]) => block,
  );

describe('certificates as files', () => {
  test('PEM, DER and PKCS#7 hold the certificate, and on request its chain', async () => {
    const { chain } = await createCa('files', { parent: 'lab' });
    const { serial, pem } = await issue('files');
    const exported = (form: object) =>
      lab.api.exportCertificate({ authority: 'files', serial, ...form });

    expect(await exported({})).toMatchObject({ fileName: 'gw1.pem', content: Buffer.from(pem) });
    expect(blocksIn((await exported({ chain: true })).content.toString())).toEqual([pem, ...chain]);

    const der = await exported({ format: 'der' });
    expect(der).toMatchObject({ fileName: 'gw1.cer', contentType: 'application/pkix-cert' });
    expect((await openssl('x509 -inform DER', [], der.content)).stdout).toBe(pem);
    await expectRefusal(
      exported({ format: 'der', chain: true }),
      'invalidArgument',
      'one certificate',
    );

    const inBundle = async (file: Buffer) =>
      blocksIn((await openssl('pkcs7 -inform DER -print_certs', [], file)).stdout);
    expect(await inBundle((await exported({ format: 'pkcs7' })).content)).toEqual([pem]);
    const bundle = await exported({ format: 'pkcs7', chain: true });
    expect(bundle.fileName).toBe('gw1-chain.p7b');
    expect(await inBundle(bundle.content)).toEqual([pem, ...chain]);
    const byGnutls = await succeed('certtool', ['--p7-info', '--inder'], bundle.content);
    expect(blocksIn(byGnutls.stdout)).toEqual([pem, ...chain]);
    const byStrongswan = await succeed('pki', ['--pkcs7', '--show', '--in', save(bundle.content)]);
    expect(blocksIn(byStrongswan.stdout).sort()).toEqual([pem, ...chain].sort());
  });

  test("an authority's chain downloads over REST as it is", async () => {
    const { chain } = await createCa('download', { parent: 'lab' });
    const headers = { authorization: `Bearer ${lab.token}` };
    const url = `${lab.adminUrl}/api/v1/authorities/download/export?chain=true&download`;
    const reply = await fetch(url, { headers });
    expect(reply.headers.get('content-disposition')).toContain('download-chain.pem');
    expect(await reply.text()).toBe(chain.join(''));
  });

  test.each([
    ['/CN=..\\/..\\/etc\\/passwd', 'etc-passwd.pem'],
    ['/CN=-rf $(id)', 'rf-id.pem'],
    ['/CN=*.example.net', 'example.net.pem'],
  ])('the subject %s gives the file name %s', async (subject, fileName) => {
    const { serial } = await issue('lab', { subject });
    expect(await lab.api.exportCertificate({ authority: 'lab', serial })).toMatchObject({
      fileName,
    });
  });

  test("another authority's serial is not found", async () => {
    const { serial } = await createCa('elsewhere', { parent: 'lab' });
    await expectRefusal(
      lab.api.exportCertificate({ authority: 'elsewhere', serial: serial! }),
      'notFound',
      serial!,
    );
  });
});

describe('PKCS#12 for a VPN client', () => {
  const client = {
    authority: 'lab',
    subject: 'CN=client1,O=Example',
    profile: 'vpn-user',
    key: 'ec-p256',
  } as const;
  const opened = (file: Buffer, password: string) =>
    openssl('pkcs12 -info -nodes', ['-passin', `pass:${password}`], file);

  test('holds a new RSA key, its certificate and the chain, under a random password', async () => {
    const { chain } = await createCa('vpn', { parent: 'lab' });
    const request = {
      ...client,
      authority: 'vpn',
      key: undefined,
      email: ['client1@example.net'],
      ip: ['10.0.0.7'],
    };
    const { certificate, file, password } = await lab.api.generatePkcs12(request);
    expect([file.fileName, certificate.key]).toEqual(['client1.p12', 'rsa-2048']);

    const { stdout } = await opened(file.content, password!);
    expect(stdout).toContain('friendlyName: client1');
    expect(blocksIn(stdout)).toEqual([certificate.pem, ...chain]);
    const key = createPrivateKey(blocksIn(stdout, 'PRIVATE KEY')[0]);
    expect(new X509Certificate(certificate.pem).checkPrivateKey(key)).toBe(true);
    expect(await extensionsOf(certificate.pem)).toMatchObject({
      'Subject Alternative Name': 'email:client1@example.net, IP Address:10.0.0.7',
      'Extended Key Usage': 'TLS Web Client Authentication, ipsec Internet Key Exchange',
    });
    await expectTrusted(blocksIn(stdout));
    await expect(opened(file.content, 'wrong')).rejects.toThrow('invalid password');
    expect((await lab.api.generatePkcs12(client)).password).not.toBe(password);
  });

  describe.each([
    [false, /MAC: sha256.*AES-256-CBC.*AES-256-CBC/s],
    [true, /MAC: sha1.*TripleDES.*TripleDES/s],
  ])('with legacy %s', (legacy, algorithms) => {
    const password = 'open sesame';

    test('OpenSSL, GnuTLS and strongSwan open it', async () => {
      const reply = await lab.api.generatePkcs12({ ...client, password, legacy });
      expect(reply.password).toBeUndefined();
      expect((await opened(reply.file.content, password)).stderr).toMatch(algorithms);

      const path = save(reply.file.content);
      const byGnutls = await succeed('certtool', [
        '--p12-info',
        '--inder',
        '--infile',
        path,
        '--password',
        password,
      ]);
      expect(blocksIn(byGnutls.stdout)).toEqual([reply.certificate.pem, lab.caPem]);
      // Without a terminal of its own, pki takes the password from standard input.
      const byStrongswan = await run('setsid', ['-w', 'pki', '--pkcs12', '--list', '--in', path], {
        input: `${password}\n`,
      });
      expect(byStrongswan.stdout).toMatch(/CN=client1, O=Example.*Private keys:.*ECDSA/s);
    });

    test('Java pairs the key with its chain', async () => {
      needs('keytool', 'default-jdk-headless');
      const { file } = await lab.api.generatePkcs12({ ...client, password, legacy });
      const { stdout } = await succeed('keytool', [
        '-list',
        '-rfc',
        '-keystore',
        save(file.content),
        '-storepass',
        password,
      ]);
      expect(stdout).toMatch(/Alias name: client1.*PrivateKeyEntry.*chain length: 2/s);
    });
  });

  test('neither the key nor the password is kept, and the certificate is', async () => {
    const { certificate, file, password } = await lab.api.generatePkcs12(client);
    const [key] = blocksIn((await opened(file.content, password!)).stdout, 'PRIVATE KEY');
    const traces = await everythingKept();
    expect(traces).toMatch(new RegExp(`certificate.generateKey,lab/${certificate.serial}`));
    for (const secret of [secretNumberOf(key), password!, file.content.toString('hex', 100, 140)]) {
      expect(traces).not.toContain(secret);
    }
    const revoked = await lab.api.revokeCertificate({
      authority: 'lab',
      serial: certificate.serial,
    });
    expect(revoked.status).toBe('revoked');
  });

  test('the profile binds it as it does any request', async () => {
    await lab.api.createProfile({ name: 'staff', allowedNames: ['email:example.net'] });
    const request = { ...client, profile: 'staff', email: ['a@example.org'] };
    await expectRefusal(lab.api.generatePkcs12(request), 'nameNotAllowed', 'a@example.org');
  });

  test('a plain download needs a password, since it could not carry a random one', async () => {
    const post = (body: object) =>
      fetch(`${lab.adminUrl}/api/v1/authorities/lab/pkcs12?download`, {
        method: 'POST',
        headers: { authorization: `Bearer ${lab.token}`, 'content-type': 'application/json' },
        body: JSON.stringify({ subject: 'CN=download1', key: 'ec-p256', ...body }),
      });
    expect((await post({})).status).toBe(400);
    const file = Buffer.from(await (await post({ password: 'given' })).arrayBuffer());
    expect(blocksIn((await opened(file, 'given')).stdout)).toHaveLength(2);
    const { certificates } = await lab.api.listCertificates({
      authority: 'lab',
      name: 'download1',
    });
    expect(certificates).toHaveLength(1);
  });
});
