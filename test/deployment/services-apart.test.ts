// Debian's Postgres, ten pkilab processes and nginx in round robin, with outside clients.
import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ACME_RESOURCES } from '../../lib/contract/acme.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { connect } from '../../lib/store/database.js';
import { DEVICE_IP } from '../acme/client.js';
import { BASE, estDevice, newKey } from '../est/client.js';
import { cmpEnroll } from '../support/cmp.js';
import { httpsRequest } from '../support/https.js';
import { needs, run } from '../support/programs.js';
import { issue } from '../support/requests.js';
import { scepDevice } from '../support/scep.js';
import { freePort, save, scratchDirectory } from '../support/scratch.js';
import { needsDebianPostgres } from './debian-postgres.js';
import { startSite } from './site.js';

const canRun = [
  needsDebianPostgres(),
  needs('nginx', 'nginx-light'),
  needs('pki', 'strongswan-pki'),
  needs('openssl', 'openssl'),
].every(Boolean);

const folder = scratchDirectory();
const [caFile, keyFile] = ['ca.pem', 'key.pem'].map((name) => join(folder, name));
const stops = [];
let site;
let secret;

beforeAll(async () => {
  if (!canRun) return;
  site = await startSite(stops);
  writeFileSync(caFile, site.caPem);
  const key = await generatePrivateKey('rsa-2048');
  writeFileSync(keyFile, key.export({ type: 'pkcs8', format: 'pem' }));
  ({ secret } = await site.api.createCredential({ name: 'held', approval: 'manual' }));
  await site.api.updateAuthority({
    name: 'lab',
    cmp: { pollInterval: '1s' },
    est: { pollInterval: '1s' },
  });
});
afterAll(async () => {
  for (const stop of stops.toReversed()) await stop();
});

/** Each asks for a certificate, polls while it is held, and resolves to it in PEM. */
const CLIENTS = {
  async est(name, proof = ['--userpass', `held:${secret}`]) {
    const { bytes: input } = await run('pki', ['--req', '--in', keyFile, '--dn', `CN=${name}`]);
    const { status, stdout, stderr } = await run(
      'pki',
      [
        ...['--est', '--url', `${site.tlsUrl}/lab`, '--cacert', caFile, '--outform', 'pem'],
        ...[...proof, '--interval', '1', '--maxpolltime', '60'],
      ],
      { input },
    );
    expect(status, stderr).toBe(0);
    return stdout;
  },
  async scep(name) {
    const { status, stdout, stderr } = await run('pki', [
      ...['--scep', '--url', `${site.url}/scep/lab`, '--in', keyFile, '--dn', `CN=${name}`],
      ...['--cacert-sig', caFile, '--cacert-enc', caFile, '--password', secret],
      ...['--interval', '1', '--maxpolltime', '50', '--outform', 'pem'],
    ]);
    expect(status, stderr).toBe(0);
    return stdout;
  },
  async cmp(name) {
    const file = join(folder, `${name}.pem`);
    const { status, stdout, stderr } = await run('openssl', [
      ...['cmp', '-cmd', 'ir', '-server', `${site.url}/cmp/lab`, '-total_timeout', '50'],
      ...['-ref', 'held', '-secret', `pass:${secret}`, '-newkey', keyFile],
      ...['-subject', `/CN=${name}`, '-out_trusted', caFile, '-certout', file],
    ]);
    expect(status, stdout + stderr).toBe(0);
    return readFileSync(file, 'utf8');
  },
};

const pending = async () => (await site.api.listRequests({})).requests;

describe.each(['scep', 'cmp'])('%s with approval', (protocol) => {
  /** Runs `meanwhile` once the client has polled, approves, and returns what nginx tried. */
  async function transaction(name, meanwhile = async () => undefined) {
    const logged = site.nginx.attempts().length;
    const enrolling = CLIENTS[protocol](name);
    const steer = async () => {
      await expect.poll(async () => (await pending())[0]?.polls).toBeGreaterThan(0);
      await meanwhile();
      const requests = await pending();
      expect(requests).toMatchObject([{ protocol, subject: `CN=${name}` }]);
      await site.api.approveRequest({ id: requests[0].id });
    };
    const [pem] = await Promise.all([enrolling, steer()]);

    const { certificates } = await site.api.searchCertificates({ name });
    expect(certificates).toMatchObject([{ pem, status: 'valid' }]);
    expect(certificates[0].confirmation).toBe(protocol === 'cmp' ? 'confirmed' : undefined);
    expect(new X509Certificate(pem).verify(new X509Certificate(site.caPem).publicKey)).toBe(true);
    return site.nginx.attempts().slice(logged);
  }

  test('completes with its messages going to the two replicas in turn', async () => {
    const answering = (await transaction(`${protocol}-shared`)).flat();
    expect(new Set(answering)).toEqual(new Set(site[protocol].map(({ url }) => url)));
    for (const [index, url] of answering.entries()) expect(url).not.toBe(answering[index + 1]);
  });

  test('completes when a replica is killed with a poll in hand', async () => {
    let victim;
    const attempts = await transaction(`${protocol}-survives`, async () => {
      // The delay holds one poll inside a replica: the one that did not answer the poll before.
      const { id } = await site.api.createFault({ protocol, kind: 'delay', delay: '1m', times: 1 });
      await expect.poll(async () => (await site.api.getFault({ id })).fired).toBe(1);
      const [lastToAnswer] = site.nginx.attempts().at(-1);
      victim = site[protocol].find(({ url }) => url !== lastToAnswer);
      await victim.stop('SIGKILL');
    });
    const survivor = site[protocol].find((replica) => replica !== victim);
    expect(attempts).toContainEqual([victim.url, survivor.url]);
    expect(attempts.at(-1).at(-1)).toBe(survivor.url);
  });
});

describe('HTTPS', () => {
  const toServices = (service) => site[service].map(({ url }) => url);

  test("strongSwan's EST client waits for approval across the replicas, and renews", async () => {
    const logged = site.nginx.attempts().length;
    const approve = async () => {
      await expect.poll(pending).toMatchObject([{ protocol: 'est' }]);
      await site.api.approveRequest({ id: (await pending())[0].id });
    };
    const [pem] = await Promise.all([CLIENTS.est('est-shared'), approve()]);
    expect(site.nginx.attempts().slice(logged).flat()).toEqual(
      expect.arrayContaining(toServices('est')),
    );

    await CLIENTS.est('est-shared', ['--cert', save(pem), '--key', keyFile]);
    const { renewals } = await site.api.getDevice({ name: 'est-shared' });
    expect(renewals).toMatchObject([{ protocol: 'est', keyChanged: false }]);
  });

  test('a client cannot claim a certificate or TLS in a header, on either port', async () => {
    const device = await estDevice(site);
    await device.enroll();
    const headers = {
      'x-client-cert': encodeURIComponent(device.identity!.cert),
      'x-forwarded-proto': 'https',
    };
    const key = await newKey();
    expect(await device.renew({ identity: undefined, headers, key })).toMatchObject({
      status: 401,
    });
    const body = (await device.csr({ key })).toString('base64');
    const plain = await fetch(`${site.url}${BASE}/simplereenroll`, {
      method: 'POST',
      headers,
      body,
    });
    expect(await plain.text()).toContain('not served over plain HTTP');
  });

  test('the CA judges a certificate that nginx would refuse', async () => {
    const device = await estDevice(site);
    const fault = { protocol: 'est', kind: 'expired-certificate', times: 1 };
    await site.api.createFault(fault);
    await device.enroll();
    expect(await device.renew()).toMatchObject({
      status: 401,
      text: expect.stringContaining('spoiled'),
    });

    // Its only purpose is serverAuth.
    const { secret } = await site.api.createCredential({ name: 'servers', profile: 'tls-server' });
    const server = await estDevice(site, { auth: `servers:${secret}` });
    await server.enroll();
    expect(await server.renew()).toMatchObject({ status: 200 });
    const download = { ca: site.caPem, ...server.identity };
    expect(await httpsRequest(`${site.tlsUrl}/ca/lab.pem`, download)).toMatchObject({
      text: site.caPem,
    });
  });

  test('lego enrolls, and ACME has URLs of the port that was asked', async () => {
    needs('lego', 'lego');
    const httpPort = await freePort(DEVICE_IP);
    await site.api.updateAuthority({
      name: 'lab',
      acme: { enabled: true, networks: [DEVICE_IP], httpPort },
    });
    await site.api.createDevice({ name: 'behind.test', address: DEVICE_IP });
    const { status, stderr } = await run(
      'lego',
      [
        ...['--server', `${site.tlsUrl}/acme/lab/directory`, '--path', scratchDirectory()],
        ...['--accept-tos', '--email', 'admin@example.net', '--domains', 'behind.test'],
        ...['--http', '--http.port', `${DEVICE_IP}:${httpPort}`, 'run'],
      ],
      { env: { LEGO_CA_CERTIFICATES: caFile, LEGO_DISABLE_CNAME_SUPPORT: 'true' } },
    );
    expect(status, stderr).toBe(0);
    const { newOrder } = await (await fetch(`${site.url}/acme/lab/directory`)).json();
    expect(newOrder).toBe(`${site.url}/acme/lab/new-order`);
  });

  test("nginx knows ACME's resources and EST's extra paths, and takes no others", async () => {
    for (const [path, service] of [
      ...ACME_RESOURCES.map((resource) => [`/acme/lab/${resource}`, 'acme']),
      ['/old/est/cacerts', 'est'],
      ['/acme/crl/old.crl', 'ocsp'],
    ]) {
      const logged = site.nginx.attempts().length;
      await httpsRequest(site.tlsUrl + path, { ca: site.caPem });
      const answering = () => site.nginx.attempts()[logged]?.at(-1);
      await expect.poll(answering, { message: path }).toBeOneOf(toServices(service));
    }
  });
});

test('a pending request outlives a CA that is killed', async () => {
  const device = await scepDevice(site, { password: secret });
  expect(await device.enroll()).toMatchObject({ status: 'PENDING' });
  await site.ca.stop('SIGKILL');
  await site.ca.again();
  await site.api.approveRequest({ id: (await pending())[0].id });
  expect(await device.poll()).toMatchObject({ status: 'SUCCESS' });
});

test('both OCSP replicas and the CRL know of a revocation at once', async () => {
  const { serial } = await issue(site.api, 'CN=revoked');
  const ask = async () => {
    const args = ['ocsp', '-url', `${site.url}/ocsp`, '-CAfile', caFile, '-issuer', caFile];
    const { stdout, stderr } = await run('openssl', [...args, '-serial', `0x${serial}`]);
    expect(stderr).toBe('Response verify OK\n');
    return /: (\w+)/.exec(stdout)[1];
  };
  expect([await ask(), await ask()]).toEqual(['good', 'good']);
  await site.api.revokeCertificate({ authority: 'lab', serial });
  expect([await ask(), await ask()]).toEqual(['revoked', 'revoked']);
  expect(new Set(site.nginx.attempts().slice(-2).flat()).size).toBe(2);

  const input = Buffer.from(await (await fetch(`${site.url}/crl/lab.crl`)).arrayBuffer());
  const crl = await run('openssl', ['crl', '-inform', 'der', '-noout', '-text'], { input });
  expect(crl.stdout).toContain(serial.toUpperCase());
});

test.each([
  ['/scep', 'scep'],
  ['/certsrv/mscep/mscep.dll', 'scep'],
  ['/CertSrv/MSCEP/', 'scep'],
  ['/cgi-bin/pkiclient.exe', 'scep'],
  ['/cmp', 'cmp'],
  ['/.well-known/cmp/p/lab', 'cmp'],
  ['/ca/lab.crt', 'ocsp'],
])('nginx sends %s to %s, with a URL of 30 KB', async (path, service) => {
  const logged = site.nginx.attempts().length;
  await (await fetch(`${site.url}${path}?padding=${'A'.repeat(30_000)}`)).arrayBuffer();
  const answering = () => site.nginx.attempts()[logged]?.at(-1);
  await expect.poll(answering).toBeOneOf(site[service].map(({ url }) => url));
});

test('nginx finds the front end of each extra path', async () => {
  await site.api.updateAuthority({
    name: 'lab',
    scep: { extraPaths: ['/old/enroll'] },
    cmp: { extraPaths: ['/pkix'] },
    extraIssuerPaths: ['/cgi-bin/Old CA(1).pem'],
  });
  const device = await scepDevice(site, { url: `${site.url}/old/enroll`, method: 'POST' });
  expect(await device.enroll()).toMatchObject({ status: 'SUCCESS' });
  const sender = { reference: 'default', secret: site.password };
  const { certificate } = await cmpEnroll(`${site.url}/pkix/`, sender, { subject: 'CN=at-pkix' });
  expect(new X509Certificate(certificate.der).subject).toBe('CN=at-pkix');
  expect(await (await fetch(`${site.url}/cgi-bin/old ca(1).pem`)).text()).toBe(site.caPem);
});

test("an exchange has the device's address, and not one that the device claims", async () => {
  needs('curl', 'curl');
  const claim = ['--header', 'X-Forwarded-For: 192.0.2.1', '--interface', '127.0.0.9'];
  await run('curl', [...claim, `${site.url}/scep/elsewhere?operation=GetCACert`]);
  const failures = () =>
    site.api.listExchanges({ protocol: 'scep', outcome: 'failed', pageSize: 1 });
  await expect.poll(failures).toMatchObject({ exchanges: [{ source: '127.0.0.9' }] });
});

test('front ends keep no files, and the responder cannot write to the database', async () => {
  for (const { dataDir } of [...site.scep, ...site.cmp, ...site.acme, ...site.est, ...site.ocsp]) {
    expect(existsSync(dataDir)).toBe(false);
  }
  const database = connect(site.postgres.ocspUrl);
  const write = database`update certificates set revoked_at = null, reason = null`;
  await expect(write.finally(() => database.end())).rejects.toThrow('permission denied');
});
