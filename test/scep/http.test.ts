import { beforeAll, describe, expect, test } from 'vitest';
import { DEVICE_LIMITS } from '../../lib/front-end/limits.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { certificatePem, toPem } from '../../lib/pkix/pem.js';
import { readReply } from '../../lib/pkix/scep/client.js';
import { labForFile } from '../support/enrollment.js';
import { scepDevice, type ScepDevice } from '../support/scep.js';
import { addAuthority, get, oldHttp } from './lab.js';

const lab = labForFile();
const OPERATION = '/scep/lab?operation=PKIOperation';
let sales: Awaited<ReturnType<typeof addAuthority>>;
let device: ScepDevice;

beforeAll(async () => {
  sales = await addAuthority(lab, 'Sales');
  device = await scepDevice(lab);
});

async function caAt(path: string, query = '') {
  const { status, type, body } = await get(lab.url + path, `operation=GetCACert${query}`);
  expect([status, type]).toEqual([200, 'application/x-x509-ca-cert']);
  return certificatePem(body);
}

/** Sends a request in some way, and checks the reply and its framing. */
async function expectServed(send: (message: Buffer) => ReturnType<typeof oldHttp>) {
  let request;
  do request = await device.build();
  while (!/\+.*\/|\/.*\+/.test(request.der.toString('base64')));

  const { head, body } = await send(request.der);
  expect(head).toMatch(/^HTTP\/1\.\d 200 /);
  expect(head.toLowerCase()).toContain('content-type: application/x-pki-message\r\n');
  expect(head.toLowerCase()).toContain(`content-length: ${body.length}\r\n`);
  expect(head).not.toMatch(/transfer-encoding/i);
  expect(readReply(body, request).status).toBe('SUCCESS');
}

describe('a GET', () => {
  const base64 = (message: Buffer) => message.toString('base64');
  test.each<[string, (message: Buffer) => string]>([
    ['with raw plus signs', base64],
    ['escaped', (message) => encodeURIComponent(base64(message))],
    ['escaped twice', (message) => encodeURIComponent(encodeURIComponent(base64(message)))],
    ['with line breaks', (message) => base64(message).replace(/.{1,64}/g, '$&%0D%0A')],
    ['with spaces for plus signs', (message) => base64(message).replaceAll('+', '%20')],
    ['in the URL alphabet', (message) => message.toString('base64url')],
    ['as PEM', (message) => encodeURIComponent(toPem('PKCS7', message))],
  ])('is served %s', (_, spell) =>
    expectServed((message) => oldHttp(lab, `GET ${OPERATION}&message=${spell(message)}`)),
  );

  test('is served with its parameters in any order and case', () =>
    expectServed((message) =>
      oldHttp(lab, `GET /scep/lab?Message=${base64(message)}&x=1&OPERATION=pkioperation`),
    ));

  test('is served with the absolute URL of a proxy', () =>
    expectServed((message) =>
      oldHttp(lab, `GET ${lab.url}${OPERATION}&message=${base64(message)}`),
    ));

  test('has room for a renewal with RSA-4096 and 50 names, every character escaped', async () => {
    const dns = Array.from({ length: 50 }, (_, index) => `gateway-${index}.branch.example.net`);
    const large = await scepDevice(lab, { key: await generatePrivateKey('rsa-4096'), dns });
    await large.enroll();
    const request = await large.build({ identity: large.identity });
    const escaped = Buffer.from(base64(request.der)).toString('hex').replace(/../g, '%$&');
    const { body } = await oldHttp(lab, `GET ${OPERATION}&message=${escaped}`);
    expect(readReply(body, request).status).toBe('SUCCESS');
  });

  test('past the limit is refused', async () => {
    const { head } = await oldHttp(
      lab,
      `GET ${OPERATION}&message=${'A'.repeat(DEVICE_LIMITS.headerBytes)}`,
    );
    expect(head).toMatch(/^HTTP\/1\.\d 4(14|31) /);
  });
});

describe('a POST', () => {
  test.each([
    [[]],
    [['Content-Type: application/octet-stream']],
    [['Content-Type: application/x-www-form-urlencoded']],
    [['Content-Type: application/json']],
  ])('is served with the headers %j', (headers) =>
    expectServed((message) => oldHttp(lab, `POST ${OPERATION}`, headers, message)),
  );

  test('is served in base64', () =>
    expectServed((message) =>
      oldHttp(lab, `POST ${OPERATION}`, [], Buffer.from(toPem('PKCS7', message))),
    ));

  test('is served with no operation, or with the CA name as its message', async () => {
    await expectServed((message) => oldHttp(lab, 'POST /scep/lab', [], message));
    await expectServed((message) => oldHttp(lab, `POST ${OPERATION}&message=lab`, [], message));
  });

  test('is not answered in chunks over HTTP/1.1 either', async () => {
    const response = await device.transmit((await device.build()).der, { method: 'POST' });
    const { byteLength } = await response.arrayBuffer();
    expect(response.headers.get('content-length')).toBe(`${byteLength}`);
  });
});

describe('the path', () => {
  test.each([
    '/scep/Sales',
    '/scep/Sales/',
    '/scep/Sales/pkiclient.exe',
    '/scep/Sales//pkiclient.exe',
    '/scep/Sales/cgi-bin/pkiclient.exe',
  ])('%s picks the authority, whatever the device calls it', async (path) => {
    for (const query of ['', '&message=', '&message=CAIdentifier', '&message=lab', '&message=%']) {
      expect(await caAt(path, query)).toBe(sales.pem);
    }
    const reply = await device.enroll({
      ...(await scepDevice(lab, sales.access)).options,
      url: lab.url + path,
    });
    expect(reply.status).toBe('SUCCESS');
  });

  test.each([
    '/scep',
    '/scep/',
    '/scep/pkiclient.exe',
    '/certsrv/mscep/mscep.dll',
    '/CertSrv/mscep/mscep.dll/pkiclient.exe',
    '/cgi-bin/pkiclient.exe',
  ])('%s serves the authority named or encrypted to, else the default', async (path) => {
    expect(await caAt(path)).toBe(lab.caPem);
    expect(await caAt(path, '&message=CA%20Identifier')).toBe(lab.caPem);
    expect(await caAt(path, '&message=Sales')).toBe(sales.pem);
    expect(await caAt(path, '&message=sales')).toBe(sales.pem);

    for (const access of [{}, sales.access]) {
      const each = await scepDevice(lab, { ...access, key: device.options.key });
      const { certificate } = await each.enroll({ url: lab.url + path });
      expect(certificate?.issuer).toEqual(each.options.server.ca.subject);
    }
  });
});

test('GetCACaps lists every cipher and digest that is served, by GET and POST', async () => {
  const { type, body } = await get(`${lab.url}/scep/lab`, 'operation=GetCACaps');
  expect(type).toBe('text/plain');
  expect(body.toString().trim().split('\n').join(' ')).toBe(
    'AES DES3 GetNextCACert MD5 POSTPKIOperation Renewal SCEPStandard ' +
      'SHA-1 SHA-224 SHA-256 SHA-384 SHA-512',
  );
  expect((await oldHttp(lab, 'POST /scep/lab?operation=GetCACaps')).body).toEqual(body);
});

test.each([
  ['GET /scep/nope?operation=GetCACert', 404, /no authority named "nope".*lab, Sales/],
  ['GET /scep/a.b?operation=GetCACert', 404, /not the name of an authority/],
  ['GET /pki/lab?operation=GetCACert', 404, /not served at this path.*enrollment url/],
  ['GET /scep/lab', 400, /no operation is named/],
  ['GET /scep/lab?operation=Enroll', 400, /the operation is unknown/],
  ['PUT /scep/lab?operation=GetCACert', 400, /not served by PUT/],
  [`GET ${OPERATION}`, 400, /came with no message/],
  [`GET ${OPERATION}&message=MII*`, 400, /not base64/],
  [`GET ${OPERATION}&message=MIIGzQYJKoZI`, 400, /cut short.*proxy/],
])('%s is answered %i with the reason', async (request, status, reason) => {
  const { head, body } = await oldHttp(lab, request);
  expect(head).toContain(` ${status} `);
  expect(body.toString()).toMatch(reason);
});
