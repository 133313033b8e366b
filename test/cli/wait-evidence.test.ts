// What a wait's pass rests on, and `wait enrollment`. Probing is tested in test/probes.
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { useBench } from '../cmp/bench.js';
import { cliFor } from '../support/cli.js';
import { addCredential, addDevice } from '../support/enrollment.js';
import { readJunit } from '../support/junit.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const bench = useBench();
const cli = () => cliFor(bench.lab);
const check = (line: string) => cli().run(`wait ${line} --timeout 0s`);
const once = (kind) => bench.api.createFault({ protocol: 'scep', kind, times: 1 });
needs('python3', 'python3');
afterEach(() => bench.api.clearFaults({}));

async function waiting(line: string) {
  const wait = cli().start(`wait ${line}`);
  await wait.printed('Waiting for');
  return wait;
}

async function enrolled(authority = 'lab') {
  const { name, ...own } = await addDevice(bench.lab, { authority });
  const url = `${bench.lab.url}/scep/${authority}`;
  return { name, client: await enrolledScepDevice(bench.lab, { ...own, url }) };
}

describe('wait renewal', () => {
  test('fails a renewal whose reply the lab spoiled, and passes its retry', async () => {
    const { name, client } = await enrolled();
    await once('bad-signature');
    await expect(client.renew()).rejects.toThrow();
    expect(await check(`renewal ${name}`)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/0 of 1 renewals.*A bad-signature fault spoiled the reply/),
    });
    expect(await cli().ok(`device show ${name}`)).toMatch(
      /fault spoiled\n.*\n +\S+ +bad-signature +- /,
    );

    // The certificate is older than this wait, and its delivery is not.
    const wait = await waiting(`renewal ${name} --since 0s`);
    await client.renew();
    const { status, stderr } = await wait.ended;
    expect(stderr).toContain('after 1 failed attempt, issued only');
    expect(status).toBe(0);
  });

  test('says "issued only", with the warnings, in text, JSON and JUnit', async () => {
    const { name, client } = await enrolled();
    await client.renew();
    const file = join(bench.lab.dir, 'issued-only.xml');
    const warning = 'The key is RSA-1024, which is weak.';
    const text = await cli().ok(`wait renewal ${name} --junit ${file}`);
    const { devices } = await cli().json(`wait renewal ${name}`);
    for (const output of [text, (await readJunit(file)).cases[name]['system-out']]) {
      expect(output).toContain('It is issued only');
      expect(output).toContain(`warning: ${warning}`);
    }
    expect(devices).toMatchObject([
      {
        reason: expect.stringContaining('issued only'),
        evidence: 'issuedOnly',
        warnings: expect.arrayContaining([warning]),
        renewals: [{ evidence: 'issuedOnly' }],
      },
    ]);
  });

  test('says that a certConf confirmed it', async () => {
    const held = await bench.enroll();
    await bench.renew(held);
    expect(await cli().ok(`wait renewal ${held.name}`)).toBe(
      `PASS  ${held.name}  1 renewal: no trigger. It is confirmed by the device, but was not seen in use.\n1 passed.\n`,
    );
  });

  test('fails a renewal that nobody will accept', async () => {
    await bench.api.createAuthority({ name: 'doomed', subject: 'CN=Doomed', parent: 'lab' });
    const [revoked, orphaned] = [await enrolled(), await enrolled('doomed')];
    await Promise.all([revoked.client.renew(), orphaned.client.renew()]);
    await cli().ok(`cert revoke ${revoked.client.serial}`);
    await cli().ok('ca revoke doomed');
    const { status, stdout } = await cli().run(`wait renewal ${revoked.name} ${orphaned.name}`);
    expect(stdout).toMatch(/FAIL .* is not usable. It is revoked/);
    expect(stdout).toMatch(/FAIL .* is not usable. The authority "doomed" above it is revoked/);
    expect(status).toBe(1);
  });

  test('--in-use fails at once for a device with no address', async () => {
    const { name, client } = await enrolled();
    await client.renew();
    expect(await cli().run(`wait renewal ${name} --in-use`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining(`device update ${name} --address HOST`),
    });
  });
});

describe('wait enrollment', () => {
  test('waits for a device that does not exist yet, and through a lost reply', async () => {
    const wait = await waiting('enrollment newcomer');
    const client = await scepDevice(bench.lab, { subject: 'CN=newcomer' });
    await client.enroll({ password: 'not-the-password' });
    await wait.printed('newcomer  refused: ');
    await once('drop-reply');
    await expect(client.enroll()).rejects.toThrow();
    await wait.printed('newcomer  spoiled: ');
    expect((await check('enrollment newcomer')).stdout).toMatch(
      /^FAIL.*not enrolled yet.*drop-reply/,
    );
    await client.enroll();
    expect(await wait.ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(
        `PASS  newcomer  Enrolled with ${client.serial}. It is issued only`,
      ),
    });
  });

  test('does not take an approval for an enrollment', async () => {
    const { password } = await addCredential(bench.lab, { approval: 'manual' });
    const client = await scepDevice(bench.lab, { subject: 'CN=approved', password });
    await client.enroll();
    const [{ id }] = (await bench.api.listRequests({ state: 'pending' })).requests;
    await bench.api.approveRequest({ id });
    expect((await check('enrollment approved')).stdout).toMatch(/^FAIL.*It has not fetched/);
    const wait = await waiting('enrollment approved');
    await client.poll();
    expect((await wait.ended).status).toBe(0);
  });

  test('waits for certConf', async () => {
    const silent = await bench.enroll({ disable_confirm: true });
    expect((await check(`enrollment ${silent.name}`)).stdout).toContain(
      `It has not confirmed ${silent.serial} yet.`,
    );
    const wait = await waiting('enrollment confirming');
    await bench.enroll({ subject: '/CN=confirming' });
    expect((await wait.ended).stdout).toMatch(/^PASS.*It is confirmed/);
  });

  test('does not pass on a certificate that has expired', async () => {
    const { name, ...own } = await addDevice(bench.lab, { lifetime: '10m' });
    await enrolledScepDevice(bench.lab, own);
    bench.lab.clock.advance(11 * MINUTE);
    expect((await check(`enrollment ${name} --since 1h`)).stdout).toMatch(/^FAIL.*It is expired/);
  });

  test('counts an old certificate only with --since, and names a device that never came', async () => {
    const { name } = await enrolled();
    bench.lab.clock.advance(2 * MINUTE);
    const file = join(bench.lab.dir, 'enrollment.xml');
    expect((await check(`enrollment ${name} --since 1h`)).status).toBe(0);
    expect((await check(`enrollment ${name} nobody --junit ${file}`)).status).toBe(1);
    expect(await readJunit(file)).toMatchObject({
      name: 'pkilab wait enrollment',
      cases: {
        [name]: { failure: expect.stringContaining('counts only with an earlier --since') },
        nobody: { failure: expect.stringContaining('There is no device of that name') },
      },
    });
  });
});
