// The newer kinds of key in a lab whose front ends run apart from the CA, judged by OpenSSL.
import { generateKeyPairSync } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import * as der from '../../lib/pkix/der/writer.js';
import { readPrivateKey } from '../../lib/pkix/key-files/private-keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { toPem } from '../../lib/pkix/pem.js';
import { RSA_PSS } from '../../lib/pkix/rsa-pss.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { needsOpensslFor, workshop } from './openssl.js';

needs('openssl', 'openssl');

let lab: Lab;
let cli: Cli;

/** With a credential of the same name. */
async function create(name: string, key: string, more = {}) {
  await lab.api.createAuthority({
    name,
    subject: `CN=${name}`,
    key,
    algorithms: 'modern',
    ...more,
  });
  await lab.api.createCredential({ name, authority: name, secret: secretOf(name) });
}
const secretOf = (name: string) => `the-secret-of-${name}`;

beforeAll(async () => {
  lab = await startLab({ binding: 'grpc' });
  cli = cliFor(lab);
  await create('ed', 'ed25519');
  await create('pq', 'ml-dsa-87', { algorithms: 'compatible' });
  await create('ed-under-pq', 'ed25519', { parent: 'pq' });
  await create('mixed', 'ml-dsa-44', { parent: 'ed-under-pq', ocsp: { signer: 'delegated' } });
});
afterAll(() => lab.stop());

const download = async (url: string) => Buffer.from(await (await fetch(url)).arrayBuffer());

/** A workshop that holds an authority's chain as files, and can use its services. */
async function workshopUnder(name: string) {
  const shop = workshop();
  const { chain } = await lab.api.getAuthority({ name });
  shop.write('ca', chain[0]);
  shop.write('chain', chain.join(''));
  shop.write('root', chain.at(-1)!);
  const server = `cmp -server ${lab.url}/cmp/${name} -trusted root`;
  return {
    ...shop,
    enroll: (device: string, more = '') =>
      shop.openssl(`${server} -cmd ir -ref ${name} -secret pass:${secretOf(name)}
        -subject /CN=${device} -newkey key -certout cert ${more}`),
    renew: (more = '') =>
      shop.openssl(`${server} -cmd kur -cert cert -key key -untrusted chain -newkey next
        -certout renewed ${more}`),
    async status(file: string) {
      const said = await shop.openssl(`ocsp -url ${lab.url}/ocsp -issuer ca -cert ${file}
        -CAfile chain`);
      expect(said).toContain('Response verify OK');
      expect(said).not.toMatch(/warning/i);
      return /: (good|revoked|unknown)/.exec(said)?.[1];
    },
    async checkByCrl(file: string) {
      shop.write('crl', toPem('X509 CRL', await download(`${lab.url}/crl/${name}.crl`)));
      const line = `verify -CAfile root -untrusted chain -crl_check -CRLfile crl ${file}`;
      const { stdout, stderr } = await shop.attempt(line);
      return stdout + stderr;
    },
  };
}

test.for([
  ['ed', 'ed25519', 'ed25519', 'brainpool-p256'],
  ['pq', 'ml-dsa-87', 'ml-dsa-44', 'ml-dsa-65'],
  ['mixed', 'ml-dsa-44', 'ml-dsa-87', 'ed25519'],
  ['lab', 'rsa-2048', 'rsa-pss-1024', 'brainpool-p512'],
])('under %s (%s), OpenSSL enrolls %s and renews to %s', async ([name, ...kinds], context) => {
  needsOpensslFor(context, ...kinds);
  if (name === 'lab') await lab.api.createCredential({ name, secret: secretOf(name) });
  const shop = await workshopUnder(name);
  await shop.newKey('key', kinds[1]);
  await shop.newKey('next', kinds[2]);
  expect(await shop.enroll(`device-of-${name}`)).toContain('received PKICONF');
  expect(await shop.renew()).toContain('received PKICONF');
  expect(await shop.openssl('x509 -in cert -noout -ext keyUsage')).toMatch(/ Digital Signature\n$/);

  const { certificates } = await lab.api.listCertificates({
    authority: name,
    device: `device-of-${name}`,
  });
  expect(certificates.map(({ key }) => key)).toEqual([kinds[2], kinds[1]]);
  await lab.api.revokeCertificate({ authority: name, serial: certificates[1].serial });
  expect([await shop.status('renewed'), await shop.status('cert')]).toEqual(['good', 'revoked']);
  expect(await shop.checkByCrl('renewed')).toBe('renewed: OK\n');
  expect(await shop.checkByCrl('cert')).toContain('certificate revoked');

  const verify = async (file: string, more: string) => {
    const trust = `--ca ${shop.path('root')} --chain ${shop.path('chain')}`;
    const { stdout } = await cli.run(`verify ${shop.path(file)} ${trust} ${more} --json`);
    return JSON.parse(stdout).failures.map(({ rule }) => rule);
  };
  expect(await verify('renewed', '--online --revocation ocsp')).toEqual([]);
  expect(await verify('cert', '--online --revocation crl')).toEqual(['revoked']);
  expect(await verify('renewed', '--junos')).toContain('junosKey');
});

test('the exchange log names the kinds, and neither a digest nor DSA', async () => {
  await cli.ok(
    'simulate --ca pq --key ml-dsa-65 --devices 1 --cycles 1 --renew-after 1s --name sim',
  );
  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ device: 'sim' });
  const renewal = exchanges.find(({ operation }) => operation === 'kur')!;
  expect(renewal.algorithms).toEqual(['ML-DSA-65', 'ml-dsa-65']);
  const shown = await cli.ok(`exchange show ${renewal.id} --asn1`);
  expect(shown).toMatch(/ML-DSA-87/);
  expect(shown).not.toMatch(/[^-]DSA|2\.16\.840\.1\.101\.3\.4\.3\.1[789](?!.*ML-DSA)/);
});

test('SCEP under an ML-DSA authority goes through an RSA RA, for RSA devices alone', async () => {
  await cli.ok('simulate --ca pq --protocol scep --key rsa-1024 --devices 1 --cycles 0 --name old');
  const { certificates } = await lab.api.listCertificates({ authority: 'pq', device: 'old' });
  expect(certificates).toMatchObject([{ authority: 'pq', key: 'rsa-1024' }]);
  for (const key of ['ed25519', 'rsa-pss-2048']) {
    const { stderr } = await cli.run(`simulate --protocol scep --key ${key}`);
    expect(stderr).toContain('SCEP takes only RSA keys');
  }
});

describe('RSA-PSS', () => {
  test.each([
    ['SHA-256 alone, and so MGF1 with SHA-1', 'md:sha256'],
    ['SHA-384 throughout, and a salt', 'md:sha384 mgf1_md:sha384 saltlen:48'],
  ])('a key that is bound to %s keeps its parameters', async (_, limits) => {
    const { openssl, newKey, read, write } = workshop();
    await newKey('key', 'rsa-pss-1024', limits.replace(/\S+/g, '-pkeyopt rsa_pss_keygen_$&'));
    await openssl('req -new -key key -subj /CN=bound -out csr');
    const { pem } = await lab.api.issueCertificate({ authority: 'lab', csr: String(read('csr')) });
    write('cert', pem);
    expect(await openssl('x509 -in cert -pubkey -noout')).toBe(
      await openssl('pkey -in key -pubout'),
    );
  });

  test('a compromise holds for the same modulus as plain RSA', async () => {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const content = der.octetString(privateKey.export({ type: 'pkcs1', format: 'der' }));
    const asPss = der.sequence(der.integer(0), der.sequence(der.oid(RSA_PSS)), content);
    const issue = async (key) => {
      const subject = parseNameText('CN=twice');
      const request = await signCertificateRequest({ subject }, softwareSigner(key), 'sha256');
      const csr = toPem('CERTIFICATE REQUEST', request);
      return lab.api.issueCertificate({ authority: 'lab', csr });
    };
    const { serial, key } = await issue(readPrivateKey(asPss, 'pkcs8'));
    expect(key).toBe('rsa-pss-1024');
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
    await expect(issue(privateKey)).rejects.toMatchObject({ code: 'keyCompromised' });
  });
});

test.for(['ed25519', 'ml-dsa-65'])(
  'an %s CA is imported, and keys are exported',
  async (key, context) => {
    needsOpensslFor(context, key);
    const outside = workshop();
    await outside.newKey('key', key);
    // Without digitalSignature, CMP needs a signer of its own.
    await outside.openssl(`req -x509 -key key -subj /CN=${key} -out ca -days 800
    -addext keyUsage=keyCertSign,cRLSign`);
    await outside.openssl('pkcs12 -export -in ca -inkey key -passout pass:sesame -out p12');
    const files = [outside.read('p12'), outside.read('key')];
    await lab.api.importAuthority({ name: key, files, password: 'sesame' });
    await lab.api.createCredential({ name: key, authority: key, secret: secretOf(key) });

    const shop = await workshopUnder(key);
    const asked = { authority: key, key, password: 'sesame' };
    shop.write('p12', (await lab.api.generatePkcs12({ ...asked, subject: 'CN=a' })).file.content);
    await shop.openssl('pkcs12 -in p12 -passin pass:sesame -nocerts -noenc -out key');
    const pair = await lab.api.generatePkcs12({ ...asked, subject: 'CN=b', format: 'pem' });
    shop.write('locked', pair.keyFile!.content);
    await shop.openssl('pkey -in locked -passin pass:sesame -out key');
    shop.write('cert', pair.file.content);
    await shop.newKey('next', key);
    await shop.renew('-extracertsout signer');
    expect(await shop.openssl('x509 -in signer -noout -subject')).toContain(`${key} CMP signer`);
    expect(await shop.checkByCrl('renewed')).toBe('renewed: OK\n');
  },
);

test('a root rolls over from ECDSA to ML-DSA, and each trust anchor still serves', async (context) => {
  needsOpensslFor(context, 'ml-dsa-65');
  await create('old', 'ec-p256');
  const shop = await workshopUnder('old');
  await shop.newKey('key', 'ec-p256');
  await shop.newKey('next', 'ml-dsa-65');
  await shop.enroll('mover');
  await cli.ok('ca rollover old --successor new --key ml-dsa-65 --switch-in 0s');
  await shop.renew('-extracertsout links');
  expect(await shop.openssl('verify -CAfile root -untrusted links renewed')).toContain('OK');

  await shop.openssl(`cmp -server ${lab.url}/cmp/old -trusted root -cmd genm -infotype rootCaCert
    -cert cert -key key -oldwithold root -newwithnew new -oldwithnew back`);
  expect(await shop.openssl('verify -CAfile new -untrusted back cert')).toContain('OK');
  expect(await shop.openssl('x509 -in new -noout -text')).toContain('Algorithm: ML-DSA-65');
});

test('a chain of ten ML-DSA-87 CAs fits everywhere', async (context) => {
  needsOpensslFor(context, 'ml-dsa-87');
  for (let depth = 2; depth <= 10; depth++) {
    await create(`pq${depth}`, 'ml-dsa-87', { parent: depth === 2 ? 'pq' : `pq${depth - 1}` });
  }
  const shop = await workshopUnder('pq10');
  await shop.newKey('key', 'ml-dsa-87');
  await shop.newKey('next', 'ml-dsa-87');
  // OpenSSL takes no reply over 100 KiB.
  await shop.enroll('deep', '-cacertsout anchors');
  expect(shop.read('anchors')).toEqual(shop.read('root'));
  await shop.renew('-extracerts chain');
  expect(await shop.status('renewed')).toBe('good');
  await cli.ok(
    `verify ${shop.path('renewed')} --ca ${shop.path('root')} --chain ${shop.path('chain')} --online --revocation ocsp`,
  );
  await cli.ok('simulate --ca pq10 --key ml-dsa-87 --devices 1 --cycles 0');

  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ device: 'deep' });
  const { id } = exchanges.find(({ operation }) => operation === 'kur')!;
  const { request, reply } = await lab.api.getExchange({ id });
  expect(Math.min(request.bytes!.length, reply.bytes!.length)).toBeGreaterThan(75_000);
  await cli.ok(`exchange show ${id} --asn1`);

  // As `openssl ca` writes them, each with its text.
  await shop.openssl('crl2pkcs7 -nocrl -certfile chain -out bundle');
  const pem = await shop.openssl('pkcs7 -in bundle -print_certs -text');
  expect(pem.length).toBeGreaterThan(256 * 1024);
  await expect(lab.api.importAuthority({ name: 'x', pem })).rejects.toThrow('no private key');
});

describe('gateways', () => {
  test('are told which keys they cannot use', async () => {
    await lab.api.createDevice({ name: 'gw', authority: 'ed-under-pq', subject: 'CN=gw' });
    const keys = 'the Ed25519 key of CA "ed-under-pq", nor the ML-DSA-87 key of CA "pq"';
    for (const task of ['', '--manual', '--probe', '--ike --peer gw2']) {
      if (task.includes('peer')) await lab.api.createDevice({ name: 'gw2', subject: 'CN=gw2' });
      expect(await cli.ok(`junos gw ${task}`)).toContain(`Junos cannot use ${keys}.`);
    }
    expect(await cli.ok('junos gw2')).not.toContain('cannot use');
    expect(await cli.ok('junos gw2 --ike --peer gw')).toContain('Junos cannot use');
    expect((await cli.run('junos gw2 --key ed25519')).stderr).toContain('that Junos can generate');
    expect(await cli.ok('strongswan gw')).toContain('cannot use the ML-DSA-87 key of CA "pq".');
  });

  test('fail verify --junos for a CA, although their own key is RSA', async () => {
    const { certificatePem, rootPem, warnings } = await lab.api.createSpecimen({
      kind: 'good',
      authority: 'ed',
    });
    expect(warnings.join()).toContain('Its key is Ed25519, which Junos cannot use');
    const line = `verify ${save(certificatePem)} --ca ${save(rootPem)}`;
    expect([(await cli.run(line)).status, (await cli.run(`${line} --junos`)).status]).toEqual([
      0, 1,
    ]);
  });
});

test.for([
  ['good', 'cert: OK'],
  ['bad-signature', 'certificate signature failure'],
  ['altered-key', 'certificate signature failure'],
  ['sha1-signature', 'digest algorithm too weak'],
])('under ML-DSA, the specimen %s has its defect', async ([kind, said], context) => {
  needsOpensslFor(context, 'ml-dsa-44');
  const { attempt, openssl, write } = workshop();
  const specimen = await lab.api.createSpecimen({ kind, authority: 'pq', key: 'ml-dsa-44' });
  write('cert', specimen.certificatePem);
  write('chain', specimen.chainPem + specimen.rootPem);
  write('root', specimen.rootPem);
  write('key', specimen.keyPem);
  const { stdout, stderr } = await attempt(
    'verify -auth_level 2 -CAfile root -untrusted chain cert',
  );
  expect(stdout + stderr).toContain(said);
  expect(await openssl('x509 -in cert -pubkey -noout')).toBe(await openssl('pkey -in key -pubout'));
});
