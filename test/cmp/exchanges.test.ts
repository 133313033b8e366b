import { expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { parseMessage } from '../../lib/pkix/cmp/message.js';
import { isProtectedBySecret } from '../../lib/pkix/cmp/protection.js';
import { postCmp } from '../support/cmp.js';
import { run } from '../support/programs.js';
import { useBench } from './bench.js';

const bench = useBench();

const viewOf = ({ decoded }) => Object.fromEntries(decoded.map((line) => [line.label, line.value]));

test('an enrollment is recorded decoded, with one log line for each message', async () => {
  const { name, serial } = await bench.enroll({ sans: 'gw.example.net' });
  const [ir, certConf] = await bench.exchanges(2);
  expect(ir).toMatchObject({
    operation: 'ir',
    outcome: 'ok',
    authority: 'lab',
    device: name,
    summary: `issued ${serial} for CN=${name}`,
    algorithms: ['PBM (SHA-256 × 500)', 'HMAC-SHA-1', 'ec-p256'],
  });
  expect(viewOf(ir.request)).toMatchObject({
    Reference: 'default',
    Subject: `CN=${name}`,
    'Alternative names': 'dns:gw.example.net',
    'Proof of possession': 'signature with SHA-256',
  });
  expect(viewOf(ir.reply)).toMatchObject({ Body: 'ip', Status: 'accepted' });
  expect(certConf).toMatchObject({ device: name, summary: `confirmed ${serial}` });
  expect(bench.lab.logs.filter((line) => line.includes(serial))).toHaveLength(2);
});

test('stored messages have their MAC zeroed, and are otherwise as sent', async () => {
  const { requests, replies } = await bench.enroll();
  const stored = (await bench.exchanges(2)).flatMap(({ request, reply }) => [request, reply]);
  const sent = [requests[0], replies[0].bytes, requests[1], replies[1].bytes].map(parseMessage);
  for (const [index, { bytes }] of stored.entries()) {
    const kept = parseMessage(bytes!);
    expect(await isProtectedBySecret(sent[index], bench.secret.secret)).toBe(true);
    expect(kept.protection).toEqual(Buffer.alloc(20));
    expect(kept.protectedBytes).toEqual(sent[index].protectedBytes);
  }
});

test("a wrong secret's MAC is zeroed too, and a damaged message is not kept", async () => {
  const { requests } = await bench.tryEnroll({ secret: 'pass:nearly-right' });
  await postCmp(
    bench.url,
    Buffer.concat([Buffer.of(0x30, 0x83, 1, 0, 0), requests[0].subarray(4)]),
  );
  const [wrong, damaged] = await bench.exchanges(2);
  expect(parseMessage(wrong.request.bytes!).protection).toEqual(Buffer.alloc(20));
  expect(damaged.request.bytes).toBeUndefined();
  expect(viewOf(damaged.request).transactionID).toBe(viewOf(wrong.request).transactionID);
});

test('a secret sent as the reference, or inside a PKCS#10 request, is kept nowhere', async () => {
  const { secret } = bench.secret;
  await bench.tryEnroll({ ref: secret, secret: 'pass:default' });
  const config = `[req]\nprompt=no\ndistinguished_name=dn\nattributes=at\n[dn]\nCN=csr\n[at]\nchallengePassword=${secret}`;
  const args = ['req', '-new', '-key', await bench.key(), '-config', bench.file(config)];
  const csr = bench.file((await run('openssl', args)).stdout);
  await bench.enroll({ cmd: 'p10cr', csr, newkey: undefined, subject: undefined });

  const exchanges = await bench.exchanges(3);
  expect(exchanges[0].failure?.cause).toBe('A secret was sent as the reference.');
  const bytes = exchanges.flatMap(({ request, reply }) => [request.bytes, reply.bytes]);
  expect([JSON.stringify(exchanges), ...bytes, ...bench.lab.logs].join()).not.toContain(secret);
});

test('a failure names its layer, and the fix', async () => {
  const made = await bench.enroll();
  await bench.tryEnroll({ server: `${bench.lab.url}/cmp/Root` });
  await postCmp(bench.url, Buffer.from('hello'));
  await bench.tryEnroll({ popo: 0 });
  await bench.tryEnroll({ secret: 'pass:mistyped' });
  await bench.tryRenew(made, { subject: '/CN=renamed' });
  await bench.tryEnroll({ newkey: await bench.key('rsa-512') });
  const failures = (await bench.exchanges(6)).map(
    ({ failure }) => `${failure?.layer}: ${failure?.fix}`,
  );
  expect(failures).toEqual(
    [
      /^http: .*ca-profile enrollment url/,
      /^message: .*PKIMessage/,
      /^request: Sign the request/,
      /^authorization: .*ca-secret/,
      /^authorization: Ask for the same names/,
      /^policy: .*generate-key-pair size 2048/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("a device's own reason for rejecting a certificate is shown", async () => {
  const other = await bench.authority('other');
  await bench.tryEnroll({ out_trusted: other.flags.trusted });
  const [{ outcome, failure }] = await bench.exchanges();
  expect(outcome).toBe('failed');
  expect(failure?.cause).toMatch(
    /rejected certificate \w+, which is now revoked. It says: rejection/,
  );
});

test('weak protection is served, with a warning', async () => {
  await bench.enroll({ mac: 'hmac-md5', implicit_confirm: true });
  const [{ warnings }] = await bench.exchanges();
  expect(warnings).toEqual(['The message is protected with MD5, which is weak.']);
});

test('a clock that is off is served, with a warning', async () => {
  bench.lab.clock.advance(2.01 * HOUR);
  await bench.enroll({ implicit_confirm: true, trusted: undefined });
  const [{ warnings }] = await bench.exchanges();
  expect(warnings).toEqual([expect.stringMatching(/clock is 2h.* behind.*set date ntp/)]);
});
