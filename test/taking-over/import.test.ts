// `ca import FOLDER` and `cert import`, on what OpenSSL and easy-rsa write.
import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { statusesIn } from '../../services/ca/authorities/status-import/crl.js';
import {
  crlFlags,
  everythingKept,
  expectRefusal,
  lab,
  ocspStatus,
  secretNumberOf,
  useLab,
} from '../authorities/support.js';
import { derOf, newOutsideCa, openssl } from '../pkix/openssl.js';
import { listedBy } from '../revocation/support.js';
import { cliFor } from '../support/cli.js';
import { uniqueName } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { oldCa, RENEWALS, type OldCa } from './old-ca.js';

useLab({ binding: 'grpc' });

const cli = () => cliFor(lab);
const folderOf = (old: OldCa) => dirname(old.path('ca.pem'));
const importFolder = (old: OldCa, ...more: string[]) =>
  cli().json(['ca', 'import', old.name, folderOf(old), ...more]);

async function failure(...words: string[]) {
  const { status, stderr } = await cli().run(words);
  expect(status).not.toBe(0);
  return stderr;
}

/** The subject and status of each end entity. */
async function listed(authority: string) {
  const { certificates } = await lab.api.listCertificates({ authority });
  return certificates
    .filter(({ kind }) => kind === 'endEntity')
    .map(({ subject, status }) => `${subject} ${status}`)
    .sort();
}

async function crlText(name: string, file = `${name}.crl`) {
  const crl = Buffer.from(await (await fetch(`${lab.url}/crl/${file}`)).arrayBuffer());
  return (await openssl('crl -inform DER -noout -text', [], crl)).stdout;
}

test('an easy-rsa 3 folder comes whole, and none of its other keys', async () => {
  const easyRsa = '/usr/share/easy-rsa/easyrsa';
  needs(easyRsa, 'easy-rsa');
  const cwd = scratchDirectory();
  const env = { EASYRSA_BATCH: '1', EASYRSA_ALGO: 'ec', EASYRSA_CERT_RENEW: '9999' };
  const steps = [
    'init-pki',
    '--passin=pass:secret --passout=pass:secret build-ca',
    ...['kept', 'lost', 'late'].map((name) => `build-client-full ${name} nopass`),
    'renew kept nopass',
    'revoke lost keyCompromise',
    'gen-crl',
    'revoke late superseded',
  ];
  for (const step of steps) {
    const args = ['--passin=pass:secret', ...step.split(' ')];
    const { status, stdout, stderr } = await run(easyRsa, args, { cwd, env });
    expect(status, stdout + stderr).toBe(0);
  }

  expect(await failure('ca', 'import', 'easy', cwd)).toMatch(/private\/ca\.key: .*password/);
  expect(await cli().json(['ca', 'import', 'easy', cwd, '--password', 'secret'])).toMatchObject({
    adoptsDevices: true,
    imported: { added: 4, revoked: 2, serialsOnly: 0 },
    warnings: [],
  });
  expect(await listed('easy')).toEqual([
    'CN=kept valid',
    'CN=kept valid',
    'CN=late revoked',
    'CN=lost revoked',
  ]);
  const read = (path: string) => readFileSync(join(cwd, 'pki', path), 'utf8');
  expect(await ocspStatus('easy', read('renewed/issued/kept.crt'))).toBe('good');
  expect(await everythingKept()).not.toContain(secretNumberOf(read('private/kept.key')));

  // Its CRLs have no number, so a device goes by the date.
  const dateOf = (text: string) => Date.parse(/Last Update: (.*)/.exec(text)![1]);
  const last = (await openssl('crl -noout -text', [], read('crl.pem'))).stdout;
  expect(dateOf(await crlText('easy'))).toBeGreaterThan(dateOf(last));
});

const LAYOUTS = {
  "OpenSSL's demoCA": [
    'cacert.pem',
    'private/cakey.pem',
    'index.txt',
    'crlnumber',
    'crl.pem',
    'newcerts/7F.pem',
    'newcerts/80.pem',
  ],
  'easy-rsa 2': [
    'keys/ca.crt',
    'keys/ca.key',
    'keys/index.txt',
    'keys/crlnumber',
    'keys/crl.pem',
    'keys/7F.pem',
    'keys/lost.crt',
  ],
  'a database folder': [
    'root-ca.crt',
    'private/root-ca.key',
    'db/root-ca.db',
    'db/root-ca.crl.srl',
    'root-ca.crl',
    'certs/a.pem',
    'certs/b.cer',
  ],
};

test.each(Object.entries(LAYOUTS))('the layout of %s is read', async (_, paths) => {
  const old = await oldCa();
  await old.enroll({ cn: 'kept' });
  await (await old.enroll({ cn: 'lost' })).revoke('keyCompromise');
  await old.crl('-out', 'crl.pem');
  writeFileSync(old.path('crlnumber'), '1A\n');
  const folder = scratchDirectory();
  const sources = ['ca.pem', 'ca.key', 'index.txt', 'crlnumber', 'crl.pem', '7F.pem', '80.pem'];
  for (const [index, path] of paths.entries()) cpSync(old.path(sources[index]), join(folder, path));
  for (const stale of ['index.txt.old', 'index.txt.attr']) {
    cpSync(old.path(stale), join(folder, dirname(paths[2]), stale));
  }

  expect(await cli().json(['ca', 'import', old.name, folder])).toMatchObject({ warnings: [] });
  expect(await listed(old.name)).toEqual(['CN=kept valid', 'CN=lost revoked']);
  expect(await lab.api.describeCrl({ authority: old.name })).toMatchObject({
    number: 26,
    entries: 1,
  });
});

test("a root's folder may hold its intermediate's, with the same serials", async () => {
  const [root, sub] = [await oldCa(), await oldCa()];
  await root.issue('sub', 'intermediate');
  renameSync(root.path('sub.key'), sub.path('ca.key'));
  cpSync(root.path('sub.pem'), sub.path('ca.pem'));
  await sub.enroll({ cn: 'leaf', how: ['-days', '9'] });
  const nested = root.path('intermediate');
  cpSync(folderOf(sub), nested, { recursive: true });

  const mixedUp = ['ca', 'import', root.name, nested, ...['ca.pem', 'ca.key'].map(root.path)];
  expect(await failure(...mixedUp)).toContain('The index lists certificates of "CN=sub"');
  expect(await importFolder(root)).toMatchObject({
    subject: `CN=${root.name}`,
    warnings: [expect.stringContaining('("CN=leaf") is from "CN=sub"')],
  });
  expect(await cli().json(['ca', 'import', sub.name, nested])).toMatchObject({ parent: root.name });
  expect(await listed(sub.name)).toEqual(['CN=leaf valid']);
  expect(await failure('cert', 'revoke', '7f')).toContain('Several authorities');
});

test('imported certificates are revoked, held, released and renewed like our own', async () => {
  const old = await oldCa();
  const [holder, stolen] = [await old.enroll(), await old.enroll()];
  const sameKey = await old.enroll({ key: stolen.key });
  await stolen.revoke('keyCompromise');
  await importFolder(old, '--scep-use-ra');
  const verdict = async () =>
    old
      .openssl('verify', ...(await crlFlags(old.name)), '-CAfile', 'ca.pem', holder.file)
      .catch((error) => error.message);

  expect(await ocspStatus(old.name, sameKey.pem)).toBe('revoked');
  await cli().ok(`cert revoke ${holder.serial} --ca ${old.name} --reason certificateHold`);
  expect(await verdict()).toContain('certificate revoked');
  expect(await RENEWALS.scep(old, holder)).toContain('on hold');
  await cli().ok(`cert release ${holder.serial} --ca ${old.name}`);
  expect(await verdict()).toContain('OK');
  expect(await RENEWALS.scep(old, holder)).toBe('renewed');
  expect(derOf(await cli().ok(`cert export ${holder.serial} --ca ${old.name}`))).toEqual(
    holder.certificate.der,
  );
  expect(await cli().ok(`cert show ${holder.serial} --ca ${old.name}`)).toContain('elsewhere');
});

test('a serial that only the index knows is held, released and revoked, on deltas too', async () => {
  const old = await oldCa();
  writeFileSync(old.path('serial'), '0ABCDE');
  const holder = await old.enroll({ cn: 'far' });
  await old.import({ index: old.read('index.txt'), crl: { delta: true } });
  const delta = () => crlText(old.name, `${old.name}.delta.crl`);
  expect(await crlText(old.name)).toContain('No Revoked');

  expect(await cli().ok('cert revoke abcde --reason certificateHold')).toBe(
    '0abcde (/CN=far) is onHold.\n',
  );
  expect(await ocspStatus(old.name, holder.pem)).toBe('revoked');
  expect(await delta()).toMatch(
    /Delta CRL Indicator: critical\s+1\n[^]*0ABCDE[^]*Certificate Hold/,
  );
  await cli().ok('cert release abcde');
  expect(await ocspStatus(old.name, holder.pem)).toBe('good');
  expect(await delta()).toMatch(/0ABCDE[^]*Remove From CRL/);
  expect(await failure('cert', 'release', 'abcde')).toContain('not on hold');

  const { stderr } = await cli().run('cert revoke abcde --reason keyCompromise');
  expect(stderr).toContain('Its key is not known here');
  expect(await failure('cert', 'revoke', 'abcde')).toContain('already revoked');
  expect(await crlText(old.name)).toMatch(/0ABCDE[^]*Key Compromise/);
  expect(await cli().ok('cert show abcde')).not.toContain('1970');
  expect(await failure('cert', 'revoke', 'abcdf', '--ca', old.name)).toContain(
    'pkilab cert import',
  );
  expect(await RENEWALS.cmp(old, holder)).toContain('its key is compromised');
  expect(await crlText(old.name)).toMatch(/0ABCDE[^]*Key Compromise/);
});

test('an index and a CRL add up, and the graver reason stands', async () => {
  const old = await oldCa();
  const [both, onCrl, inIndex] = [await old.enroll(), await old.enroll(), await old.enroll()];
  const before = old.read('index.txt');
  await both.revoke('keyCompromise');
  await onCrl.revoke('superseded');
  await old.crl('-out', 'last.crl');
  writeFileSync(old.path('index.txt'), before);
  await both.revoke('certificateHold');
  await inIndex.revoke('affiliationChanged');

  const lists = ['--index', old.path('index.txt'), '--last-crl', old.path('last.crl')];
  await cli().ok(['ca', 'import', old.name, ...['ca.pem', 'ca.key'].map(old.path), ...lists]);
  const reasons = [both, onCrl, inIndex].map(
    async ({ id }) => (await lab.api.getCertificate(id)).reason,
  );
  expect(await Promise.all(reasons)).toEqual(['keyCompromise', 'superseded', 'affiliationChanged']);
});

test('a repeat adds what is new, and undoes nothing that was done here', async () => {
  const old = await oldCa();
  const [lifted, revokedHere, revokedThere] = [
    await old.enroll({ cn: 'lifted' }),
    await old.enroll({ cn: 'here' }),
    await old.enroll({ cn: 'there' }),
  ];
  await lifted.revoke('certificateHold');
  await importFolder(old, '--crl-validity', '3d');
  await lab.api.releaseCertificate(lifted.id);
  await lab.api.revokeCertificate(revokedHere.id);
  const { number } = await lab.api.describeCrl({ authority: old.name });
  expect(await importFolder(old)).toMatchObject({
    imported: { added: 0, known: 3, revoked: 0 },
    warnings: [],
  });
  expect(await lab.api.describeCrl({ authority: old.name })).toMatchObject({ number });

  await revokedThere.revoke('superseded');
  await old.enroll({ cn: 'new' });
  writeFileSync(old.path('crlnumber'), '40');
  expect(await importFolder(old)).toMatchObject({
    imported: { added: 1, known: 3, revoked: 1 },
    crl: { validity: '3d' },
  });
  expect(await listed(old.name)).toEqual([
    'CN=here revoked',
    'CN=lifted valid',
    'CN=new valid',
    'CN=there revoked',
  ]);
  expect(await lab.api.describeCrl({ authority: old.name })).toMatchObject({
    number: 64,
    entries: 2,
  });
});

test.each(['deleteAuthority', 'purgeAuthority'] as const)(
  'what it revoked or held here outlasts %s and an import from old files',
  async (remove) => {
    const old = await oldCa();
    const [revoked, held] = [await old.enroll(), await old.enroll()];
    const { name } = old;
    const files = { pem: old.read('ca.pem', 'ca.key'), index: old.read('index.txt') };
    await lab.api.importAuthority({ name, ...files });
    await lab.api.revokeCertificate(revoked.id);
    await lab.api.revokeCertificate({ ...held.id, reason: 'certificateHold' });
    await lab.api[remove]({ name });
    expect((await lab.api.importAuthority({ name, ...files })).warnings).toEqual([
      expect.stringContaining(`stay on hold here: ${held.serial}`),
    ]);
    expect(await ocspStatus(name, held.pem)).toBe('revoked');
    expect(await RENEWALS.cmp(old, revoked)).toContain('was revoked');

    // For OCSP only, its list has the last word.
    await lab.api.purgeAuthority({ name });
    expect((await lab.api.importStatus({ authority: name, ...files })).warnings).toEqual([
      '2 of the serials revoked before are no longer revoked.',
    ]);
  },
);

test('a key that a purged CA knew as compromised is revoked in what is imported later', async () => {
  const [purged, old] = [await oldCa(), await oldCa()];
  const stolen = await purged.enroll();
  await stolen.revoke('keyCompromise');
  await importFolder(purged);
  const { warnings } = await lab.api.purgeAuthority({ name: purged.name });
  expect(warnings).toEqual([expect.stringContaining('can be adopted again')]);

  const inFolder = await old.enroll({ key: stolen.key });
  await importFolder(old);
  expect(await lab.api.getCertificate(inFolder.id)).toMatchObject({ reason: 'keyCompromise' });
  const unseen = await old.enroll({ key: stolen.key });
  expect(await RENEWALS.cmp(old, unseen)).toContain('its key is compromised');
  expect(await ocspStatus(old.name, unseen.pem)).toBe('revoked');
});

test('a purge tells what it means for an imported intermediate and for a trust anchor', async () => {
  const root = await oldCa();
  await root.issue('sub', 'intermediate');
  await importFolder(root, root.path('ca.key'));
  const name = `${root.name}-sub`;
  const sub = { name, pem: root.read('sub.pem', 'sub.key') };
  await lab.api.importAuthority(sub);
  await lab.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [root.read('ca.pem')] } });

  const { warnings } = await lab.api.purgeAuthority({ name: root.name, recursive: true });
  expect(warnings[0]).toContain(`revokes the certificate of "${name}" for good`);
  expect(warnings.at(-1)).toContain(`"${root.name}" is a trust anchor of "lab"`);
  await importFolder(root, root.path('ca.key'));
  expect(await lab.api.importAuthority(sub)).toMatchObject({ state: 'revoked' });
});

test('a delta that drops an expired certificate does not undo its compromise', async () => {
  const old = await oldCa();
  const expired = await old.enroll();
  const before = old.read('index.txt');
  await expired.revoke('keyCompromise');
  const complete = derOf(await old.crl());
  writeFileSync(old.path('index.txt'), before);
  await expired.revoke('removeFromCRL');
  await old.import({ crls: [complete, derOf(await old.crl('-crlexts', 'delta'))] });
  expect(await listedBy(lab, old.name)).toEqual(['7f keyCompromise']);
});

test('a serial that is on a CRL twice has the graver reason, since the first date', async () => {
  const old = await oldCa();
  const line = (serial: string, revocation: string) =>
    `R\t400101000000Z\t${revocation}\t${serial}\tunknown\t/CN=${serial}\n`;
  const lines = [
    line('1111', '200101000000Z,certificateHold'),
    line('2222', '210101000000Z,keyCompromise'),
  ];
  writeFileSync(old.path('index.txt'), lines.join(''));
  // OpenSSL writes no such CRL, and the signature is not looked at here.
  const hex = derOf(await old.crl())
    .toString('hex')
    .replace('02022222', '02021111');
  expect(statusesIn(parseCrl(Buffer.from(hex, 'hex')))).toMatchObject([
    { reason: 'keyCompromise', revokedAt: new Date('2020-01-01') },
  ]);
});

test('a damaged file stops the whole import, and is named', async () => {
  const old = await oldCa();
  await old.enroll();
  await old.crl('-out', 'crl.pem');
  const damages = [
    ['7F.pem', old.read('7F.pem').slice(0, -60), 'has no END line'],
    ['crl.pem', '', 'holds no CRL'],
    ['index.txt', `${old.read('index.txt')}R\t30`, 'Line 2'],
    ['crlnumber', 'ten', 'number in hex'],
    ['ca.key', '', 'Expected certificates or a key'],
  ];
  for (const [file, content, problem] of damages) {
    const whole = old.read(file);
    writeFileSync(old.path(file), content);
    expect(await failure('ca', 'import', old.name, folderOf(old))).toMatch(
      new RegExp(`${file}.*${problem}`),
    );
    writeFileSync(old.path(file), whole);
  }
  await expectRefusal(lab.api.getAuthority({ name: old.name }), 'notFound', old.name);
});

test('a folder with an empty index and no CRL brings no certificate', async () => {
  const old = await oldCa();
  const holder = await old.enroll();
  writeFileSync(old.path('index.txt'), '');
  expect(await importFolder(old)).toMatchObject({
    imported: { added: 0 },
    warnings: [
      expect.stringContaining('The index is empty'),
      expect.stringContaining('accept those certificates again'),
      expect.stringContaining('1 certificate that no CRL'),
    ],
  });
  expect(await RENEWALS.cmp(old, holder)).toContain('neither a CRL nor an index');
  const { warnings } = await cli().json(['cert', 'import', '--ca', old.name, holder.file]);
  expect(warnings).toEqual([expect.stringContaining('revoke any that was revoked before')]);
  expect(await RENEWALS.cmp(old, holder)).toBe('renewed');
});

test('a folder as AD CS fills it: PKCS#12, complete and delta CRLs, and a dump in UTF-16', async () => {
  const old = await oldCa();
  const [held, late] = [await old.enroll({ cn: 'held' }), await old.enroll({ cn: 'late' })];
  const before = old.read('index.txt');
  await held.revoke('certificateHold');
  const complete = derOf(await old.crl());
  writeFileSync(old.path('index.txt'), before);
  await held.revoke('removeFromCRL');
  await late.revoke('superseded');

  const folder = scratchDirectory();
  const p12 = ['-in', 'ca.pem', '-inkey', 'ca.key', '-out', join(folder, 'Corp CA.p12')];
  await old.openssl('pkcs12', '-export', '-passout', 'pass:secret', ...p12);
  mkdirSync(join(folder, 'CertEnroll'));
  writeFileSync(
    join(folder, 'CertEnroll', 'Corp CA+.crl'),
    derOf(await old.crl('-crlexts', 'delta')),
  );
  const rows = [held, late].map(
    ({ certificate }, row) =>
      `Row ${row + 1}:\n  Binary Certificate:\n${certificatePem(certificate.der)}\n`,
  );
  writeFileSync(
    join(folder, 'issued.pem'),
    `\ufeff${rows.join('').replaceAll('\n', '\r\n')}`,
    'utf16le',
  );

  const command = ['ca', 'import', old.name, folder, '--password', 'secret'];
  expect(await failure(...command)).toContain('complete CRL number 1, which is missing');
  writeFileSync(join(folder, 'CertEnroll', 'Corp CA.crl'), complete);
  await cli().ok(command);
  expect(await listed(old.name)).toEqual(['CN=held valid', 'CN=late revoked']);
  expect(await lab.api.describeCrl({ authority: old.name })).toMatchObject({
    number: 3,
    entries: 1,
  });
});

test('cert import takes files, folders and PKCS#7, all or none', async () => {
  const [old, other] = [await oldCa(), await oldCa()];
  const [a, b, c] = [
    await old.enroll({ cn: 'a' }),
    await old.enroll({ cn: 'b' }),
    await old.enroll({ cn: 'c' }),
  ];
  const stranger = await other.enroll({ cn: 'stranger' });
  await c.revoke('superseded');
  await old.import({ lastCrl: await old.crl() });
  await old.openssl(
    'crl2pkcs7',
    '-nocrl',
    '-certfile',
    b.file,
    '-certfile',
    'ca.pem',
    '-outform',
    'DER',
    '-out',
    'b.p7b',
  );
  const folder = scratchDirectory();
  writeFileSync(join(folder, 'c.CER'), c.certificate.der);
  const command = ['cert', 'import', '--ca', old.name, a.file, old.path('b.p7b'), folder];

  expect(await failure(...command, stranger.file)).toContain(
    `("CN=stranger") is from "CN=${other.name}"`,
  );
  expect(await failure(...command, old.path('ca.key'))).toContain('ca.key holds no certificate');
  expect(await listed(old.name)).toEqual([]);
  expect(await cli().json([...command, stranger.file, '--skip-others'])).toMatchObject({
    imported: { added: 3, serialsOnly: 0 },
    warnings: [expect.stringContaining('stranger')],
  });
  expect(await cli().ok(command)).toContain('0 added, 3 here already');
  expect(await listed(old.name)).toEqual(['CN=a valid', 'CN=b valid', 'CN=c revoked']);
  expect(await ocspStatus(old.name, a.pem)).toBe('good');
});

test('a CRL for end entities or for CAs alone tells OCSP no more than it knows', async () => {
  for (const [scope, only, unlisted] of [
    ['partial', 'end entities', 'good'],
    ['cas', 'CAs', 'unknown'],
  ]) {
    const old = await oldCa();
    const [kept, lost] = [await old.enroll(), await old.enroll()];
    await lost.revoke('superseded');
    const request = {
      authority: old.name,
      pem: old.read('ca.pem', 'ca.key'),
      crl: await old.crl('-crlexts', scope),
    };
    await lab.api.importStatus(request);
    expect((await lab.api.importStatus(request)).warnings).toEqual([
      expect.stringContaining(`covers only ${only}`),
    ]);
    expect(await ocspStatus(old.name, lost.pem)).toBe('revoked');
    expect(await ocspStatus(old.name, kept.pem)).toBe(unlisted);
  }
});

test('the pairs of a PKCS#12 file with several keys are listed, and one is chosen', async () => {
  const cas = [await newOutsideCa('/CN=Renewed'), await newOutsideCa('/CN=Renewed')];
  // OpenSSL writes one key to a file, so the contents of two files are joined.
  const safes = await Promise.all(
    cas.map(async ({ pem, key }) => {
      const args = ['-in', save(pem), '-inkey', save(key), '-passout', 'pass:secret'];
      const [, contentInfo] = decode(
        (await openssl('pkcs12 -export -nomac', args)).bytes,
      ).children();
      return decode(contentInfo.children()[1].inner().content).content;
    }),
  );
  const content = der.tagged(0, der.octetString(der.sequence(...safes)));
  const file = save(
    der.sequence(der.integer(3), der.sequence(der.oid('1.2.840.113549.1.7.1'), content)),
    'p12',
  );
  const command = (name: string) => ['ca', 'import', name, file, '--password', 'secret'];

  const name = uniqueName('pair');
  expect(await failure(...command(name))).toMatch(
    /Pair 1 is "CN=Renewed" \(ec-p256, serial .*Pair 2 is [^]*--pair N/,
  );
  expect(await failure(...command(name), '--pair', '3')).toContain('no pair number 3');
  expect(await cli().json([...command(name), '--pair', '2'])).toMatchObject({ pem: cas[1].pem });
  const status = ['ca', 'import-status', `${name}-1`, file, '--password', 'secret', '--pair', '1'];
  await cli().ok([...status, '--index', save('')]);
  expect(await lab.api.getAuthority({ name: `${name}-1` })).toMatchObject({ pem: cas[0].pem });
});
