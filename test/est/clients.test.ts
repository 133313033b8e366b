// EST as clients that we did not write see it.
import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { SECOND } from '../../lib/base/duration.js';
import { addCredential, labForFile, uniqueName } from '../support/enrollment.js';
import { outsideChain } from '../support/https.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { BASE } from './client.js';

const lab = labForFile({ binding: 'grpc', https: true });

/** A folder that has the lab's root, and programs that run in it. */
function workplace() {
  const cwd = scratchDirectory();
  const write = (name: string, text: string | Buffer) => writeFileSync(join(cwd, name), text);
  const attempt = (line: string) => {
    const [program, ...args] = line.split(' ');
    return run(program, args, { cwd });
  };
  async function ok(line: string, output?: string) {
    const { status, stdout, stderr } = await attempt(line);
    expect(status, stderr + stdout).toBe(0);
    if (output) write(output, stdout);
    return stdout;
  }
  /** Writes NAME.key and NAME.csr. */
  const request = (file: string, name: string) =>
    ok(
      `openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${file}.key -out ${file}.csr ` +
        `-subj /CN=${name} -addext subjectAltName=DNS:${name}.example.net`,
    );
  write('ca.pem', lab.caPem);
  return { cwd, name: uniqueName('gw'), write, attempt, ok, request };
}

async function expectRenewedOnce(name: string) {
  const { renewals } = await lab.api.getDevice({ name });
  expect(renewals).toMatchObject([{ protocol: 'est', keyChanged: true, failedAttempts: 0 }]);
}

describe('curl', () => {
  needs('curl', 'curl');
  needs('openssl', 'openssl');

  test('enrolls when asked for its password, renews, and cannot change names', async () => {
    const { name, write, attempt, ok, request } = workplace();
    const curl = (operation: string, rest: string) =>
      `curl -sS --fail-with-body --cacert ca.pem ${lab.tlsUrl}${BASE}/lab/${operation} ${rest}`;
    async function unpack(base64: string, output: string) {
      write('reply.p7', Buffer.from(base64, 'base64'));
      await ok('openssl pkcs7 -inform DER -in reply.p7 -print_certs', output);
    }
    await unpack(await ok(curl('cacerts', '-G')), 'fetched.pem');

    await request('first', name);
    const password = `--anyauth -u default:${lab.password}`;
    await unpack(await ok(curl('simpleenroll', `${password} -d @first.csr`)), 'first.pem');
    const identity = '--cert first.pem --key first.key';
    await request('second', name);
    await unpack(await ok(curl('simplereenroll', `${identity} -d @second.csr`)), 'second.pem');
    await ok('openssl verify -CAfile fetched.pem first.pem second.pem');
    await expectRenewedOnce(name);

    await request('other', 'other');
    const refused = await attempt(curl('simplereenroll', `${identity} -d @other.csr`));
    expect(refused.stderr).toContain('400');
    expect(refused.stdout).toContain('A renewal cannot change names');
  });
});

describe("strongSwan's pki", () => {
  needs('pki', 'strongswan-pki');
  needs('openssl', 'openssl');
  const est = (url: string, rest: string) =>
    `pki --est --url ${url} --cacert ca.pem --outform pem --interval 1 --maxpolltime 60 ${rest}`;

  test('waits for approval, renews at the URL that the lab shows, and cannot change names', async () => {
    const { name, attempt, ok, request } = workplace();
    const { urls } = await lab.api.updateAuthority({ name: 'lab', est: { pollInterval: '1s' } });
    const manual = await addCredential(lab, { approval: 'manual' });
    await request('first', name);
    const password = `--userpass ${manual.name}:${manual.password}`;
    const approve = async () => {
      const [{ id }] = (await lab.api.listRequests({ state: 'pending' })).requests;
      await lab.api.approveRequest({ id });
    };
    await Promise.all([
      ok(est(`${lab.tlsUrl}/lab`, `--in first.csr ${password}`), 'first.pem'),
      vi.waitFor(approve, { timeout: 30_000, interval: 100 }),
    ]);

    const identity = '--cert first.pem --key first.key';
    await request('second', name);
    await ok(est(urls.est, `--in second.csr ${identity}`), 'second.pem');
    await ok('openssl verify -CAfile ca.pem first.pem second.pem');
    await expectRenewedOnce(name);

    await request('other', 'other');
    const refused = await attempt(est(lab.tlsUrl, `--in other.csr ${identity}`));
    expect(refused.status).not.toBe(0);
    expect(refused.stderr).toContain('HTTP 400');
  });

  test('enrolls with a factory certificate', async () => {
    const { name, write, ok, request } = workplace();
    const maker = await outsideChain();
    const trustAnchors = [maker.intermediate];
    await lab.api.updateAuthority({ name: 'lab', est: { trustAnchors } });
    write('unit.pem', maker.unit);
    write('unit.key', maker.key);
    await request('first', name);
    const pem = await ok(est(lab.tlsUrl, '--in first.csr --cert unit.pem --key unit.key'));
    expect(new X509Certificate(pem).subject).toBe(`CN=${name}`);
  });

  test("follows a root's rollover, knowing only the old root", async () => {
    const { cwd, name, ok, write, request } = workplace();
    await request('first', name);
    await ok(est(lab.tlsUrl, `--in first.csr --userpass default:${lab.password}`), 'first.pem');
    const next = await lab.api.rollOverAuthority({ name: 'lab', key: 'ec-p256' });
    await lab.api.switchAuthority({ name: 'lab' });
    lab.clock.advance(SECOND);

    await ok(`pki --estca --url ${lab.tlsUrl} --cacert ca.pem --caout got.pem --outform pem`);
    const got = readdirSync(cwd).filter((file) => file.startsWith('got'));
    const pems = got.map((file) => readFileSync(join(cwd, file), 'utf8'));
    expect(pems).toContain(next.pem);

    write('next.pem', next.pem!);
    await request('second', name);
    const renewal = '--cacert next.pem --in second.csr --cert first.pem --key first.key';
    await ok(est(lab.tlsUrl, renewal), 'second.pem');
    await ok('openssl verify -CAfile next.pem second.pem');
    await expectRenewedOnce(name);
  });
});
