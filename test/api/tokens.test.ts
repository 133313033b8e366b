import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { HOUR, MINUTE } from '../../lib/base/duration.js';
import { grpcClient } from '../../lib/client/grpc.js';
import { restClient } from '../../lib/client/rest.js';
import { FAILURES_PER_MINUTE } from '../../lib/runtime/throttle.js';
import { startLab } from '../support/lab.js';

let lab;

beforeAll(async () => {
  lab = await startLab({ services: ['ca'], trustedProxies: ['127.0.0.1'] });
});
afterEach(() => lab.clock.advance(MINUTE));
afterAll(() => lab.stop());

const WIRES = {
  rest: (token, server = lab) => restClient({ server: server.adminUrl, token }),
  grpc(token, server = lab) {
    const client = grpcClient({ address: server.grpcAddress, token });
    onTestFinished(() => client.close());
    return client;
  },
};

const codeOf = (call) =>
  call.then(
    () => 'ok',
    (error) => error.code,
  );

test('a token is shown once, and is in no table and no log', async () => {
  const { token } = await lab.api.createToken({ name: 'ci', role: 'admin' });
  expect(token).toMatch(/^pkilab_[0-9a-f]{48}$/);
  await WIRES.rest(token).createCredential({ name: 'by-ci' });
  await codeOf(WIRES.rest(`${token}x`).getCaller({}));

  const [{ everything }] = await lab.database`
    select schema_to_xml('public', true, false, '')::text as everything`;
  const stored = await lab.database`select digest from tokens`;
  const shown = JSON.stringify([await lab.api.listTokens({}), lab.logs]);
  expect(everything).toContain('by-ci');
  for (const secret of [token, lab.token, lab.serviceToken]) {
    expect(everything + shown).not.toContain(secret);
    expect(stored.some(({ digest }) => digest.includes(secret))).toBe(false);
  }
});

test("the audit trail names a change's token", async () => {
  const { token } = await lab.api.createToken({ name: 'night-shift', role: 'admin' });
  await WIRES.grpc(token).createToken({ name: 'viewer', role: 'read-only' });
  expect((await lab.api.listAuditEntries({ actor: 'night-shift' })).entries).toMatchObject([
    { action: 'token.create', target: 'viewer' },
  ]);
});

describe.each(Object.entries(WIRES))('over %s', (wire, clientOf) => {
  test('a revoked token stops at once, on every replica', async () => {
    const replica = await lab.replica();
    const { name, token } = await lab.api.createToken({ name: `gone-${wire}`, role: 'read-only' });
    const client = clientOf(token, replica);
    expect(await client.getCaller({})).toEqual({ name, role: 'read-only' });

    expect(await lab.api.revokeToken({ name })).toMatchObject({ state: 'revoked' });
    await expect(client.getCaller({})).rejects.toThrow(`Token "${name}" is revoked.`);
    await lab.api.deleteToken({ name });
    expect(await codeOf(client.getCaller({}))).toBe('unauthenticated');
  });

  test('a token expires', async () => {
    const request = { name: `brief-${wire}`, role: 'admin', expiresIn: '1h' };
    const client = clientOf((await lab.api.createToken(request)).token);
    expect(await codeOf(client.getCaller({}))).toBe('ok');
    lab.clock.advance(HOUR);
    await expect(client.getCaller({})).rejects.toThrow('is expired');
  });

  test("the front ends' token can neither read nor administer", async () => {
    const client = clientOf(lab.serviceToken);
    await expect(client.createToken({ name: 'mine', role: 'admin' })).rejects.toMatchObject({
      code: 'forbidden',
      hint: 'Use a token with the admin role.',
    });
    expect(await codeOf(client.listCredentials({}))).toBe('forbidden');
    expect(await codeOf(client.recordExchanges({ exchanges: [] }))).toBe('ok');
  });

  test('wrong tokens shut their address out for a minute, even if sent all at once', async () => {
    const frontEnd = () => clientOf(lab.serviceToken).recordExchanges({ exchanges: [] });
    await frontEnd();
    const mistaken = clientOf('wrong');
    const tries = Array.from({ length: FAILURES_PER_MINUTE + 5 }, () => mistaken.getCaller({}));
    const codes = await Promise.all(tries.map(codeOf));
    expect(codes.filter((code) => code === 'unauthenticated')).toHaveLength(FAILURES_PER_MINUTE);
    expect(codes.filter((code) => code === 'throttled')).toHaveLength(5);

    for (const other of Object.values(WIRES)) {
      expect(await codeOf(other(lab.token).getCaller({}))).toBe('throttled');
    }
    expect(await codeOf(frontEnd())).toBe('ok');
    lab.clock.advance(MINUTE);
    expect(await codeOf(clientOf(lab.token).getCaller({}))).toBe('ok');
  });
});

test('each address behind a trusted proxy has a throttle of its own', async () => {
  const from = (address, token) =>
    fetch(`${lab.adminUrl}/api/v1/whoami`, {
      headers: { authorization: `Bearer ${token}`, 'x-forwarded-for': address },
    });
  for (let count = 0; count < FAILURES_PER_MINUTE; count++) await from('192.0.2.1', 'wrong');
  const refused = await from('192.0.2.1', lab.token);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '60']);
  expect((await from('192.0.2.2', lab.token)).status).toBe(200);
  expect(lab.logs.join('\n')).toContain('192.0.2.1 sent a wrong token.');
});

test('one token cannot be configured for two roles', async () => {
  await expect(lab.replica({ serviceToken: lab.token })).rejects.toThrow(
    'The service token is already in use with the admin role.',
  );
});

test('a configured token works only while configured, and stays revoked', async () => {
  await expect(lab.api.deleteToken({ name: 'admin' })).rejects.toMatchObject({ code: 'conflict' });
  await lab.restart({ adminToken: 'second' });
  expect(await codeOf(lab.api.getCaller({}))).toBe('unauthenticated');

  const second = WIRES.rest('second');
  await second.revokeToken({ name: (await second.getCaller({})).name });
  await lab.restart();
  await expect(second.getCaller({})).rejects.toThrow('is revoked');
  expect(lab.logs.join('\n')).toContain('The configured admin token is revoked.');
});
