// Each front end's token has only its own calls, judged over real gRPC against the real handlers.
import { X509Certificate } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { ROLES } from '../../lib/contract/operation.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { cliFor } from '../support/cli.js';
import { cmpEnroll, CmpTransaction } from '../support/cmp.js';
import { labForFile, newKey, uniqueName } from '../support/enrollment.js';
import { enrollment, recordsOf } from '../support/exchanges.js';
import { startLab } from '../support/lab.js';
import { serve } from '../support/process.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save, scratchDatabase } from '../support/scratch.js';
import { sampleOf } from './samples.js';

// Written out, so that a change of the contract cannot widen a role unnoticed.
const CALLS = {
  scep: [
    'certifyTlsPort',
    'checkEnrollment',
    'enroll',
    'findExtraPath',
    'findScepCertificate',
    'getCrl',
    'getScepAuthority',
    'getScepNextCa',
    'pollEnrollment',
    'recordExchanges',
    'signScepReply',
    'takeFault',
    'unwrapScepKey',
  ],
  cmp: [
    'certifyTlsPort',
    'checkCmpMessage',
    'checkEnrollment',
    'closeByCmp',
    'enrollByCmp',
    'findExtraPath',
    'informByCmp',
    'pollByCmp',
    'protectCmpReply',
    'recordExchanges',
    'revokeByCmp',
    'takeFault',
  ],
  acme: [
    'actOnAcmeRequest',
    'certifyTlsPort',
    'checkEnrollment',
    'findExtraPath',
    'recordExchanges',
    'takeFault',
  ],
  est: [
    'certifyTlsPort',
    'checkEnrollment',
    'enrollByEst',
    'findExtraPath',
    'getEstAuthority',
    'getEstCaCertificates',
    'getEstCsrAttributes',
    'recordExchanges',
    'takeFault',
  ],
  ocsp: [
    'certifyResponder',
    'certifyTlsPort',
    'checkOcspSigning',
    'getFaultyCrl',
    'recordExchanges',
    'refreshCrl',
    'signOcspResponse',
    'takeFault',
  ],
};
const PROTOCOLS_OF = {
  scep: ['scep'],
  cmp: ['cmp'],
  acme: ['acme'],
  est: ['est'],
  ocsp: ['ocsp', 'crl'],
  service: ['scep', 'cmp', 'acme', 'est', 'ocsp', 'crl'],
};
const FRONT_ENDS = ['scep', 'cmp', 'acme', 'est', 'ocsp'];
const FORBIDDEN = { code: 'forbidden' };

const lab = labForFile();
const cli = cliFor(lab);
const as = {};

beforeAll(async () => {
  for (const role of [...FRONT_ENDS, 'service', 'read-only']) {
    const token = (await cli.ok(`token create made-${role} --role ${role}`)).trim();
    as[role] = grpcClient({ address: lab.grpcAddress, token });
  }
});
afterAll(() => Promise.all(Object.values(as).map((client) => client.close())));

const codeOf = (call) =>
  call.then(
    () => 'ok',
    (error) => error.code,
  );

/** The operations that got past the check of the role, whatever their handlers then said. */
async function reachedBy(role, operations = OPERATIONS) {
  const reached = [];
  for (const { name, streams, request } of operations) {
    const sample = sampleOf(request, 'bare');
    if ('protocol' in sample)
      sample.protocol = ['cmp', 'acme', 'est'].includes(role) ? role : 'scep';
    if (name === 'takeFault' && role === 'ocsp') sample.protocol = 'ocsp';
    if (name === 'recordExchanges') sample.exchanges = [];
    const answer = as[role][name](sample);
    const refusal = await (streams ? answer[Symbol.asyncIterator]().next() : answer).then(
      () => undefined,
      (error) => error,
    );
    const isKeptOut = refusal?.code === 'forbidden' && refusal.message.includes(`call ${name}.`);
    if (!isKeptOut) reached.push(name);
  }
  return reached.sort();
}

describe('the calls of a role', () => {
  const everyCall = [...new Set(Object.values(CALLS).flat())].sort();

  test('there is no role that this file leaves out', () => {
    expect(ROLES).toEqual(['admin', 'read-only', 'service', 'scep', 'cmp', 'acme', 'est', 'ocsp']);
  });

  test.each(FRONT_ENDS)('%s has its own, and no other', async (role) => {
    expect(await reachedBy(role)).toEqual(CALLS[role]);
  });

  test('service has those of them all, and no other', async () => {
    expect(await reachedBy('service')).toEqual(everyCall);
  });

  test('read-only has none of them', async () => {
    const operations = OPERATIONS.filter(({ name }) => everyCall.includes(name));
    expect(operations).toHaveLength(30);
    expect(await reachedBy('read-only', operations)).toEqual([]);
  });
});

describe('enrolling', () => {
  async function request(protocol) {
    return {
      authority: 'lab',
      protocol,
      transactionId: uniqueName('transaction'),
      subject: parseNameText(`CN=${uniqueName('gw')}`),
      publicKey: PublicKey.of(await newKey()).spki,
      proof: { secret: lab.password },
    };
  }

  test.each([
    ['scep', 'scep', 'ok'],
    ['scep', 'cmp', 'forbidden'],
    ['cmp', 'cmp', 'forbidden'],
    ['cmp', 'scep', 'forbidden'],
    ['ocsp', 'scep', 'forbidden'],
    ['ocsp', 'cmp', 'forbidden'],
    ['service', 'scep', 'ok'],
    ['service', 'cmp', 'ok'],
  ])('by the %s role as %s, with the right password: %s', async (role, protocol, expected) => {
    const count = async () => (await lab.api.searchCertificates({})).certificates.length;
    const before = await count();
    expect(await codeOf(as[role].enroll(await request(protocol)))).toBe(expected);
    expect((await count()) - before).toBe(expected === 'ok' ? 1 : 0);
  });

  test('the scep role cannot collect what waits in a CMP transaction', async () => {
    const { secret } = await lab.api.createCredential({ name: 'held', approval: 'manual' });
    const transaction = new CmpTransaction(`${lab.url}/cmp/lab`, { reference: 'held', secret });
    await transaction.request('ir', { subject: 'CN=waiting' });
    const poll = { authority: 'lab', transactionId: transaction.id.toString('hex') };

    const asCmp = { ...poll, protocol: 'cmp' };
    expect((await as.service.pollEnrollment(asCmp)).status).toBe('pending');
    expect(await codeOf(as.scep.pollEnrollment(asCmp))).toBe('forbidden');
    expect(await codeOf(as.scep.pollEnrollment({ ...poll, protocol: 'scep' }))).toBe('notFound');
  });

  // docs/security.md admits this.
  test("only scep can renew a device's certificate for its own key, even one from CMP", async () => {
    const secret = { reference: 'default', secret: lab.password };
    const { certificate } = await cmpEnroll(`${lab.url}/cmp/lab`, secret, { subject: 'CN=seen' });
    const renewal = {
      ...(await request('scep')),
      subject: certificate.subject,
      proof: { signerCertificate: certificate.der },
    };
    await expect(as.cmp.enroll(renewal)).rejects.toMatchObject(FORBIDDEN);
    await expect(as.ocsp.enroll(renewal)).rejects.toMatchObject(FORBIDDEN);
    expect(await as.scep.enroll(renewal)).toMatchObject({ status: 'renewed', device: 'seen' });
  });

  test("the scep role cannot have a CA's key certified, and so tie the CA to that certificate", async () => {
    const publicKey = new X509Certificate(lab.caPem).publicKey.export({
      type: 'spki',
      format: 'der',
    });
    await expect(as.scep.enroll({ ...(await request('scep')), publicKey })).rejects.toMatchObject({
      code: 'keyNotAllowed',
      message: 'The request is for the key of a CA.',
    });
  });
});

describe.each(Object.entries(PROTOCOLS_OF))('the calls that are shared, by %s', (role, own) => {
  test.each(PROTOCOLS_OF.service)('a fault of %s is taken only by its own', async (protocol) => {
    const { id } = await lab.api.createFault({ protocol, kind: 'drop' });
    onTestFinished(() => lab.api.deleteFault({ id }));
    const code = await codeOf(as[role].takeFault({ protocol, kinds: ['drop'] }));
    const { fired } = await lab.api.getFault({ id });
    expect([code, fired]).toEqual(own.includes(protocol) ? ['ok', 1] : ['forbidden', 0]);
  });

  test.each([...PROTOCOLS_OF.service, 'http'])(
    'a batch with an exchange of %s is stored whole or not at all',
    async (protocol) => {
      const device = uniqueName('gw');
      const exchanges = await recordsOf(
        enrollment({ protocol: own[0], device }),
        enrollment({ protocol, device }),
      );
      const code = await codeOf(as[role].recordExchanges({ exchanges }));
      const stored = (await lab.api.listExchanges({ device })).exchanges.length;
      // Any front end may be sent a request that no protocol claims.
      const isAllowed = own.includes(protocol) || protocol === 'http';
      expect([code, stored]).toEqual(isAllowed ? ['ok', 2] : ['forbidden', 0]);
    },
  );
});

describe('pkilab token', () => {
  test('offers every role, and refuses another', async () => {
    const help = (await cli.ok('token create --help')).replace(/\s+/g, ' ');
    expect(help).toMatch(/service\W+scep\W+cmp\W+acme\W+est\W+ocsp/);
    const { status, stderr } = await cli.run('token create other --role crl');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/scep\W+cmp\W+acme\W+est\W+ocsp/)]);
  });

  test.each(FRONT_ENDS)('lists the %s tokens, made and configured', async (role) => {
    expect(await cli.json(`token show made-${role}`)).toMatchObject({ role, configured: false });
    expect(await cli.json(`token show ${role}`)).toMatchObject({ role, configured: true });
  });

  test("revoking one front end's token leaves the others working", async () => {
    const { token } = await lab.api.createToken({ name: 'stolen', role: 'scep' });
    const thief = grpcClient({ address: lab.grpcAddress, token });
    onTestFinished(() => thief.close());
    expect(await codeOf(thief.checkEnrollment({}))).toBe('ok');
    await cli.ok('token revoke stolen');
    await expect(thief.checkEnrollment({})).rejects.toMatchObject({
      code: 'unauthenticated',
      hint: expect.stringContaining('a new PKILAB_SCEP_TOKEN'),
    });
    expect(await codeOf(as.cmp.checkEnrollment({}))).toBe('ok');
  });
});

describe('front ends that run apart', () => {
  async function startFrontEnds(caAddress, services, env) {
    const server = await serve({ args: ['--services', services, '--ca-address', caAddress], env });
    onTestFinished(() => server.stop());
    return server;
  }
  const made = async (role) => (await lab.api.createToken({ name: uniqueName(role), role })).token;

  test('work with tokens from variables and files, and record their own exchanges', async () => {
    const ca = await serve({
      args: ['--services', 'ca', '--database-url', await scratchDatabase()],
      env: { PKILAB_SCEP_TOKEN_FILE: save('for-scep\n'), PKILAB_CMP_TOKEN: 'for-cmp' },
    });
    onTestFinished(() => ca.stop());
    const frontEnds = await startFrontEnds(ca.grpcAddress, 'scep,cmp', {
      PKILAB_SCEP_TOKEN: 'for-scep',
      PKILAB_CMP_TOKEN_FILE: save('for-cmp\n'),
    });
    const { url } = frontEnds;
    await enrolledScepDevice({ url, password: ca.password });
    const secret = { reference: 'default', secret: ca.password };
    await cmpEnroll(`${url}/cmp/lab`, secret, { subject: 'CN=apart' });
    await fetch(`${url}/nothing`);
    await frontEnds.stop();

    const { exchanges } = await cliFor(ca).json('exchange list');
    const protocols = new Set(exchanges.map(({ protocol }) => protocol));
    expect(protocols).toEqual(new Set(['scep', 'cmp', 'http']));
  });

  test('work with a token from `token create`, beside one that has a service token', async () => {
    const { url } = await startFrontEnds(lab.grpcAddress, 'scep,cmp', {
      PKILAB_SCEP_TOKEN: await made('scep'),
      PKILAB_SERVICE_TOKEN: lab.serviceToken,
    });
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    expect((await enrolledScepDevice({ url, password: lab.password })).certificate).toBeDefined();
  });

  test.each([
    ['scep', 'cmp'],
    ['cmp', 'scep'],
    ['ocsp', 'scep'],
  ])('%s with a token of the %s role is not ready, and says why', async (service, role) => {
    const { url } = await startFrontEnds(lab.grpcAddress, service, {
      [`PKILAB_${service.toUpperCase()}_TOKEN`]: await made(role),
      PKILAB_DATABASE_URL: lab.databaseUrl,
    });
    const reply = await fetch(`${url}/readyz`);
    expect([reply.status, await reply.text()]).toEqual([503, expect.stringContaining(role)]);
  });

  test("a device is told to try again while its front end has another's token", async () => {
    const token = await made('ocsp');
    const { url } = await startFrontEnds(lab.grpcAddress, 'scep,cmp', {
      PKILAB_SCEP_TOKEN: token,
      PKILAB_CMP_TOKEN: token,
    });
    expect((await fetch(`${url}/scep/lab?operation=GetCACert`)).status).toBe(503);
    const secret = { reference: 'default', secret: lab.password };
    const reply = await new CmpTransaction(`${url}/cmp/lab`, secret).request('ir', {
      subject: 'CN=early',
    });
    expect(reply.failInfo).toBe('systemUnavail');
  });

  test("a CA refuses a front end's token that it knows with another role", async () => {
    await expect(startLab({ serviceToken: 'one', frontEndTokens: { cmp: 'one' } })).rejects.toThrow(
      'The cmp token is already in use with the service role.',
    );
  });
});
