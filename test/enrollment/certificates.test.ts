import { expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { toPem } from '../../lib/pkix/pem.js';
import { REVOCATION_REASONS } from '../../lib/pkix/revocation-reasons.js';
import { labForFile } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { scepDevice } from '../support/scep.js';

const lab = labForFile();
const authority = 'lab';

async function issue(names = {}, lifetime?) {
  const request = await (await scepDevice(lab, names)).certificateRequest();
  const csr = toPem('CERTIFICATE REQUEST', request);
  return lab.api.issueCertificate({ authority, csr, lifetime });
}

async function serialsFound(search) {
  return (await lab.api.searchCertificates(search)).certificates.map(({ serial }) => serial);
}

test('a certificate is shown decoded, as OpenSSL reads it', async () => {
  needs('openssl', 'openssl');
  const { serial, pem } = await issue({ subject: 'CN=shown', dns: ['shown.example.net'] });
  const withColons = `00:${serial.toUpperCase().match(/../g).join(':')}`;
  const shown = await lab.api.getCertificate({ authority, serial: withColons });
  const values = Object.fromEntries(shown.extensions.map(({ name, value }) => [name, value]));
  expect(shown).toMatchObject({ subject: 'CN=shown', signatureAlgorithm: 'rsa with sha256' });
  expect(values).toMatchObject({
    basicConstraints: 'not a CA',
    subjectAltName: 'dns:shown.example.net',
    crlDistributionPoints: `${lab.url}/crl/lab.crl`,
    authorityInfoAccess: `ocsp ${lab.url}/ocsp/lab, caIssuers ${lab.url}/ca/lab.crt`,
  });

  const args = ['x509', '-noout', '-text', '-fingerprint', '-sha256'];
  const text = (await run('openssl', args, { input: pem })).stdout.toLowerCase();
  expect(text).toContain(shown.fingerprints.sha256);
  expect(text.replaceAll(':', '')).toContain(values.subjectKeyIdentifier);
  expect(text.replaceAll(':', '')).toContain(values.authorityKeyIdentifier);
});

test.each(REVOCATION_REASONS.filter((reason) => reason !== 'removeFromCRL'))(
  'revoking for %s is kept, and repeating it changes nothing',
  async (reason) => {
    const { serial } = await issue();
    const revoked = await lab.api.revokeCertificate({ authority, serial, reason });
    const status = reason === 'certificateHold' ? 'onHold' : 'revoked';
    expect(revoked).toMatchObject({ status, reason });
    lab.clock.advance(5000);
    expect(await lab.api.revokeCertificate({ authority, serial, reason })).toEqual(revoked);
  },
);

test('only a hold can be lifted, and only a compromise replaces a final reason', async () => {
  const which = { authority, serial: (await issue()).serial };
  const revoke = (reason) => lab.api.revokeCertificate({ ...which, reason });
  await revoke('certificateHold');
  expect((await lab.api.releaseCertificate(which)).status).toBe('valid');
  await revoke('superseded');
  await expect(lab.api.releaseCertificate(which)).rejects.toMatchObject({ code: 'conflict' });
  await expect(revoke('certificateHold')).rejects.toMatchObject({ code: 'alreadyRevoked' });
  expect((await revoke('keyCompromise')).reason).toBe('keyCompromise');
});

test('a serial that was never issued is named in the error', async () => {
  await expect(lab.api.revokeCertificate({ authority, serial: '0A:0B' })).rejects.toMatchObject({
    code: 'notFound',
    message: 'Authority "lab" has issued no certificate 0a0b.',
  });
});

test('search goes by name, serial, status and expiry, in pages', async () => {
  const short = await issue({ subject: 'CN=Find 100% a' }, '1d');
  const soon = await issue({ subject: 'CN=find 1000 b' }, '5d');
  const long = await issue({ subject: 'CN=c', dns: ['FIND.example.net'] }, '50d');
  lab.clock.advance(2 * DAY);

  const name = 'find';
  expect(await serialsFound({ name })).toEqual([long.serial, soon.serial, short.serial]);
  expect(await serialsFound({ name: '100%' })).toEqual([short.serial]);
  expect(await serialsFound({ serial: soon.serial })).toEqual([soon.serial]);
  expect(await serialsFound({ name, status: 'expired' })).toEqual([short.serial]);
  expect(await serialsFound({ name, expiresWithin: '10d' })).toEqual([soon.serial]);
  expect(await serialsFound({ name, expiresAfter: long.notAfter })).toEqual([long.serial]);

  const { nextPageToken } = await lab.api.listCertificates({ authority, name, pageSize: 2 });
  const last = await lab.api.listCertificates({ authority, name, pageToken: nextPageToken });
  expect(last).toMatchObject({ certificates: [{ serial: short.serial }], nextPageToken: '' });
});

test('a change and its audit entry commit together, and entries cannot be altered', async () => {
  const { serial } = await issue();
  await lab.database`alter table audit add constraint refuse check (false) not valid`;
  await expect(lab.api.revokeCertificate({ authority, serial })).rejects.toThrow();
  await lab.database`alter table audit drop constraint refuse`;
  expect((await lab.api.getCertificate({ authority, serial })).status).toBe('valid');

  await lab.api.revokeCertificate({ authority, serial });
  const { entries } = await lab.api.listAuditEntries({ target: `lab/${serial}` });
  expect(entries.map(({ action }) => action)).toEqual(['certificate.revoke', 'certificate.issue']);
  for (const statement of ["update audit set actor = 'x'", 'delete from audit', 'truncate audit']) {
    await expect(lab.database.unsafe(statement)).rejects.toThrow('append-only');
  }
});
