import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseCertificate, signCertificate } from '../../lib/pkix/certificate.js';
import {
  basicConstraintsExtension,
  extendedKeyUsageExtension,
  keyUsageExtension,
} from '../../lib/pkix/extensions.js';
import type { ServerProcess } from '../support/process.js';
import { issue } from '../support/requests.js';
import { scratchDatabase } from '../support/scratch.js';
import { Campaign, LAYERS, serveForFuzzing } from './campaign.js';
import { assembleCasts, type Cast } from './cast.js';
import { Connection } from './connection.js';
import { Dice } from './dice.js';
import { mutate } from './mutate.js';
import { Oracle } from './oracle.js';

const startServer = async () =>
  serveForFuzzing({ args: ['--database-url', await scratchDatabase()] });

test('a short run reaches every layer and authority, gets certificates, and finds nothing', async () => {
  const server = await startServer();
  onTestFinished(async () => void (await server.stop()));
  // Only a request that is signed after its damage is likely to be granted.
  const weightOf = (name: string) => (/^(scep|cmp|acme|est|api) request$/.test(name) ? 3 : 1);
  const layers = LAYERS.map((layer) => ({ ...layer, weight: weightOf(layer.name) }));
  const isOver = (started: number) => started >= 1000;
  const plan = { seed: 'test', from: 0, layers, senders: 32, isOver };
  const campaign = await Campaign.prepare(server, plan);
  await campaign.run();

  expect(campaign.findings).toEqual([]);
  const { tally, byTarget } = campaign;
  expect(tally.total).toBe(1000);
  expect(tally.layers.size).toBe(LAYERS.length);
  for (const layer of ['scep request', 'cmp request', 'est request', 'api request']) {
    expect(tally.layers.get(layer)!.get('issued'), layer).toBeGreaterThan(0);
  }
  for (const authority of ['lab', 'ec']) {
    const outcomes = (target: string) => [
      ...byTarget.layers.get(`${target} at ${authority}`)!.keys(),
    ];
    for (const target of ['scep', 'cmp', 'acme', 'est', 'api'])
      expect(outcomes(target)).toContain('issued');
    expect(outcomes('ocsp')).toContain('answered');
  }
  expect([...byTarget.layers.get('ike')!.keys()]).toEqual(
    expect.arrayContaining(['accepted', 'malformed', 'badSignature']),
  );
  expect([...byTarget.layers.get('ldap')!.keys()]).toEqual(
    expect.arrayContaining(['answered', 'result 2', 'result 32']),
  );
  expect(tally.format()).not.toMatch(/throttled|systemUnavail|rateLimited/);
}, 180_000);

describe('the fuzzer', () => {
  let server: ServerProcess;
  let cast: Cast;
  let ecCast: Cast;
  beforeAll(async () => {
    server = await startServer();
    [cast, ecCast] = await assembleCasts(server);
  });
  afterAll(() => server.stop());

  test('encrypts to an RSA authority itself, and to the RA of an ECDSA one', () => {
    expect(cast.scepServer.recipient.der).toEqual(cast.ca.der);
    expect(ecCast.ca.publicKey.type).toBe('ec');
    expect(ecCast.scepServer.recipient.publicKey.type).toBe('rsa');
  });

  test('objects to a certificate from the other authority', () => {
    const { certificate } = cast.foreigner.holder;
    const judge = () => new Oracle(cast).judge(certificate.der, { key: certificate.publicKey });
    expect(judge).toThrow('its issuer');
  });

  test('makes the same input from the same seed and number, and another from the next', () => {
    const made = (number: number) => mutate(cast.ca.der, new Dice('seed', number));
    expect(made(7)).toEqual(made(7));
    expect(made(7)).not.toEqual(made(8));
  });

  test('objects to a certificate that was not earned', () => {
    const { holder, bystander } = cast;
    const key = holder.signer.publicKey;
    const judge = (entitlement) => () =>
      new Oracle(cast).judge(holder.certificate.der, entitlement);
    expect(judge({ key, subject: holder.certificate.subject })).not.toThrow();
    expect(judge(undefined)).toThrow('no valid secret or signer');
    expect(judge({ key: bystander.signer.publicKey })).toThrow('did not prove');
    expect(judge({ key, subject: bystander.certificate.subject })).toThrow(
      'no right to the subject',
    );
  });

  test.each([
    ["a CA's rights", { extensions: [basicConstraintsExtension({ isCa: true })] }],
    ["a CA's rights", { extensions: [keyUsageExtension(['keyCertSign'])] }],
    ['sign for OCSP', { extensions: [extendedKeyUsageExtension(['1.3.6.1.5.5.7.3.9'])] }],
    ['cannot read', { subject: Buffer.from('300b3109300706035504030500', 'hex') }],
    ['did not sign', {}],
  ])('objects to a certificate with the flaw: %s', async (flaw, changes) => {
    const { certificate, signer } = cast.holder;
    const forged = await signCertificate({ ...certificate, ...changes }, signer, 'sha256');
    const key = parseCertificate(forged).publicKey;
    expect(() => new Oracle(cast).judge(forged, { key })).toThrow(flaw);
  });

  test('finds a certificate that no reply carried, and a wrongful revocation', async () => {
    const { serial } = await issue(cast.api, 'CN=unseen');
    await cast.api.revokeCertificate({ authority: 'lab', serial: cast.bystander.serial });
    const problems = await new Oracle(cast).audit();
    expect(problems).toContain(`No reply carried certificate ${serial}.`);
    expect(problems).toContain("The bystander's certificate was revoked.");
  });

  test.each([
    ['hangs', (socket) => socket.resume()],
    ['without a reply', (socket) => socket.resume().end()],
  ])('notices a server that: %s', async (problem, treat) => {
    const mock = createServer(treat).listen(0, '127.0.0.1');
    onTestFinished(() => void mock.close());
    await once(mock, 'listening');
    const url = `http://127.0.0.1:${(mock.address() as AddressInfo).port}`;
    const connection = new Connection(url, problem === 'hangs' ? 50 : undefined);
    await expect(connection.send({ path: '/' })).rejects.toThrow(problem);
  });
});
