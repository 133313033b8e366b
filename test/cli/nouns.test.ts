import { expect, test } from 'vitest';
import { cliFor } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();
const cli = cliFor(lab);

test('ca: a hierarchy is made, set, rolled over and taken down', async () => {
  await cli.ok('ca create Root --key ec-p256 --policies 2.999.1,2.999.2');
  await cli.ok('ca create Spare --key ec-p256');
  await cli.ok([
    ...['ca', 'create', 'Eng', '--parent', 'Root', '--key', 'ec-p256'],
    ...['--name-constraints-permitted', 'directory:O=Example,C=US'],
    ...['--name-constraints-permitted', 'dns:a.example,dns:b.example'],
  ]);
  expect(await lab.api.getAuthority({ name: 'Eng' })).toMatchObject({
    subject: 'CN=Eng',
    policies: ['2.999.1', '2.999.2'],
    nameConstraints: { permitted: ['directory:O=Example,C=US', 'dns:a.example', 'dns:b.example'] },
  });
  expect(await cli.ok('ca list')).toMatch(/^Root .*\n {2}Eng .*\nSpare /m);

  await cli.ok('ca update Eng --crl-delta --ocsp-signer parent --no-ocsp-include-certificates');
  expect(await cli.json('ca update Eng --clear ocsp-signer')).toMatchObject({
    crl: { delta: true },
    ocsp: { signer: 'ca', includeCertificates: false },
  });
  expect(await cli.ok('ca show Eng')).toMatch(/ocsp-include-certificates +no\n/);

  expect(await cli.ok('ca revoke Eng --reason certificateHold')).toContain('is onHold.');
  expect(await cli.ok('ca release Eng')).toContain('is active.');
  const { serial } = await cli.json('ca show Eng');
  expect((await cli.json('ca renew Eng')).serial).not.toBe(serial);
  expect(await cli.ok('ca rollover Eng')).toMatch(/Name +Eng-2\n/);
  await cli.ok('ca switch Eng');
  expect(await cli.ok('ca show Eng')).toMatch(/State +retired\n/);
  await cli.ok('ca delete Spare');
  expect(await cli.ok('ca list')).not.toContain('Spare');
});

test('profile and credential: flags set fields, and --clear unsets them', async () => {
  await cli.ok(
    'profile create web --from tls-server --allowed-keys ec,rsa-2048+ --revoke-replaced',
  );
  const updated = await cli.json('profile update web --no-revoke-replaced --clear allowed-keys');
  expect(updated).toMatchObject({ extendedKeyUsages: ['serverAuth'], revokeReplaced: false });
  expect(updated.allowedKeys).toBeUndefined();

  const created = await cli.ok('credential add visitor --max-uses 2 --profile web');
  const secret = (await cli.ok('credential secret visitor')).trim();
  expect(created).toMatch(new RegExp(`Secret +${secret}\n[^]*Uses +0 of 2\n`));
  expect(await cli.ok('credential list')).not.toContain(secret);
  expect(await cli.ok('credential show visitor')).not.toContain(secret);
  expect(await cli.ok('credential update visitor --clear max-uses')).toMatch(/Uses +0\n/);

  expect((await cli.run('profile delete web')).stderr).toContain('used by credential "visitor"');
  await cli.ok('credential delete visitor');
  await cli.ok('profile rm web');
  expect((await cli.run('profile show web')).status).toBe(1);
});

test('device: a name alone is enough to enroll, and its renewals are shown', async () => {
  const { secret } = await cli.json('device add gw1.example.net --trigger-percent 20');
  expect(await cli.ok('device secret gw1.example.net')).toBe(`${secret}\n`);
  const names = { subject: 'CN=gw1.example.net', dns: ['gw1.example.net'] };
  const device = await enrolledScepDevice(lab, { ...names, password: secret });

  await cli.ok('device disable gw1.example.net');
  expect((await device.renew()).status).toBe('FAILURE');
  expect(await cli.ok('device list --failing')).toMatch(/gw1.example.net +lab +current, disabled/);
  await cli.ok('device enable gw1.example.net');
  await device.renew();
  const shown = await cli.ok('device show gw1.example.net');
  expect(shown).toMatch(/ early +\w+ before due +100% +same +1 +scep /);
  expect(await cli.ok('device count')).toMatch(/lab +current +1\n/);
  expect(await cli.ok('device update gw1.example.net --renew-before 1d')).toContain('1d before');
  expect(await cli.ok('event list --device gw1.example.net')).toMatch(/renewed[^]*refused/);
  expect(await cli.ok('audit list --action device.create')).toContain('gw1.example.net');
  await cli.ok('device delete gw1.example.net');
  expect(await cli.ok('device list')).toBe('');
});

test.each([
  ['192.0.2.7', { subject: 'CN=192.0.2.7', ip: ['192.0.2.7'], dns: [] }],
  ['user@example.net', { email: ['user@example.net'], dns: [] }],
  ['no_host', { subject: 'CN=no_host', dns: [] }],
  ['named --subject CN=other', { subject: 'CN=other', dns: [] }],
  ['addressed --ip 192.0.2.8', { subject: 'CN=addressed', dns: [] }],
])('device add %s implies only the names that were left open', async (line, names) => {
  expect(await cli.json(`device add ${line}`)).toMatchObject(names);
});

test('request: one enrollment is approved and another rejected', async () => {
  const { secret: password } = await cli.json('credential create vetted --approval manual');
  const welcome = await scepDevice(lab, { password, subject: 'CN=welcome' });
  const stranger = await scepDevice(lab, { password, subject: 'CN=stranger' });
  await welcome.enroll();
  await stranger.enroll();
  const [second, first] = (await cli.json('request list')).requests;
  expect(await cli.ok(`request show ${first.id}`)).toMatch(/Subject +CN=welcome\n/);

  const approved = await cli.ok(`request approve ${first.id}`);
  await cli.ok(`request reject ${second.id} --reason "Not ours"`);
  await welcome.poll();
  expect(approved).toContain(welcome.serial);
  expect((await stranger.poll()).failInfoText).toContain('Not ours');
  await cli.ok(`request delete ${second.id}`);
  expect(await cli.ok('request list --state all')).toMatch(/^ID.*\n.*CN=welcome\n$/);
});

test('fault: one is set, fires, and is cleared alone or with the rest', async () => {
  const { id } = await cli.json('fault set crl http-error --status 418 --times 2 --for 5m');
  await cli.ok('fault set ocsp stale --ca lab');
  await cli.ok('fault set cmp reject --fail-info badPOP');
  expect((await fetch(`${lab.url}/crl/lab.crl`)).status).toBe(418);
  expect(await cli.ok(`fault show ${id}`)).toMatch(/Fired +1 of 2\n/);
  expect(await cli.ok(`fault clear ${id}`)).toBe('Cleared 1 fault.\n');
  expect(await cli.ok('fault list')).not.toContain('http-error');
  expect(await cli.ok('fault clear')).toBe('Cleared 2 faults.\n');
});

test('token: one is made, is held to its role, and is revoked', async () => {
  const env = { PKILAB_TOKEN: (await cli.ok('token create ci --role read-only')).trim() };
  await cli.ok('ca list', { env });
  expect((await cli.run('credential secret default', { env })).status).toBe(1);
  await cli.ok('token revoke ci');
  expect((await cli.run('ca list', { env })).status).toBe(1);
  expect(await cli.ok('token show ci')).toMatch(/State +revoked\n/);
  await cli.ok('token delete ci');
  expect(await cli.ok('token list')).not.toMatch(/^ci /m);
});
