import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { addAuthority, addPassword } from './lab.js';
import { keyFile, verifiedNames } from './openssl.js';

needs('pki', 'strongswan-pki');
needs('openssl', 'openssl');

const [key, nextKey] = await Promise.all(
  [1, 2].map(async () => keyFile(await generatePrivateKey('rsa-2048'))),
);

/** Fetches the CA with `pki --scepca`, and returns `pki --scep` set up for it. */
async function clientOf(url: string, hasRa = false) {
  const directory = scratchDirectory();
  const [ca, ra] = ['ca', 'ra'].map((name) => join(directory, name));
  const outputs = ['--caout', `${ca}.pem`, '--raout', `${ra}.pem`, '--outform', 'pem'];
  const fetched = await run('pki', ['--scepca', '--url', url, ...outputs]);
  expect(fetched.status, fetched.stderr).toBe(0);

  const [signer, recipient] = hasRa ? [`${ra}-2.pem`, `${ra}.pem`] : [`${ca}.pem`, `${ca}.pem`];
  const trust = ['--cacert-sig', signer, '--cacert-enc', recipient, '--cacert', `${ca}.pem`];
  return {
    caPem: readFileSync(`${ca}.pem`, 'utf8'),
    scep: (name: string, ...args: string[]) =>
      run('pki', [
        ...['--scep', '--url', url, ...trust, '--outform', 'pem'],
        ...['--dn', `C=US, O=Lab, CN=${name}`, '--san', `${name}.example.net`, ...args],
      ]),
  };
}

describe.each([
  ['direct', '127.0.0.1', 'aes', 'sha256'],
  ['grpc', '::1', 'des3', 'sha1'],
] as const)('with the %s binding on %s, in %s and %s,', (binding, host, cipher, digest) => {
  const lab = labForFile({ binding, host });

  test('strongSwan enrolls, and renews with a new key', async () => {
    const { scep, caPem } = await clientOf(`${lab.url}/scep/lab`);
    expect(caPem).toBe(lab.caPem);
    const algorithms = ['--cipher', cipher, '--digest', digest];
    const first = await scep(cipher, '--in', key, '--password', lab.password, ...algorithms);
    expect(first.stderr).toContain('Issued certificate is trusted');
    const names = await verifiedNames(first.stdout, lab.caPem);
    expect(names).toContain(`subject=C = US, O = Lab, CN = ${cipher}`);
    expect(names).toContain(`DNS:${cipher}.example.net`);

    const old = ['--cert', save(first.stdout), '--key', key];
    const second = await scep(cipher, '--in', nextKey, ...old, ...algorithms);
    expect(await verifiedNames(second.stdout, lab.caPem)).toBe(names);
    expect((await lastExchange(lab, 'scep')).summary).toMatch(/^renewed/);
  });
});

describe('strongSwan', () => {
  const lab = labForFile();
  const labClient = () => clientOf(`${lab.url}/scep/lab`);

  test('polls until its request is approved', async () => {
    const password = await addPassword(lab, 'manual', { approval: 'manual' });
    const { scep } = await labClient();
    const polling = ['--interval', '1', '--maxpolltime', '40'];
    const running = scep('waiting', '--in', key, '--password', password, ...polling);
    const pending = async () => (await lab.api.listRequests({})).requests;
    await expect.poll(pending).toHaveLength(1);
    await lab.api.approveRequest({ id: (await pending())[0].id });

    await verifiedNames((await running).stdout, lab.caPem);
    expect((await lastExchange(lab, 'scep')).operation).toBe('CertPoll');
  });

  test('enrolls through the RA of a modern ECDSA authority, with RSA-PSS', async () => {
    const { pem, access } = await addAuthority(lab, 'ec', { key: 'ec-p256', algorithms: 'modern' });
    const { scep } = await clientOf(access.url, true);
    const args = ['--in', key, '--password', access.password, '--rsa-padding', 'pss'];
    const { stdout, stderr } = await scep('through-ra', ...args);
    expect(stderr).toContain('Issued certificate is trusted');
    await verifiedNames(stdout, pem);
  });

  test('reads the failInfo of a refusal, and notices a reply that a fault spoiled', async () => {
    const { scep } = await labClient();
    const refusalOf = async (password: string) => {
      const { status, stderr } = await scep('refused', '--in', key, '--password', password);
      expect(status).not.toBe(0);
      return stderr;
    };
    expect(await refusalOf('not-the-password')).toContain('badRequest');
    await lab.api.createFault({ protocol: 'scep', kind: 'bad-signature', times: 1 });
    expect(await refusalOf(lab.password)).toMatch(/unable to verify|verification failed/);
  });
});
