// A CA and its RA are made by OpenSSL, and devices hold only what the old server gave them.
import { describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { identifies } from '../../lib/pkix/cms/identifiers.js';
import { readKeyFiles } from '../../lib/pkix/key-files/read.js';
import { digestOf } from '../../lib/pkix/digests.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { derOf, newKey, newOutsideCa, newRequest, signOutside } from '../pkix/openssl.js';
import { cliFor } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { addCredential, labForFile, uniqueName } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { openssl, verifiedContent, verifiedNames } from './openssl.js';

needs('openssl', 'openssl');

const lab = labForFile({ binding: 'grpc' });
const cli = cliFor(lab);

async function newRa(issuer, usage?: string, key = newKey(1024)) {
  const extensions = ['basicConstraints=CA:FALSE', ...(usage ? [`keyUsage=${usage}`] : [])];
  const pem = await signOutside(
    await newRequest('/CN=OLD-MSCEP-RA', { key }),
    issuer,
    extensions,
    30,
  );
  const certificate = parseCertificate(derOf(pem));
  return { key, pem, both: pem + key, certificate, serial: formatSerial(certificate.serial) };
}

async function takeOver({
  parent,
  indexFor,
}: { parent?; indexFor?(signing, encryption): string } = {}) {
  const name = uniqueName('old');
  const ca = await newOutsideCa(`/CN=${name}`, { parent });
  const [signing, encryption] = await Promise.all([
    newRa(ca, 'digitalSignature'),
    newRa(ca, 'keyEncipherment'),
  ]);
  const pem = ca.pem + ca.key + (parent?.pem ?? '');
  await lab.api.importAuthority({ name, pem, index: indexFor?.(signing, encryption) });
  const { password } = await addCredential(lab, { authority: name });
  const server = {
    ca: parseCertificate(derOf(ca.pem)),
    signer: signing.certificate,
    recipient: encryption.certificate,
  };
  const access = { url: `${lab.url}/scep/${name}`, password, server };
  const importRa = () => lab.api.importRa({ name, pem: signing.both + encryption.both });
  return { name, ca, signing, encryption, access, importRa };
}

async function asPfx({ key, pem }, ca) {
  const files = ['-inkey', save(key), '-in', save(pem), '-certfile', save(ca.pem)];
  return save(await openssl('pkcs12 -export -passout pass:secret', files), 'pfx');
}

function expectSignedBy({ bytes }: { bytes: Buffer }, { certificate }) {
  expect(identifies(readPkiMessage(bytes).signerId, certificate)).toBe(true);
}

test('strongSwan, with the certificates of NDES, enrolls, polls and renews across a rollover', async () => {
  needs('pki', 'strongswan-pki');
  const { name, ca, signing, encryption, access } = await takeOver();
  const cached = ['--cacert-sig', save(signing.pem), '--cacert-enc', save(encryption.pem)];
  const key = save(newKey(2048));
  const scep = (...args: string[]) =>
    run('pki', [
      ...['--scep', '--url', access.url, ...cached, '--cacert', save(ca.pem), '--outform', 'pem'],
      ...['--dn', 'CN=cached', '--in', key, ...args],
    ]);

  expect((await scep('--password', access.password)).status).not.toBe(0);
  expect((await lastExchange(lab, 'scep')).failure?.fix).toContain(`pkilab ca import-ra ${name}`);
  const files = await Promise.all([asPfx(encryption, ca), asPfx(signing, ca)]);
  const shown = await cli.ok(`ca import-ra ${name} ${files.join(' ')} --password secret`);
  expect(shown).toMatch(new RegExp(`${encryption.serial} +encryption +valid .* ${signing.serial}`));

  const { password } = await addCredential(lab, { authority: name, approval: 'manual' });
  const polling = scep('--password', password, '--interval', '1', '--maxpolltime', '40');
  const pending = async () => (await lab.api.listRequests({ authority: name })).requests;
  await expect.poll(pending).toHaveLength(1);
  await lab.api.approveRequest({ id: (await pending())[0].id });
  const first = await polling;
  expect(first.stderr).toContain('Issued certificate is trusted');
  expect((await lastExchange(lab, 'scep')).operation).toBe('CertPoll');

  const offered = await fetchScepServer(access.url);
  expect(offered.recipient.publicKey.equals(encryption.certificate.publicKey)).toBe(false);
  const second = await scep('--cert', save(first.stdout), '--key', key);
  await verifiedNames(second.stdout, ca.pem);

  const successor = await lab.api.rollOverAuthority({ name, switchIn: '0s', key: 'ec-p256' });
  const third = await scep('--cert', save(second.stdout), '--key', key);
  await verifiedNames(third.stdout, (await lab.api.getAuthority({ name: `${name}-2` })).pem!);
  expect((await lab.api.getImportedRas({ name: successor.name })).certificates).toHaveLength(2);
});

test('one RA certificate from the CA above does both, also at a URL that names no authority', async () => {
  const parent = await newOutsideCa('/CN=Above');
  const { name, access } = await takeOver({ parent });
  const ra = await newRa(parent);
  await cli.ok(`ca import-ra ${name} ${save(ra.key)} ${save(ra.pem)}`);
  const server = { ...access.server, signer: ra.certificate, recipient: ra.certificate };
  const url = `${lab.url}/certsrv/mscep/mscep.dll`;
  const device = await scepDevice(lab, { ...access, url, server });
  const reply = await device.enroll();
  expect(reply.status).toBe('SUCCESS');
  await verifiedContent(reply.bytes, parent.pem);

  const byRaName = { issuer: ra.certificate.subject, serial: device.certificate.serial };
  expect((await device.fetch('GetCert', byRaName)).certificates).toEqual([device.certificate.der]);
  expectSignedBy(await device.enroll({ password: 'wrong' }), ra);
});

test('each generation of a pair answers its own devices, however it was imported', async () => {
  const { name, signing, encryption, access } = await takeOver();
  const alone = await lab.api.importRa({ name, pem: encryption.both });
  expect(alone.warnings).toEqual([expect.stringContaining('only decrypts')]);
  lab.clock.advance(1000);
  expect((await lab.api.importRa({ name, pem: signing.both })).warnings).toEqual([]);
  expectSignedBy(await (await scepDevice(lab, access)).enroll(), signing);

  const { name: other, importRa, ...first } = await takeOver();
  const next = await Promise.all([
    newRa(first.ca, 'digitalSignature'),
    newRa(first.ca, 'keyEncipherment'),
  ]);
  await importRa();
  lab.clock.advance(1000);
  await lab.api.importRa({ name: other, pem: next[0].both + next[1].both });
  expect((await importRa()).certificates).toHaveLength(4);
  const device = await scepDevice(lab, first.access);
  expectSignedBy(await device.enroll(), first.signing);
  const server = {
    ...first.access.server,
    signer: next[0].certificate,
    recipient: next[1].certificate,
  };
  expectSignedBy(await device.renew({ server }), next[0]);
});

test('a wrong file is refused with its cause, and nothing of the import is kept', async () => {
  const { name, ca, signing } = await takeOver();
  const namesake = await newOutsideCa(`/CN=${name}`);
  for (const [pem, cause] of [
    [signing.pem, /no private key/],
    [signing.both + newKey(1024), /No certificate in the files matches/],
    [signing.both + (await newRa(namesake)).both, /not by the key of/],
    [signing.both + ca.pem + ca.key, /is a CA, and not its RA/],
    [(await newRa(ca, undefined, newKey())).both, /is ECDSA/],
    [(await newRa(ca, 'cRLSign')).both, /neither digitalSignature nor keyEncipherment/],
  ] as const) {
    await expect(lab.api.importRa({ name, pem })).rejects.toThrow(cause);
  }
  expect(await cli.ok(`ca show-ra ${name}`)).toContain('has no imported RA');
});

describe('an RA that is on record as an ordinary certificate', () => {
  async function ordinaryRa() {
    const key = newKey(1024);
    const csr = await newRequest(`/CN=${uniqueName('ra')}`, { key });
    const { pem, serial } = await lab.api.issueCertificate({ authority: 'lab', csr });
    await lab.api.importRa({ name: 'lab', pem: pem + key });
    const { certificates, privateKeys } = await readKeyFiles([pem, key]);
    return { serial, certificate: certificates[0], privateKey: privateKeys[0] };
  }

  test('authorizes nothing, over SCEP or CMP', async () => {
    const identity = await ordinaryRa();
    const { certificate, privateKey: key } = identity;
    const device = await scepDevice(lab, { subject: certificate.subject, password: undefined });
    expect((await device.renew({ identity })).failInfoText).toContain('authorizes nothing');
    const cmp = new CmpTransaction(`${lab.url}/cmp/lab`, { certificate, key });
    expect((await cmp.request('kur')).status?.text).toContain('authorizes nothing');
  });

  test('is not served while it is on hold, nor once it is removed', async () => {
    const { certificate, serial } = await ordinaryRa();
    const own = await fetchScepServer(`${lab.url}/scep/lab`);
    const device = await enrolledScepDevice(lab, {
      server: { ...own, signer: certificate, recipient: certificate },
    });
    const refusal = () => device.renew({ server: { ...own, recipient: certificate } });

    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'certificateHold' });
    expect((await refusal()).failInfoText).toMatch(/revoked or on hold.*load the CA certificate/);
    const signing = lab.api.signScepReply({
      ...{ authority: 'lab', signer: 'ra', importedRa: digestOf('sha256', certificate.der) },
      ...{ digest: 'sha1', contentDigest: Buffer.alloc(20), transactionId: Buffer.of(1) },
      status: 'SUCCESS',
    } as const);
    await expect(signing).rejects.toThrow(/no such imported RA/);

    await lab.api.releaseCertificate({ authority: 'lab', serial });
    expect((await device.renew()).status).toBe('SUCCESS');
    expect((await cli.run(`ca remove-ra lab ${serial}`)).stderr).toContain('Revoke it too');
    expect((await refusal()).failInfo).toBe('badMessageCheck');
  });
});

test('one that the old CA had revoked decrypts nothing, and its partner signs the refusal', async () => {
  const indexFor = (_, { serial }) =>
    `R\t400101000000Z\t200101000000Z,superseded\t${serial.toUpperCase()}\tunknown\t/CN=RA\n`;
  const { access, encryption, importRa } = await takeOver({ indexFor });
  const { certificates, warnings } = await importRa();
  expect(certificates.filter(({ status }) => status === 'revoked')).toMatchObject([
    { serial: encryption.serial },
  ]);
  expect(warnings).toEqual([expect.stringContaining('is revoked')]);
  const device = await scepDevice(lab, access);
  expect((await device.enroll()).failInfoText).toContain(encryption.serial);
  expect((await device.poll()).failInfoText).toContain(encryption.serial);
});

test("once expired it is served with a warning, and outlives a renewal of pkilab's own RA", async () => {
  const { name, access, signing, importRa } = await takeOver();
  await importRa();
  const before = await fetchScepServer(access.url);
  lab.clock.advance(500 * DAY);
  expect((await fetchScepServer(access.url)).signer.der).not.toEqual(before.signer.der);

  const reply = await (await scepDevice(lab, access)).enroll();
  expect(reply.status).toBe('SUCCESS');
  expectSignedBy(reply, signing);
  expect((await lastExchange(lab, 'scep')).warnings.join()).toContain(`${signing.serial} (`);
  const { certificates } = await lab.api.getImportedRas({ name });
  expect(certificates.map(({ status }) => status)).toEqual(['expired', 'expired']);
});
