// What `pkilab junos` prints, pasted into the model of the command line.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { operatorAt } from './operator.js';

const preconfigured = ['set routing-instances mgmt', 'set services proxy profile squid'];

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
  await cli.ok('ca create Root --key ec-p256 --lifetime 20y');
  await cli.ok('ca create Eng --parent Root');
});
afterAll(() => lab.stop());

/** Each with what the SRX must then have, and how it must check and renew. */
const VARIANTS = {
  scep: { flags: '', protocol: 'scep', source: 'crl', has: ['Eng enrollment retry 120'] },
  days: {
    terms: '--renew-before 2d',
    flags: '--new-key --revocation ocsp --no-nonce --fallback-crl --refresh-interval 4',
    protocol: 'scep',
    source: 'ocsp',
    has: [
      're-enroll-time days 2',
      'nonce-payload disable',
      'Root revocation-check crl refresh-interval 4',
    ],
  },
  cmp: {
    flags: '--key ec-p384 --revocation ocsp --second-ocsp-url http://127.0.0.1:9/second',
    protocol: 'cmp',
    source: 'ocsp',
    has: ['Eng-cmp revocation-check ocsp url http://127.0.0.1:9/second'],
  },
  reach: {
    flags:
      '--protocol cmpv2 --key dsa-1024 --revocation none --routing-instance mgmt --source-address 192.0.2.7 --proxy-profile squid --retry 3 --retry-interval 0',
    protocol: 'cmp',
    source: 'none',
    has: [
      'Root routing-instance mgmt',
      'Eng-cmp source-address 192.0.2.7',
      'Eng-cmp proxy-profile squid',
      'retry 3',
      'retry-interval 0',
    ],
  },
  older: {
    terms: '--renew-before 3d',
    flags: '--release 21.4R3',
    protocol: 'scep',
    source: 'crl',
    has: ['re-enroll-trigger-time-percentage 30'],
  },
};
const NAMES = Object.keys(VARIANTS);

describe.each(NAMES)('the variant %s', (name) => {
  const { terms = '--trigger-percent 15', flags, protocol, source, has } = VARIANTS[name];

  async function expectAsAsked(srx, device: string) {
    for (const line of has) expect(srx.configuration().join('\n')).toContain(line);
    const { errors, checks } = await srx.checkRevocation(srx.certificate(device));
    expect(errors).toEqual([]);
    expect(checks.map((check) => check.source)).toEqual([source, source]);

    expect((await srx.renew(device)).errors).toEqual([]);
    const { renewals, serial } = await lab.api.getDevice({ name: device });
    const keyChanged = flags.includes('--new-key');
    expect(renewals.at(-1)).toMatchObject({ verdict: 'onTime', protocol, keyChanged });
    expect(serial).toBe(formatSerial(srx.certificate(device).serial));
  }

  let fresh: string[];
  test('enrolls an empty SRX, changes nothing when pasted twice, and renews on time', async () => {
    const { srx, paste, pasteAgain } = operatorAt(lab, { preconfigured });
    await paste(`device add ${name} --ca Eng --lifetime 10d ${terms} ${flags}`);
    const [certificate, configuration] = [srx.certificate(name), srx.configuration()];
    await pasteAgain(`junos ${name}`);
    expect(srx.configuration()).toEqual(configuration);
    expect(srx.certificate(name)).toBe(certificate);
    await expectAsAsked(srx, name);
    fresh = configuration;
  });

  test.each(NAMES.filter((other) => other !== name))('replaces %s', async (other) => {
    const { srx, paste } = operatorAt(lab, { preconfigured });
    const before = VARIANTS[other];
    await cli.ok(`device update ${name} --clear junos ${before.terms ?? '--trigger-percent 40'}`);
    await cli.ok(`device reset ${name}`);
    await paste(`junos ${name} ${before.flags}`);
    await cli.ok(`device reset ${name}`);
    await cli.ok(`device update ${name} ${terms} ${flags}`);
    await paste(`junos ${name}`, { clears: true });

    // The other protocol's profile stays, since another certificate may renew through it.
    const spare = protocol === 'scep' ? 'ca-profile Eng-cmp ' : 'ca-profile Eng ';
    expect(srx.configuration().filter((line) => !line.includes(spare))).toEqual(fresh);
    await expectAsAsked(srx, name);
  });
});

test('pasted all at once, the lines would answer a question', async () => {
  const { srx, follow } = operatorAt(lab);
  const text = await cli.ok('device add hasty --ca Eng');
  await follow(text, { only: /^# 1\./ });
  const { errors } = await srx.paste(text.slice(text.indexOf('# 2.')));
  expect(errors.join()).toContain('taken as the answer');
});

test('a certificate by SCEP and one by CMP both renew on one SRX', async () => {
  const { srx, paste, pasteAgain } = operatorAt(lab);
  await paste('device add by-scep --ca Eng --lifetime 10d --trigger-percent 50');
  await pasteAgain(
    'device add by-cmp --ca Eng --lifetime 10d --trigger-percent 20 --protocol cmpv2',
  );
  for (const name of ['by-scep', 'by-cmp']) {
    expect((await srx.renew(name)).errors).toEqual([]);
    expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ verdict: 'onTime' }]);
  }
});

test('the clear commands bring back an SRX that has met another lab', async () => {
  const other = await startLab();
  const { srx, follow, paste } = operatorAt(lab);
  await follow(await cliFor(other).ok('device add roamer'));
  await other.stop();
  expect(await follow(await cli.ok('device add roamer'))).not.toEqual([]);
  await paste('junos roamer', { clears: true });
  const { serial } = await lab.api.getDevice({ name: 'roamer' });
  expect(formatSerial(srx.certificate('roamer').serial)).toBe(serial);
});

test('the released lists hold nothing that deletes or destroys', async () => {
  await cli.ok('device add lists --ca Eng');
  const { configuration, commands, deletions, destructiveCommands, steps, text } =
    await cli.json('junos lists');
  expect(configuration.filter((line) => !line.startsWith('set '))).toEqual([]);
  expect(commands.filter((line) => !/^(request|show) /.test(line))).toEqual([]);
  expect(steps.flatMap(({ lines }) => lines).join()).not.toContain('clear');
  expect(deletions).toContain('delete security pki ca-profile Eng');
  expect(destructiveCommands).toContain('clear security pki key-pair certificate-id lists');
  for (const command of destructiveCommands) expect(text).toContain(`\n# ${command}\n`);
});

test("the user's own names are used, and a credential's lines work too", async () => {
  const { srx, paste } = operatorAt(lab);
  await paste('junos --certificate-id Local1 --ca-profile My-CA --protocol cmpv2');
  expect(srx.holdings()).toMatchObject({ certificates: ['Local1'], cas: ['My-CA'] });
  expect((await cli.run('junos hasty --ca-profile Root')).stderr).toContain('a CA above');
  expect((await cli.run('junos --ike')).stderr).toContain('--ike needs a device');
  expect((await cli.run('junos hasty --ike --manual')).stderr).toContain(
    'cannot be printed together',
  );
});

test.each([
  ['--key ec-p521 --release 18.4', 'has no P-521 keys'],
  ['--release 2024', 'must be a Junos release'],
  ['--certificate-id a.b', '--certificate-id must be'],
  ['--probe --probe-unit 16000', '15999'],
  ['--routing-instance a;b', 'must be a Junos name'],
])('%s is refused', async (flags, reason) => {
  expect((await cli.run(`junos hasty ${flags}`)).stderr).toContain(reason);
});

test('a choice that can have no effect gets a warning', async () => {
  expect(await cli.ok('junos hasty --fallback-crl')).toMatch(/Warning: .*need --revocation ocsp/);
  await cli.ok('ca create Fussy --ocsp-require-nonce');
  const text = await cli.ok('device add fussy --ca Fussy --revocation ocsp --no-nonce');
  expect(text).toMatch(/Warning: Fussy answers no OCSP request without a nonce/);
});

test('lines that would stop a renewal, or get a sound SRX blamed, have a warning', async () => {
  await operatorAt(lab).paste('device add settled');
  expect(await cli.ok('junos settled')).not.toContain('these lines stop that');
  expect(await cli.ok('junos settled --protocol cmpv2')).toContain('renews by scep, and these');
  expect(await cli.ok('junos settled --probe --revocation none')).toContain('revoked specimens');
});

test("a device from a credential's lines may have the example's certificate-id", async () => {
  const text = (await cli.ok('junos')).replace(/CN=srx1(.*)srx1\./, 'CN=gw7$1gw7.');
  expect(await operatorAt(lab).follow(text)).toEqual([]);
  expect(await cli.ok('junos gw7 --probe')).toContain('its certificate-id is a guess');
  await cli.ok('device update gw7 --certificate-id srx1');
  expect(await cli.ok('junos gw7 --probe')).not.toContain('a guess');
});

test.each(['scep', 'cmpv2'])(
  'a root outside the lab is loaded from a file, for %s',
  async (protocol) => {
    const outside = await startLab();
    onTestFinished(() => outside.stop());
    outside.clock.advance(+lab.clock.now() - +outside.clock.now());
    const name = `below-${protocol}`;
    await cli.ok(`ca create ${name} --outside-parent`);
    const request = save(await cli.ok(`ca request ${name}`));
    const answer = save(await cliFor(outside).ok(`ca sign lab --csr ${request}`));
    await cli.ok(`ca install ${name} ${answer} ${save(outside.caPem)}`);

    const text = await cli.ok(`device add ${name} --ca ${name} --protocol ${protocol}`);
    const { srx, follow } = operatorAt(lab);
    srx.files.set(/Copy that to (\S+)\./.exec(text)![1], Buffer.from(outside.caPem));
    expect(await follow(text)).toEqual([]);
    const { errors, checks } = await srx.checkRevocation(srx.certificate(name));
    expect([errors, checks.map(({ source }) => source)]).toEqual([[], ['crl', 'crl']]);
  },
);

describe('with files', () => {
  test.each(['rsa-2048', 'ec-p256', 'dsa-1024'])('--manual gets an %s certificate', async (key) => {
    const name = `manual-${key}`;
    await cli.ok(`device add ${name} --ca Eng --subject CN=${name},SN --lifetime 3d --key ${key}`);
    const { srx, paste } = operatorAt(lab, { serialNumber: 'AB12' });
    await paste(`junos ${name} --manual`);
    const { subject, publicKey, notAfter } = srx.certificate(name)!;
    expect([formatName(subject), publicKey.label]).toEqual([`CN=${name},SN=AB12`, key]);
    expect(Math.round((+notAfter - +lab.clock.now()) / 86_400_000)).toBe(3);
    expect(srx.contacted.filter((url) => /\/(scep|cmp)\//.test(url))).toEqual([]);
    expect(srx.configuration().join()).not.toContain('auto-re-enrollment');

    expect(await cli.ok(`junos ${name} --manual`)).toContain(`device update ${name} --subject`);
    await cli.ok(`device update ${name} --subject ${formatName(subject)}`);
    expect(await cli.ok(`junos ${name} --probe`)).not.toContain('no certificate yet');
  });

  test('cert generate writes PEM, which Junos loads', async () => {
    needs('openssl', 'openssl');
    const [pem, key] = ['made.pem', 'made.key'].map((name) => join(lab.dir, name));
    const generate = `cert generate --subject CN=made --format pem --out ${pem}`;
    await cli.ok(generate);
    const { srx } = operatorAt(lab);
    srx.files.set('/var/tmp/c', readFileSync(pem)).set('/var/tmp/k', readFileSync(key));
    const load =
      'request security pki local-certificate load certificate-id made filename /var/tmp/c key /var/tmp/k';
    expect((await srx.paste(load)).errors).toEqual([]);

    // A key that is there is never replaced, and then nothing is issued.
    expect((await cli.run(`${generate}2 --key-out ${key}`)).status).toBe(1);
    expect((await lab.api.searchCertificates({ name: 'CN=made' })).certificates).toHaveLength(1);

    await cli.ok(`${generate}3 --key-out ${key}3 --password sesame`);
    const opens = async (password: string) =>
      (await run('openssl', ['pkey', '-in', `${key}3`, '-passin', `pass:${password}`])).status ===
      0;
    expect([await opens('sesame'), await opens('other')]).toEqual([true, false]);
  });
});
