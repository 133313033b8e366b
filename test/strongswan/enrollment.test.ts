// The script of `pkilab strongswan`, run as it is printed with strongSwan's pki and OpenSSL.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { cliFor, type Cli, type CommandLine } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { testEnvironment } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { hostWithoutDaemon, needsPki, type Host } from './host.js';

let lab: Lab;
let cli: Cli;

beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
  await cli.ok('ca create ecroot --key ec-p256');
  await cli.ok('ca create ecsub --parent ecroot --key ec-p256');
});

async function setUp(name: string, deviceFlags = '', flags = '') {
  await cli.ok(`device add ${name} ${deviceFlags}`);
  const host = hostWithoutDaemon();
  await host.setUp(await cli.ok(`strongswan ${name} ${flags}`));
  return host;
}

/** The host has the certificate that the lab takes for the device's current one, and its key. */
async function expectCurrent(host: Host, name: string) {
  const device = await lab.api.getDevice({ name });
  const certificate = host.certificate(name);
  expect(certificate.serialNumber.toLowerCase()).toBe(device.serial);
  expect(certificate.checkPrivateKey(createPrivateKey(host.key(name)))).toBe(true);
  return device;
}

async function refusal(line: CommandLine) {
  const { status, stdout, stderr } = await cli.run(line);
  expect({ stdout, isFailure: status !== 0 }).toEqual({ stdout: '', isFailure: true });
  return stderr;
}

describe.runIf(needsPki())('the script', () => {
  test.each([
    ['scep', 'rsa', 'lab', ''],
    ['scep', 'rsa', 'ecsub', '--new-key'],
    ['cmp', 'rsa', 'lab', '--protocol cmpv2'],
    ['cmp', 'ec', 'ecsub', '--key ec-p384 --new-key'],
  ])('enrolls and renews by %s with an %s key under %s', async (protocol, type, ca, stored) => {
    const name = `${protocol}-${ca}`;
    const names = `--dns ${name}.example.net --email ${name}@example.net --ip 2001:db8::7`;
    const host = await setUp(name, `--ca ${ca} ${names} ${stored}`);
    const [key, first] = [host.key(name), host.certificate(name)];
    expect(first.publicKey.asymmetricKeyType).toBe(type);
    expect(first.subjectAltName).toBe(
      `DNS:${name}.example.net, email:${name}@example.net, IP Address:2001:DB8:0:0:0:0:0:7`,
    );
    expect(statSync(join(host.dir, `private/pkilab-${name}.key`)).mode & 0o077).toBe(0);
    const { certificates } = await lab.api.searchCertificates({ device: name });
    expect(certificates).toMatchObject([{ protocol, authority: ca }]);

    const before = host.files();
    expect(await host.ok()).toContain('Keeping');
    await host.ok(['renew-if-due']);
    expect(host.files()).toEqual(before);

    // A renewal is signed by the certificate, so it outlives the secret.
    await cli.ok(`device update ${name} --secret another-for-${name}`);
    await host.ok(['renew']);
    expect(await expectCurrent(host, name)).toMatchObject({ renewalCount: 1 });
    expect(host.key(name) !== key).toBe(stored.includes('--new-key'));
    expect(readdirSync(join(host.dir, 'pkilab'))).toEqual([`${name}.asked`]);
  });

  test.each([
    ['percent', '--lifetime 1y --trigger-percent 10'],
    ['time', '--lifetime 1y --renew-before 30d'],
  ])('renews when a trigger by %s is reached, and no sooner', async (kind, trigger) => {
    const name = `due-${kind}`;
    const host = await setUp(name, `${trigger} --due-in 2m --key ec-p256`);
    await host.ok(['renew-if-due']);
    expect(await expectCurrent(host, name)).toMatchObject({ renewalCount: 0 });

    await cli.ok(`device update ${name} --due-in 1s`);
    await host.ok(['renew']);
    await expect
      .poll(async () => host.ok(['renew-if-due']), { timeout: 20_000, interval: 300 })
      .toContain('Installed');
    expect(await expectCurrent(host, name)).toMatchObject({ renewalCount: 2 });
  });

  test.each(['scep', 'cmpv2'])('keeps what works when %s is refused', async (protocol) => {
    const name = `refused-${protocol}`;
    const host = await setUp(name, `--protocol ${protocol} --new-key`);
    const before = host.files();
    await cli.ok(`device disable ${name}`);
    for (const action of ['renew', 'enroll']) {
      const { status, stderr } = await host.attempt([action]);
      expect({ status, stderr }).toEqual({
        status: 1,
        stderr: expect.stringContaining('No certificate came'),
      });
      expect(host.files()).toEqual(before);
    }
  });

  test('enrolls anew for another kind of key', async () => {
    const host = await setUp('rekeyed', '--key ec-p256');
    host.save(await cli.ok('strongswan rekeyed --key ec-p521'));
    expect((await host.attempt(['renew'])).stderr).toContain('another kind of key');
    await host.ok();
    await expectCurrent(host, 'rekeyed');
    expect(host.certificate('rekeyed').publicKey.asymmetricKeyDetails?.namedCurve).toBe(
      'secp521r1',
    );
  });

  test('collects a request that was approved after it had stopped polling', async () => {
    await cli.ok('device add held');
    await cli.ok('fault set scep pending --polls 100 --times 1 --device held');
    const host = hostWithoutDaemon();
    host.save(await cli.ok('strongswan held --retry 0 --retry-interval 0'));
    expect(await host.attempt()).toMatchObject({ status: 1 });
    const { requests } = await lab.api.listRequests({});
    await cli.ok(`request approve ${requests[0]!.id}`);
    await host.ok();
    expect((await expectCurrent(host, 'held')).certificates).toHaveLength(1);
  });

  test.each([
    ['scep', 'ec-p256'],
    ['cmpv2', 'ec-p256'],
  ])('follows a rollover by %s under %s, once it knows the successor', async (protocol, key) => {
    const name = `${protocol}-${key}`;
    await cli.ok(`ca create ${name} --key ${key}`);
    const flags = `--ca ${name} --protocol ${protocol}`;
    const unaware = await setUp(`${name}-a`, flags);
    await cli.ok(`ca rollover ${name} --successor ${name}-next`);
    const aware = await setUp(`${name}-b`, flags);
    await cli.ok(`ca switch ${name}`);

    const successor = new X509Certificate(
      (await lab.api.getAuthority({ name: `${name}-next` })).pem!,
    );
    const before = unaware.files();
    expect(await unaware.attempt(['renew'])).toMatchObject({ status: 1 });
    expect(unaware.files()).toEqual(before);
    expect(await expectCurrent(unaware, `${name}-a`)).toMatchObject({ renewalCount: 0 });
    unaware.save(await cli.ok(`strongswan ${name}-a`));

    for (const [device, host] of [[`${name}-a`, unaware] as const, [`${name}-b`, aware] as const]) {
      await host.ok(['renew']);
      await expectCurrent(host, device);
      expect(host.certificate(device).verify(successor.publicKey)).toBe(true);
    }
  });

  test('sends no secret to a CA with another fingerprint, and installs no altered CA', async () => {
    await cli.ok('device add wary');
    const { text, caCertificates } = await cli.json('strongswan wary');
    const other = await lab.api.getAuthority({ name: 'ecroot' });
    const host = hostWithoutDaemon();

    host.save(text.replaceAll('/scep/lab', '/scep/ecroot'));
    expect((await host.attempt()).stderr).toContain('another fingerprint than this script knows');
    host.save(text.replace(caCertificates[0].pem, other.pem));
    expect((await host.attempt()).stderr).toContain('does not have the fingerprint');

    expect(host.files()).toEqual({});
    expect(await lab.api.getDevice({ name: 'wary' })).toMatchObject({ failedAttempts: 0 });
  });

  test.each([
    ['given', 'scep', { SERIAL_NUMBER: 'AB-12' }, 'AB-12'],
    ['unset', 'cmpv2', {}, hostname()],
  ])('fills a bare SN with SERIAL_NUMBER %s', async (name, protocol, env, serial) => {
    await cli.ok(`device add ${name} --subject "DC=example, CN=${name}, SN, OU=marketing"`);
    const host = hostWithoutDaemon();
    await host.setUp(await cli.ok(`strongswan ${name} --protocol ${protocol}`), env);
    expect(await host.ok()).toContain('Keeping');
    await host.ok(['renew']);
    expect(await host.setUp(await cli.ok(`strongswan ${name}`))).toContain('Keeping');
    expect(await expectCurrent(host, name)).toMatchObject({
      subject: `DC=example,CN=${name},SN=${serial},OU=marketing`,
    });
  });

  test.each([
    ['scep', `a "b" $(touch made) \`touch made\` #\\`, `CN=$(touch made) 'é' \\"x\\",O=a\\\\b`],
    ['scep', `it's-"both"\u202e`, 'CN=a\\, b+OU=joined,street=Main'],
    ['cmpv2', ` it's "both" é; touch made`, 'CN=Zürich/1\\, b,O=`touch made`'],
  ])('keeps text as text, and the secret out of arguments: %s %s', async (protocol, secret, dn) => {
    const name = `text-${secret.length}`;
    const { subject } = await lab.api.createDevice({ name, subject: dn, secret });
    const host = hostWithoutDaemon();
    const spies = scratchDirectory();
    const { PATH } = testEnvironment();
    for (const program of ['pki', 'openssl']) {
      const spy = `#!/bin/sh\necho "$*" >>${spies}/log\nPATH='${PATH}' exec ${program} "$@"\n`;
      writeFileSync(join(spies, program), spy);
      chmodSync(join(spies, program), 0o755);
    }

    const script = await cli.ok(`strongswan ${name} --protocol ${protocol}`);
    await host.setUp(script, { PATH: `${spies}:${PATH}` });
    expect(await expectCurrent(host, name)).toMatchObject({ subject });
    expect(readdirSync(host.cwd)).toEqual(['script.sh']);
    const log = readFileSync(join(spies, 'log'), 'utf8');
    expect(log).toMatch(/--options|-secret file:/);
    expect(log).not.toContain(secret.slice(0, 6));
  });

  test('warns of a secret that pki cannot read from a file, and enrolls with it', async () => {
    await lab.api.createDevice({ name: 'shown', secret: `it's "both"` });
    const { stdout, stderr } = await cli.run('strongswan shown');
    expect(stderr).toContain('will show in the list of processes');
    const host = hostWithoutDaemon();
    await host.setUp(stdout);
    await expectCurrent(host, 'shown');
  });

  test("leaves the user's configuration as it is, and takes no name that is in use", async () => {
    await cli.ok('device add guest --key ec-p256');
    const host = hostWithoutDaemon();
    const own = 'connections {\n  office {\n  }\n}';
    mkdirSync(host.dir);
    writeFileSync(join(host.dir, 'swanctl.conf'), own);

    host.save(await cli.ok('strongswan guest --match OU=Branch --tunnel-name office'));
    expect((await host.attempt()).stderr).toContain('has a section office already');
    expect(host.files()).toEqual({ 'swanctl.conf': own });

    const { text, connections } = await cli.json('strongswan guest --match OU=Branch --probe');
    await host.setUp(text);
    await host.ok();
    expect(host.read('swanctl.conf')).toBe(`${own}\ninclude conf.d/*.conf\n`);
    expect(connections).toHaveLength(2);
    for (const { file, text } of connections) expect(host.read(file)).toBe(text);
  });
});

test('refuses what strongSwan cannot do, and says what to do instead', async () => {
  await cli.ok('device add plain');
  await cli.ok('device add starred --subject "CN=*,O=Lab"');
  expect(await refusal('strongswan plain --key dsa-2048')).toContain('has no DSA');
  expect(await refusal('strongswan plain --key ec-p256 --protocol scep')).toContain('cmpv2');
  expect(await refusal('strongswan plain --trust lab')).toContain('no peer, hub or spokes');
  expect(await refusal('strongswan plain --peer starred')).toContain('for a wildcard');
  await cli.ok(
    `device add long --subject ${Array(5)
      .fill(`OU=${'é'.repeat(30)}`)
      .join()}`,
  );
  expect(await refusal('strongswan plain --peer long')).toContain('strongSwan reads 511');
  expect(await refusal('strongswan absent')).toContain('absent');
});

test('has the same proposals as the Junos lines', async () => {
  await cli.ok('device add left');
  await cli.ok('device add right');
  const { configuration } = await cli.json('junos left --ike --peer right');
  const values = (path: string) =>
    configuration.flatMap((line: string) => line.split(`${path} pkilab-vpn `).slice(1)).sort();
  expect([...values('ike proposal'), ...values('ipsec proposal')]).toEqual([
    ...['authentication-algorithm sha-256', 'authentication-method rsa-signatures'],
    ...['dh-group group14', 'encryption-algorithm aes-256-cbc'],
    ...['authentication-algorithm hmac-sha-256-128', 'encryption-algorithm aes-256-cbc'],
    'protocol esp',
  ]);
  expect(values('ipsec policy')).toEqual(['proposals pkilab-vpn']);

  const { connections } = await cli.json('strongswan right --peer left');
  expect(connections[0].text.match(/(version|\w*proposals) = .*/g)).toEqual([
    'version = 2',
    'proposals = aes256-sha256-modp2048',
    'esp_proposals = aes256-sha256',
  ]);
});

test('needs an admin token, since the script holds the secret', async () => {
  await cli.ok('device add guarded');
  const { token } = await lab.api.createToken({ name: 'reader', role: 'read-only' });
  const reader = restClient({ server: lab.adminUrl, token: token! });
  await expect(reader.getDeviceStrongswan({ name: 'guarded' })).rejects.toMatchObject({
    code: 'forbidden',
  });
});
