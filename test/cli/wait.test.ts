import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../lib/base/duration.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { cliFor, startCli } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { readJunit } from '../support/junit.js';
import { needs } from '../support/programs.js';
import { scepDevice } from '../support/scep.js';

/** Due after 8 hours, with a tolerance of 24 minutes. */
const TERMS = { lifetime: '10h', triggerPercent: 20 };
const DUE = 8 * HOUR;

const lab = labForFile();
const cli = cliFor(lab);

async function added(name: string, authority = 'lab', terms: object = TERMS) {
  const subject = `CN=${name}`;
  const { secret } = await lab.api.createDevice({ name, authority, subject, ...terms });
  return scepDevice(lab, { subject, password: secret, url: `${lab.url}/scep/${authority}` });
}

async function enrolled(...given: Parameters<typeof added>) {
  const device = await added(...given);
  expect((await device.enroll()).status).toBe('SUCCESS');
  return device;
}

async function waiting(line: string, options = {}) {
  const wait = cli.start(`wait renewal ${line}`, options);
  await wait.printed('Waiting for');
  return wait;
}

describe('one device', () => {
  test('passes once it has enrolled and renewed as expected, and shows progress', async () => {
    const device = await added('good');
    const wait = await waiting('good --count 2 --expect onTime --new-key');
    await device.enroll();
    for (const number of [1, 2]) {
      lab.clock.advance(DUE);
      await device.renew({ key: await generatePrivateKey('rsa-1024') });
      await wait.printed(`good  renewal ${number} of 2: onTime`);
    }
    const { status, stdout, stderr } = await wait.ended;
    expect(stderr).toContain('Waiting for good, renewal 1 of 2: not enrolled yet.');
    expect(stdout.split('\n').filter((line) => !line.includes('warning: '))).toEqual([
      'PASS  good  2 renewals: onTime. The last is issued only: nothing shows that the device took the certificate.',
      '1 passed. Passed as issued only: 1. To ask the device itself, use --in-use.',
      '',
    ]);
    expect(status).toBe(0);
  });

  test.each([
    ['early', HOUR, '--expect onTime', /was early, not onTime: 6h59m before due, with a tolerance/],
    ['late', 9 * HOUR, '--expect early,on-time', /was late, not early or onTime: 1h.* after due/],
    ['same-key', DUE, '--new-key', /The renewal kept the same key/],
  ])('fails with the reason: %s', async (name, after, flags, reason) => {
    const device = await enrolled(name);
    const wait = await waiting(`${name} ${flags}`);
    lab.clock.advance(after + MINUTE / 2);
    await device.renew();
    expect(await wait.ended).toMatchObject({ status: 1, stdout: expect.stringMatching(reason) });
  });

  test('fails as soon as the certificate expires, unless missed is expected', async () => {
    const device = await enrolled('asleep');
    const [strict, lenient] = [await waiting('asleep'), await waiting('asleep --expect missed')];
    lab.clock.advance(11 * HOUR);
    await lab.runJobs();
    expect(await strict.ended).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Missed/),
    });
    await device.enroll();
    expect((await lenient.ended).stdout).toContain('PASS  asleep  1 renewal: missed.');
  });

  test('waits out a hold, and fails at a revocation', async () => {
    const { serial } = await enrolled('shut-out');
    const wait = await waiting('shut-out');
    await cli.ok(`cert revoke ${serial} --reason certificateHold`);
    await cli.ok(`cert release ${serial}`);
    await wait.printed('The hold was lifted.');
    await cli.ok(`cert revoke ${serial}`);
    expect((await wait.ended).stdout).toContain(
      `FAIL  shut-out  Its certificate ${serial} is revoked`,
    );
  });

  test('is not misled when a renewal revokes what it replaces', async () => {
    await lab.api.createProfile({ name: 'tidy', revokeReplaced: true });
    const device = await enrolled('tidy', 'lab', { profile: 'tidy' });
    const wait = await waiting('tidy --count 2');
    await device.renew();
    await wait.printed('revoked: ');
    await device.renew();
    expect((await wait.ended).stdout).toContain('PASS  tidy  2 renewals: no trigger.');
    expect((await cli.run('wait renewal tidy --expect onTime')).stdout).toContain('no trigger set');
  });

  test('counts a certificate once, however often a device renews it', async () => {
    const device = await enrolled('forgetful');
    const { identity, serial } = device;
    await device.renew({ identity, transactionId: 'first' });
    await device.renew({ identity, transactionId: 'second' });
    const check = () => cli.run('wait renewal forgetful --count 2 --timeout 0s');
    expect(await check()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(`with 1 of 2 renewals.*It renewed ${serial} again`),
    });
    await device.renew();
    expect((await check()).status).toBe(0);
  });

  test('a timeout tells how far it got, and why it was refused', async () => {
    const device = await enrolled('stuck');
    await device.renew({ subject: 'CN=another' });
    const { status, stdout } = await cli.run('wait renewal stuck --timeout 100ms');
    expect(stdout).toMatch(
      /Timed out after 100ms, with 0 of 1 renewals. It is due in (8h|7h59m)\./,
    );
    expect(stdout).toMatch(/refused 1 time, last with: .*CN=another/);
    expect(status).toBe(1);
  });

  test('Ctrl-C fails it, and a terminal gets one line that is drawn in place', async () => {
    await added('idle');
    const wait = await waiting('idle', { isTTY: true });
    const { status, stdout, stderr } = await wait.stop();
    expect(stdout).toContain('FAIL  idle  Interrupted');
    expect(stderr).not.toContain('\n');
    expect(status).toBe(1);
  });
});

describe('no renewal is missed', () => {
  test('that came just before the start; --since moves the line', async () => {
    const device = await enrolled('quick');
    lab.clock.advance(DUE);
    await device.renew();
    const check = (flags = '') => cli.run(`wait renewal quick --timeout 0s ${flags}`);
    expect((await check()).stderr).toContain('before this wait began: onTime');
    const { endedAt } = await cli.json('wait renewal quick');
    expect((await check(`--since ${endedAt}`)).status).toBe(1);
    expect((await check('--since 0s')).status).toBe(1);
    lab.clock.advance(2 * MINUTE);
    expect((await check()).status).toBe(1);
    expect((await check('--since 1h --expect onTime')).status).toBe(0);

    await device.renew();
    expect((await check('--since 1h')).stdout).toContain('1 renewal: early.');
    expect((await check('--since 1h --count 3')).stdout).toContain('with 2 of 3 renewals');
  });

  test('that another replica served while this one was away', async () => {
    const device = await enrolled('patient');
    const replica = await lab.replica();
    const wait = await waiting('patient --count 2');
    await device.renew();
    await wait.printed('renewal 1 of 2: ');
    await lab.restart({}, async () => {
      await wait.printed('Lost the server.');
      await device.renew({ url: `${replica.url}/scep/lab` });
    });
    const { status, stderr } = await wait.ended;
    expect(stderr.match(/renewal \d of 2: early/g)).toHaveLength(2);
    expect(status).toBe(0);
  });
});

describe("an authority's devices, and JUnit", () => {
  needs('python3', 'python3');

  test('each is a case, whether it passes, fails, is shut out or joins later', async () => {
    await lab.api.createAuthority({ name: 'fleet', subject: 'CN=Fleet' });
    const [punctual, hasty] = [
      await enrolled('punctual', 'fleet'),
      await enrolled('hasty', 'fleet'),
    ];
    await added('retired', 'fleet');
    await cli.ok('device disable retired');
    const file = join(lab.dir, 'fleet.xml');
    const wait = await waiting(`--ca fleet --expect onTime --junit ${file}`);

    const newcomer = await enrolled('newcomer', 'fleet');
    await enrolled('newcomer-elsewhere');
    await hasty.renew();
    lab.clock.advance(DUE);
    await newcomer.renew();
    await punctual.renew();
    const { status, stdout } = await wait.ended;
    expect(stdout).toMatch(
      /FAIL {2}hasty .*\n( +warning: .*\n)*2 passed, 1 failed, 1 skipped\..*\n$/,
    );
    expect(status).toBe(1);
    expect(await readJunit(file)).toMatchObject({
      ...{ tests: '4', failures: '1', skipped: '1', errors: '0' },
      cases: {
        punctual: { 'system-out': expect.stringContaining('onTime') },
        newcomer: { 'system-out': expect.stringContaining('onTime') },
        hasty: { failure: expect.stringContaining('was early') },
        retired: { skipped: 'It is disabled.' },
      },
    });
  });

  test('one that joined while the server was away is not left out', async () => {
    await lab.api.createAuthority({ name: 'pair', subject: 'CN=Pair', key: 'ec-p256' });
    const first = await enrolled('first', 'pair');
    const second = await scepDevice(lab, { ...first.options, subject: 'CN=second' });
    const { secret } = await lab.api.createCredential({ name: 'pair', authority: 'pair' });
    const replica = await lab.replica();
    const url = `${replica.url}/scep/pair`;
    const wait = await waiting('--ca pair');
    await lab.restart({}, async () => {
      await first.renew({ url });
      await second.enroll({ url, password: secret, transactionId: 'second' });
    });
    await wait.printed('second  issued: ');
    await second.renew({ transactionId: 'second again' });
    expect((await wait.ended).stdout).toContain('2 passed.');
  });

  test("a device's text stays text in the XML", async () => {
    const device = await enrolled('markup');
    await device.renew({ subject: 'CN="</failure>&amp;]]>\uffff"' });
    const file = join(lab.dir, 'markup.xml');
    await cli.run(`wait renewal markup --timeout 0s --junit ${file}`);
    expect((await readJunit(file)).cases.markup.failure).toMatch(/<\/failure\\?>&amp/);
  });

  test('with no device, no such device or no server it fails, and says so in the file', async () => {
    await lab.api.createAuthority({ name: 'empty', subject: 'CN=Empty', key: 'ec-p256' });
    const file = join(lab.dir, 'broken.xml');
    for (const [start, line, error] of [
      [cli.start, '--ca empty --timeout 0s', 'no device to wait for'],
      [cli.start, 'nobody', 'There is no device named "nobody"'],
      [startCli, 'good', 'No server runs'],
    ] as const) {
      writeFileSync(file, 'the run before');
      expect((await start(`wait renewal ${line} --junit ${file}`).ended).status).toBe(1);
      expect((await readJunit(file)).cases.wait.error).toContain(error);
      expect(readFileSync(file, 'utf8')).toContain('errors="1"');
    }
  });
});
