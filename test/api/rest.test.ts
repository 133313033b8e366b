// The admin port, as curl sees it.
import { Validator } from '@seriousme/openapi-schema-validator';
import { loadSync } from '@grpc/proto-loader';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startLab } from '../support/lab.js';
import { requestPem } from '../support/requests.js';

let lab;

beforeAll(async () => {
  lab = await startLab({ services: ['ca'] });
});
afterAll(() => lab.stop());

function send(route, body?, headers = { authorization: `Bearer ${lab.token}` }) {
  const [method, path] = route.split(' ');
  const isRaw = typeof body === 'string' || body instanceof Buffer;
  return fetch(`${lab.adminUrl}/api/v1${path}`, {
    method,
    headers,
    body: isRaw ? body : JSON.stringify(body),
  });
}

const json = async (...request: Parameters<typeof send>) => (await send(...request)).json();

test('a certificate is issued, found under any spelling of its serial, and revoked', async () => {
  const reply = await send('POST /authorities/lab/certificates', { csr: await requestPem('CN=a') });
  expect(reply.status).toBe(201);
  const { serial, pem } = await reply.json();
  const path = `/authorities/lab/certificates/00:${serial.toUpperCase().match(/../g).join(':')}`;
  expect(await json(`GET ${path}`)).toMatchObject({ pem, status: 'valid' });

  const file = await send(`GET ${path}/export?format=pem&download`);
  expect(file.headers.get('content-disposition')).toMatch(/^attachment; filename="/);
  expect(await file.text()).toBe(pem);

  expect(await json(`POST ${path}/revoke`)).toMatchObject({ reason: 'unspecified' });
  expect(await json('GET /certificates?status=revoked&pageSize=5')).toEqual({
    certificates: [expect.objectContaining({ serial })],
    nextPageToken: '',
  });
});

test('a PATCH leaves out what stays, and unsets with null', async () => {
  await send('POST /credentials', { name: 'spokes', maxUses: 5, lifetime: '1d' });
  const changed = await json('PATCH /credentials/spokes', { maxUses: null });
  expect(changed.lifetime).toBe('1d');
  expect(changed).not.toHaveProperty('maxUses');
});

test.each([
  ['with a byte order mark', (text) => Buffer.from(`\ufeff${text}\r\n`)],
  ['in UTF-16, as PowerShell saves it', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a body is read %s', async (_, encode) => {
  const body = encode('{"lifetime": "2d"}');
  expect(await json('PATCH /credentials/default', body)).toMatchObject({ lifetime: '2d' });
});

describe('a failure is an RFC 9457 problem', () => {
  test('with the cause, the fix and a stable code', async () => {
    const reply = await send('GET /authorities/nowhere');
    expect(reply.status).toBe(404);
    expect(reply.headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(await reply.json()).toEqual({
      type: 'urn:pkilab:error:notFound',
      title: 'Not Found',
      status: 404,
      detail: 'There is no authority named "nowhere".',
      hint: 'The authorities are: lab.',
      code: 'notFound',
      layer: 'request',
    });
  });

  test.each([
    ['POST /credentials', { name: 'a', maxUse: 1 }, 400, 'Unknown field "maxUse".'],
    ['PATCH /authorities/lab', { scep: { useRA: true } }, 400, 'Unknown field "scep.useRA".'],
    ['GET /devices?stat=due', undefined, 400, 'Unknown field "stat".'],
    ['POST /credentials', '{"name": "a", "__proto__": {}}', 400, 'Unknown field "__proto__".'],
    ['POST /credentials', {}, 400, '"name" is required.'],
    ['POST /credentials', { name: 'a', maxUses: '3' }, 400, '"maxUses" must be a number.'],
    ['POST /credentials', { name: 'a', expiresIn: '3' }, 400, '"expiresIn" must be a duration'],
    ['GET /devices?pageSize=1001', undefined, 400, '"pageSize" must be at most 1000.'],
    ['GET /devices?name=a&name=b', undefined, 400, '"name" is given more than once.'],
    ['GET /devices?name=%00', undefined, 400, '"name" must not contain a NUL'],
    ['PATCH /credentials/default', { name: 'other' }, 400, '"name" is given twice'],
    ['PATCH /credentials/default', { approval: null }, 400, '"approval" cannot be unset'],
    ['POST /credentials', '{"name": ', 400, 'not valid JSON'],
    ['POST /credentials', '[]', 400, 'must be a JSON object'],
    ['GET /devices/%zz', undefined, 400, 'is damaged'],
    ['POST /credentials', { name: 'default' }, 409, 'default'],
    ['PUT /credentials/default', {}, 404, 'has no PUT /api/v1/credentials/default'],
  ])('%s with %j', async (route, body, status, detail) => {
    const reply = await send(route, body);
    expect(reply.status).toBe(status);
    expect(reply.headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(await reply.json()).toMatchObject({ status, detail: expect.stringContaining(detail) });
  });

  test('that lists the known fields after an unknown one', async () => {
    expect((await json('POST /tokens', { name: 'a', rol: 'admin' })).hint).toContain('role');
  });

  test.each(['{"secret": hunter2}', '{"name": "a", "secret": "hunter2\\n"}'])(
    'that never quotes the secret in %s',
    async (body) => {
      const reply = await send('POST /credentials', body);
      expect(reply.status).toBe(400);
      expect(await reply.text()).not.toContain('hunter2');
    },
  );

  test('that asks for a token', async () => {
    const reply = await send('GET /authorities', undefined, {});
    expect(reply.status).toBe(401);
    expect(reply.headers.get('www-authenticate')).toMatch(/^Bearer/);
  });

  test('that sends a device to the device port', async () => {
    const problem = await (await fetch(`${lab.adminUrl}/scep/lab?operation=GetCACert`)).json();
    expect(problem.hint).toContain('device port');
  });
});

describe('OpenAPI', () => {
  const fetchDocument = () => json('GET /openapi.json', undefined, {});

  test('is served without a token, and is valid 3.1', async () => {
    const validator = new Validator();
    expect(await validator.validate(await fetchDocument())).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
    expect(() => validator.resolveRefs()).not.toThrow();
  });

  test('has the same calls as proto/, with the same request fields', async () => {
    const operations = Object.values((await fetchDocument()).paths).flatMap(Object.values);
    const inRest = operations.map(({ operationId, parameters, requestBody }) => {
      const body = requestBody?.content['application/json'].schema.properties ?? {};
      const names = [...parameters.map(({ name }) => name), ...Object.keys(body)];
      return [operationId, names.filter((name) => name !== 'download').sort()];
    });

    const services = Object.values(loadSync('proto/pkilab.proto')).filter(({ format }) => !format);
    const inGrpc = services.flatMap(Object.values).map(({ originalName, requestType }) => {
      const names = requestType.type.field.map(({ name }) => name);
      return [originalName, names.filter((name) => name !== 'emptyLists').sort()];
    });
    expect(Object.fromEntries(inRest)).toEqual(Object.fromEntries(inGrpc));
  });
});
