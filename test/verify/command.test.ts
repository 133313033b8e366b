// The command, on files that OpenSSL made.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { pkilab } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { verifyCommand, verifyJson } from './command.js';

const hasOpenssl = needs('openssl', 'openssl');
const dir = scratchDirectory();
const path = (name: string) => join(dir, name);
const read = (name: string) => readFileSync(path(name), 'latin1');
const [peer, issuing, root] = ['peer.pem', 'issuing.pem', 'root.pem'].map(path) as [
  string,
  string,
  string,
];
const trust = ['--ca', root, '--chain', issuing];

function save(name: string, content: string | Buffer) {
  writeFileSync(path(name), content);
  return path(name);
}

async function openssl(line: string, ...more: string[]) {
  const { status, stderr } = await run('openssl', [...line.split(' '), ...more], { cwd: dir });
  expect(status, stderr).toBe(0);
}

const EC = 'ec -pkeyopt ec_paramgen_curve:P-256';
const CA = ['basicConstraints=critical,CA:TRUE', 'keyUsage=keyCertSign,cRLSign'];

async function certify(
  name: string,
  issuer: string | undefined,
  key: string,
  extensions: string[],
) {
  const signing = issuer ? ` -CA ${issuer}.pem -CAkey ${issuer}.key` : '';
  await openssl(
    `req -config /dev/null -x509 -nodes -days 30 -newkey ${key}${signing}`,
    ...['-subj', `/O=Example/CN=${name}`, '-keyout', `${name}.key`, '-out', `${name}.pem`],
    ...extensions.flatMap((extension) => ['-addext', extension]),
  );
  return path(`${name}.pem`);
}

beforeAll(async () => {
  if (!hasOpenssl) return;
  const policy = 'certificatePolicies=2.999.1';
  await certify('root', undefined, EC, CA);
  await certify('issuing', 'root', EC, [...CA, policy]);
  await certify('peer', 'issuing', EC, ['subjectAltName=DNS:gw1.example.net', policy]);
  save('index.txt', '');
  save('ca.cnf', '[ca]\ndefault_ca=own\n[own]\ndatabase=index.txt\ndefault_md=sha256\n');
  const ca = (name: string) => `ca -config ca.cnf -cert ${name}.pem -keyfile ${name}.key`;
  await openssl(`${ca('root')} -gencrl -crldays 7 -out root.crl`);
  await openssl(`${ca('issuing')} -gencrl -crldays 7 -out before.crl`);
  await openssl(`${ca('issuing')} -revoke peer.pem -crl_reason keyCompromise`);
  await openssl(`${ca('issuing')} -gencrl -crldays 7 -out after.crl`);
  await openssl('crl -in after.crl -outform der -out after.der');
  await openssl('x509 -in peer.pem -outform der -out peer.der');
});

it('prints the chain with no server, and says that revocation was not checked', async () => {
  const { status, stdout } = await pkilab(['verify', peer, ...trust]);
  expect(stdout).toMatch(/^Valid by RFC 5280\. Revocation was not checked/);
  expect(stdout).toMatch(
    /\[0\] O=Example,CN=peer\n[^]*\[1\] .*issuing\n[^]*\[2\] .*root \(trusted\)/,
  );
  expect(status).toBe(0);
});

it('prints the certificate, the rule and the fix of a failure', async () => {
  const crls = ['--crl', path('root.crl'), '--crl', path('after.der')];
  const { status, stdout } = await verifyCommand([peer, ...trust, ...crls]);
  expect(stdout).toMatch(/^Not valid by RFC 5280/);
  expect(stdout.split('\n').slice(-5, -1)).toEqual([
    '  Certificate  [0] O=Example,CN=peer',
    '  Rule         revoked (RFC 5280 §6.1.3)',
    expect.stringMatching(/Problem +It was revoked \(keyCompromise\) at .*after\.der/),
    '  Fix          Replace it with a newly issued certificate.',
  ]);
  expect(status).toBe(1);
});

it('wants a CRL from each CA, which one file may hold', async () => {
  const partly = await verifyJson(peer, ...trust, '--crl', path('before.crl'));
  expect(partly.reasons).toEqual(['statusMissing at 1']);
  const both = save('both.crl', read('root.crl') + read('before.crl'));
  expect(await verifyJson(peer, ...trust, '--crl', both)).toMatchObject({
    valid: true,
    revocationChecked: true,
    chain: [
      { revocation: { status: 'good' } },
      { revocation: { status: 'good' } },
      { trusted: true },
    ],
  });
});

it.for<[string, string[]]>([
  ['--policy-oid 2.999.2 --policy-oid 2.999.1', []],
  ['--policy-oid anyPolicy', []],
  ['--policy-oid 2.999.2', ['policy at 0']],
  ['--junos --policy-oid 2.999.2', ['junosPolicy at 1']],
  ['--junos --ike-id example.net --ike-id wildcard:O=Example', []],
  ['--ike-id example.net --ike-id container:CN=peer,O=Example', ['ikeIdentity at 0']],
  ['--at 2020-01-01', ['notYetValid at 0', 'notYetValid at 1', 'notYetValid at 2']],
])('takes %s', async ([flags, reasons]) => {
  const result = await verifyJson(peer, ...trust, ...flags.split(' '));
  expect(result).toMatchObject({ reasons, status: reasons.length > 0 ? 1 : 0 });
});

it.for<[string, RegExp]>([
  ['--policy-oid 1,2', /Write one OID/],
  ['--ike-id OU=Lab', /needs its type/],
  ['--at 2030-02-30', /Write it like/],
  ['--revocation ocsp', /needs --online/],
  ['--revocation crl', /needs --online or --crl/],
  ['--chain - --crl -', /Only one file/],
  [`--junos${[1, 2, 3, 4, 5, 6].map((arc) => ` --policy-oid 2.999.${arc}`).join('')}`, /at most 5/],
])('calls %s wrong usage', async ([flags, message]) => {
  const { status, stderr } = await verifyCommand([peer, ...trust, ...flags.split(' ')]);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});

describe('files', () => {
  it('may hold the whole chain in any order, a key too, as Windows saves it', async () => {
    const text = ['root.pem', 'peer.key', 'peer.pem', 'issuing.pem'].map(read).join('\n');
    const file = save('all.txt', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
    const { valid, chain } = await verifyJson(file, '--ca', root);
    expect([valid, chain.length, chain[0]?.subject]).toEqual([true, 3, 'O=Example,CN=peer']);
  });

  it('may be DER on standard input, and PKCS#7', async () => {
    await openssl(
      'crl2pkcs7 -nocrl -certfile issuing.pem -certfile root.pem -outform der -out cas.p7b',
    );
    const input = readFileSync(path('peer.der'));
    const { status, stdout } = await verifyCommand(['-', '--ca', path('cas.p7b')], input);
    expect(stdout).toMatch(/From +standard input/);
    expect(status).toBe(0);
  });

  it('may be DER objects end to end', async () => {
    await openssl('crl -in root.crl -outform der -out root.der');
    const joined = save('joined.der', Buffer.from(read('root.der') + read('after.der'), 'latin1'));
    expect((await verifyJson(peer, ...trust, '--crl', joined)).reasons).toEqual(['revoked at 0']);
  });

  it.for<[string, () => string[], RegExp]>([
    ['missing', () => [path('none.pem')], /Cannot read .*none.pem: there is no such file/],
    ['empty', () => [save('empty', '')], /empty: Expected a certificate and found no PEM/],
    ['a key', () => [path('peer.key')], /found a PRIVATE KEY block/],
    ['a CRL', () => [path('after.der')], /Expected a certificate and found a CRL/],
    ['no CRL', () => [peer, '--crl', root], /root.pem: Expected a CRL and found a certificate/],
    [
      'partly unreadable',
      () => [
        peer,
        '--crl',
        save('odd.crl', read('root.crl') + read('peer.key').replaceAll('PRIVATE KEY', 'X509 CRL')),
      ],
      /X509 CRL block holds neither/,
    ],
    ['cut short', () => [save('cut.pem', read('peer.pem').slice(0, 300))], /has no END line/],
  ])('are refused by name when %s', async ([, args, message]) => {
    const { status, stdout, stderr } = await verifyCommand([...args(), ...trust]);
    expect(stderr).toMatch(message);
    expect([status, stdout]).toEqual([1, '']);
  });

  it('are refused when it is unclear which certificate is meant', async () => {
    await certify('second', 'issuing', EC, []);
    const file = save('two.pem', read('peer.pem') + read('second.pem'));
    expect((await verifyCommand([file, ...trust])).stderr).toMatch(
      /2 certificates that are not one chain/,
    );
  });
});

describe('algorithms', () => {
  it('refuses a signature that it cannot check', async () => {
    const ca = await certify('edwards', undefined, 'ed448', CA);
    const { reasons, chain } = await verifyJson(
      await certify('below', 'edwards', EC, []),
      '--ca',
      ca,
    );
    expect([reasons, chain[1]?.key]).toEqual([['unsupported at 0'], 'unsupported']);
  });

  it("minds the peer's own key only for an SRX", async () => {
    const file = await certify('modern', 'issuing', 'ed25519', []);
    expect((await verifyJson(file, ...trust)).reasons).toEqual([]);
    expect((await verifyJson(file, ...trust, '--junos')).reasons).toEqual(['junosKey at 0']);
  });

  it('checks RSA-PSS, and warns of SHA-1', async () => {
    const ca = await certify('rsa', undefined, 'rsa:2048', CA);
    const pss = await certify('pss', 'rsa', `${EC} -sigopt rsa_padding_mode:pss`, []);
    expect(await verifyJson(pss, '--ca', ca)).toMatchObject({ valid: true, warnings: [] });
    const { valid, warnings } = await verifyJson(
      await certify('old', 'rsa', `${EC} -sha1`, []),
      '--ca',
      ca,
    );
    expect([valid, warnings[0]?.message]).toEqual([true, expect.stringMatching(/SHA-1/)]);
  });
});

it('lets no name forge a line', async () => {
  const file = await certify('x\u001b[2J\nValid by', undefined, EC, []);
  const { stdout } = await verifyCommand([file, ...trust]);
  expect(stdout).toContain('CN=x\\1b[2J\\0aValid by');
  expect(stdout).not.toContain('\u001b');
  expect(stdout).not.toMatch(/^Valid/m);
});
