// Servers that share no code with ours. They listen everywhere, so all runs in a namespace.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { createNamespace, needsNamespaces, type Namespace } from '../support/namespace.js';
import { binary } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

const PORT = '8080';
const SECRET = 'a-shared-secret';

const hasNamespaces = needsNamespaces();
let namespace: Namespace;
beforeEach(async () => void (namespace = hasNamespaces && (await createNamespace())));
afterEach(() => namespace && namespace.close());

/** Its retries carry it over the time that a server takes to start. */
async function simulate(path: string, args: string[], cwd?: string, scheme = 'http') {
  const patience = ['--retries', '200', '--retry-interval', '100ms'];
  const common = ['--url', `${scheme}://127.0.0.1:${PORT}${path}`, '--json', ...patience];
  const command = [binary(), 'simulate', ...common, ...args];
  const { status, stdout, stderr } = await namespace.run(process.execPath, command, { cwd });
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  return { status, ...report, ...report.devices[0] };
}

describe('scepserver', () => {
  const isThere = needs('scepserver', 'scep');
  const depot = join(scratchDirectory(), 'depot');
  const renewing = ['--key', 'rsa-1024', '--cycles', '2', '--renew-after', '0s'];

  beforeAll(async () => {
    if (isThere) await run('scepserver', ['ca', '-init', '-keySize', '2048', '-depot', depot]);
  });
  beforeEach(() => {
    const args = ['-depot', depot, '-port', PORT, '-challenge', SECRET, '-allowrenew', '0'];
    namespace.spawn('scepserver', args, { stdio: 'ignore' });
  });

  test.each([
    ['as an SRX does', []],
    [
      'with a new key, by RenewalReq and POST',
      ['--new-key', '--renewal-message=RenewalReq', '--post'],
    ],
    ['self-signed, with DES', ['--renewal-signer=self-signed', '--cipher=des']],
  ])('enrolls and renews %s', async (_, args) => {
    const report = await simulate('/scep', ['--secret', SECRET, ...renewing, ...args]);
    expect(report.failure).toBeUndefined();
    expect(report).toMatchObject({ status: 0, protocol: 'scep', renewals: 2, duplicated: 0 });
  });

  test('reads its refusal of a wrong password', async () => {
    const report = await simulate('/scep', ['--secret', 'wrong', ...renewing]);
    expect(report.status).toBe(1);
    expect(report.failure.message).toBe('The CA refused (badRequest).');
  });

  test('fails where a check is demanded and the certificate names no responder', async () => {
    const { failure } = await simulate('/scep', [
      '--secret',
      SECRET,
      ...renewing,
      '--revocation=ocsp',
    ]);
    expect(failure.hint).toContain('--ocsp-url');
  });
});

describe('openssl cmp -port', () => {
  const isThere = needs('openssl', 'openssl');
  const cwd = scratchDirectory();
  const device = ['--name=gw1', '--subject=CN=gw1', '--key-file=gw1.key', '--secret', SECRET];
  const BY_SECRET = `-srv_ref ca -srv_secret pass:${SECRET} -rsp_cert first.pem -rsp_capubs ca.pem`;
  const BY_SIGNATURE = '-srv_cert ca.pem -srv_key ca.key -srv_trusted ca.pem';

  beforeAll(async () => {
    if (!isThere) return;
    // The mock ignores the request, so the subject is made PrintableString here, as it is asked for.
    writeFileSync(
      join(cwd, 'printable.cnf'),
      '[req]\nstring_mask=default\ndistinguished_name=req\n',
    );
    const issue = (file, days) =>
      `req -x509 -key gw1.key -subj /CN=gw1 -CA ca.pem -CAkey ca.key -set_serial 7 -days ${days} ` +
      `-addext subjectAltName=DNS:gw1.example.net -config printable.cnf -out ${file}`;
    const commands = [
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=Peer -keyout ca.key -out ca.pem',
      'genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-256 -out gw1.key',
      issue('first.pem', 1),
      issue('second.pem', 2),
    ];
    for (const command of commands) {
      const { status, stderr } = await run('openssl', command.split(' '), { cwd });
      expect(status, stderr).toBe(0);
    }
  });

  /** The mock answers with one fixed certificate, so each step has a server of its own. */
  async function serveInTurn(...servers: string[]) {
    for (const options of servers) {
      const args = ['cmp', '-port', PORT, ...options.split(' ')];
      const child = namespace.spawn('openssl', args, { cwd, stdio: 'ignore' });
      const status = await new Promise((resolve) => child.once('exit', resolve));
      if (status === null) return;
    }
  }

  test('enrolls with a secret, polls and confirms', async () => {
    void serveInTurn(`${BY_SECRET} -poll_count 2 -check_after 0`);
    const report = await simulate('/pkix/', [...device, '--cycles=0'], cwd);
    expect(report.failure).toBeUndefined();
    expect(report).toMatchObject({ status: 0, protocol: 'cmp', serials: ['07'], polls: 2 });
  });

  test('renews by signature, and fails the run as the mock must reuse the serial', async () => {
    void serveInTurn(`${BY_SECRET} -max_msgs 2`, `${BY_SIGNATURE} -rsp_cert second.pem`);
    const report = await simulate('/pkix/', [...device, '--cycles=1', '--renew-after=0s'], cwd);
    expect(report.failure).toBeUndefined();
    expect(report).toMatchObject({ outcome: 'finished', renewals: 1, duplicated: 1, status: 1 });
  });

  test('refuses its old certificate as a renewal', async () => {
    void serveInTurn(`${BY_SECRET} -max_msgs 2`, `${BY_SIGNATURE} -rsp_cert first.pem`);
    const { failure } = await simulate('/pkix/', [...device, '--renew-after=0s'], cwd);
    expect(failure.message).toBe('The CA returned the certificate that was to be renewed.');
  });

  test.each([
    ['-send_unprotected', 'The reply has no protection.'],
    ['-pkistatus 2 -failure 9 -statusstring no', 'The CA refused: rejection (badPOP): no'],
  ])('refuses what %s brings', async (options, message) => {
    void serveInTurn(`${BY_SECRET} ${options}`);
    const report = await simulate('/pkix/', device, cwd);
    expect(report).toMatchObject({ status: 1, failure: { message } });
  });

  test('trusts no CA from a list that it does not read', async () => {
    void serveInTurn(BY_SECRET);
    const { failure } = await simulate('/pkix/', [...device, '--chain-from=extraCerts'], cwd);
    expect(failure.code).toBe('signerUntrusted');
  });
});

describe('pebble', () => {
  const isThere = needs('pebble', 'pebble');
  needs('openssl', 'openssl');
  const cwd = scratchDirectory();
  const MAC_KEY = Buffer.from(SECRET.repeat(3)).toString('base64url');

  beforeAll(async () => {
    if (!isThere) return;
    const command =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=pebble ' +
      '-addext subjectAltName=IP:127.0.0.1 -keyout tls.key -out tls.pem';
    await run('openssl', command.split(' '), { cwd });
  });

  /** The device's name is an IP address, so that nothing is looked up. */
  function againstPebble(args: string[], settings = {}) {
    const tls = { certificate: 'tls.pem', privateKey: 'tls.key' };
    const pebble = { listenAddress: `127.0.0.1:${PORT}`, httpPort: 5002, ...tls, ...settings };
    writeFileSync(join(cwd, 'pebble.json'), JSON.stringify({ pebble }));
    const env = { PEBBLE_VA_NOSLEEP: '1', PEBBLE_WFE_NONCEREJECT: '30', PEBBLE_AUTHZREUSE: '100' };
    namespace.spawn('pebble', ['-strict', '-config', 'pebble.json'], { cwd, env, stdio: 'ignore' });
    const device = ['--ip=127.0.0.2', '--key=ec-p256', '--ca-file=tls.pem', '--accept-names'];
    return simulate('/dir', [...device, ...args], cwd, 'https');
  }

  test('binds, answers http-01, and renews, while many nonces are refused', async () => {
    const args = `--challenge-address=127.0.0.2:5002 --renew-after=0s --cycles=1 --reference=gw1 --secret=${MAC_KEY}`;
    const report = await againstPebble(args.split(' '), {
      externalAccountBindingRequired: true,
      externalAccountMACKeys: { gw1: MAC_KEY },
    });
    expect(report.failure).toBeUndefined();
    expect(report).toMatchObject({ status: 0, protocol: 'acme', renewals: 1 });
  });

  test('is refused if it answers at another port', async () => {
    const { status, failure } = await againstPebble(['--challenge-address=127.0.0.2:5003']);
    expect([status, failure.message]).toEqual([1, expect.stringContaining('(connection)')]);
  });
});
