// A rollover together with the other things that a lab may have.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { expectTunnel, INTERFACES, operatorAt } from './operator.js';

const TUNNEL = `${INTERFACES} --tunnel-unit 1 --peer-address 192.0.2.9`;
const TERMS = '--lifetime 10d --trigger-percent 20';

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
});
afterAll(() => lab.stop());

/** An SRX that has enrolled with a new authority, which has the device's name in upper case. */
async function enrolled(name: string, choices = '', flags = '') {
  const operator = operatorAt(lab);
  await cli.ok(`ca create ${name.toUpperCase()}`);
  await cli.ok(`device add ${name} --ca ${name.toUpperCase()} ${TERMS} ${choices}`);
  await operator.paste(`junos ${name} ${flags}`);
  return operator;
}

async function rollOver(authority: string, successor: string) {
  await cli.ok(`ca rollover ${authority} --successor ${successor}`);
  await cli.ok(`ca switch ${authority}`);
}

const warningsOf = async (words: string) => (await cli.json(`junos ${words}`)).warnings.join('\n');
const presentedBy = async (name: string) =>
  /certificate local-certificate (\S+)/.exec(await cli.ok(`junos ${name} --probe`))![1];

test('printed again after the move, it goes back on nothing and clears only what is old', async () => {
  const names = '--certificate-id mine';
  const { srx, paste } = await enrolled('again', `--peer other ${TUNNEL}`, names);
  await cli.ok('device add other --ca AGAIN');
  await paste(`junos again --ike ${names}`);
  await rollOver('AGAIN', 'again2');
  const move = `junos again --rollover --protocol cmpv2 ${names}`;
  await paste(move, { only: /the switch/ });

  const { configuration, destructiveCommands, warnings } = await cli.json(move);
  expect(configuration.join('\n')).not.toMatch(/local-certificate mine$|again2-cmp .*\/scep\//m);
  expect(destructiveCommands.map((each) => each.split(' ').at(-1)).join()).toBe(
    'mine,mine,AGAIN,AGAIN',
  );
  expect(warnings.join()).toContain('has it as mine-again2');
  await paste(move, { only: /configuration mode|When every/, clears: true });
  expect(srx.holdings()).toMatchObject({
    certificates: ['mine-again2'],
    cas: ['again2-cmp'],
  });
  expect((await srx.renew('mine-again2')).errors).toEqual([]);
});

test.each([
  ['first', '--manual', ''],
  ['second', '', '--manual'],
  ['both', '--manual', '--manual'],
])('the names stay those of the SRX with files for the %s', async (name, before, after) => {
  const { paste } = await enrolled(name, '', before);
  const { certificates } = await lab.api.searchCertificates({ name: `CN=${name}` });
  const old = certificates.find(({ subject }) => subject === `CN=${name}`)!;
  await rollOver(name.toUpperCase(), `${name}2`);
  await paste(`junos ${name} --rollover ${after}`, { clears: true });
  await cli.ok(`cert revoke ${old.serial}`);
  expect(await presentedBy(name)).toBe(`${name}-${name}2`);
});

test('a change to one of the two names leaves the other', async () => {
  const { paste } = await enrolled('named', '--ca-profile my-ca');
  await rollOver('NAMED', 'named2');
  await paste('junos named --rollover', { clears: true });
  await cli.ok('device update named --clear ca-profile');
  expect(await presentedBy('named')).toBe('named-named2');

  const kept = await enrolled('kept', '--ca-profile my-ca');
  await rollOver('KEPT', 'kept2');
  await kept.paste('junos kept --rollover', { clears: true });
  await cli.ok('device update kept --certificate-id kept-kept2');
  expect(await cli.ok('junos kept')).toContain('certificate-id kept-kept2 ca-profile-name kept2\n');
});

test('a root stays trusted while the peer is below it, and its successor is fetched', async () => {
  await cli.ok('ca create Top');
  await cli.ok('ca create Branch --parent Top');
  const [upper, lower] = [operatorAt(lab), operatorAt(lab)];
  await upper.paste(`device add upper --ca Top --peer lower --trust Top ${TUNNEL}`);
  await lower.paste(`device add lower --ca Branch --peer upper ${TUNNEL}`);
  await upper.paste('junos upper --ike');
  await rollOver('Top', 'Top2');
  await lower.paste('junos lower --ike');
  await upper.paste('junos upper --rollover', { clears: true });
  await expectTunnel(upper.srx, lower.srx);

  // Renewal puts Branch below Top2, which an SRX that enrolled before does not have.
  const early = operatorAt(lab);
  await early.paste(`device add early --ca Branch --peer lower ${TUNNEL}`);
  await cli.ok('ca renew Branch');
  await early.paste('junos early --ike');
  expect(early.srx.holdings().cas).toContain('Top2');
});

test('a hub keeps the old CA for peers that the lab does not know, until the last step', async () => {
  const hub = `--match wildcard:OU=Remote ${TUNNEL} --tunnel-address 10.0.0.1/24`;
  const { srx, paste } = await enrolled('open', hub);
  await paste('junos open --ike');
  const { certificate } = await lab.api.generatePkcs12({
    authority: 'OPEN',
    subject: 'CN=alice,OU=Remote',
  });
  const refusal = async () => (await srx.acceptsChain(certificate.pem, 'pkilab-vpn')).errors.join();
  await rollOver('OPEN', 'open2');
  await paste('junos open --rollover', { only: /Before|enroll|key pair/ });
  await paste('junos open --rollover', { only: /use the new certificate/ });
  expect(await refusal()).toBe('');
  expect(await warningsOf('open --ike')).toMatch(/shut out .* give --trust OPEN\./);
  await paste('junos open --rollover', { only: /When every/, clears: true });
  expect(await refusal()).toContain('trusted CA');

  await rollOver('open2', 'open3');
  const { configuration, warnings } = await cli.json('junos open --ike --trust OPEN');
  expect(configuration.join('\n').match(/(?<=ca-profiles ).*/g)).toEqual([
    'OPEN',
    'open2',
    'open3',
  ]);
  expect(warnings.join()).toContain('When no peer needs OPEN, give --trust open3');
});

test('what the move would do to a working tunnel is said', async () => {
  await cli.ok('profile create strict --revoke-replaced --renewal-window-percent 30');
  await cli.ok('device add partner --key rsa-2048');
  await enrolled('ruled', '--profile strict --peer partner');
  await cli.ok('ca rollover RULED');
  const warnings = await warningsOf('ruled --rollover --key ec-p256');
  expect(warnings).toContain('revokes the live certificate');
  expect(warnings).toContain('has 30% of its lifetime left');
  expect(warnings).toContain('one authentication-method');
});
