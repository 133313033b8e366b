import { beforeAll, describe, expect, test } from 'vitest';
import { keyIdentifierOf, parseCertificate } from '../../lib/pkix/certificate.js';
import { nameInside } from '../../lib/pkix/cmp/header.js';
import { isProtectedBySecret, protectionOf } from '../../lib/pkix/cmp/protection.js';
import { readKeyUsage } from '../../lib/pkix/extensions.js';
import { derOf } from '../pkix/openssl.js';
import { run } from '../support/programs.js';
import { certificatesIn, expectRefusal, signedBy, useBench } from './bench.js';

const bench = useBench();
const keys: Record<string, string> = {};

describe.each(['rsa-2048', 'ec-p384'])('under an %s authority', (key) => {
  let authority;
  beforeAll(async () => void (authority = await bench.authority(`under-${key}`, { key })));

  test.each([
    ['rsa-1024', 'sha1'],
    ['rsa-2048', 'sha256'],
    ['dsa-1024', 'sha1'],
    ['dsa-2048', 'sha256'],
    ['ec-p256', 'sha256'],
    ['ec-p384', 'sha384'],
    ['ec-p521', 'sha512'],
  ])('%s with %s enrolls and renews', async (label, digest) => {
    keys[label] ??= await bench.key(label);
    const flags = { ...authority.flags, newkey: keys[label], digest };
    const made = await bench.enroll({ ...flags, ...authority.secret });
    const renewed = await bench.renew(made, { ...flags, out_trusted: flags.trusted });
    expect(renewed.certificate.publicKey.label).toBe(label);
    expect(renewed.serial).not.toBe(made.serial);
  });
});

describe('the reply to a MAC', () => {
  test.each([
    ['sha1', 'hmac-sha1', 'sha1'],
    ['sha256', 'hmacWithSHA256', 'sha256'],
    ['sha512', 'hmacWithSHA384', 'sha384'],
  ])('has the same algorithms: %s and %s', async (digest, mac, macDigest) => {
    const { replies } = await bench.enroll({ digest, mac, trusted: undefined });
    const parameters = { scheme: 'PBM', digest, mac: macDigest, iterations: 500 };
    expect(replies.map(protectionOf)).toMatchObject([{ parameters }, { parameters }]);
  });

  test.each([
    { scheme: 'PBM', iterations: 1 },
    { scheme: 'PBM', iterations: 10_000, mac: 'sha256' },
    { scheme: 'PBM', iterations: 100_000 },
    { scheme: 'PBMAC1', iterations: 1000, digest: 'sha1', mac: 'sha256' },
    { scheme: 'PBMAC1', iterations: 100_000, digest: 'sha512', mac: 'sha512' },
  ] as const)('has the same parameters: %o', async (mac) => {
    const transaction = bench.transaction({ ...bench.secret, mac });
    const reply = await transaction.request('ir', { subject: `CN=${bench.name()}` });
    expect(reply.status?.status).toBe('accepted');
    expect(protectionOf(reply)).toMatchObject({ parameters: mac });
    expect(await isProtectedBySecret(reply, bench.secret.secret)).toBe(true);
  });
});

describe('the reply to a signature', () => {
  test("names the CA's own subject and key, which may sign", async () => {
    const { replies } = await bench.renew(await bench.enroll(), { recipient: '/CN=somebody' });
    const ca = parseCertificate(derOf(bench.lab.caPem));
    expect(replies).toHaveLength(2);
    for (const { header, extraCertificates } of replies) {
      expect(nameInside(header.sender)).toEqual(ca.subject);
      expect(header.senderKeyId).toEqual(keyIdentifierOf(ca));
      expect(extraCertificates).toEqual([ca.der]);
    }
    expect(readKeyUsage(ca.extensions)).toContain('digitalSignature');
  });

  test('comes from a signer of its own where an imported CA lacks digitalSignature', async () => {
    const { stdout: pem } = await run('openssl', [
      ...'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout -'.split(' '),
      ...['-subj', '/CN=Imported', '-addext', 'keyUsage=critical,keyCertSign,cRLSign'],
    ]);
    const imported = await bench.api.importAuthority({ name: 'imported', pem });
    const { reference, secret } = await bench.credential({ authority: 'imported' });
    const flags = { server: `${bench.lab.url}/cmp/imported`, trusted: bench.file(imported.pem) };
    const made = await bench.enroll({ ...flags, ref: reference, secret: `pass:${secret}` });

    const [reply] = (await bench.renew(made, flags)).replies;
    const signer = parseCertificate(reply.extraCertificates[0]);
    expect(readKeyUsage(signer.extensions)).toEqual(['digitalSignature']);
    expect(nameInside(reply.header.sender)).toEqual(signer.subject);
  });
});

test('ip carries the whole chain in caPubs and in extraCerts', async () => {
  await bench.authority('eng', { parent: 'lab' });
  const dev = await bench.authority('dev', { parent: 'eng' });
  const files = { cacertsout: bench.file(), extracertsout: bench.file() };
  const made = await bench.enroll({ ...dev.flags, ...dev.secret, ...files, trusted: undefined });
  expect(dev.chain).toHaveLength(3);
  for (const file of Object.values(files)) {
    expect(certificatesIn(file).map(({ der }) => der)).toEqual(dev.chain.map(derOf));
  }
  // With the root alone trusted, the reply's extraCerts must supply the rest.
  await bench.renew(made, { ...dev.flags, out_trusted: dev.flags.trusted });
});

describe('an authority set to modern', () => {
  let modern;
  beforeAll(async () => void (modern = await bench.authority('modern', { algorithms: 'modern' })));

  test('refuses MD5, SHA-1 signatures and small keys by name, and takes HMAC-SHA-1', async () => {
    const flags = { ...modern.flags, ...modern.secret };
    const made = await bench.enroll({ ...flags, mac: 'hmac-sha1' });
    expectRefusal(await bench.tryEnroll({ ...flags, mac: 'hmac-md5' }), 'badAlg', /MD5/);
    expectRefusal(await bench.tryEnroll({ ...flags, digest: 'sha1' }), 'badAlg', /SHA-1/);
    const genm = { ...modern.flags, cmd: 'genm', ...signedBy(made), digest: 'sha1' };
    expectRefusal(await bench.openssl(genm), 'badAlg', /protection with SHA-1/);
    const small = { ...flags, newkey: await bench.key('rsa-1024') };
    expectRefusal(await bench.tryEnroll(small), 'badCertTemplate', /RSA-1024/);
  });
});
