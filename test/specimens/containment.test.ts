// A specimen is good for being presented to a device, and for nothing in the lab itself.
import { createPrivateKey } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { encodeRevocationRequest } from '../../lib/pkix/cmp/revocation.js';
import { formatStatus } from '../../lib/pkix/cmp/status.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { readCatalogVersion } from '../../lib/store/catalog.js';
import { readStatuses } from '../../lib/store/statuses.js';
import { cliFor } from '../support/cli.js';
import { cmpEnroll, CmpTransaction } from '../support/cmp.js';
import { labForFile, uniqueName } from '../support/enrollment.js';
import { requestPem } from '../support/requests.js';
import { scepDevice } from '../support/scep.js';
import { brokenRules, read } from './judges.js';
import { expectRefusal, makersFor } from './support.js';

const lab = labForFile();
const cli = cliFor(lab);
const { addAuthority, make } = makersFor(lab);

function heldOf({ certificatePem, chainPem, keyPem }: SpecimenView) {
  const extraCertificates = read(certificatePem + chainPem).map(({ der }) => der);
  const certificate = parseCertificate(extraCertificates[0]!);
  return { certificate, key: createPrivateKey(keyPem), extraCertificates };
}

test('only an admin makes one, and that is audited', async () => {
  for (const role of ['read-only', 'service'] as const) {
    const { token } = await lab.api.createToken({ name: uniqueName('token'), role });
    const api = restClient({ server: lab.adminUrl, token: token! });
    await expect(api.createSpecimen({ kind: 'good' })).rejects.toMatchObject({ code: 'forbidden' });
  }
  const { serial, cas } = await make('ec-chain', 'lab');
  const [entry] = (await cli.json('audit list')).entries;
  expect(entry).toMatchObject({ action: 'specimen.create', target: `lab/${serial}` });
  expect(entry!.detail).toMatch(new RegExp(`^ec-chain .* ${cas[0]!.name}/${cas[0]!.serial}$`));
});

describe.each(['authority', 'fresh'] as const)('a good one from issuer %s', (issuer) => {
  let specimen: SpecimenView;
  let anchored: string;
  beforeAll(async () => {
    specimen = await make('good', 'lab', { issuer, key: 'rsa-2048' });
    // A device with its names stands ready to adopt it.
    await lab.api.createDevice({ name: `gw-${issuer}`, subject: specimen.subject });
    anchored = await addAuthority({ cmp: { trustAnchors: [lab.caPem + specimen.chainPem] } });
  });

  test('signs no SCEP renewal', async () => {
    const { certificate, key } = heldOf(specimen);
    const device = await scepDevice(lab, {
      subject: specimen.subjectDer,
      key,
      password: undefined,
    });
    device.identity = { certificate, privateKey: key };
    const { status, failInfoText } = await device.renew();
    expect([status, failInfoText]).toEqual(['FAILURE', expect.stringContaining('the specimen')]);
  });

  test.each(['ir', 'cr', 'kur'] as const)('signs no %s, nor under a trust anchor', async (type) => {
    for (const authority of ['lab', anchored]) {
      const transaction = new CmpTransaction(`${lab.url}/cmp/${authority}`, heldOf(specimen));
      const { status } = await transaction.request(type, { subject: specimen.subject });
      expect(formatStatus(status!)).toMatch(/signerNotTrusted.*the specimen/s);
    }
  });

  test('is not handed out by SCEP GetCert', async () => {
    const { status } = await (await scepDevice(lab)).fetch('GetCert', heldOf(specimen).certificate);
    expect(status).toBe('FAILURE');
  });

  test('signs no rr', async () => {
    const held = heldOf(specimen);
    const transaction = new CmpTransaction(`${lab.url}/cmp/lab`, held);
    const { failInfo } = await transaction.send(
      'rr',
      encodeRevocationRequest({
        certificate: { issuer: held.certificate.issuer, serial: held.certificate.serial },
        reason: 'unspecified',
      }),
    );
    expect([failInfo, await brokenRules(specimen)]).toEqual(['signerNotTrusted', []]);
  });

  test('has not become the certificate of the device with its names', async () => {
    expect((await lab.api.searchCertificates({ device: `gw-${issuer}` })).certificates).toEqual([]);
  });
});

test('a throwaway CA issues nothing else, by any route', async () => {
  const specimen = await make('other-branch', 'lab');
  const { name } = specimen.cas[0]!;
  const csr = await requestPem('CN=intruder');
  const calls = [
    () => lab.api.issueCertificate({ authority: name, csr }),
    () => lab.api.generatePkcs12({ authority: name, subject: 'CN=intruder', key: 'ec-p256' }),
    () => lab.api.createAuthority({ name: 'child', subject: 'CN=c', key: 'ec-p256', parent: name }),
    () => lab.api.createCredential({ name: 'intruder', authority: name }),
    () => lab.api.updateAuthority({ name, ocsp: { signer: 'delegated' } }),
    () => make('good', name),
  ];
  for (const call of calls) await expectRefusal(call(), 'notFound', /no authority named/);

  const publicKey = PublicKey.of(createPrivateKey(specimen.keyPem)).spki;
  const responder = lab.api.certifyResponder({ authority: name, publicKey });
  await expectRefusal(responder, 'forbidden', /does not delegate/);
  expect((await fetch(`${lab.url}/scep/${name}?operation=GetCACert`)).status).toBe(404);
  const secret = { reference: 'default', secret: lab.password };
  const enrollment = cmpEnroll(`${lab.url}/cmp/${name}`, secret, { subject: 'CN=intruder' });
  await expect(enrollment).rejects.toThrow(/no authority named/);
  await expectRefusal(addAuthority({ name }), 'invalidArgument', /kept for specimens/);
});

test("specimens change no list, count or metric, and not the catalog's version", async () => {
  const authority = await addAuthority();
  const observe = async () => {
    const headers = { authorization: `Bearer ${lab.token}` };
    const metrics = await (await fetch(`${lab.adminUrl}/metrics`, { headers })).text();
    return {
      version: await readCatalogVersion(lab.database),
      metrics: metrics.match(/^pkilab_(certificates|authority).*/gm),
      lists: await Promise.all(
        ['ca', 'cert', 'device', 'event'].map((noun) => cli.json(`${noun} list`)),
      ),
      byName: await cli.json(`cert list --ca ${authority} --name pkilab-probe`),
    };
  };
  const before = await observe();
  expect(before.metrics).not.toBeNull();

  await make('good', authority);
  await make('revoked-intermediate', authority, { issuer: 'authority' });
  const { cas } = await make('longest-chain', authority);
  await cli.ok(`cert revoke ${cas[0]!.serial} --reason cACompromise`);
  expect(await observe()).toEqual(before);
});

test("no private key of a specimen is kept, and a CA's only sealed", async () => {
  const specimen = await make('ec-chain', 'lab');
  const { d } = createPrivateKey(specimen.keyPem).export({ format: 'jwk' });
  const rows = await lab.database`
    select a::text as row from authorities a union all select c::text from certificates c
    union all select s::text from specimens s union all select t::text from audit t`;
  const kept = rows.map(({ row }) => row).join();
  expect(kept).toContain(specimen.serial);
  expect(kept).not.toContain(Buffer.from(d!, 'base64url').toString('hex'));
  expect(JSON.stringify(specimen).match(/BEGIN [A-Z ]*PRIVATE KEY/g)).toHaveLength(1);
});

test("the responder's look-up tells a specimen's serials from others", async () => {
  const { serial, cas } = await make('unknown-serial', await addAuthority());
  const ordinary = await lab.api.issueCertificate({
    authority: 'lab',
    csr: await requestPem('CN=a'),
  });
  const { rows } = await readStatuses(lab.database, [serial, cas[0]!.serial, ordinary.serial]);
  expect(Object.fromEntries(rows.map((row) => [row.serial, row.isSpecimen]))).toEqual({
    [serial]: true,
    [cas[0]!.serial]: true,
    [ordinary.serial]: false,
  });
});

test('a compromise of a key that a device shares with a specimen revokes both', async () => {
  const specimen = await make('ec-chain', 'lab');
  const secret = { reference: 'default', secret: lab.password };
  const asked = { subject: 'CN=borrower', key: createPrivateKey(specimen.keyPem) };
  const { serial } = await cmpEnroll(`${lab.url}/cmp/lab`, secret, asked);
  await cli.ok(`cert revoke ${serial} --reason keyCompromise`);
  expect(await brokenRules(specimen)).toEqual(['revoked']);
});
