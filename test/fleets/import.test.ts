import { expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { cliFor } from '../support/cli.js';
import { addCredential, labForFile } from '../support/enrollment.js';
import { enrolledScepDevice } from '../support/scep.js';
import { enrollOddDevices, ODD_LABELS, stateOf } from './support.js';

const lab = labForFile();
const cli = cliFor(lab);
const importing = (input: string, flags = '') => cli.run(`device import - ${flags}`, { input });

test('the example imports, after a dry run that changes nothing, and imports again', async () => {
  const line = `device import ${packagePath('examples', 'fleet.csv')}`;
  const empty = await stateOf(lab);
  expect(await cli.ok(`${line} --dry-run`)).toContain('3 created');
  expect(await stateOf(lab)).toEqual(empty);

  expect(await cli.ok(line)).toMatch(/^2 +hub1.example.net +created$/m);
  const filled = await stateOf(lab);
  expect(await cli.ok(line)).toContain('0 created, 0 updated, 3 unchanged');
  expect(await stateOf(lab)).toEqual(filled);

  const { subject, dns, labels } = await cli.json('device show spoke1.example.net');
  expect(labels).toEqual({ role: 'spoke', model: 'srx345', firmware: '24.4R1' });
  const { secret: password } = await cli.json('device secret spoke1.example.net');
  const { serial } = await enrolledScepDevice(lab, { subject, dns, password });
  expect(await cli.json('device show spoke1.example.net')).toMatchObject({ serial });
});

test('an empty cell leaves a value as it is, and a new trigger holds at once', async () => {
  await importing('name,secret,model,site\nkept,s3cret,srx300,Bonn');
  await enrolledScepDevice(lab, { subject: 'CN=kept', password: 's3cret' });
  const { stdout } = await importing('name,secret,model,site,trigger\nkept,,srx320,,30');
  expect(stdout).toContain('updated: labels.model, triggerPercent');
  expect(await cli.json('device show kept')).toMatchObject({
    labels: { model: 'srx320', site: 'Bonn' },
    renewalDueAt: expect.any(String),
  });
  expect(await cli.ok('device secret kept')).toBe('s3cret\n');
});

test('each bad row is named by its line, and nothing is imported', async () => {
  await cli.ok('device add holder');
  const before = await stateOf(lab);
  const { status, stderr } = await importing(
    [
      'name;ca;subject;dns;trigger',
      'good;;CN=same;;20',
      'a;;;;100',
      'b;nowhere;;;',
      'c;;CN=Same;;',
      'd;;CN=holder;holder;',
      'default;;;;',
      'e;;no dn;;',
    ].join('\n'),
  );
  expect(status).toBe(1);
  expect(stderr.split('\n').slice(1, -1)).toEqual([
    expect.stringContaining(':3: "triggerPercent" must be at most 99'),
    expect.stringMatching(/:4: .*no authority named "nowhere"/),
    expect.stringMatching(/:5: .*"good" already has the names/),
    expect.stringMatching(/:6: .*"holder" already has the names/),
    expect.stringMatching(/:7: .*already a credential/),
    expect.stringMatching(/:8: .*Cannot read the name/),
  ]);
  expect(await stateOf(lab)).toEqual(before);
});

test('a password reaches no output, log or table', async () => {
  const { stdout, stderr } = await importing('name,ssh_password\nguarded,hunter2');
  expect(stderr).toContain('"ssh_password" looks like a secret, and is skipped');
  expect(stdout).toContain('1 created');
  expect(JSON.stringify([stdout, stderr, lab.logs, await stateOf(lab)])).not.toContain('hunter2');
});

test('of imports and additions that race for the same names, one wins', async () => {
  const subject = 'CN=contested';
  await Promise.allSettled(
    [1, 2, 3].flatMap((n) => [
      lab.api.importDevices({ content: Buffer.from(`name,subject\nracer-a${n},${subject}`) }),
      lab.api.createDevice({ name: `racer-b${n}`, subject }),
    ]),
  );
  expect((await lab.api.listDevices({ name: 'racer' })).devices).toHaveLength(1);
});

test('a list is safe from formulas, has no secret, and imports with no change', async () => {
  await lab.api.createDevice({
    name: 'odd',
    subject: 'CN=odd',
    secret: 'hush',
    labels: ODD_LABELS,
  });
  await enrollOddDevices(lab, (await addCredential(lab, { triggerPercent: 25 })).password);
  const csv = await cli.ok('device list --csv');
  expect(csv).toContain(`"'=HYPERLINK(""x"")"`);
  expect(csv).not.toMatch(/(^|,)"?[=+@-]|hush/m);

  const before = await stateOf(lab);
  expect(await importing(csv)).toMatchObject({ status: 0, stderr: '' });
  expect(await stateOf(lab)).toEqual(before);

  await cli.ok('device delete odd');
  await importing(csv);
  expect((await cli.json('device show odd')).labels).toEqual(ODD_LABELS);
});
