// `probe tls` against OpenSSL, nginx, and servers that are not what they should be.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, connect, type AddressInfo, type Server } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { addAuthority, issue, NEW_EC_KEY } from '../revocation/clients.js';
import { cliFor } from '../support/cli.js';
import { addDevice, labForFile } from '../support/enrollment.js';
import { needs, run, testEnvironment } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { freePort, save, scratchDirectory } from '../support/scratch.js';

const lab = labForFile();
const cli = cliFor(lab);
const canRun = needs('openssl', 'openssl');
let own: { file: string; key: string; pem: string; id: { serial: string } };
let rootFile: string;

beforeAll(async () => {
  if (!canRun) return;
  own = await issue(lab);
  rootFile = save(lab.caPem);
});

async function probe(address: string, flags = '') {
  const { status, stdout, stderr } = await cli.run(`probe tls ${address} --json ${flags}`);
  return { status, ...JSON.parse(stdout || stderr) };
}

/** Starts a server for one test, and returns its address once it listens. */
async function start(program: string, argsFor: (address: string) => string[]) {
  const port = await freePort();
  const child = spawn(program, argsFor(`127.0.0.1:${port}`), {
    env: testEnvironment(),
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill() && (await exited)));
  const isListening = () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => !!socket.destroy(),
      () => false,
    );
  };
  await expect.poll(isListening).toBe(true);
  return `127.0.0.1:${port}`;
}

const sServer = (more: string[], { file, key } = own) =>
  start('openssl', (address) => [
    's_server',
    '-accept',
    address,
    '-cert',
    file,
    '-key',
    key,
    ...more,
  ]);
const demanding = () => ['-CAfile', rootFile, '-Verify', '12', '-verify_return_error'];

async function listening(server: Server) {
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('openssl s_server', () => {
  test.each([
    ['TLSv1.3', '-tls1_3 -www', 'after'],
    ['TLSv1.3', '-tls1_3 -num_tickets 0', 'after'],
    ['TLSv1.2', '-tls1_2', 'during'],
    ['TLSv1', '-tls1 -cipher ALL:@SECLEVEL=0', 'during'],
  ])(
    '%s (%s) accepts a good specimen, and refuses an expired one %s the handshake',
    async (version, flags, moment) => {
      const address = await sServer([...demanding(), ...flags.split(' ')]);
      expect(await probe(address)).toMatchObject({
        ...{ status: 0, passed: true, result: 'accepted', negotiated: { version } },
        reason: 'The server accepted the specimen.',
        peer: { serial: own.id.serial, pem: own.pem, authority: 'lab', valid: true },
      });
      expect(await probe(address, '--as expired')).toMatchObject({
        ...{ status: 0, result: 'refused', expected: 'refused', control: 'accepted' },
        reason: expect.stringContaining(`certificate_expired ${moment} the handshake`),
      });
    },
  );

  test.each([
    ['untrusted-root', 'unknown_ca'],
    ['altered-key', 'decrypt_error'],
    ['weak-key --expect refused', 'bad_certificate'],
    ['md5-signature --expect refused', 'bad_certificate'],
  ])('is sent %s, and says %s', async (kind, alert) => {
    const address = await sServer([...demanding(), '-www', '-auth_level', '2']);
    expect(await probe(address, `--as ${kind}`)).toMatchObject({
      status: 0,
      reason: expect.stringContaining(alert),
    });
  });

  test('one that checks no revocation fails on a revoked specimen', async () => {
    const address = await sServer([...demanding(), '-www']);
    const { status, stdout } = await cli.run(`probe tls ${address} --as revoked`);
    expect(stdout).toContain('None. It went by what it had cached, or checked no status.');
    expect(stdout).toContain('The revoked specimen was accepted, and should have been refused.');
    expect(status).toBe(1);
  });

  test('a refusal by one that refuses everything is no pass', async () => {
    const { pem } = await lab.api.createAuthority({
      name: 'other',
      subject: 'CN=Other',
      key: 'ec-p256',
    });
    const address = await sServer([...demanding(), '-CAfile', save(pem!)]);
    expect(await probe(address, '--as expired --expect refused')).toMatchObject({
      ...{ status: 1, result: 'refused', control: 'refused' },
      failures: [expect.stringContaining('The refusal shows nothing')],
    });
    expect(await probe(address, '--expect refused')).toMatchObject({
      status: 0,
      result: 'refused',
    });
    expect(await probe(address, '--ca other')).toMatchObject({ status: 0, result: 'accepted' });
  });

  test('nor is one by a server that takes no intermediate', async () => {
    const address = await sServer([...demanding(), '-www', '-verify_depth', '0']);
    expect(await probe(address)).toMatchObject({ status: 0 });
    expect(await probe(address, '--as revoked')).toMatchObject({ status: 1, control: 'refused' });
  });

  test.each(['-tls1_2', '-tls1_3'])(
    'one that takes only ECDSA (%s) is offered that',
    async (version) => {
      const address = await sServer([
        ...demanding(),
        '-www',
        version,
        '-client_sigalgs',
        'ECDSA+SHA256',
      ]);
      expect(await probe(address)).toMatchObject({ status: 0, specimen: { key: 'ec-p256' } });
      expect(await probe(address, '--as expired')).toMatchObject({
        status: 0,
        reason: expect.stringContaining('certificate_expired'),
      });
      expect(await probe(address, '--key rsa-2048 --expect refused')).toMatchObject({
        status: 1,
        result: 'noProposal',
      });
    },
  );

  test('one that asks for no certificate has judged none', async () => {
    const address = await sServer(['-www']);
    expect(await probe(address)).toMatchObject({
      status: 0,
      reason: expect.stringContaining('asked for no client'),
    });
    expect(await probe(address, '--as longest-chain --key ec-p256')).toMatchObject({
      status: 1,
      failures: [expect.stringContaining('never judged the longest-chain specimen')],
    });
  });

  test('with no cipher in common, there is no proposal', async () => {
    const address = await sServer(['-tls1_2', '-cipher', 'AES128-SHA']);
    expect(await probe(address)).toMatchObject({
      status: 1,
      result: 'noProposal',
      fix: expect.any(String),
    });
  });

  test("the server's own certificate must be valid", async () => {
    const [file, key] = [save(''), save('')];
    await run('openssl', [
      'req',
      '-x509',
      ...NEW_EC_KEY,
      '-subj',
      '/CN=j-web',
      '-keyout',
      key,
      '-out',
      file,
    ]);
    const selfSigned = await sServer(['-www'], { ...own, file, key });
    expect(await probe(selfSigned)).toMatchObject({
      status: 1,
      result: 'accepted',
      peer: { valid: false },
    });
    expect(await probe(selfSigned, '--any-peer')).toMatchObject({
      status: 0,
      warnings: [expect.stringContaining('not valid')],
    });
    expect(await probe(selfSigned, `--trust ${file}`)).toMatchObject({
      status: 0,
      peer: { valid: true },
    });

    await addAuthority(lab, 'web');
    const revoked = await issue(lab, 'web');
    const address = await sServer(['-www'], revoked);
    expect((await probe(address)).status).toBe(0);
    await lab.api.revokeCertificate(revoked.id);
    expect((await probe(address)).failures).toEqual([expect.stringContaining('It is revoked')]);
  });

  test('a certificate that the TLS library cannot load is an error, and no refusal', async () => {
    const { status, error } = await probe(await sServer(demanding()), '--as damaged-encoding');
    expect([status, error.message]).toEqual([1, expect.stringContaining('cannot be offered')]);
  });
});

describe('nginx', () => {
  needs('nginx', 'nginx-light');

  function nginx(lines: string) {
    const dir = scratchDirectory();
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (each) => `${each}_temp_path ${dir};`,
    );
    const settings = (address: string) => `
      daemon off; master_process off; pid ${join(dir, 'pid')}; events {}
      http {
        access_log off; ${temporary.join(' ')}
        server {
          listen ${address} ssl;
          ssl_certificate ${own.file}; ssl_certificate_key ${own.key};
          ssl_client_certificate ${rootFile}; ssl_verify_client on; ssl_verify_depth 3;
          ${lines}
          location / { return 200; }
        }
      }`;
    return start('nginx', (address) => ['-e', 'stderr', '-c', save(settings(address), 'conf')]);
  }

  test.each(['TLSv1.2', 'TLSv1.3'])(
    '%s: its refusal comes as HTTP 400, after its OCSP check',
    async (version) => {
      const address = await nginx(`ssl_protocols ${version}; ssl_ocsp on;`);
      const good = await probe(address);
      expect(good).toMatchObject({
        status: 0,
        result: 'accepted',
        negotiated: { version, httpStatus: '200' },
      });
      expect(good.statusRequests).toMatchObject([
        { checks: [{ serial: good.specimen.serial, status: 'good' }] },
      ]);

      const revoked = await probe(address, '--as revoked');
      expect(revoked).toMatchObject({
        status: 0,
        result: 'refused',
        reason: expect.stringContaining('HTTP 400'),
      });
      expect(revoked.statusRequests).toMatchObject([
        { checks: [{ serial: revoked.specimen.serial, status: 'revoked' }] },
      ]);
    },
  );

  test('while it waits for OCSP, it has not accepted', async () => {
    const address = await nginx('ssl_protocols TLSv1.3; ssl_ocsp on;');
    await lab.api.createFault({ protocol: 'ocsp', kind: 'delay', delay: '10m', times: 1 });
    expect(await probe(address, '--timeout 1s')).toMatchObject({ status: 1, result: 'noAnswer' });
  });

  test('a refusal that a spent fault caused is not put down to the specimen', async () => {
    const address = await nginx('ssl_ocsp on;');
    await lab.api.createFault({ protocol: 'ocsp', kind: 'bad-signature', times: 1 });
    expect(await probe(address, '--as no-key-usage --expect refused')).toMatchObject({
      status: 1,
      attempts: [{ result: 'refused' }, { kind: 'good' }, { result: 'accepted' }],
    });
  });

  test('a refusal that a fault caused is not tried again without the fault', async () => {
    const address = await nginx('ssl_ocsp on;');
    await lab.api.createFault({ protocol: 'ocsp', kind: 'bad-signature', times: 1 });
    expect(await probe(address, '--expect refused')).toMatchObject({
      status: 0,
      attempts: [{ result: 'refused' }],
      statusRequests: [{ fault: 'bad-signature' }],
      warnings: expect.arrayContaining([expect.stringContaining('may be refusing everybody')]),
    });
  });
});

describe('a device', () => {
  async function serving() {
    const server = createTlsServer({}, (socket) =>
      socket.on('error', () => undefined).end('hello'),
    );
    const address = await listening(server);
    const { name, ...identity } = await addDevice(lab, { address });
    const client = await enrolledScepDevice(lab, identity);
    const load = ({ pem, options } = client) =>
      server.setSecureContext({
        cert: pem,
        key: options.key.export({ type: 'pkcs8', format: 'pem' }),
        ciphers: 'DEFAULT:@SECLEVEL=0',
      });
    load();
    return { name, client, load };
  }

  test('passes only with its current certificate, and what it presents is recorded', async () => {
    const [{ name, client, load }, other] = [await serving(), await serving()];
    const old = client.serial;
    expect(await probe('', `--device ${name}`)).toMatchObject({
      status: 0,
      inUse: { serial: old, by: 'tls' },
    });
    await client.renew();
    expect(await probe('', `--device ${name}`)).toMatchObject({
      ...{ status: 1, result: 'accepted' },
      failures: [`It presents ${old}, and not its current certificate ${client.serial}.`],
    });
    expect(await cli.ok(`device show ${name}`)).toContain(
      `${old} (not the current one), seen by TLS`,
    );
    load(other.client);
    expect((await probe('', `--device ${name}`)).failures).toEqual([
      expect.stringContaining(`that of device "${other.name}"`),
    ]);
    load();
    expect((await probe('', `--device ${name}`)).status).toBe(0);
    expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ evidence: 'inUse' }]);
  });

  test('a wait probes each until it shows, and does not go by an earlier sighting', async () => {
    const [prompt, stale] = [await serving(), await serving()];
    const old = { pem: prompt.client.pem, options: prompt.client.options };
    const wait = cli.start(`wait renewal ${prompt.name} ${stale.name} --probe tls --json`);
    await Promise.all([prompt.client.renew(), stale.client.renew()]);
    await wait.printed(`not its current certificate ${prompt.client.serial}`);
    prompt.load();
    await wait.printed(`${prompt.name}  in use: ${prompt.client.serial}`);
    await wait.printed(`not its current certificate ${stale.client.serial}`);
    const { devices } = JSON.parse((await wait.stop()).stdout);
    expect(devices).toMatchObject([
      { outcome: 'passed', evidence: 'inUse', secondsUntilInUse: expect.any(Number) },
      {
        outcome: 'failed',
        evidence: 'issuedOnly',
        reason: expect.stringContaining('was not seen in use'),
      },
    ]);

    const check = async () =>
      (await cli.run(`wait renewal ${prompt.name} --probe tls --timeout 0s`)).status;
    expect(await check()).toBe(0);
    prompt.load(old);
    expect(await check()).toBe(1);
  });

  test("a wait's last probe of a silent device ends at Ctrl-C, and is no outage", async () => {
    const { name, client } = await serving();
    const silent = createServer((socket) => socket.on('error', () => undefined).resume());
    await lab.api.updateDevice({ name, address: await listening(silent) });
    await client.renew();
    const probed = once(silent, 'connection');
    const wait = cli.start(`wait renewal ${name} --probe tls --timeout 0s`);
    await probed;
    expect((await wait.stop()).stdout).toMatch(/^FAIL .* Interrupted, with 1 of 1 renewals/);
  });

  test('a wait finds a certificate that was taken from a spoiled reply', async () => {
    const { name, client, load } = await serving();
    const wait = cli.start(`wait renewal ${name} --probe tls`);
    await wait.printed('Waiting for');
    await lab.api.createFault({ protocol: 'scep', kind: 'bad-signature', times: 1 });
    await expect(client.renew()).rejects.toThrow();
    const [{ pem }] = (await lab.api.searchCertificates({ device: name })).certificates;
    load({ pem, options: client.options });
    expect((await wait.ended).stdout).toMatch(
      /^PASS.*seen in use[^]*warning: The device took the certificate although/,
    );
  });
});

describe('what is no TLS server', () => {
  const answering = (reply: string | Buffer | undefined) =>
    listening(
      createServer((socket) =>
        socket.on('error', () => undefined).once('data', () => reply && socket.end(reply)),
      ),
    );

  test('a closed port and a silent one give no answer', async () => {
    expect(await probe(`127.0.0.1:${await freePort()}`, '--expect refused')).toMatchObject({
      ...{ status: 1, result: 'noAnswer' },
      reason: expect.stringContaining('Nothing listens'),
    });
    expect(await probe(await answering(undefined), '--timeout 200ms')).toMatchObject({
      status: 1,
      result: 'noAnswer',
    });
  });

  test.each([
    ['plain HTTP', 'HTTP/1.1 400 Bad Request\r\n\r\n'],
    ['a broken ServerHello', Buffer.from('160303000802000004ffffffff', 'hex')],
  ])('%s is a clear error', async (_, reply) => {
    const { status, error } = await probe(await answering(reply), '--expect refused');
    expect([status, error.code, error.message]).toEqual([
      1,
      'malformed',
      expect.stringContaining('not sound TLS'),
    ]);
  });

  test.each([
    ['', 'Give an address, or --device'],
    ['10.1', 'is not a host'],
    ['127.0.0.1:0', 'is not a host'],
    ['127.0.0.1 --as rotten', 'pkilab specimen list'],
    ['127.0.0.1 --server-name "a b"', 'Give a host name'],
  ])('the arguments "%s" are wrong usage', async (words, complaint) => {
    expect(await cli.run(`probe tls ${words}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(complaint),
    });
  });
});
