import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { grpcClient } from '../../lib/client/grpc.js';
import { restClient } from '../../lib/client/rest.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { startLab } from '../support/lab.js';
import { createNamespace, needsNamespaces } from '../support/namespace.js';
import { binary, serve } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { fetchScepServer, scepDevice } from '../support/scep.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

needs('openssl', 'openssl');

async function selfSigned(altName) {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchDirectory(), name));
  const make = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=admin';
  const output = ['-addext', `subjectAltName=${altName}`, '-out', cert, '-keyout', key];
  await run('openssl', [...make.split(' '), ...output]);
  return { cert, key };
}

async function certificateAt(address) {
  const port = Number(address.split(':').at(-1));
  const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false });
  await once(socket, 'secureConnect');
  const certificate = socket.getPeerX509Certificate();
  socket.destroy();
  return certificate;
}

describe('off loopback', () => {
  const canRun = needsNamespaces() && needs('curl', 'curl');
  const ADDRESS = '192.0.2.10';
  let namespace;

  beforeAll(async () => {
    if (!canRun) return;
    namespace = await createNamespace();
    await namespace.run('ip', ['address', 'add', `${ADDRESS}/32`, 'dev', 'lo']);
  });
  afterAll(() => namespace?.close());

  async function serveInside(args, env) {
    const command = [...namespace.prefix, process.execPath, binary(), 'serve'];
    const server = await serve({ command, args, env: { PKILAB_SERVICE_TOKEN: 'front', ...env } });
    onTestFinished(async () => void (await server.stop()));
    return server;
  }

  const curl = (...args) => namespace.run('curl', ['--silent', '--show-error', ...args]);

  test.each(['the internal authority', 'the operator'])(
    'both ports take only TLS, with a certificate from %s',
    async (origin) => {
      const own = origin === 'the operator' && (await selfSigned(`IP:${ADDRESS}`));
      const flags = own ? ['--tls-cert', own.cert, '--tls-key', own.key] : [];
      const ca = await serveInside(['--services', 'ca', '--admin-host', ADDRESS, ...flags], {
        PKILAB_DATABASE_URL: await scratchDatabase(),
      });
      const internalCa = join(ca.dataDir, 'server-ca.pem');
      const trusted = own ? own.cert : internalCa;
      expect(existsSync(internalCa)).toBe(!own);
      expect(ca.adminUrl).toContain(`https://${ADDRESS}:`);

      const whoami = ['--oauth2-bearer', ca.token, `${ca.adminUrl}/api/v1/whoami`];
      expect((await curl('--cacert', trusted, ...whoami)).stdout).toContain('"role":"admin"');
      expect((await curl(...whoami)).stderr).toContain('certificate');
      const plain = await curl(`${ca.adminUrl.replace('https', 'http')}/healthz`);
      expect(plain).toMatchObject({ stdout: '', stderr: expect.stringContaining('curl: (5') });

      const readinessWith = async (...trust) => {
        const args = ['--services', 'scep', '--ca-address', ca.grpcAddress, ...trust];
        return (await curl(`${(await serveInside(args)).url}/readyz`)).stdout;
      };
      const answers = await Promise.all([
        readinessWith('--server-ca', trusted),
        readinessWith(),
        readinessWith('--allow-plaintext'),
      ]);
      expect(answers).toEqual([
        'ready\n',
        expect.stringContaining('--server-ca'),
        expect.stringContaining('both sides use TLS or neither does'),
      ]);

      const command = [binary(), 'ca', 'list', '--server', ca.adminUrl.replace('https', 'http')];
      const refused = await namespace.run(process.execPath, [...command, '--token', ca.token]);
      expect(refused.stderr).toContain(`The token would travel to ${ADDRESS} in the clear.`);
    },
  );
});

describe('the internal authority', () => {
  let lab;
  let serverCaFile;

  beforeAll(async () => {
    lab = await startLab({ binding: 'grpc', tls: { force: true, names: ['ca.example.net'] } });
    serverCaFile = join(lab.dataDir, 'server-ca.pem');
  });
  afterAll(() => lab.stop());

  test('certifies the names given, and is the same on every replica', async () => {
    const replica = await lab.replica({ binding: 'direct' });
    const certificate = await certificateAt(replica.grpcAddress);
    expect(certificate.checkHost('ca.example.net')).toBe('ca.example.net');
    const args = ['verify', '-x509_strict', '-purpose', 'sslserver', '-CAfile', serverCaFile];
    const verdict = await run('openssl', args, { input: certificate.toString() });
    expect(verdict.stdout).toBe('stdin: OK\n');
  });

  test('is in no list, and no request can name it', async () => {
    const { authorities } = await lab.api.listAuthorities({});
    expect(authorities.map(({ name }) => name)).toEqual(['lab']);
    const { certificates } = await lab.api.searchCertificates({ name: 'pkilab admin' });
    expect(certificates).toEqual([]);
    const credential = lab.api.createCredential({ name: 'inside', authority: '(internal)' });
    await expect(credential).rejects.toMatchObject({ code: 'invalidArgument' });
  });

  test.each(['(internal)', '%28internal%29'])('is not on the device port as %s', async (name) => {
    for (const path of [`scep/${name}?operation=GetCACert`, `ca/${name}.crt`, `crl/${name}.crl`]) {
      expect((await fetch(`${lab.url}/${path}`)).status, path).toBe(404);
    }
  });

  test('issues nothing to a SCEP client that names it as the recipient', async () => {
    const server = await fetchScepServer(`${lab.url}/scep/lab`);
    const { subject, serial } = parseCertificate(
      new X509Certificate(readFileSync(serverCaFile)).raw,
    );
    const recipient = { ...server.recipient, issuer: subject, serial };
    const device = await scepDevice(lab, {
      url: `${lab.url}/scep`,
      server: { ...server, recipient },
    });
    const { certificate } = await device.enroll();
    expect(certificate?.issuer).not.toEqual(subject);
    expect(await issuedByInternal()).toBe(0);
  });

  test('issues nothing to a CMP client that names it as the recipient', async () => {
    const key = join(lab.dir, 'key.pem');
    await run('openssl', ['ecparam', '-name', 'P-256', '-genkey', '-noout', '-out', key]);
    const { subject } = new X509Certificate(readFileSync(serverCaFile));
    const enroll = (path) =>
      run('openssl', [
        ...['cmp', '-cmd', 'ir', '-server', `${lab.url}${path}`, '-recipient', `/${subject}`],
        ...['-ref', 'default', '-secret', `pass:${lab.password}`, '-newkey', key],
        ...['-subject', '/CN=ca.example.net', '-certout', join(lab.dir, 'issued.pem')],
      ]);
    expect((await enroll('/cmp/(internal)')).status).toBe(1);
    await enroll('/cmp');
    await lab.flushExchanges();
    expect((await lab.api.listExchanges({ protocol: 'cmp' })).exchanges).not.toEqual([]);
    expect(await issuedByInternal()).toBe(0);
  });

  test('is unknown to OCSP', async () => {
    const args = ['ocsp', '-issuer', serverCaFile, '-serial', '1', '-url', `${lab.url}/ocsp`];
    expect((await run('openssl', args)).stdout).toContain('Responder Error: unauthorized');
  });

  async function issuedByInternal() {
    const [{ count }] = await lab.database`
      select count(*) from certificates c join authorities a on a.id = c.authority_id
      where a.purpose = 'internal' and c.kind <> 'authority'`;
    return count;
  }

  test('renews the certificate before it expires', async () => {
    const before = await certificateAt(lab.adminUrl);
    lab.clock.advance(61 * DAY);
    await expect
      .poll(async () => Date.parse((await certificateAt(lab.adminUrl)).validTo))
      .toBeGreaterThan(Date.parse(before.validTo) + 60 * DAY);
  });
});

describe("the operator's files", () => {
  const startWith = ({ cert, key }) =>
    startLab({ services: ['ca'], tls: { certificateFile: cert, keyFile: key } });

  test('are read again when they change, and a broken pair is not taken up', async () => {
    const [used, next] = [await selfSigned('IP:127.0.0.1'), await selfSigned('IP:127.0.0.1')];
    const lab = await startWith(used);
    onTestFinished(() => lab.stop());
    const shown = async () => (await certificateAt(lab.grpcAddress)).toString();
    const first = await shown();

    copyFileSync(next.cert, used.cert);
    await expect.poll(async () => (await shown()) && lab.logs.join()).toContain('keeps its TLS');
    expect(await shown()).toBe(first);

    copyFileSync(next.key, used.key);
    await expect.poll(shown).toBe(readFileSync(next.cert, 'utf8'));
    const options = { token: lab.token, serverCaFile: next.cert };
    const grpc = grpcClient({ ...options, address: lab.grpcAddress });
    onTestFinished(() => grpc.close());
    for (const client of [grpc, restClient({ ...options, server: lab.adminUrl })]) {
      expect(await client.getCaller({})).toMatchObject({ role: 'admin' });
    }
  });

  test('stop the start when the key is not that of the certificate', async () => {
    const [{ cert }, { key }] = [await selfSigned('DNS:a'), await selfSigned('DNS:b')];
    await expect(startWith({ cert, key })).rejects.toThrow('is not that of a certificate');
  });
});
