import { expect, test } from 'vitest';
import { identifies } from '../../lib/pkix/cms/identifiers.js';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { readServerCertificates } from '../../lib/pkix/scep/client.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { addAuthority, get } from './lab.js';
import { pemsInBundle, verifiedContent, verifiedNames } from './openssl.js';

needs('openssl', 'openssl');
const lab = labForFile({ binding: 'grpc' });

async function nextCa(url: string, currentPem: string) {
  const { type, body } = await get(url, 'operation=GetNextCACert');
  expect(type).toBe('application/x-x509-next-ca-cert');
  return verifiedContent(body, currentPem);
}

const caPemAt = async (url: string) => certificatePem((await fetchScepServer(url)).ca.der);

test('a successor is offered before the switch, and issues after it', async () => {
  const { pem, access } = await addAuthority(lab, 'old');
  const [prepared, late] = [
    await enrolledScepDevice(lab, access),
    await enrolledScepDevice(lab, access),
  ];
  expect((await get(access.url, 'operation=GetNextCACert')).status).toBe(404);

  await lab.api.rollOverAuthority({ name: 'old', successor: 'new' });
  const successorPem = (await lab.api.getAuthority({ name: 'new' })).pem!;
  const offered = await nextCa(access.url, pem);
  expect(await pemsInBundle(offered)).toEqual([successorPem]);
  expect(await caPemAt(access.url)).toBe(pem);
  await prepared.renew();
  await verifiedNames(prepared.pem, pem);

  await lab.api.switchAuthority({ name: 'old' });
  expect(await caPemAt(access.url)).toBe(successorPem);
  await prepared.renew({ server: readServerCertificates(offered), password: undefined });
  await verifiedNames(prepared.pem, successorPem);

  const { certificate: fromOld } = late;
  await verifiedContent((await late.renew({ password: undefined })).bytes, pem);
  await verifiedNames(late.pem, successorPem);
  expect((await lastExchange(lab, 'scep')).warnings.join()).toContain(
    'needs a ca-profile for "new"',
  );
  expect(await pemsInBundle(await nextCa(access.url, pem))).toEqual([successorPem]);

  // Both have the same name, so only the serial number tells whose CRL is meant.
  for (const [certificate, { ca }] of [
    [fromOld, late.options.server],
    [late.certificate, readServerCertificates(offered)],
  ] as const) {
    const { crls } = await late.fetch('GetCRL', certificate);
    expect(isSignedBy(parseCrl(crls[0]), ca.publicKey)).toBe(true);
  }
  await verifiedNames((await enrolledScepDevice(lab, access)).pem, successorPem);
});

test('an ECDSA successor is offered with its RA certificates', async () => {
  const { pem, access } = await addAuthority(lab, 'straight');
  const device = await enrolledScepDevice(lab, access);
  await lab.api.rollOverAuthority({ name: 'straight', successor: 'curved', key: 'ec-p256' });
  const offered = await nextCa(access.url, pem);
  const pems = await pemsInBundle(offered);
  expect(pems).toHaveLength(3);

  await lab.api.switchAuthority({ name: 'straight' });
  await device.renew({ server: readServerCertificates(offered) });
  await verifiedNames(device.pem, pems[2]);
});

test.each([
  ['root', undefined],
  ['intermediate', 'lab'],
])(
  'a device that holds the earlier certificate of a renewed %s is still served',
  async (name, parent) => {
    const device = await enrolledScepDevice(
      lab,
      (await addAuthority(lab, name, { parent })).access,
    );
    await lab.api.renewAuthority({ name });
    const { status, bytes } = await device.renew();
    expect(status).toBe('SUCCESS');
    expect(identifies(readPkiMessage(bytes).signerId, device.options.server.ca)).toBe(true);
  },
);

test('each CA of a chain gives its own certificate, and a revoked one refuses in a signed reply', async () => {
  const { pem, access } = await addAuthority(lab, 'branch', { parent: 'lab' });
  expect(await caPemAt(access.url)).toBe(pem);
  const { body } = await get(access.url, 'operation=GetCACertChain');
  expect(await pemsInBundle(body)).toEqual([pem, lab.caPem]);

  const device = await scepDevice(lab, access);
  await lab.api.revokeAuthority({ name: 'branch' });
  expect((await device.enroll()).failInfoText).toContain('"branch" is revoked');
});

test('a root that has rolled over still gives its own certificate while a CA below it works', async () => {
  const { pem, access } = await addAuthority(lab, 'top');
  await addAuthority(lab, 'below', { parent: 'top', key: 'ec-p256' });
  await lab.api.rollOverAuthority({ name: 'top', key: 'ec-p256', switchIn: '0s' });
  expect(await caPemAt(access.url)).toBe(pem);
});

test('an authority that awaits its certificate says so', async () => {
  await lab.api.createAuthority({
    name: 'sub',
    subject: 'CN=sub',
    key: 'ec-p256',
    outsideParent: true,
  });
  const { status, body } = await get(`${lab.url}/scep/sub`, 'operation=GetCACert');
  expect([status, body.toString()]).toEqual([409, expect.stringContaining('no certificate yet')]);
});
