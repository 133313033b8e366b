import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../lib/base/duration.js';
import { openssl } from '../scep/openssl.js';
import { cliFor } from '../support/cli.js';
import {
  addCredential,
  addDevice,
  addProfile,
  labForFile,
  newKey,
  uniqueName,
} from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { grantOf } from './clients.js';

const lab = labForFile();

async function lastRefusal() {
  const { events } = await lab.api.listEvents({ type: 'refused', pageSize: 1 });
  return events[0].message;
}

describe('credentials', () => {
  test('a use limit holds under concurrent requests', async () => {
    const { name, password } = await addCredential(lab, { maxUses: 3 });
    const devices = await Promise.all(
      Array.from({ length: 12 }, () => scepDevice(lab, { password })),
    );
    const replies = await Promise.all(devices.map((device) => device.enroll()));
    expect(replies.filter((reply) => reply.status === 'SUCCESS')).toHaveLength(3);
    expect(await lab.api.getCredential({ name })).toMatchObject({ uses: 3, state: 'spent' });
    expect(await lastRefusal()).toMatch(/has no use left.*--max-uses/);
  });

  test('uses without a limit are all counted, and count against one set later', async () => {
    const { name, password } = await addCredential(lab);
    const enrollSome = async (length) => {
      const devices = await Promise.all(
        Array.from({ length }, () => scepDevice(lab, { password })),
      );
      const replies = await Promise.all(devices.map((device) => device.enroll()));
      return replies.filter((reply) => reply.status === 'SUCCESS').length;
    };
    expect(await enrollSome(12)).toBe(12);
    expect(await lab.api.updateCredential({ name, maxUses: 14 })).toMatchObject({ uses: 12 });
    expect(await enrollSome(6)).toBe(2);
    const { credentials } = await lab.api.listCredentials({});
    expect(credentials).toContainEqual(expect.objectContaining({ name, uses: 14, state: 'spent' }));
  });

  test('asking again with the same key spends no use, and a new key needs one', async () => {
    const { name, password } = await addCredential(lab, { maxUses: 1 });
    const device = await enrolledScepDevice(lab, { password });
    expect((await device.enroll()).status).toBe('SUCCESS');
    lab.clock.advance(HOUR);
    expect((await device.enroll({ transactionId: 'later' })).status).toBe('SUCCESS');
    expect((await device.enroll({ key: await newKey() })).status).toBe('FAILURE');
    expect((await lab.api.getCredential({ name })).uses).toBe(1);
  });

  test('an expired one is refused until it is extended', async () => {
    const { name, password } = await addCredential(lab, { expiresIn: '1h' });
    lab.clock.advance(HOUR);
    const device = await scepDevice(lab, { password });
    expect((await device.enroll()).failInfoText).toMatch(/expired at .*--expires-in/);
    await lab.api.updateCredential({ name, expiresIn: '1h' });
    expect((await device.enroll()).status).toBe('SUCCESS');
  });

  test('each is valid for its own authority only, which the log says', async () => {
    await lab.api.createAuthority({ name: 'other', subject: 'CN=Other', key: 'ec-p256' });
    const { password } = await addCredential(lab, { authority: 'other' });
    expect((await (await scepDevice(lab, { password })).enroll()).status).toBe('FAILURE');
    expect(await lastRefusal()).toContain('is for authority "other", not "lab"');
  });

  test('deleting one stops new devices, and leaves its devices their terms', async () => {
    const { name, password } = await addCredential(lab, { lifetime: '2h', triggerPercent: 25 });
    const device = await enrolledScepDevice(lab, { password, subject: 'CN=orphan' });
    await lab.api.deleteCredential({ name });
    expect((await (await scepDevice(lab, { password })).enroll()).status).toBe('FAILURE');
    const { certificate } = await device.renew();
    expect(certificate.notAfter - certificate.notBefore).toBe(2 * HOUR);
    expect((await lab.api.getDevice({ name: 'orphan' })).triggerPercent).toBe(25);
  });

  test('a name is not shared with a device, since CMP goes by it alone', async () => {
    const { name } = await addDevice(lab);
    await expect(lab.api.createCredential({ name })).rejects.toMatchObject({
      code: 'alreadyExists',
    });
  });
});

describe("a device's own secret", () => {
  test('is good for its names, or fewer, and no others', async () => {
    const dns = ['a.example.net', 'b.example.net'];
    const { name, ...own } = await addDevice(lab, { dns });
    const device = await scepDevice(lab, own);
    for (const names of [{ subject: 'CN=somebody-else' }, { dns: ['c.example.net'] }]) {
      expect((await device.enroll(names)).failInfoText).toContain(`that of device "${name}"`);
    }
    expect((await device.enroll({ dns: ['b.example.net'] })).status).toBe('SUCCESS');
    expect(await lab.api.getDevice({ name })).toMatchObject({ serial: device.serial, dns });
  });

  test('may be shared by devices, each of which is found by its names', async () => {
    const secret = 'one-for-all-of-them';
    for (const { name, ...own } of [
      await addDevice(lab, { secret }),
      await addDevice(lab, { secret }),
    ]) {
      const { serial } = await enrolledScepDevice(lab, own);
      expect(await lab.api.getDevice({ name })).toMatchObject({ serial });
    }
  });
});

test("a device's own profile does not widen the names that a credential is good for", async () => {
  const profile = await addProfile(lab, { allowedNames: ['dns:branch.example.net'] });
  const { password } = await addCredential(lab, { profile });
  const enrollAs = async (host) => {
    const { subject } = await addDevice(lab, { dns: [host], profile: 'ipsec-gateway' });
    return (await scepDevice(lab, { subject, dns: [host], password })).enroll();
  };
  expect((await enrollAs('hub.example.net')).failInfoText).toContain(
    `not allowed by profile "${profile}"`,
  );
  expect((await enrollAs('one.branch.example.net')).status).toBe('SUCCESS');
});

test('devices are named after their CN, and told apart by their other names', async () => {
  await enrolledScepDevice(lab, { subject: 'CN=Branch Office,O=One' });
  await enrolledScepDevice(lab, { subject: 'CN=Branch Office,O=Two' });
  const { devices } = await lab.api.listDevices({ name: 'branch' });
  expect(devices.map(({ name }) => name)).toEqual(['Branch-Office', 'Branch-Office-2']);
});

test('wrong passwords are throttled from 20 a minute, and renewals go on', async () => {
  lab.clock.advance(MINUTE);
  const enrolled = await enrolledScepDevice(lab);
  const guesser = await scepDevice(lab);
  const guess = (password) => guesser.enroll({ password }).catch((error) => error);
  const before = (await lab.api.listEvents({ pageSize: 1 })).events[0].id;
  await Promise.all(Array.from({ length: 30 }, (_, index) => guess(`guess-${index}`)));
  const after = (await lab.api.listEvents({ pageSize: 1 })).events[0].id;
  expect(after - before).toBe(20);
  expect((await guess(lab.password)).status).not.toBe('SUCCESS');
  expect((await enrolled.renew({ password: 'stale' })).status).toBe('SUCCESS');
  lab.clock.advance(MINUTE);
  expect((await guess(lab.password)).status).toBe('SUCCESS');
});

test('no password, right or wrong, is in the log or in any table', async () => {
  const { password } = await addCredential(lab, { secret: 'RightSecret12345' });
  const device = await enrolledScepDevice(lab, { password });
  await device.enroll({ password: 'WrongSecret12345', key: await newKey() });
  await lab.flushExchanges();
  const tables = await lab.database`select tablename from pg_tables where schemaname = 'public'`;
  let everything = lab.logs.join('\n');
  for (const { tablename } of tables) {
    const rows = await lab.database`select t::text as text from ${lab.database(tablename)} t`;
    everything += rows.map((row) => row.text).join('\n');
  }
  expect(everything).toContain(device.serial);
  for (const secret of ['RightSecret12345', 'WrongSecret12345']) {
    expect(everything).not.toContain(secret);
    expect(everything).not.toContain(Buffer.from(secret).toString('hex'));
  }
});

describe('credentials that share a secret', () => {
  const shared = () => ({ secret: uniqueName('secret') });

  test('the second is made with a warning, and so is a change to the same secret', async () => {
    const { secret } = shared();
    const first = await addCredential(lab, { secret, approval: 'manual' });
    const second = await lab.api.createCredential({ name: uniqueName('second'), secret });
    expect(second.warnings.join()).toMatch(new RegExp(`"${first.name}".*waits for approval`));

    const { name } = await addCredential(lab);
    expect((await lab.api.getCredential({ name })).warnings).toEqual([]);
    expect((await lab.api.updateCredential({ name, secret })).warnings).toHaveLength(1);
  });

  test.each([
    ['manual', 'auto'],
    ['auto', 'manual'],
  ])('a request waits if the older is %s and the newer %s', async (older, newer) => {
    const settings = shared();
    await addCredential(lab, { ...settings, approval: older });
    const { password } = await addCredential(lab, { ...settings, approval: newer });
    expect((await (await scepDevice(lab, { password })).enroll()).status).toBe('PENDING');
  });

  test.each([
    ['1h', '30d'],
    ['30d', '1h'],
  ])('the shorter of the lifetimes %s and %s is issued', async (older, newer) => {
    const settings = shared();
    await addCredential(lab, { ...settings, lifetime: older });
    const { password } = await addCredential(lab, { ...settings, lifetime: newer });
    expect((await grantOf(await enrolledScepDevice(lab, { password }))).lifetime).toBe('1h');
  });

  test('a lab file warns of it too', async () => {
    const { secret } = shared();
    const credentials = [uniqueName('a'), uniqueName('b')].map((name) => ({ name, secret }));
    const { stderr } = await cliFor(lab).run('lab apply -', {
      input: JSON.stringify({ credentials }),
    });
    expect(stderr).toContain(`"${credentials[0].name}" has the same secret`);
  });
});

test('an empty list of key usages gives the default ones, with a warning', async () => {
  const name = uniqueName('profile');
  const { warnings } = await lab.api.createProfile({ name, keyUsages: [] });
  expect(warnings).toEqual([expect.stringMatching(/^keyUsages is empty.*default usages/)]);
  expect((await lab.api.updateProfile({ name, keyUsages: [] })).warnings).toEqual(warnings);
  expect((await lab.api.updateProfile({ name, lifetime: '1d' })).warnings).toEqual([]);

  const { pem } = await enrolledScepDevice(lab, await addCredential(lab, { profile: name }));
  const usages = String(await openssl('x509 -noout -ext keyUsage', [], pem));
  expect(usages).toContain('Digital Signature, Key Encipherment');

  const input = JSON.stringify({ profiles: [{ name: uniqueName('profile'), keyUsages: [] }] });
  expect((await cliFor(lab).run('lab apply -', { input })).stderr).toContain('keyUsages is empty');
});
