// The gRPC port, as clients see it that share no code with pkilab.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { Client, credentials, loadPackageDefinition, Metadata, status } from '@grpc/grpc-js';
import { loadFileDescriptorSetFromBuffer, loadSync } from '@grpc/proto-loader';
import { protoPath as healthProto } from 'grpc-health-check';
import protobuf from 'protobufjs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { relayDatabase } from '../support/database-relay.js';
import { startLab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { requestPem } from '../support/requests.js';
import { scratchDatabase } from '../support/scratch.js';

const PYTHON = '/usr/bin/python3';
const REFLECTION_PROTOS = 'node_modules/@grpc/reflection/build/proto/grpc/reflection';

let lab;
let relay;
const authorized = new Metadata();

beforeAll(async () => {
  relay = await relayDatabase(await scratchDatabase());
  lab = await startLab({ databaseUrl: relay.url, services: ['ca'] });
  authorized.set('authorization', `Bearer ${lab.token}`);
});
afterAll(async () => {
  await lab.stop();
  relay.close();
});

function open(Service) {
  const client = new Service(lab.grpcAddress, credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
  });
  onTestFinished(() => client.close());
  return client;
}

const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);
const packageOf = (file) => loadPackageDefinition(loadSync(file));

test('a Python client built by protoc from proto/ alone issues and revokes', async () => {
  needs('protoc', 'protobuf-compiler');
  needs('/usr/lib/python3/dist-packages/grpc', 'python3-grpcio');
  needs('/usr/lib/python3/dist-packages/google/protobuf', 'python3-protobuf');
  await run('protoc', ['-Iproto', `--python_out=${lab.dir}`, ...readdirSync('proto')]);
  const { stdout, stderr } = await run(PYTHON, ['test/api/client.py', lab.grpcAddress], {
    input: await requestPem('CN=from-python'),
    env: { PYTHONPATH: lab.dir, TOKEN: lab.token },
  });
  expect(stderr).toBe('');

  const { serial, pem, statuses, failure } = JSON.parse(stdout);
  expect(statuses).toEqual(['valid', 'revoked']);
  expect(new X509Certificate(pem).verify(new X509Certificate(lab.caPem).publicKey)).toBe(true);
  expect(await lab.api.getCertificate({ authority: 'lab', serial })).toMatchObject({
    subject: 'CN=from-python',
    reason: 'keyCompromise',
  });
  expect(failure).toEqual([
    'NOT_FOUND',
    'notFound',
    expect.stringContaining('authorities are: lab'),
  ]);
});

test('failures have the status codes that gRPC clients act on', async () => {
  const tokens = open(packageOf('proto/pkilab.proto').pkilab.v1.TokensService);
  const failureOf = (...args) => call(tokens, 'CreateToken', ...args).catch((error) => error);
  expect((await failureOf({})).code).toBe(status.UNAUTHENTICATED);
  expect(await failureOf({ name: 'ci', role: 'king' }, authorized)).toMatchObject({
    code: status.INVALID_ARGUMENT,
    details: '"role" must be one of: admin, read-only, service, scep, cmp, acme, est, ocsp.',
  });
  const taken = await failureOf({ name: 'admin', role: 'admin' }, authorized);
  expect(taken.code).toBe(status.ALREADY_EXISTS);
});

function sendBytes(bytes) {
  const asIs = (given) => given;
  const path = '/pkilab.v1.TokensService/GetToken';
  return call(open(Client), 'makeUnaryRequest', path, asIs, asIs, bytes, authorized);
}

test('bytes that are no message are refused', async () => {
  await expect(sendBytes(Buffer.from('0a7f61', 'hex'))).rejects.toMatchObject({
    code: status.INVALID_ARGUMENT,
    details: expect.stringContaining('not a GetTokenRequest'),
  });
});

test.each(['v1', 'v1alpha'])('reflection %s is enough to make a call', async (version) => {
  const { reflection } = packageOf(`${REFLECTION_PROTOS}/${version}/reflection.proto`).grpc;
  const stream = open(reflection[version].ServerReflection).ServerReflectionInfo();
  const ask = async (request) => {
    stream.write(request);
    return (await once(stream, 'data'))[0];
  };
  const listed = await ask({ listServices: '*' });
  const described = await ask({ fileContainingSymbol: 'pkilab.v1.TokensService' });
  await once(stream.end(), 'status');

  const published = Object.keys(loadSync('proto/pkilab.proto')).filter((name) =>
    name.endsWith('Service'),
  );
  expect(listed.listServicesResponse.service.map(({ name }) => name).sort()).toEqual(
    ['grpc.health.v1.Health', ...published].sort(),
  );

  // A FileDescriptorSet has its files in field 1.
  const set = protobuf.Writer.create();
  for (const file of described.fileDescriptorResponse.fileDescriptorProto)
    set.uint32(10).bytes(file);
  const definition = loadFileDescriptorSetFromBuffer(Buffer.from(set.finish()));
  const tokens = open(loadPackageDefinition(definition).pkilab.v1.TokensService);
  expect(await call(tokens, 'GetCaller', {}, authorized)).toEqual({ name: 'admin', role: 'admin' });
});

test('health needs no token, and follows the database', async () => {
  const definition = loadPackageDefinition(loadSync(healthProto, { enums: String }));
  const health = open(definition.grpc.health.v1.Health);
  const statusOf = async (service) => (await call(health, 'Check', { service })).status;
  expect(await statusOf('')).toBe('SERVING');
  expect(await statusOf('pkilab.v1.CertificatesService')).toBe('SERVING');
  await expect(statusOf('nothing')).rejects.toMatchObject({ code: status.NOT_FOUND });

  relay.become('stopped');
  await expect.poll(() => statusOf('')).toBe('NOT_SERVING');
  relay.become('up');
  await expect.poll(() => statusOf('')).toBe('SERVING');
});
