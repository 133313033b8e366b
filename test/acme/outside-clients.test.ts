// Debian's lego and certbot, with OpenSSL as the judge of what they get.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { addCredential, uniqueName } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { freePort } from '../support/scratch.js';
import { acmeLabForFile, DEVICE_IP } from './client.js';

const { lab, addDevice } = acmeLabForFile({ https: true, binding: 'grpc' });
let httpPort: number;
let root: string;

beforeAll(async () => {
  httpPort = await freePort(DEVICE_IP);
  await lab.api.updateAuthority({ name: 'lab', acme: { httpPort } });
  writeFileSync((root = join(lab.dir, 'root.pem')), lab.caPem);
});

async function openssl(...args: string[]) {
  const { stdout, stderr } = await run('openssl', args);
  return stdout + stderr;
}

const statusOf = (file: string) =>
  openssl('ocsp', '-issuer', root, '-cert', file, '-url', `${lab.url}/ocsp`, '-CAfile', root);

describe('lego', () => {
  needs('lego', 'lego');
  needs('openssl', 'openssl');

  function legoFor(name: string, server: string, ...flags: string[]) {
    const path = join(lab.dir, name);
    const common = ['--server', `${server}/acme/lab/directory`, '--path', path, '--accept-tos'];
    const who = ['--email', 'admin@example.net', '--domains', name];
    const http = ['--http', '--http.port', `${DEVICE_IP}:${httpPort}`];
    const env = { LEGO_CA_CERTIFICATES: root, LEGO_DISABLE_CNAME_SUPPORT: 'true' };
    return {
      file: join(path, 'certificates', `${name}.crt`),
      lego: (...args: string[]) =>
        run('lego', [...common, ...who, ...http, ...flags, ...args], { env }),
    };
  }

  test('enrolls, renews and revokes over HTTPS', async () => {
    const { name } = await addDevice({ triggerPercent: 10 });
    const { lego, file } = legoFor(name, lab.tlsUrl);
    expect(await lego('run')).toMatchObject({ status: 0 });
    expect(await openssl('verify', '-CAfile', root, '-verify_hostname', name, file)).toBe(
      `${file}: OK\n`,
    );

    const renewal = await lego('renew', '--days', '400', '--no-random-sleep');
    expect(renewal).toMatchObject({ status: 0 });
    const device = await lab.api.getDevice({ name });
    expect(device.renewals).toMatchObject([
      { protocol: 'acme', verdict: 'early', keyChanged: true, evidence: 'issuedOnly' },
    ]);
    expect(await openssl('x509', '-in', file, '-noout', '-serial')).toContain(
      device.serial!.toUpperCase(),
    );
    expect(await statusOf(file)).toContain(': good');

    expect(await lego('revoke', '--keep', '--reason', '4')).toMatchObject({ status: 0 });
    expect(await statusOf(file)).toMatch(/: revoked[^]*Reason: superseded/);
  });

  test('is told why a challenge failed', async () => {
    const { name } = await addDevice({ address: '127.0.0.3' });
    const { status, stderr } = await legoFor(name, lab.url).lego('run');
    expect(status).toBe(1);
    expect(stderr).toContain(
      `acme:error:connection :: ${name}, at 127.0.0.3, is outside the networks`,
    );
  });

  test('binds with a secret as it is printed, and waits for approval', async () => {
    const credential = await addCredential(lab, { approval: 'manual' });
    const name = `${uniqueName('held')}.test`;
    const binding = ['--eab', '--kid', credential.name, '--hmac', credential.password];
    const { lego, file } = legoFor(name, lab.url, ...binding, '--key-type', 'rsa2048');
    const running = lego('run');
    const pending = async () => (await lab.api.listRequests({ state: 'pending' })).requests;
    await expect.poll(pending).toMatchObject([{ protocol: 'acme', credential: credential.name }]);
    await lab.api.approveRequest({ id: (await pending())[0].id });
    expect(await running).toMatchObject({ status: 0 });
    expect(await statusOf(file)).toContain(': good');
  });
});

describe('certbot', () => {
  needs('certbot', 'certbot');
  needs('openssl', 'openssl');

  function certbotFor(name: string, server: string) {
    const path = join(lab.dir, name);
    const folders = ['config', 'work', 'logs'].flatMap((each) => [
      `--${each}-dir`,
      join(path, each),
    ]);
    const common = ['--server', `${server}/acme/lab/directory`, '--non-interactive', ...folders];
    return {
      live: (file: string) => join(path, 'config', 'live', name, file),
      certbot: (...args: string[]) =>
        run('certbot', [...args, ...common], { env: { REQUESTS_CA_BUNDLE: root } }),
    };
  }
  const standalone = () => [
    '--standalone',
    '--http-01-address',
    DEVICE_IP,
    '--http-01-port',
    `${httpPort}`,
  ];
  const registration = ['--agree-tos', '--register-unsafely-without-email'];

  test('enrolls over HTTPS, renews, and revokes with the key of the certificate', async () => {
    const { name } = await addDevice();
    const { certbot, live } = certbotFor(name, lab.tlsUrl);
    const file = live('cert.pem');
    expect(await certbot('certonly', ...standalone(), ...registration, '-d', name)).toMatchObject({
      status: 0,
    });
    const first = readFileSync(file, 'utf8');
    expect(
      await openssl('verify', '-CAfile', live('chain.pem'), '-verify_hostname', name, file),
    ).toBe(`${file}: OK\n`);

    const renewal = await certbot('renew', '--force-renewal', '--no-random-sleep-on-renew');
    expect(renewal).toMatchObject({ status: 0 });
    expect(readFileSync(file, 'utf8')).not.toBe(first);
    // Its request has no subject, and is known as the device's all the same.
    expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ protocol: 'acme' }]);

    const byKey = [
      '--cert-path',
      file,
      '--key-path',
      live('privkey.pem'),
      '--reason',
      'keycompromise',
    ];
    expect(await certbot('revoke', ...byKey, '--no-delete-after-revoke')).toMatchObject({
      status: 0,
    });
    expect(await statusOf(file)).toMatch(/: revoked[^]*Reason: keyCompromise/);
  });

  test("binds with a device's secret over plain HTTP, and gets the device's subject", async () => {
    const { name, password } = await addDevice({ subject: 'CN=bound,O=Lab', address: undefined });
    const { certbot, live } = certbotFor(name, lab.url);
    const binding = [
      '--eab-kid',
      name,
      `--eab-hmac-key=${Buffer.from(password).toString('base64url')}`,
    ];
    expect(
      await certbot('certonly', ...standalone(), ...registration, ...binding, '-d', name),
    ).toMatchObject({ status: 0 });
    expect(await openssl('x509', '-in', live('cert.pem'), '-noout', '-subject')).toMatch(
      /CN ?= ?bound, O ?= ?Lab/,
    );
  });
});
