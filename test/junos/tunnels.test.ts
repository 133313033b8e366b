// Tunnels, the probe's gateway, rollover and removal, between models of two or more SRXs.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { formatSerial } from '../../lib/pkix/serials.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { expectTunnel, INTERFACES, operatorAt } from './operator.js';

const TUNNEL = `${INTERFACES} --tunnel-unit 1`;

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
});
afterAll(() => lab.stop());

/** Enrolls each, and then pastes each one's tunnel twice. */
async function deployed(...names: string[]) {
  const operators = names.map((name) => operatorAt(lab, { serialNumber: name.toUpperCase() }));
  for (const [at, name] of names.entries()) await operators[at].paste(`junos ${name}`);
  for (const [at, name] of names.entries()) {
    const { srx, paste, pasteAgain } = operators[at];
    await paste(`junos ${name} --ike`);
    const once = srx.configuration();
    await pasteAgain(`junos ${name} --ike`);
    expect(srx.configuration()).toEqual(once);
  }
  return operators;
}

const refusalOf = async (srx, peer) => (await srx.accepts(peer, 'pkilab-vpn')).errors.join();

describe("the manual's examples", () => {
  const page = readFileSync(packagePath('docs', 'junos-examples.md'), 'utf8');

  /** Runs the commands of the example's section, and deploys its devices. */
  async function example(file: string, ...names: string[]) {
    const section = page.split('\n## ').find((each) => each.includes(`lab apply examples/${file}`));
    const [apply, ...others] = section!.match(/(?<=^pkilab ).*/gm)!;
    await cli.ok(apply.replace('examples/', `${packagePath('examples')}/`));
    const operators = await deployed(...names);
    for (const line of others.filter((each) => each.startsWith('junos'))) await cli.ok(line);
    return operators.map(({ srx }) => srx);
  }

  test('chain validation', async () => {
    const [a, b] = await example('chain-validation.yaml', 'host-a', 'host-b');
    await expectTunnel(a, b);
    await cli.ok('ca revoke Sales');
    expect(await refusalOf(a, b)).toMatch(/revoked/);
  });

  test('OCSP', async () => {
    const [a, b] = await example('ocsp.yaml', 'peer-a', 'peer-b');
    expect(await a.accepts(b, 'pkilab-vpn')).toMatchObject({
      errors: [],
      checks: [{ source: 'ocsp' }],
    });
    await cli.ok('fault set ocsp http-error --ca OcspRoot');
    expect(await a.accepts(b, 'pkilab-vpn')).toMatchObject({
      errors: [],
      checks: [{ source: 'crl' }],
    });
    expect(await refusalOf(b, a)).not.toBe('');
  });

  test('policy OIDs', async () => {
    const [hub, gold, silver] = await example(
      'policy-oids.yaml',
      'policy-hub',
      'gold-gw',
      'silver-gw',
    );
    await expectTunnel(hub, gold);
    expect(await refusalOf(hub, silver)).toMatch(/polic/);
    const { warnings } = await cli.json('junos policy-hub --ike');
    expect(warnings).toEqual([
      expect.stringMatching(/"silver-gw" should be refused.*2\.999\.1\.1/),
    ]);
  });

  test('trusted CA groups', async () => {
    const [hub, b, c] = await example(
      'trusted-ca-groups.yaml',
      'org-hub',
      'partner-b',
      'partner-c',
    );
    await expectTunnel(hub, b);
    expect(await refusalOf(hub, c)).not.toBe('');
    expect(await cli.ok('junos org-hub --ike')).toMatch(
      /Warning: Device "partner-c" should be refused/,
    );
  });

  test('AutoVPN', async () => {
    const [hub, ...spokes] = await example('autovpn.yaml', 'auto-hub', 'branch1', 'branch2');
    for (const spoke of spokes) await expectTunnel(hub, spoke);
    expect((await lab.api.getDevice({ name: 'branch1' })).subject).toContain('SN=BRANCH1');
  });

  test('remote access', async () => {
    const [gateway] = await example('remote-access.yaml', 'access-gw');
    const userWith = async (subject: string) =>
      (await lab.api.generatePkcs12({ authority: 'Access', profile: 'vpn-user', subject }))
        .certificate;
    const errorsFor = async ({ pem }) => (await gateway.acceptsChain(pem, 'pkilab-vpn')).errors;
    const alice = await userWith('CN=alice,OU=Remote,O=Example');
    expect(await errorsFor(alice)).toEqual([]);
    expect(await errorsFor(await userWith('CN=bob,OU=Office,O=Example'))).not.toEqual([]);
    await cli.ok(`cert revoke ${alice.serial}`);
    expect(String(await errorsFor(alice))).toMatch(/revoked/);
  });
});

describe('a pair', () => {
  let left, right;
  beforeAll(async () => {
    for (const [name, peer, n] of [
      ['left', 'right', 1],
      ['right', 'left', 2],
    ]) {
      await cli.ok(
        `device add ${name} --subject CN=${name},OU=Lab --dns ${name}.example.net --email ${name}@example.net ` +
          `--ip 192.0.2.${n} --key ec-p256 --peer ${peer} ${TUNNEL} --probe-unit 9`,
      );
    }
    [left, right] = await deployed('left', 'right');
  });

  test.each([
    ['email', 'user-at-hostname right@example.net'],
    ['ip', 'inet 192.0.2.2'],
    ['dn', 'distinguished-name container CN=right,OU=Lab'],
    ['hostname', 'hostname right.example.net'],
  ])('knows each other by %s, which replaces the last choice', async (identity, words) => {
    await left.paste(`junos left --ike --identity ${identity}`);
    await right.paste(`junos right --ike --identity ${identity}`);
    await expectTunnel(left.srx, right.srx);
    const lines = left.srx.configuration().filter((line) => line.includes('remote-identity'));
    expect(lines.join().replaceAll('"', '')).toBe(
      `set security ike gateway pkilab-vpn remote-identity ${words}`,
    );
  });

  test('is as it was after the lines of a hub', async () => {
    const before = left.srx.configuration();
    await left.paste(
      'junos left --ike --spokes right --policy-oids 2.999.1 --tunnel-address 10.0.0.1/24',
    );
    expect(left.srx.configuration().join()).toContain('wildcard');
    await left.paste('junos left --ike');
    expect(left.srx.configuration()).toEqual(before);
  });

  test("the probe's gateway takes a good specimen and nothing else, and goes again", async () => {
    const before = left.srx.configuration();
    await left.paste('junos left --probe');
    await left.paste('junos left --probe');
    const errorsFor = async (kind) => {
      const { certificatePem, chainPem } = await lab.api.createSpecimen({ kind, key: 'ec-p256' });
      return (await left.srx.acceptsChain(certificatePem + chainPem, 'pkilab-probe')).errors;
    };
    expect(await errorsFor('good')).toEqual([]);
    expect(String(await errorsFor('revoked'))).toMatch(/revoked/);
    const peer = await left.srx.acceptsChain(right.srx.certificate('right'), 'pkilab-probe');
    expect(peer.errors).not.toEqual([]);
    expect(left.srx.configuration().filter((line) => line.includes('zone pkilab-probe'))).toEqual([
      'set security zones security-zone pkilab-probe interfaces st0.9',
    ]);

    await left.paste('junos left --probe --remove');
    expect(left.srx.configuration()).toEqual(before);
  });

  test('--remove leaves an empty SRX, but for IKE in its zone', async () => {
    await left.paste('junos left --probe');
    await left.paste('junos left --remove', { clears: true });
    const empty = operatorAt(lab).srx;
    const added = left.srx.configuration().filter((line) => !empty.configuration().includes(line));
    expect(added.filter((line) => line !== 'set interfaces st0')).toEqual([
      'set security zones security-zone untrust host-inbound-traffic system-services ike',
    ]);
    expect(left.srx.holdings()).toEqual(empty.holdings());
  });
});

describe('what cannot work is said before anything is printed', () => {
  beforeAll(async () => {
    await cli.ok('device add plain --subject CN=plain,OU=Core');
    await cli.ok('device add stray --subject CN=stray,OU=Other --dns stray.example.net');
    await cli.ok('device add picky --subject CN=picky --match wildcard:OU=Branch');
    await cli.ok('device add serial --subject CN=serial,SN');
    await cli.ok('ca create Theirs');
    await cli.ok('device add foreign --ca Theirs');
  });

  test.each([
    ['plain', 'has no peer, hub or spokes'],
    ['plain --peer plain', 'its own peer'],
    ['plain --peer nobody', 'no device named "nobody"'],
    ['plain --peer stray --hub picky', 'only one of them'],
    ['stray --peer plain --identity hostname', '"plain" has no hostname'],
    ['picky --spokes stray', 'has no OU=Branch'],
    ['stray --hub picky', 'its hub "picky" would expect'],
    ['plain --spokes stray,picky', 'no field in common'],
    ['plain --match hostname:example.net', 'A hub matches subjects'],
    ['plain --peer serial', 'serial number of device "serial" is not known'],
    ['plain --peer stray --tunnel-unit 1 --probe-unit 1', 'cannot share st0.1'],
    ['plain --peer stray --tunnel-name wan --zone wan', "the external interface's zone"],
    ['plain --peer foreign --ca-profile Theirs', '"Theirs" is the profile of another CA'],
  ])('junos %s --ike', async (words, reason) => {
    const { stdout, stderr } = await cli.run(`junos ${words} --ike`);
    expect([stdout, stderr]).toEqual(['', expect.stringContaining(reason)]);
  });

  test('values that were not given are placeholders', async () => {
    const { placeholders, warnings, configuration } = await cli.json(
      'junos plain --ike --hub stray',
    );
    expect(placeholders.sort()).toEqual([
      'INTERFACE',
      'PEER-ADDRESS',
      'TUNNEL-ADDRESS',
      'UNIT',
      'ZONE',
    ]);
    expect(warnings.join()).toMatch(
      /no certificate yet for plain, stray.*INTERFACE \(--external-interface\)/,
    );
    expect(configuration).toContain('set security ipsec vpn pkilab-vpn bind-interface st0.UNIT');
  });
});

describe.each([
  ['scep', '', ''],
  ['cmp', '--protocol cmpv2 --certificate-id mine --ca-profile my-ca', '--parent lab'],
  ['manual', '', ''],
])('a rollover by %s', (how, choices, parent) => {
  const [authority, a, b] = ['ca', 'a', 'b'].map((each) => `${how}-${each}`);
  const manual = how === 'manual' ? '--manual' : '';
  const idOf = (name: string) => (choices ? 'mine' : name);

  test('keeps the tunnel up after every step, and ends with the successor alone', async () => {
    await cli.ok(`ca create ${authority} ${parent}`);
    const operators = [operatorAt(lab), operatorAt(lab)];
    const pairs = [
      [a, b],
      [b, a],
    ].map(([name, peer], at) => ({ name, peer, ...operators[at] }));
    for (const { name, peer, paste } of pairs) {
      await cli.ok(
        `device add ${name} --ca ${authority} --lifetime 10d --trigger-percent 20 --peer ${peer} ` +
          `--peer-address 192.0.2.9 ${TUNNEL} ${choices}`,
      );
      await paste(`junos ${name} ${manual}`);
    }
    for (const { name, paste } of pairs) await paste(`junos ${name} --ike`);
    expect((await cli.run(`junos ${a} --rollover`)).stderr).toContain('has no successor');

    await cli.ok(`ca rollover ${authority} --successor ${how}-next`);
    expect(await cli.ok(`junos ${a}`)).toMatch(
      RegExp(`Warning: .*rolls over to ${how}-next.*--rollover`),
    );
    const afterEach = () => expectTunnel(operators[0].srx, operators[1].srx);
    const phase = async (only: RegExp, clears = false) => {
      for (const { name, paste } of pairs) {
        await paste(`junos ${name} --rollover ${manual}`, { only, afterEach, clears });
      }
    };
    await phase(/Before the switch/);
    await cli.ok(`ca switch ${authority}`);

    const { commands, destructiveCommands, warnings } = await cli.json(`junos ${a}`);
    expect([...commands, ...destructiveCommands].join('\n')).not.toMatch(
      RegExp(`certificate-id ${idOf(a)}\\s`),
    );
    expect(warnings.join()).toContain('--rollover');

    await phase(/After the switch/);
    for (const { name, follow } of pairs) {
      const text = await cli.ok(`junos ${name} --rollover ${manual}`);
      expect(await follow(text, { only: /When every peer/, clears: true })).toEqual([]);
    }
    await afterEach();

    const [{ srx, paste }] = operators;
    const id = `${idOf(a)}-${how}-next`;
    const profiles = how === 'cmp' ? ['cmp-next-cmp', 'lab'] : [`${how}-next`];
    expect(srx.holdings()).toMatchObject({ certificates: [id], cas: profiles });

    // What is printed from now on is what the SRX has.
    const configuration = srx.configuration();
    await paste(`junos ${a} --ike`);
    await paste(`junos ${a} ${manual}`, { only: /configuration mode/ });
    expect(srx.configuration()).toEqual(configuration);
    if (manual) return;
    expect((await srx.renew(id)).errors).toEqual([]);
    expect(await lab.api.getDevice({ name: a })).toMatchObject({
      serial: formatSerial(srx.certificate(id)!.serial),
      renewals: [{}, { verdict: 'onTime' }],
    });
  });
});

test('a device that renewed by itself across the switch still has its old names', async () => {
  await cli.ok('ca create drift');
  const { srx, paste } = operatorAt(lab);
  await paste('device add drifter --ca drift --lifetime 10d --trigger-percent 20');
  await cli.ok('ca rollover drift --successor drifted');
  await paste('junos drifter --rollover', { only: /Before the switch/ });
  await cli.ok('ca switch drift');
  await srx.renew('drifter');
  expect((await lab.api.getDevice({ name: 'drifter' })).certificates.at(-1)?.authority).toBe(
    'drifted',
  );
  expect(await cli.ok('junos drifter --probe')).toContain('local-certificate drifter\n');
  await paste('junos drifter --rollover', { only: /After|When/, clears: true });
  expect(srx.holdings()).toMatchObject({ certificates: ['drifter-drifted'], cas: ['drifted'] });
});
