// Two strongSwan daemons in network namespaces, set up by nothing but what `pkilab strongswan` prints.
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { PLUGINS } from '../ike/gateway.js';
import { createNetwork, FAR, NEAR, needsNetwork, type Network, type Side } from '../ike/network.js';
import { needsStrongswan, startStrongswan } from '../ike/strongswan.js';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { binary } from '../support/process.js';
import { scratchDirectory } from '../support/scratch.js';
import { hostAt, needsPki } from './host.js';

const PATIENCE = { timeout: 30_000, interval: 50 };

/** x509 comes first, as in Debian, since the openssl plugin does not read policies. */
const DAEMON_PLUGINS = `x509 ${PLUGINS.replace(' x509', '')} kernel-netlink socket-default vici`;

const RELAY = `
  const net = require('node:net');
  const [port, path] = process.argv.slice(1);
  net.createServer((near) => {
    const far = net.connect(path);
    near.on('error', () => far.destroy()).pipe(far).on('error', () => near.destroy()).pipe(near);
  }).listen(port, '127.0.0.1', () => console.log('ready'));
`;

/** Makes a loopback URL of this process work in each namespace, by way of a Unix socket. */
async function relay(url: string, sides: Side[]) {
  const { port } = new URL(url);
  const path = join(scratchDirectory(), 'relay');
  const server = createServer((near) => {
    const far = connect(Number(port), '127.0.0.1');
    near.on('error', () => far.destroy());
    far.on('error', () => near.destroy());
    near.pipe(far).pipe(near);
  });
  await once(server.listen(path).unref(), 'listening');
  const relays = sides.map((side) => side.spawn(process.execPath, ['-e', RELAY, port, path]));
  await Promise.all(relays.map(({ stdout }) => once(stdout!, 'data')));
}

describe.runIf([needsNetwork(), needsStrongswan(), needsPki()].every(Boolean))('strongSwan', () => {
  let lab: Lab;
  let cli: Cli;
  let network: Network;

  beforeAll(async () => {
    [lab, network] = await Promise.all([startLab(), createNetwork()]);
    cli = cliFor(lab);
    await relay(lab.url, [network.near, network.far]);
    await relay(lab.adminUrl, [network.near]);
    await cli.ok('ca create root --key ec-p256');
    await cli.ok('ca create east --parent root --key ec-p256');
    await cli.ok('ca create west --parent root --key ec-p256');
  });
  afterAll(() => network.close());

  async function gateway(side: 'near' | 'far', line: string) {
    const daemon = await startStrongswan(network[side], `load = ${DAEMON_PLUGINS}`);
    onTestFinished(daemon.stop);
    const host = hostAt(network[side], daemon.env);
    await host.setUp(await cli.ok(`strongswan ${line}`));
    return { ...daemon, ...host };
  }
  type Gateway = Awaited<ReturnType<typeof gateway>>;

  async function expectEstablished(...ends: Gateway[]) {
    for (const { log } of ends) {
      await expect.poll(log, PATIENCE).toMatch(/IKE_SA pkilab-vpn\S* established between/);
    }
  }

  async function expectRefused(initiator: Gateway, responder: Gateway, reason: RegExp) {
    await expect.poll(initiator.log, PATIENCE).toContain('received AUTHENTICATION_FAILED');
    await expect.poll(responder.log, PATIENCE).toMatch(reason);
    expect(responder.log()).not.toContain('established between');
  }

  async function expectRefusedAt(responder: Gateway, line: string, reason: RegExp) {
    responder.forget();
    const initiator = await gateway('near', line);
    await expectRefused(initiator, responder, reason);
    await initiator.stop();
  }

  test('a pair brings up an IKE SA, and does so again after a renewal', async () => {
    await cli.ok(`device add a.example.net --ca east --peer b.example.net --new-key`);
    await cli.ok(`device add b.example.net --ca west --peer a.example.net --key ec-p256`);
    const far = await gateway('far', 'b.example.net');
    const near = await gateway('near', `a.example.net --peer-address ${FAR.ipv4}`);
    await expectEstablished(near, far);
    expect(await far.swanctl('--list-sas')).toMatch(
      /remote 'a.example.net'.*\n.*AES_CBC-256\/HMAC_SHA2_256_128\/PRF_HMAC_SHA2_256\/MODP_2048/,
    );
    // A kernel may have no ESP, so the child SA is judged by what was agreed.
    expect(far.log()).toContain('selected proposal: ESP:AES_CBC_256/HMAC_SHA2_256_128/NO_EXT_SEQ');

    await near.swanctl('--terminate', '--ike', 'pkilab-vpn');
    far.forget();
    await near.ok(['renew']);
    await expectEstablished(far);
    const { serialNumber } = near.certificate('a.example.net');
    const serial = serialNumber.toLowerCase().replace(/..(?!$)/g, '$&:');
    expect(await far.swanctl('--list-certs')).toContain(serial);

    const manual = readFileSync(new URL('../../docs/strongswan.md', import.meta.url), 'utf8');
    const [additions] = /^connections \{$[^`]*/m.exec(manual)!;
    writeFileSync(join(far.dir, 'conf.d/pkilab-vpn.pkilab.local.conf'), additions);
    await far.ok();
    expect(await far.swanctl('--list-conns')).toContain('local:  10.1.0.0/24');
  });

  test.each([
    ['ip', `--ip ${NEAR.ipv6}`, `--ip ${FAR.ipv6}`],
    ['email', '--email a@example.net', '--email b@example.net'],
    ['dn', '--subject CN=a\\,b+OU=joined', `--subject CN=é#{\\"x\\\\,O=Lab`],
  ])('a pair knows each other by %s', async (identity, ours, theirs) => {
    const [a, b] = [`a-${identity}`, `b-${identity}`];
    const common = ['--key', 'ec-p256', '--identity', identity];
    await cli.ok(['device', 'add', a, ...ours.split(' '), ...common]);
    await cli.ok(['device', 'add', b, ...theirs.split(' '), ...common]);
    const far = await gateway('far', `${b} --peer ${a} --peer-address ${NEAR.ipv6}`);
    const near = await gateway('near', `${a} --peer ${b} --peer-address ${FAR.ipv6}`);
    await expectEstablished(near, far);
  });

  test('a hub lets in its spokes, and refuses one outside the match', async () => {
    const add = (name: string, subject: string, flags = '') =>
      cli.ok(`device add ${name} --subject "${subject}" --key ec-p256 ${flags}`);
    await add('hub', 'CN=hub,O=Example', `--address ${FAR.ipv4}`);
    await add('s1', 'CN=s1,OU=Branch,O=Example', '--hub hub');
    await add('s2', 'O=Example,OU=Branch,CN=s2,SN', '--hub hub');
    await add('later', 'CN=later,OU=Branch,O=Example');
    await add('outsider', 'CN=outsider,OU=Sales,O=Example');
    const hub = await gateway('far', 'hub');

    await expectRefusedAt(hub, 'outsider --hub hub', /no matching peer config found/);
    for (const line of ['s1', 's2', 'later --hub hub']) {
      hub.forget();
      const spoke = await gateway('near', line);
      await expectEstablished(spoke, hub);
      await spoke.stop();
    }
  });

  test.each(['crl', 'ocsp'])('a revoked peer is refused, with %s', async (method) => {
    const [a, b] = [`a-${method}`, `b-${method}`];
    await cli.ok(`device add ${a} --key ec-p256 --ca east`);
    await cli.ok(`device add ${b} --key ec-p256 --ca east --revocation ${method}`);
    const second = method === 'ocsp' ? `--second-ocsp-url ${lab.url}/ocsp/east/a,b` : '';
    const near = await gateway('near', a);
    await cli.ok(`cert revoke ${near.certificate(a).serialNumber}`);
    const far = await gateway('far', `${b} --peer ${a} ${second}`);
    const authorities = await far.swanctl('--list-authorities');
    expect(authorities).toContain(second ? '/ocsp/east/a%2Cb' : '/crl/east.crl');
    await near.setUp(await cli.ok(`strongswan ${a} --peer ${b} --peer-address ${FAR.ipv4}`));
    await expectRefused(near, far, /certificate was revoked/);

    await near.ok(['enroll']);
    await expectEstablished(near, far);
  });

  test('only the trusted CAs and one of the policies let a peer in', async () => {
    await cli.ok('ca create marked --key ec-p256 --policies 2.999.1,2.999.2,2.999.3');
    await cli.ok('profile create two --from ipsec-gateway --policies 2.999.2');
    await cli.ok('profile create three --from ipsec-gateway --policies 2.999.3');
    const add = (name: string, flags: string) =>
      cli.ok(`device add ${name} --subject CN=${name},OU=Picky --key ec-p256 ${flags}`);
    await add('picky', `--ca east --address ${FAR.ipv4}`);
    await add('two', '--ca marked --profile two');
    await add('three', '--ca marked --profile three');
    await add('cousin', '--ca east');

    const hub = await gateway('far', 'picky --match OU=Picky --trust west');
    await expectRefusedAt(
      hub,
      'cousin --hub picky',
      /constraint check failed: peer not authenticated by CA/,
    );
    const flags = '--match OU=Picky --trust marked --policy-oids 2.999.1,2.999.2';
    await hub.setUp(await cli.ok(`strongswan picky ${flags}`));
    await expectRefusedAt(hub, 'three --hub picky', /constraint requires cert policy/);

    await cli.ok('ca create below --parent root --key ec-p256 --policies 2.999.2');
    await add('under', '--ca below --profile two');
    const bare =
      'strongswan picky --match OU=Picky --trust below,marked --policy-oids 2.999.1,2.999.2';
    const { text, warnings } = await cli.json(bare);
    expect(warnings).toContainEqual(expect.stringContaining('root "CN=root" has no policies'));
    await hub.setUp(text);
    await expectRefusedAt(hub, 'under --hub picky', /not allowed by trustchain/);

    const two = await gateway('near', 'two --hub picky');
    await expectEstablished(two, hub);

    // Only an initiator's first connection counts, so that must have the policy of its peer.
    const { connections } = await cli.json(
      'strongswan picky --peer two --policy-oids 1.2.3,2.999.2',
    );
    expect(connections[0].text.match(/(?<=cert_policy = ).*/g)).toEqual(['3.16.55.2', '1.2.3']);
  });

  test('the probe gets in with no child SA, until its file is removed', async () => {
    await cli.ok(`device add probed --ca east --key ec-p256 --address ${FAR.ipv4}`);
    const far = await gateway('far', 'probed --probe');
    async function probe(...flags: string[]) {
      const args = [binary(), 'probe', 'ike', '--device', 'probed', '--json', ...flags];
      const env = { PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: lab.token };
      const { stdout, stderr } = await network.near.run(process.execPath, args, { env });
      expect(stdout, stderr).not.toBe('');
      return JSON.parse(stdout);
    }
    expect(await probe()).toMatchObject({ result: 'accepted', passed: true });
    expect(await probe('--as', 'revoked')).toMatchObject({ result: 'refused', passed: true });
    expect(far.log()).not.toMatch(/CHILD_SA \S+ established|selected proposal: ESP/);

    expect(readdirSync(join(far.dir, 'conf.d'))).toEqual(['pkilab-probe.pkilab.conf']);
    rmSync(join(far.dir, 'conf.d/pkilab-probe.pkilab.conf'));
    await far.swanctl('--load-all');
    expect(await far.swanctl('--list-conns')).toBe('');
  });
});
