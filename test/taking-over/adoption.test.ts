// Devices renew with certificates that pkilab has never seen.
import { describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { lifetimeOf } from '../../lib/pkix/validity.js';
import { expectRefusal, lab, ocspStatus, useLab } from '../authorities/support.js';
import { BASE, estDevice } from '../est/client.js';
import { extensionsOf, newOutsideCa, newRequest, signOutside } from '../pkix/openssl.js';
import { certificateOf } from '../revocation/clients.js';
import { cliFor } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { addProfile, newKey, uniqueName } from '../support/enrollment.js';
import { keyPem } from '../support/https.js';
import { scepDevice } from '../support/scep.js';
import { oldCa, RENEWALS, type Holder, type OldCa } from './old-ca.js';

useLab({ binding: 'grpc', https: true });

const importFile = ({ name }: OldCa, { pem }: Pick<Holder, 'pem'>) =>
  lab.api.importCertificates({ authority: name, files: [Buffer.from(pem)] });

async function importedCa() {
  const old = await oldCa();
  await old.import({ lastCrl: await old.crl() });
  return old;
}

/** With the password, and signed by no certificate of the CA. */
async function enrollAfresh(old: OldCa, { key }: Pick<Holder, 'key'>, cn = uniqueName('new')) {
  const url = `${lab.url}/scep/${old.name}`;
  return (
    await scepDevice(lab, { url, key, subject: `CN=${cn}`, password: old.password })
  ).enroll();
}

test('over EST a device is adopted, unless the old CA had revoked it', async () => {
  const old = await oldCa();
  const [holder, revoked] = [await old.enroll(), await old.enroll()];
  await revoked.revoke('cessationOfOperation');
  await old.import({ lastCrl: await old.crl() });
  const deviceOf = ({ cn, pem, key }: Holder) =>
    estDevice(lab, {
      base: `${BASE}/${old.name}`,
      subject: `CN=${cn}`,
      identity: { cert: pem, key: keyPem(key) },
      auth: `${old.name}:${old.password}`,
    });
  expect(await (await deviceOf(revoked)).enroll()).toMatchObject({ status: 403 });
  expect(await (await deviceOf(holder)).renew()).toMatchObject({ status: 200 });
  const { renewals } = await lab.api.getDevice({ name: holder.cn });
  expect(renewals).toMatchObject([{ previousSerial: holder.serial, protocol: 'est' }]);
});

describe.each(['scep', 'cmp'] as const)('over %s', (protocol) => {
  const renew = RENEWALS[protocol];

  test('a device is adopted with no password, once however many ask at a time', async () => {
    const old = await importedCa();
    const holder = await old.enroll();
    expect(await ocspStatus(old.name, holder.pem)).toBe('unknown');
    expect(await Promise.all([renew(old, holder), renew(old, holder)])).toEqual([
      'renewed',
      'renewed',
    ]);

    expect(await ocspStatus(old.name, holder.pem)).toBe('good');
    expect(await lab.api.getCertificate(holder.id)).toMatchObject({
      device: holder.cn,
      importedAt: expect.any(String),
    });
    const { renewals } = await lab.api.getDevice({ name: holder.cn });
    expect(renewals[0]).toMatchObject({ previousSerial: holder.serial, protocol });
    const { entries } = await lab.api.listAuditEntries({ target: `${old.name}/${holder.serial}` });
    expect(entries).toMatchObject([{ action: 'certificate.import', detail: 'on first sight' }]);
  });

  test('a CA, an RA, a responder, a specimen or a certificate out of date is not', async () => {
    const old = await importedCa();
    const dates = (start: string, end: string) => ({ how: ['-startdate', start, '-enddate', end] });
    const cases = [
      [{ extensions: ['basicConstraints=CA:TRUE'] }, "not a device's"],
      [{ extensions: ['keyUsage=digitalSignature,keyCertSign'] }, "not a device's"],
      [{ extensions: ['extendedKeyUsage=clientAuth,OCSPSigning'] }, "not a device's"],
      [{ extensions: ['extendedKeyUsage=1.3.6.1.4.1.311.20.2.1'] }, "not a device's"],
      [{ extensions: ['extendedKeyUsage=cmcRA'] }, "not a device's"],
      [{ cn: 'probe/OU=pkilab-probe', how: ['-preserveDN'] }, 'specimen'],
      [dates('200101000000Z', '210101000000Z'), 'expired at 2021'],
      [dates('20900101000000Z', '20910101000000Z'), 'not valid until 2090'],
    ] as const;
    for (const [given, reason] of cases) {
      const holder = { ...(await old.enroll(given as object)), cn: 'cn' in given ? 'probe' : '' };
      const asking = { subject: holder.certificate.subject };
      expect(await renew(old, holder, asking)).toContain(reason);
      if (reason === 'specimen') continue;
      // Nor does it help that the certificate is on record.
      await importFile(old, holder);
      expect(await renew(old, holder, asking)).toContain(reason);
    }
    expect((await lab.api.listDevices({ authority: old.name })).devices).toEqual([]);
  });

  test('nor is one from a namesake of the CA, or one with the serial of another', async () => {
    const old = await importedCa();
    const holder = await old.enroll();
    const csr = await newRequest(`/CN=${holder.cn}`, {
      key: holder.key.export({ type: 'pkcs8', format: 'pem' }).toString(),
    });
    const forged = await signOutside(csr, await newOutsideCa(`/CN=${old.name}`));
    expect(await renew(old, { ...holder, certificate: certificateOf(forged) })).toMatch(
      /did not issue|was not issued/,
    );

    await importFile(old, holder);
    const signing = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-set_serial', `0x${holder.serial}`];
    const twin = {
      ...holder,
      certificate: certificateOf(await old.openssl('x509', '-req', '-in', 'csr', ...signing)),
    };
    expect(await renew(old, twin)).toContain('has the serial of another');
    await lab.api.revokeCertificate(holder.id);
    expect(await renew(old, twin, { password: old.password })).toContain('was revoked');
  });

  test('a device that is disabled, deleted or reset stays out, whatever it still holds', async () => {
    const old = await importedCa();
    const [seen, other, unseen] = [await old.enroll(), await old.enroll(), await old.enroll()];
    const spare = await old.enroll({ cn: seen.cn });
    const password = { password: old.password };

    expect(await renew(old, seen)).toBe('renewed');
    await lab.api.deleteDevice({ name: seen.cn });
    expect(await renew(old, seen, password)).toContain('has been deleted');
    expect(await renew(old, spare, password)).toContain('has been deleted');

    const { cn: name } = unseen;
    await lab.api.createDevice({ name, authority: old.name, subject: `CN=${name}` });
    await lab.api.updateDevice({ name, disabled: true });
    expect(await renew(old, unseen, password)).toContain('is disabled');
    await lab.api.updateDevice({ name, disabled: false });
    await lab.api.resetDevice({ name });
    expect(await renew(old, unseen, password)).toContain('has been reset');
    await lab.api.deleteDevice({ name });
    expect(await renew(old, unseen, password)).toContain('has been deleted');

    expect(await renew(old, other)).toBe('renewed');
  });

  test('it takes a CRL or an index that covers the certificate', async () => {
    const old = await oldCa();
    const point = (url: string) => ({ extensions: [`crlDistributionPoints=URI:${url}`] });
    const first = await old.enroll(point('http://crl.example/1.crl'));
    const second = await old.enroll(point('http://crl.example/2.crl'));

    expect(await old.import()).toMatchObject({ adoptsDevices: false });
    expect(await renew(old, first)).toContain('neither a CRL nor an index');
    expect(await ocspStatus(old.name, first.pem)).toBe('unknown');

    expect(await old.import({ lastCrl: await old.crl('-crlexts', 'cas') })).toMatchObject({
      adoptsDevices: false,
      warnings: [expect.stringContaining('covers only CAs')],
    });
    expect(await renew(old, first)).toContain('no CRL that covers it');

    await old.import({ lastCrl: await old.crl('-crlexts', 'named') });
    expect(await renew(old, first)).toBe('renewed');
    expect(await renew(old, second)).toContain('no CRL that covers it');

    await old.import({ lastCrl: await old.crl('-crlexts', 'partial') });
    expect(await renew(old, second)).toBe('renewed');
  });

  test('an imported revocation shuts the signer out, and a compromise its key', async () => {
    const old = await oldCa();
    const [stolen, retired, held] = [await old.enroll(), await old.enroll(), await old.enroll()];
    const sameKey = await old.enroll({ key: stolen.key });
    await stolen.revoke('keyCompromise');
    await retired.revoke('cessationOfOperation');
    await held.revoke('certificateHold');
    expect((await old.import({ lastCrl: await old.crl() })).imported).toMatchObject({
      unknownKeys: 1,
    });
    const password = { password: old.password };

    // A CRL names no key, so until its certificate shows up this cannot be refused.
    const { certificate: early } = await enrollAfresh(old, stolen);
    expect(await renew(old, stolen, password)).toContain('its key is compromised');
    expect(await ocspStatus(old.name, certificatePem(early!.der))).toBe('revoked');
    expect((await enrollAfresh(old, stolen)).failInfoText).toContain('reported compromised');
    expect(await renew(old, sameKey, password)).toContain('its key is compromised');
    expect(await ocspStatus(old.name, sameKey.pem)).toBe('revoked');

    expect(await renew(old, retired, password)).toContain('cessationOfOperation');
    expect(await renew(old, held, password)).toContain('on hold');
    await lab.api.releaseCertificate(held.id);
    expect(await renew(old, held)).toBe('renewed');
  });
});

test('without a CRL the password still decides', async () => {
  const old = await oldCa();
  await old.import();
  expect(await RENEWALS.scep(old, await old.enroll(), { password: old.password })).toBe('renewed');
});

test('the revocations of a CA that is here for OCSP only hold for its signers', async () => {
  const factory = await oldCa();
  const [stolen, kept] = [await factory.enroll(), await factory.enroll()];
  await stolen.revoke('keyCompromise');
  const pem = factory.read('ca.pem', 'ca.key');
  await lab.api.importStatus({ authority: factory.name, pem, crl: await factory.crl() });
  await lab.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [factory.read('ca.pem')] } });

  const ask = (holder: Holder) =>
    new CmpTransaction(`${lab.url}/cmp/lab`, holder).complete('ir', { subject: `CN=${holder.cn}` });
  await expect(ask(stolen)).rejects.toThrow('its key is compromised');
  expect((await ask(kept)).certificate.issuer).toEqual(certificateOf(lab.caPem).subject);
  const atLab = { url: `${lab.url}/scep/lab`, password: lab.password };
  expect(await RENEWALS.scep(factory, stolen, atLab)).toContain('its key is compromised');
});

test('a factory certificate below a sub-CA that an imported CRL revokes is refused', async () => {
  const root = await oldCa();
  await root.issue('sub', 'intermediate');
  await root.revoke('sub');
  await root.import({ lastCrl: await root.crl() });
  await lab.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [root.read('ca.pem')] } });
  const key = await generatePrivateKey('ec-p256');
  const csr = await newRequest('/CN=unit', {
    key: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
  });
  const sub = { pem: root.read('sub.pem'), key: root.read('sub.key') };
  const certificate = certificateOf(await signOutside(csr, sub));
  const extraCertificates = [certificate.der, certificateOf(sub.pem).der];
  const transaction = new CmpTransaction(`${lab.url}/cmp/lab`, {
    certificate,
    key,
    extraCertificates,
  });
  await expect(transaction.complete('ir', { subject: 'CN=unit' })).rejects.toThrow('was revoked');
});

describe('the new certificate', () => {
  const LIMITS = ['Key Usage', 'Extended Key Usage', 'Certificate Policies', 'Netscape Cert Type'];
  const limitsOf = async (pem: string) => {
    const extensions = await extensionsOf(pem);
    return [...LIMITS, 'Subject Alternative Name'].map((name) => extensions[name]);
  };

  test.each([1, 7])('is like an old one of %i days, and so are its renewals', async (days) => {
    const old = await importedCa();
    const holder = await old.enroll({
      how: ['-days', String(days)],
      extensions: [
        'keyUsage=critical,digitalSignature',
        'extendedKeyUsage=critical,clientAuth,1.2.3.4',
        'certificatePolicies=1.2.3.5',
        'nsCertType=client',
        'subjectAltName=DNS:gw.example.net,IP:192.0.2.1',
      ],
    });
    const device = await old.scep(holder, { dns: ['gw.example.net'], password: old.password });
    for (let renewals = 0; renewals < 3; renewals++) {
      expect(await device.renew({ key: await newKey() })).toMatchObject({ status: 'SUCCESS' });
      expect(await limitsOf(device.pem)).toEqual(await limitsOf(holder.pem));
      expect(lifetimeOf(device.certificate)).toBeLessThanOrEqual(days * DAY);
      expect(lifetimeOf(device.certificate)).toBeGreaterThanOrEqual(days * DAY - 1000);
    }
    const more = await device.renew({ dns: ['gw.example.net', 'other.example.net'] });
    expect(more.failInfoText).toContain('cannot change names');
    expect((await device.renew({ subject: 'CN=other' })).failInfoText).toContain(
      'cannot change names',
    );
  });

  test("gains no policy of the CA's, and no usage that a new kind of key would allow", async () => {
    const name = uniqueName('old');
    const extensions = ['basicConstraints=CA:TRUE', 'certificatePolicies=1.2.3.5'];
    const ca = await newOutsideCa(`/CN=${name}`, { extensions });
    await lab.api.importAuthority({ name, pem: ca.pem + ca.key, index: '' });
    const key = await newKey();
    const csr = await newRequest('/CN=plain', {
      key: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
    });
    const renew = async (usage: string) => {
      const certificate = certificateOf(await signOutside(csr, ca, [`keyUsage=${usage}`]));
      return new CmpTransaction(`${lab.url}/cmp/${name}`, { certificate, key }).complete('kur');
    };
    const { certificate } = await renew('digitalSignature,keyEncipherment');
    expect(await limitsOf(certificatePem(certificate.der))).toEqual([
      'critical Digital Signature',
      ...Array(4).fill(undefined),
    ]);
    await expect(renew('keyEncipherment')).rejects.toThrow('No key usage');
    await expect(renew('cRLSign')).rejects.toThrow('No key usage');
  });

  test('keeps the names that the old CA made of the request', async () => {
    const old = await importedCa();
    const holder = await old.enroll();
    const asked = { subject: `O=Dropped,CN=${holder.cn}`, dns: ['dropped.example.net'] };
    const device = await old.scep(holder, asked);
    for (let renewals = 0; renewals < 2; renewals++) {
      await device.renew();
      expect(
        await lab.api.getCertificate({ authority: old.name, serial: device.serial }),
      ).toMatchObject({
        subject: `CN=${holder.cn}`,
        altNames: [],
        profile: '(imported)',
        warnings: expect.arrayContaining([expect.stringContaining('keeps the names')]),
      });
    }
  });

  test("takes a device's own terms only where they are narrower, or given after adoption", async () => {
    const old = await importedCa();
    const holder = await old.enroll({ extensions: ['extendedKeyUsage=clientAuth,serverAuth'] });
    const { cn: name } = holder;
    const terms = { profile: 'ipsec-gateway', lifetime: '1y' };
    await lab.api.createDevice({ name, authority: old.name, subject: `CN=${name}`, ...terms });
    const device = await old.scep(holder);
    const next = async () => {
      await device.renew();
      const usages = (await extensionsOf(device.pem))['Extended Key Usage'];
      return [usages, Math.round(lifetimeOf(device.certificate) / DAY)];
    };
    expect(await next()).toEqual([
      'TLS Web Client Authentication, TLS Web Server Authentication',
      30,
    ]);

    const profile = await addProfile(lab, { extendedKeyUsages: ['codeSigning'], lifetime: '2d' });
    await lab.api.updateDevice({ name, profile, clear: ['lifetime'] });
    expect(await next()).toEqual(['Code Signing', 2]);
  });
});

test('an adopted device goes on through a rollover, and is revoked with all that it holds', async () => {
  const old = await importedCa();
  const holder = await old.enroll();
  const spare = await old.enroll({ cn: holder.cn });
  await importFile(old, spare);
  await lab.api.revokeCertificate({ ...spare.id, reason: 'certificateHold' });
  const successor = await lab.api.rollOverAuthority({ name: old.name, switchIn: '0s' });
  const { serial } = await old.cmp(holder).complete('kur');
  expect(await lab.api.getCertificate({ authority: successor.name, serial })).toMatchObject({
    device: holder.cn,
  });
  const { revoked } = await lab.api.revokeDevice({ name: holder.cn });
  expect(revoked.toSorted()).toEqual([holder.serial, spare.serial, serial].sort());
});

test('an adopted device gets Junos lines, and those to enroll once it has a secret', async () => {
  const old = await importedCa();
  const holder = await old.enroll({ extensions: ['subjectAltName=DNS:gw.example.net'] });
  await RENEWALS.scep(old, holder);
  const cli = cliFor(lab);
  const probe = await cli.run(`junos ${holder.cn} --probe`);
  expect(probe.stdout).toContain(`local-certificate ${holder.cn}`);
  expect(probe.stdout).toContain('certificate-id is a guess');

  expect((await cli.run(`junos ${holder.cn}`)).stderr).toContain(`update ${holder.cn} --secret`);
  await cli.ok(`device update ${holder.cn} --secret given-after-adoption`);
  expect(await cli.ok(`junos ${holder.cn}`)).toContain(`${lab.url}/scep/${old.name}`);
});

describe("an imported RA's certificate", () => {
  const pemOf = ({ pem, key }: Holder) => pem + key.export({ type: 'pkcs8', format: 'pem' });

  test.each(['before', 'after', 'never'])('is an agent, with cert import %s', async (order) => {
    const old = await importedCa();
    const ra = await old.enroll();
    if (order === 'before') await importFile(old, ra);
    await lab.api.importRa({ name: old.name, pem: pemOf(ra) });
    if (order === 'after') await importFile(old, ra);
    expect(await ocspStatus(old.name, ra.pem)).toBe('good');

    await lab.api.revokeCertificate({ ...ra.id, reason: 'certificateHold' });
    const { certificates } = await lab.api.getImportedRas({ name: old.name });
    expect(certificates).toMatchObject([{ status: 'revoked' }]);
    await lab.api.releaseCertificate(ra.id);
    await lab.api.removeImportedRa({ name: old.name, serial: ra.serial });
    expect(await RENEWALS.cmp(old, ra)).toContain("not a device's");
  });

  test.each(['deleteAuthority', 'purgeAuthority'] as const)(
    'tells of its compromised key when the CRL comes, which outlasts %s',
    async (remove) => {
      const old = await oldCa();
      const ra = await old.enroll();
      await ra.revoke('keyCompromise');
      const request = { name: old.name, pem: old.read('ca.pem', 'ca.key') };
      await lab.api.importAuthority(request);
      await lab.api.importRa({ name: old.name, pem: pemOf(ra) });
      expect(await ocspStatus(old.name, ra.pem)).toBe('unknown');

      await lab.api.importAuthority({ ...request, lastCrl: await old.crl() });
      await lab.api[remove]({ name: old.name });
      const csr = old.read('csr');
      const issuing = lab.api.issueCertificate({ authority: 'lab', csr });
      await expectRefusal(issuing, 'keyCompromised', ra.serial);
    },
  );
});

test('a lab that imported its CAs before certificates could be, knows what it was told', async () => {
  const [told, silent, untold] = [await oldCa(), await oldCa(), await oldCa()];
  const [stolen, gone] = [await told.enroll(), await told.enroll()];
  await stolen.revoke('keyCompromise');
  await told.import({ lastCrl: await told.crl() });
  await silent.import({ lastCrl: await silent.crl() });
  await untold.import();
  await enrollAfresh(told, { key: await newKey() }, gone.cn);
  await lab.api.deleteDevice({ name: gone.cn });

  await lab.restart({}, () =>
    lab.database.unsafe(`
      delete from migrations where name like '%taking_over%';
      drop table deleted_devices;
      alter table authorities drop imported_coverage;
      alter table certificates drop imported_at;
      alter table imported_statuses drop subject, drop not_after;
      alter table status_changes drop serial`),
  );
  const password = { password: told.password };
  expect(await RENEWALS.scep(told, stolen, password)).toContain('its key is compromised');
  await expectRefusal(
    lab.api.issueCertificate({
      authority: 'lab',
      csr: await newRequest('/CN=x', {
        key: stolen.key.export({ type: 'pkcs8', format: 'pem' }).toString(),
      }),
    }),
    'keyCompromised',
    stolen.serial,
  );
  expect(await RENEWALS.scep(told, gone)).toContain('has been deleted');
  expect(await RENEWALS.scep(silent, await silent.enroll())).toBe('renewed');
  expect(await RENEWALS.scep(untold, await untold.enroll())).toContain('neither a CRL');
  expect((await lab.api.getAuthority({ name: 'lab' })).adoptsDevices).toBeUndefined();
});
