// What a service token can have the CA sign.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { readCertificateRequestFile } from '../../lib/pkix/files.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { encodeResponderId, encodeResponseData } from '../../lib/pkix/ocsp/response.js';
import { verifyBytes } from '../../lib/pkix/signatures.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import {
  addAuthority,
  certificateOf,
  issue,
  newRequest,
  openssl,
  send,
  serviceClient,
  type Issued,
} from './clients.js';

needs('openssl', 'openssl');

let lab: Lab;
let issued: Issued;
beforeAll(async () => {
  lab = await startLab();
  await addAuthority(lab, 'child');
  issued = await issue(lab);
});
afterAll(() => lab?.stop());

function responseData(signer = issued.issuer) {
  const now = new Date();
  const answers = [{ certId: issued.certId, status: 'good' as const }];
  const responderId = encodeResponderId(signer, 'key');
  return encodeResponseData({
    responderId,
    answers,
    thisUpdate: now,
    nextUpdate: now,
    nonce: undefined,
  });
}

function sign(data: Buffer, authority = 'lab', signer = authority) {
  return serviceClient(lab).signOcspResponse({
    authority,
    signer,
    responseData: data,
    catalogVersion: 0,
  });
}

test('response data is signed', async () => {
  const data = responseData();
  const { signature } = await sign(data);
  expect(
    verifyBytes(data, signature, issued.issuer.publicKey, { keyType: 'rsa', digest: 'sha256' }),
  ).toBe(true);
});

test('a certificate, a CRL or a request is not, alone or with response data around it', async () => {
  const certificate = certificateOf(issued.pem).signedBytes;
  const crl = parseCrl((await send(lab.url, '/crl/lab.crl')).body).signedBytes;
  const request = readCertificateRequestFile((await newRequest()).csr).signedBytes;
  const fieldsOf = (bytes: Buffer) =>
    decode(bytes)
      .children()
      .map((field) => field.bytes);
  const version1 = [certificate, crl].map((body) => der.sequence(...fieldsOf(body).slice(1, -1)));

  for (const body of [certificate, crl, request, ...version1]) {
    const disguises = [
      body,
      Buffer.concat([body, responseData()]),
      Buffer.concat([responseData(), body]),
      der.sequence(encodeResponderId(issued.issuer, 'key'), ...fieldsOf(body)),
      der.sequence(...fieldsOf(responseData()), body),
    ];
    for (const data of disguises)
      await expect(sign(data)).rejects.toMatchObject({ code: 'malformed' });
  }
});

test("nothing is signed in another responder's name, or by an authority that is not above", async () => {
  await expect(sign(responseData(certificateOf(issued.pem)))).rejects.toMatchObject({
    code: 'malformed',
  });
  await expect(sign(responseData(), 'lab', 'child')).rejects.toMatchObject({ code: 'forbidden' });
});

test('a responder is certified only where OCSP is delegated, and spoiled things only for a fault', async () => {
  const client = serviceClient(lab);
  const publicKey = certificateOf(issued.pem).publicKey.spki;
  await expect(client.certifyResponder({ authority: 'lab', publicKey })).rejects.toMatchObject({
    code: 'forbidden',
  });

  const unfired = await lab.api.createFault({ protocol: 'ocsp', kind: 'expired-signer' });
  const forFault = { authority: 'lab', faultId: unfired.id };
  await expect(client.certifyResponder({ ...forFault, publicKey })).rejects.toMatchObject({
    code: 'notFound',
  });
  await expect(client.getFaultyCrl(forFault)).rejects.toMatchObject({ code: 'notFound' });
  await expect(client.importStatus({ authority: 'theirs', index: '' })).rejects.toMatchObject({
    code: 'forbidden',
  });
});

test('a signer without a purpose is certified only where and when its fault has fired', async () => {
  const client = serviceClient(lab);
  const { spki: publicKey } = PublicKey.of(await generatePrivateKey('ec-p256'));
  const kind = 'signer-without-purpose';
  const { id } = await lab.api.createFault({ protocol: 'ocsp', kind, authority: 'lab', times: 1 });
  const certify = (authority: string) =>
    client.certifyResponder({ authority, publicKey, faultId: id });
  await expect(certify('lab')).rejects.toMatchObject({ code: 'notFound' });

  await client.takeFault({ protocol: 'ocsp', kinds: [kind], authority: 'lab' });
  await expect(certify('child')).rejects.toMatchObject({ code: 'notFound' });
  const { certificate } = await certify('lab');
  const purposes = await openssl('x509', '-in', save(certificate), '-noout', '-purpose');
  expect(purposes).toMatch(/SSL client : No[^]*SSL server : No/);

  lab.clock.advance(6 * MINUTE);
  await expect(certify('lab')).rejects.toMatchObject({ code: 'notFound' });
});
