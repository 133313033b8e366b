import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';
import { pkilab } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { ask, certificateOf, newRequest, openssl, outputOf, send, statusAt } from './clients.js';
import { outsideCa, type OutsideCa } from './outside-ca.js';

const hasOpenssl = needs('openssl', 'openssl');

const REVOCATIONS = {
  plain: [],
  superseded: ['-crl_reason', 'superseded'],
  stolen: ['-crl_compromise', '20200203040506Z'],
  held: ['-crl_hold', 'holdInstructionReject'],
};
const NAMES = ['good', ...Object.keys(REVOCATIONS)];

let theirs: OutsideCa;
let namesake: OutsideCa;
let olderCrl: string;
let crl: string;
let index: string;
let pem: string;

beforeAll(async () => {
  if (!hasOpenssl) return;
  [theirs, namesake] = await Promise.all([outsideCa('/CN=Theirs'), outsideCa('/CN=Theirs')]);
  for (const name of NAMES) await theirs.issue(name);
  await theirs.issue('responder', 'responder');
  olderCrl = await theirs.crl();
  for (const [name, how] of Object.entries(REVOCATIONS)) await theirs.revoke(name, ...how);
  crl = await theirs.crl();
  index = theirs.read('index.txt');
  pem = theirs.read('ca.pem', 'ca.key');
});

const about = (name: string) => ({
  certId: certIdFor(
    certificateOf(theirs.read('ca.pem')),
    certificateOf(theirs.read(`${name}.pem`)).serial,
  ),
});

describe.each(BINDINGS)("somebody else's CA over the %s binding", (binding) => {
  let lab: Lab;
  beforeAll(async () => void (lab = await startLab({ binding })));
  afterEach(async () => {
    const { authorities } = await lab.api.listAuthorities({});
    if (authorities.some(({ name }) => name === 'theirs'))
      await lab.api.deleteAuthority({ name: 'theirs' });
  });
  afterAll(() => lab?.stop());

  const importTheirs = (request: object) =>
    lab.api.importStatus({ authority: 'theirs', ...request });

  /** What OpenSSL prints of every certificate, without the times at which it asked. */
  async function report(...source: string[]) {
    const certificates = NAMES.flatMap((name) => ['-cert', theirs.path(`${name}.pem`)]);
    const trust = ['-CAfile', theirs.path('ca.pem'), '-issuer', theirs.path('ca.pem')];
    const output = await openssl('ocsp', ...trust, ...certificates, '-serial', '0x999', ...source);
    return output.replace(/\t(This|Next) Update.*\n/g, '');
  }
  const ourReport = () => report('-url', `${lab.url}/ocsp/theirs`);

  test('from an index.txt the answers are those of openssl ocsp -index', async () => {
    expect(await importTheirs({ pem, index })).toMatchObject({
      signer: 'ca',
      good: 2,
      revoked: 4,
      warnings: [],
    });
    const signer = ['-rsigner', theirs.path('ca.pem'), '-rkey', theirs.path('ca.key')];
    const records = ['-index', theirs.path('index.txt'), '-CA', theirs.path('ca.pem')];
    const response = save('', 'der');
    await report(...records, ...signer, '-no_nonce', '-respout', response);
    const expected = await report('-no_nonce', '-respin', response);
    expect(expected).toMatch(
      /good.pem: good[^]*Reason: keyCompromise[^]*0x999: unknown[^]*verify OK/,
    );
    expect(await ourReport()).toBe(expected);
    expect((await ask(lab.url, about('stolen'))).answers[0]).toMatchObject({
      invalidSince: new Date('2020-02-03T04:05:06Z'),
    });
  });

  test('from a CRL and with a delegated key, what is not listed is good', async () => {
    const files = ['responder.key', 'ca.pem', 'responder.pem'].map((name) =>
      Buffer.from(theirs.read(name)),
    );
    expect(await importTheirs({ files, crl })).toMatchObject({
      signer: 'delegated',
      source: 'crl',
      revoked: 4,
    });
    expect(await ourReport()).toMatch(
      /good.pem: good[^]*Reason: certificateHold[^]*0x999: good[^]*verify OK/,
    );

    needs('ocsptool', 'gnutls-bin');
    const pair = [
      `--load-cert=${theirs.path('stolen.pem')}`,
      `--load-issuer=${theirs.path('ca.pem')}`,
    ];
    const output = await outputOf('ocsptool', [`--ask=${lab.url}/ocsp`, ...pair]);
    expect(output).toMatch(/Certificate Status: revoked[^]*Verifying OCSP Response: Success/);
  });

  test('importing again updates the status or the key, each without the other', async () => {
    await importTheirs({ pem, crl: olderCrl });
    expect(await statusAt(lab.url, about('stolen'))).toBe('good');
    await importTheirs({ index });
    expect(await statusAt(lab.url, about('stolen'))).toBe('revoked');

    expect(
      await importTheirs({ pem: theirs.read('responder.pem', 'responder.key') }),
    ).toMatchObject({ signer: 'delegated', revoked: 4 });
    const { certificates } = await ask(lab.url, about('stolen'));
    expect(certificates[0].der).toEqual(certificateOf(theirs.read('responder.pem')).der);
    expect(await ourReport()).toContain('Response verify OK');

    await expect(importTheirs({ index: '' })).rejects.toThrow('The index is empty');
    expect(await statusAt(lab.url, about('stolen'))).toBe('revoked');
    expect((await importTheirs({ index: index.split('\n')[0] })).warnings).toEqual([
      '4 of the serials revoked before are no longer revoked.',
    ]);
    expect(await statusAt(lab.url, about('stolen'))).toBe('unknown');
  });

  test('a bad line is reported by number, and nothing is half imported', async () => {
    const damaged = `${index.replaceAll('V\t', 'E\t').replace('superseded', 'bored')}oops\n`;
    const message = /^Line 3 of the index: "bored" is not a revocation reason\. Line 7 /;
    await expect(importTheirs({ pem, index: damaged })).rejects.toThrow(message);
    expect(await statusAt(lab.url, about('good'))).toBe('unauthorized');

    await importTheirs({ pem, index });
    const before = await ourReport();
    await expect(importTheirs({ index: damaged })).rejects.toThrow(message);
    expect(await ourReport()).toBe(before);
  });

  test("a CRL is refused unless it is the CA's own, complete and no older", async () => {
    await importTheirs({ pem, crl });
    const { bytes } = await run('openssl', ['crl', '-outform', 'DER'], { input: crl });
    const refused = [
      [withLastBitFlipped(bytes).toString('base64'), 'not signed by the key'],
      [await namesake.crl(), 'not signed by the key'],
      [(await send(lab.url, '/crl/lab.pem')).body.toString(), 'not from "CN=Theirs"'],
      [olderCrl, 'is older than the one imported'],
      [await theirs.crl('-crlexts', 'delta'), 'delta CRL'],
      [await theirs.crl('-crlexts', 'partial'), 'covers only end entities'],
      [await theirs.crl('-crlexts', 'unknown'), 'unknown critical extension, 1.2.3.4'],
      [theirs.read('ca.pem'), 'Expected one CRL'],
    ];
    for (const [each, reason] of refused)
      await expect(importTheirs({ crl: each })).rejects.toThrow(reason);
    expect(await statusAt(lab.url, about('stolen'))).toBe('revoked');
    const { warnings } = await importTheirs({ crl: await theirs.crl('-crlexts', 'named') });
    expect(warnings).toEqual([expect.stringContaining('one distribution point')]);
  });

  test('keys and names that cannot work are refused with the reason', async () => {
    const refuse = (request: object, reason: string) =>
      expect(importTheirs({ index, ...request })).rejects.toThrow(reason);
    await refuse({ pem: theirs.read('ca.pem') }, 'no private key');
    await refuse({ pem: theirs.read('ca.pem', 'good.key') }, 'No certificate in the files matches');
    await refuse({ pem: theirs.read('ca.pem', 'good.pem', 'good.key') }, 'nor certified for OCSP');
    await refuse(
      { pem: theirs.read('responder.pem', 'responder.key') + namesake.read('ca.pem') },
      'lack the certificate of "CN=Theirs"',
    );
    await refuse({ pem, index: undefined }, 'needs its status');
    await refuse({ pem, crl }, 'not both');
    await refuse({ pem, authority: 'lab' }, 'an authority of this lab');

    await importTheirs({ pem, index });
    await refuse({ pem, authority: 'again' }, 'already here, as "theirs"');
    await refuse({ pem: namesake.read('ca.pem', 'ca.key') }, 'another CA');
    await refuse({ pem: namesake.read('ca.pem') }, 'imported before');
  });

  test('it issues nothing and has no CRL here, though its own key was imported', async () => {
    await importTheirs({ pem, index });
    const { csr } = await newRequest();
    await expect(lab.api.issueCertificate({ authority: 'theirs', csr })).rejects.toThrow(
      'OCSP only',
    );
    expect((await send(lab.url, '/crl/theirs.crl')).status).toBe(404);
    await expect(lab.runJobs()).resolves.toBeUndefined();
  });

  test('the command takes files as people have them', async () => {
    const env = { PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: lab.token };
    const command = (...args: string[]) =>
      pkilab(['ca', 'import-status', 'theirs', ...args], { env });
    await theirs.openssl(
      'pkcs12',
      '-export',
      '-in',
      'ca.pem',
      '-inkey',
      'ca.key',
      '-passout',
      'pass:open',
      '-out',
      'ca.p12',
    );
    const fromNotepad = save(Buffer.from(`\ufeff${index.replaceAll('\n', '\r\n')}`, 'utf16le'));
    const first = await command(
      theirs.path('ca.p12'),
      '--password',
      'open',
      '--index',
      fromNotepad,
    );
    expect(first.stdout).toMatch(/Status +2 good, 4 revoked\nOCSP +http:.*\/ocsp\/theirs/);

    const { bytes } = await run('openssl', ['crl', '-outform', 'DER'], { input: crl });
    expect((await command('--crl', save(bytes))).stdout).toContain('4 revoked, by its CRL');
    const bad = await command('--index', save('\nV\tsoon\n'));
    expect([bad.status, bad.stderr]).toEqual([1, expect.stringContaining('Line 2 of the index')]);
  });

  test('no answer outlasts the CRL, and past its end only revocations are answered', async () => {
    const { nextUpdate } = await importTheirs({ pem, crl });
    await lab.api.updateAuthority({ name: 'theirs', ocsp: { validity: '20d' } });
    expect((await ask(lab.url, about('good'))).answers[0].nextUpdate).toEqual(
      new Date(nextUpdate!),
    );
    lab.clock.advance(8 * DAY);
    expect(await statusAt(lab.url, about('good'))).toBe('tryLater');
    expect(await statusAt(lab.url, about('stolen'))).toBe('revoked');
    expect((await importTheirs({ crl })).warnings).toEqual([expect.stringContaining('ran out')]);
  });
});
