import { describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { identifies } from '../../lib/pkix/cms/identifiers.js';
import { readKeyUsage } from '../../lib/pkix/extensions.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { addAuthority, get } from './lab.js';
import { openssl, pemsInBundle, verifiedContent, verifiedNames } from './openssl.js';

needs('openssl', 'openssl');

// With the RA keys in one process and the front end in another, the harder of the two bindings.
const lab = labForFile({ binding: 'grpc' });

/** As a client does that looks for the signer among the certificates that it has fetched. */
function expectSignedBy({ bytes }: { bytes: Buffer }, held: Certificate) {
  expect(identifies(readPkiMessage(bytes).signerId, held)).toBe(true);
}

test('scep.useRa puts two RA certificates ahead of the CA, and spares devices set up before', async () => {
  const before = await enrolledScepDevice(lab);
  await lab.api.updateAuthority({ name: 'lab', scep: { useRa: true } });
  const { type, body } = await get(before.options.url, 'operation=GetCACert');
  const after = await scepDevice(lab);
  const { signer, recipient, ca } = after.options.server;

  expect(type).toBe('application/x-x509-ca-ra-cert');
  const pems = await pemsInBundle(body);
  expect(pems).toEqual([signer, recipient, ca].map(({ der }) => certificatePem(der)));
  expect(await verifiedNames(pems[0], lab.caPem)).toContain('RA signing');
  expect(await verifiedNames(pems[1], lab.caPem)).toContain('RA encryption');
  expect(readKeyUsage(signer.extensions)).toEqual(['digitalSignature']);
  expect(readKeyUsage(recipient.extensions)).toEqual(['keyEncipherment']);

  const reply = await after.enroll();
  await verifiedContent(reply.bytes, lab.caPem);
  await verifiedNames(after.pem, lab.caPem);
  expectSignedBy(await before.renew(), ca);
  // Some clients encrypt to whichever certificate comes first.
  const toFirst = await after.renew({ server: { ca, signer, recipient: signer } });
  expect(toFirst.status).toBe('SUCCESS');

  await lab.api.updateAuthority({ name: 'lab', scep: { useRa: false } });
  expect((await get(after.options.url, 'operation=GetCACert')).body).toEqual(ca.der);
  expectSignedBy(await after.renew(), signer);
});

test('an imported CA whose certificate may only sign certificates and CRLs gets an RA', async () => {
  const usages = ['-addext', 'keyUsage=critical,keyCertSign,cRLSign'];
  const pem = await openssl('req -x509 -newkey rsa:2048 -nodes -keyout - -subj /CN=Old', usages);
  const imported = await lab.api.importAuthority({ name: 'imported', pem: pem.toString() });
  const { secret } = await lab.api.createCredential({ name: 'imported', authority: 'imported' });
  const device = await enrolledScepDevice(lab, { url: imported.urls.scep, password: secret });
  expect(readKeyUsage(device.options.server.recipient.extensions)).toEqual(['keyEncipherment']);
  await verifiedNames(device.pem, imported.pem!);
});

describe('the RA of an ECDSA authority', () => {
  const url = () => `${lab.url}/scep/curved`;
  let access: { url: string; password: string };

  test('comes unasked, and is the same for all who ask at once', async () => {
    const curved = await addAuthority(lab, 'curved', { key: 'ec-p384' });
    ({ access } = curved);
    const answers = await Promise.all([1, 2, 3].map(() => get(url(), 'operation=GetCACert')));
    expect(new Set(answers.map(({ body }) => body.toString('hex'))).size).toBe(1);

    const device = await scepDevice(lab, access);
    await verifiedContent((await device.enroll()).bytes, curved.pem);
    await verifiedNames(device.pem, curved.pem);
  });

  test('is replaced with a new key when it is revoked', async () => {
    const device = await scepDevice(lab, access);
    const { recipient } = device.options.server;
    await lab.api.revokeCertificate({
      authority: 'curved',
      serial: formatSerial(recipient.serial),
    });

    const server = await fetchScepServer(url());
    expect(server.recipient.publicKey.equals(recipient.publicKey)).toBe(false);
    expect((await device.enroll()).failInfo).toBe('badMessageCheck');
    expect((await lastExchange(lab, 'scep')).failure?.fix).toMatch(
      /old RA; load the CA certificate again/,
    );
    expect((await device.enroll({ server })).status).toBe('SUCCESS');
  });

  test('renews itself, and goes on serving devices that hold its old certificates', async () => {
    await lab.api.updateCredential({ name: 'curved', lifetime: '5y' });
    const device = await enrolledScepDevice(lab, access);
    const held = device.options.server;

    lab.clock.advance(500 * DAY);
    const renewed = await fetchScepServer(url());
    for (const role of ['signer', 'recipient'] as const) {
      expect(renewed[role].notAfter.getTime()).toBeGreaterThan(held[role].notAfter.getTime());
    }
    expectSignedBy(await device.renew(), held.signer);
    expectSignedBy(await device.renew({ server: renewed }), renewed.signer);

    lab.clock.advance(500 * DAY);
    expect((await device.renew()).status).toBe('SUCCESS');
    expect((await fetchScepServer(url())).signer.notAfter > lab.clock.now()).toBe(true);
  });
});
