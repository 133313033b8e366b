import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readInfoList, InfoType } from '../../lib/pkix/cmp/information.js';
import { decode } from '../../lib/pkix/der/reader.js';
import { formatName } from '../../lib/pkix/names.js';
import { derOf } from '../pkix/openssl.js';
import { BINDINGS } from '../support/lab.js';
import { run } from '../support/programs.js';
import { bySecret, expectRefusal, signedBy, useBench } from './bench.js';

const typesOf = ({ replies }) => replies.map(({ type }) => type);

describe.each(BINDINGS)('openssl cmp, with the %s binding', (binding) => {
  const bench = useBench({ binding });

  test('ir and certConf give a certificate that verifies, and is the current one', async () => {
    const ca = bench.file(bench.lab.caPem);
    const made = await bench.enroll({ sans: 'gw.example.net 192.0.2.1', out_trusted: ca });
    expect(typesOf(made)).toEqual(['ip', 'pkiConf']);
    expect(
      (await run('openssl', ['verify', '-x509_strict', '-CAfile', ca, made.cert])).status,
    ).toBe(0);
    expect(await bench.stored(made.serial)).toMatchObject({
      subject: `CN=${made.name}`,
      altNames: ['dns:gw.example.net', 'ip:192.0.2.1'],
      protocol: 'cmp',
      confirmation: 'confirmed',
    });
    expect(await bench.api.getDevice({ name: made.name })).toMatchObject({
      state: 'current',
      serial: made.serial,
      credential: 'default',
    });
  });

  test('a device with no CA certificate enrolls on its secret alone', async () => {
    expect(typesOf(await bench.enroll({ trusted: undefined }))).toEqual(['ip', 'pkiConf']);
  });

  test('implicit confirmation is granted', async () => {
    const made = await bench.enroll({ implicit_confirm: true });
    expect(typesOf(made)).toEqual(['ip']);
    const renewed = await bench.renew(made, { implicit_confirm: true });
    expect(typesOf(renewed)).toEqual(['kup']);
    expect((await bench.api.getDevice({ name: made.name })).serial).toBe(renewed.serial);
  });

  test('cr works with a secret, and with a certificate', async () => {
    const made = await bench.enroll({ cmd: 'cr' });
    const again = await bench.renew(made, { cmd: 'cr' });
    expect([typesOf(made), typesOf(again)].flat()).toEqual(['cp', 'pkiConf', 'cp', 'pkiConf']);
    expect(again.certificate.subject).toEqual(made.certificate.subject);
  });

  test('p10cr', async () => {
    const key = await bench.key();
    const { stdout } = await run('openssl', ['req', '-new', '-key', key, '-subj', '/CN=by-csr']);
    const flags = { cmd: 'p10cr', csr: bench.file(stdout), newkey: undefined, subject: undefined };
    const made = await bench.enroll(flags);
    expect(typesOf(made)).toEqual(['cp', 'pkiConf']);
    expect(formatName(made.certificate.subject)).toBe('CN=by-csr');
  });

  test('kur keeps the names byte for byte, with a new key or the same one', async () => {
    const first = await bench.enroll({
      subject: '/DC=net/DC=example/CN=kept/serialNumber=AB12/OU=b/OU=a/C=us',
      sans: '2001:db8::1 kept.example.net',
    });
    const newKey = await bench.renew(first);
    const sameKey = await bench.renew(newKey, { newkey: newKey.key, san_nodefault: true });
    expect(typesOf(sameKey)).toEqual(['kup', 'pkiConf']);
    for (const { certificate } of [newKey, sameKey]) {
      expect(certificate.subject).toEqual(first.certificate.subject);
      expect(certificate.altNames).toEqual(first.certificate.altNames);
    }
    const device = await bench.api.getDevice({ name: 'kept' });
    expect(device.serial).toBe(sameKey.serial);
    expect(device.renewals).toMatchObject([
      { protocol: 'cmp', keyChanged: true, previousSerial: first.serial },
      { protocol: 'cmp', keyChanged: false, previousSerial: newKey.serial },
    ]);
  });

  test('rr revokes, and the CRL from genm shows it at once', async () => {
    const made = await bench.enroll();
    const flags = { cmd: 'rr', ...signedBy(made), oldcert: made.cert, revreason: 1 };
    expect((await bench.openssl(flags)).output).toContain('revocation accepted');
    expect(await bench.stored(made.serial)).toMatchObject({ reason: 'keyCompromise' });

    const [crl] = await ask('currentCRL');
    const ca = bench.file(bench.lab.caPem);
    const args = ['crl', '-inform', 'DER', '-CAfile', ca, '-noout', '-text'];
    const { stdout, stderr } = await run('openssl', args, { input: crl.value });
    expect(stderr).toContain('verify OK');
    expect(stdout).toContain(made.serial.toUpperCase());
  });

  async function ask(infotype?: string, sender: object = bySecret(bench.secret)) {
    const { status, output, replies } = await bench.openssl({ cmd: 'genm', infotype, ...sender });
    expect(status, output).toBe(0);
    return readInfoList(replies[0].content);
  }

  test('genm tells the CA certificates and the key pair types', async () => {
    const [chain] = await ask('caCerts', signedBy(await bench.enroll()));
    expect(decode(chain.value!).inner().bytes).toEqual(derOf(bench.lab.caPem));

    const [types] = await ask('signKeyPairTypes');
    const { stdout } = await run('openssl', ['asn1parse', '-inform', 'DER'], {
      input: types.value,
    });
    expect(stdout).toMatch(/rsaEncryption[^]*dsaEncryption[^]*prime256v1[^]*384r1[^]*521r1/);
  });

  test('an empty genm gets all that a new client needs, and an unknown type is named', async () => {
    const { caCerts, signKeyPairTypes, encKeyPairTypes, currentCRL, unsupportedOIDs } = InfoType;
    const everything = [caCerts, signKeyPairTypes, encKeyPairTypes, currentCRL];
    expect((await ask()).map(({ type }) => type)).toEqual(everything);
    expect(await ask('preferredSymmAlg')).toMatchObject([{ type: unsupportedOIDs }]);
  });

  test('a request waits for approval, and polling makes no second one', async () => {
    await bench.api.updateAuthority({ name: 'lab', cmp: { pollInterval: '0s' } });
    const secret = await bench.credential({ approval: 'manual' });
    const enrolling = bench.enroll(bySecret(secret));
    const pending = async () => (await bench.api.listRequests({})).requests;
    await expect.poll(async () => (await pending())[0]?.polls).toBeGreaterThan(1);
    const [request, ...others] = await pending();
    expect(others).toEqual([]);
    const { serial } = await bench.api.approveRequest({ id: request.id });

    const made = await enrolling;
    expect(made.output).toMatch(/received 'waiting' PKIStatus[^]*pkilab request approve \d+/);
    expect(made.serial).toBe(serial);
    expect((await bench.stored(made.serial)).confirmation).toBe('confirmed');
  });

  test('a rejected request ends the polling, with the reason', async () => {
    const enrolling = bench.tryEnroll(bySecret(await bench.credential({ approval: 'manual' })));
    const pending = async () => (await bench.api.listRequests({})).requests;
    await expect.poll(pending).toHaveLength(1);
    await bench.api.rejectRequest({ id: (await pending())[0].id, reason: 'not one of ours' });
    expectRefusal(await enrolling, 'notAuthorized', /not one of ours/);
  });

  test('a certificate that the client rejects is revoked, and the old one stays current', async () => {
    const made = await bench.enroll();
    const other = await bench.authority('distrusted');
    const failed = await bench.tryRenew(made, { out_trusted: other.flags.trusted });
    expect([failed.status, ...typesOf(failed)]).toEqual([1, 'kup', 'pkiConf']);
    expect(await bench.stored(failed.replies[0].serial!)).toMatchObject({
      status: 'revoked',
      confirmation: 'rejected',
    });
    expect(await bench.api.getDevice({ name: made.name })).toMatchObject({
      state: 'current',
      serial: made.serial,
      failedAttempts: 1,
    });
    expect(readFileSync((await bench.renew(made)).cert, 'utf8')).toContain('CERTIFICATE');
  });

  test('a wrong secret is refused under a signature that the client can check', async () => {
    const result = await bench.tryEnroll({ secret: 'pass:not-the-secret' });
    expectRefusal(result, 'badMessageCheck', /reference or the secret is wrong/);
    const trustingNobody = {
      secret: 'pass:no',
      trusted: undefined,
      unprotected_errors: true,
    } as const;
    expectRefusal(await bench.tryEnroll(trustingNobody), 'badMessageCheck', /secret is wrong/);
  });
});
