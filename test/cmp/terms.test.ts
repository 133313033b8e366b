// What a transaction keeps of its first message: the signer's chain, and the terms asked for.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { signCrmfRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import { nameInside } from '../../lib/pkix/cmp/header.js';
import * as der from '../../lib/pkix/der/writer.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { formatName } from '../../lib/pkix/names.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { derOf, newKey, newOutsideCa, newRequest, signOutside } from '../pkix/openssl.js';
import { CmpTransaction } from '../support/cmp.js';
import { bySecret, expectRefusal, signedBy, useBench } from './bench.js';

const bench = useBench({ binding: 'grpc' });

async function factory(plantKey = newKey(), key = newKey()) {
  const maker = await newOutsideCa('/CN=Maker');
  const plant = await newOutsideCa('/CN=Plant', { parent: maker, key: plantKey });
  const csr = await newRequest('/CN=SN1', { key });
  const pem = await signOutside(csr, plant, ['keyUsage=digitalSignature']);
  await bench.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [maker.pem] } });
  return { key, pem, plant };
}

describe('a factory certificate under a sub-CA', () => {
  async function begin() {
    const { key, pem, plant } = await factory();
    const certificate = parseCertificate(derOf(pem));
    const held = { certificate, key: createPrivateKey(key) };
    const transaction = bench.transaction({
      ...held,
      extraCertificates: [certificate.der, derOf(plant.pem)],
    });
    await transaction.request('ir', { subject: `CN=${bench.name()}` });
    return { transaction, held };
  }

  test('needs its chain only in the first message', async () => {
    await bench.api.createFault({ protocol: 'cmp', kind: 'pending', polls: 1, times: 1 });
    const { transaction, held } = await begin();
    transaction.sender = held;
    expect((await transaction.poll()).type).toBe('pollRep');
    transaction.sender = { ...held, extraCertificates: [] };
    const { serial } = await transaction.poll();
    expect((await transaction.confirm()).type).toBe('pkiConf');
    expect((await bench.stored(serial!)).confirmation).toBe('confirmed');

    const next = await bench.transaction(held).request('ir', { subject: 'CN=next' });
    expect(next.failInfo).toBe('signerNotTrusted');
  });

  test('is checked anew with that chain, so a withdrawn anchor ends the transaction', async () => {
    const { transaction, held } = await begin();
    await factory();
    transaction.sender = held;
    expect((await transaction.confirm()).failInfo).toBe('signerNotTrusted');
  });

  test.each([0, 1])('is told why, if key %i of its chain spells out its curve', async (index) => {
    const keys = [newKey(), newKey()];
    keys[index] = newKey('P-256', 'explicit');
    const { key, pem, plant } = await factory(...keys);
    const signer = signedBy({ cert: bench.file(pem), key: bench.file(key) });
    const result = await bench.tryEnroll({ ...signer, extracerts: bench.file(plant.pem) });
    expectRefusal(result, 'badAlg', /spells out its curve/);
  });
});

describe('grantedWithMods', () => {
  const statusOf = ({ replies }) => replies.find(({ certificate }) => certificate).status;
  const modified = (terms: string) => ({
    status: 'grantedWithMods',
    text: `The certificate differs from the request in ${terms}.`,
  });

  test('answers other dates than were asked for, and OpenSSL takes the certificate', async () => {
    const sender = bySecret(await bench.credential({ lifetime: '30d' }));
    const exact = await bench.enroll({ ...sender, days: 30, sans: 'b.example.net 192.0.2.1' });
    expect(statusOf(exact).status).toBe('accepted');
    expect(statusOf(await bench.renew(exact)).status).toBe('accepted');

    const other = await bench.enroll({ ...sender, days: 10 });
    expect(other.output).toMatch(/grantedWithMods/);
    expect(statusOf(other)).toMatchObject(modified('notAfter'));
    expect((await bench.exchanges(2))[0].warnings).toEqual([modified('notAfter').text]);
    expect((await bench.stored(other.serial)).confirmation).toBe('confirmed');
    expect(statusOf(await bench.renew(other, { days: 10 }))).toMatchObject(modified('notAfter'));
  });

  test.each([
    ['keyUsage=digitalSignature', { status: 'accepted' }],
    ['keyUsage=keyCertSign', modified('keyUsage')],
    ['basicConstraints=CA:TRUE', modified('basicConstraints')],
    ['1.2.3.4=DER:05:00', modified('1.2.3.4')],
  ])('is judged for a p10cr with %s', async (extension, status) => {
    const newkey = await bench.key();
    const options = { key: readFileSync(newkey, 'utf8'), extensions: [extension] };
    const csr = bench.file(await newRequest(`/CN=${bench.name()}`, options));
    const result = await bench.enroll({ cmd: 'p10cr', csr, newkey, subject: undefined });
    expect(statusOf(result)).toMatchObject(status);
  });

  test('comes after a poll too', async () => {
    await bench.api.createFault({ protocol: 'cmp', kind: 'pending', polls: 0, times: 1 });
    const result = await bench.enroll({ days: 10 });
    expect(result.replies[0].status?.status).toBe('waiting');
    expect(statusOf(result)).toMatchObject(modified('notAfter'));
  });
});

test("oldCertId may name the CMP signer where it means that signer's CA", async () => {
  const ca = await newOutsideCa('/CN=Signs Only Certificates');
  await bench.api.importAuthority({ name: 'old', pem: ca.pem + ca.key });
  const url = `${bench.lab.url}/cmp/old`;
  const first = new CmpTransaction(url, await bench.credential({ authority: 'old' }));
  const held = await first.complete('ir', { subject: 'CN=gw' });
  const { header } = await new CmpTransaction(url, held).send('genm', der.sequence());
  const issuer = nameInside(header.sender)!;
  expect(formatName(issuer)).toBe('CN=old CMP signer');
  const oldCertificate = { issuer, serial: held.certificate.serial };
  const signer = softwareSigner(await generatePrivateKey('ec-p256'));
  const request = await signCrmfRequest({ oldCertificate }, signer, 'sha256');
  expect((await new CmpTransaction(url, held).send('kur', request)).status?.status).toBe(
    'accepted',
  );
});
