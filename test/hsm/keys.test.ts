// Authorities whose keys are in SoftHSM, judged by pkcs11-tool and OpenSSL.
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { askOpenssl, downloadCrl, issue, openssl } from '../revocation/clients.js';
import { addCa, leafOf } from '../revocation/support.js';
import { cliFor, startCli } from '../support/cli.js';
import { addCredential } from '../support/enrollment.js';
import { startLab, type Lab } from '../support/lab.js';
import { enrolledScepDevice, fetchScepServer } from '../support/scep.js';
import { save, scratchDatabase, scratchDirectory } from '../support/scratch.js';
import {
  needsSoftHsm,
  PIN,
  pkcs11Options,
  pkcs11Tool,
  privateKeysIn,
  startSoftHsm,
  succeed,
} from './softhsm.js';

const isHere = needsSoftHsm();
const keyStore = 'pkcs11:token=main';
let lab: Lab;
let cli: ReturnType<typeof cliFor>;

beforeAll(async () => {
  if (!isHere) return;
  await startSoftHsm('main', 'old one');
  const content = `authorities: [{name: lab, keyStore: "${keyStore}"}]`;
  lab = await startLab({ pkcs11: pkcs11Options(), labFile: { fileName: 'lab.yaml', content } });
  cli = cliFor(lab);
});
afterAll(() => lab?.stop());

const labelsIn = async (token: string) => (await privateKeysIn(token)).map(({ label }) => label);

/** Issues a certificate, and has OpenSSL verify it up to the authority's root. */
async function expectIssues(authority: string, server = lab) {
  const leaf = await leafOf(server, authority);
  const { chain } = await server.api.getAuthority({ name: leaf.authority });
  const path = ['-CAfile', save(chain.at(-1)!), '-untrusted', save(chain.join(''))];
  expect(await openssl('verify', '-check_ss_sig', ...path, save(leaf.pem))).toMatch(/: OK\n$/);
  return leaf;
}

describe('a generated key', () => {
  test('is sensitive and never extractable, and the database has none of it', async () => {
    const { text } = (await privateKeysIn('main')).find(({ label }) => label === 'lab')!;
    expect(text).toMatch(/Access: +sensitive, always sensitive, never extractable, local/);
    expect(text).toMatch(/Usage: +decrypt, sign\n/);

    const id = /ID: +(\w+)/.exec(text)![1];
    const uri = `${keyStore};id=${id.toUpperCase().replace(/../g, '%$&')};object=lab;type=private`;
    const file = save('', 'der');
    await pkcs11Tool('main', '--read-object', '--type', 'pubkey', '--id', id, '-o', file);
    const publicKey = readFileSync(file).toString('base64');
    expect(await lab.database`select sealed_key, pkcs11_key from authorities`).toEqual([
      { sealedKey: null, pkcs11Key: { uri, publicKey, canDecrypt: true } },
    ]);
    expect(await lab.api.getAuthority({ name: 'lab' })).toMatchObject({ keyStore, keyUri: uri });
    expect(await cli.ok('ca show lab')).toContain(uri);
  });

  test.each(['rsa-2048', 'ec-p256', 'ec-p384', 'ec-p521'])(
    'of %s signs certificates, CRLs and OCSP answers',
    async (key) => {
      await cli.ok(`ca create ${key} --parent lab --key ${key} --key-store ${keyStore}`);
      // A digest that is longer than some of the curves.
      await lab.api.updateAuthority({ name: key, ocsp: { signatureHash: 'sha512' } });
      await expectIssues(key);
      const leaf = await issue(lab, key);
      await lab.api.revokeCertificate(leaf.id);
      expect(await askOpenssl(lab, leaf)).toMatch(/: revoked[^]*Response verify OK/);
      const crl = await downloadCrl(lab.url, `/crl/${key}.crl`, leaf.issuerFile);
      expect(crl.text).toContain('verify OK');
      expect(crl.text).toContain(leaf.id.serial.toUpperCase());
    },
  );

  test('serves many requests at once, on two replicas', async () => {
    const replica = await lab.replica();
    const servers = Array.from({ length: 24 }, (_, at) => (at % 4 ? lab : replica));
    const leaves = await Promise.all(servers.map((server) => leafOf(server, 'lab')));
    const files = leaves.map(({ pem }) => save(pem));
    const verdicts = await openssl('verify', '-CAfile', save(lab.caPem), ...files);
    expect(verdicts.match(/: OK$/gm)).toHaveLength(24);
    await replica.stop();
  });

  test('is not left in the token by a refusal, a dry run or a lab file that fails', async () => {
    const before = await labelsIn('main');
    await expect(addCa(lab, 'lab', { keyStore })).rejects.toMatchObject({ code: 'alreadyExists' });
    const sound = `{name: first, key: ec-p256, keyStore: "${keyStore}"}`;
    const dryRun = await lab.api.applyLabFile({ content: `authorities: [${sound}]`, dryRun: true });
    expect(dryRun.items).toMatchObject([{ name: 'first', outcome: 'created' }]);
    const content = `authorities:\n- ${sound}\n- {name: second, key: ec-p256, defaultProfile: none}`;
    await expect(lab.api.applyLabFile({ content })).rejects.toThrow(/none/);
    expect((await labelsIn('main')).sort()).toEqual(before.sort());
  });
});

describe('enrollment', () => {
  test('SCEP decrypts in the token, and an ECDSA authority has an RA', async () => {
    expect((await fetchScepServer(`${lab.url}/scep/lab`)).recipient.subject).toEqual(
      (await fetchScepServer(`${lab.url}/scep/lab`)).ca.subject,
    );
    const device = await enrolledScepDevice(lab);
    expect((await device.renew()).status).toBe('SUCCESS');

    await addCa(lab, 'scep-ec', { keyStore });
    const { password } = await addCredential(lab, { authority: 'scep-ec' });
    const other = await enrolledScepDevice(lab, { url: `${lab.url}/scep/scep-ec`, password });
    expect(await lab.api.getCertificate({ authority: 'scep-ec', serial: other.serial })).toEqual(
      expect.objectContaining({ status: 'valid' }),
    );
  });

  test('OpenSSL enrolls and renews by CMP, and checks the replies that the token signed', async () => {
    const [key, next, first, second] = [1, 2, 3, 4].map(() => save(''));
    for (const file of [key, next]) {
      await succeed('openssl', 'ecparam', '-name', 'P-256', '-genkey', '-out', file);
    }
    const cmp = (...args: string[]) =>
      succeed('openssl', 'cmp', '-server', `${lab.url}/cmp/lab`, '-trusted', root, ...args);
    const root = save(lab.caPem);
    const secret = ['-ref', 'default', '-secret', `pass:${lab.password}`];
    await cmp('-cmd', 'ir', ...secret, '-newkey', key, '-subject', '/CN=cmp', '-certout', first);
    await cmp('-cmd', 'kur', '-cert', first, '-key', key, '-newkey', next, '-certout', second);
    expect(await openssl('verify', '-CAfile', root, second)).toMatch(/: OK\n$/);
  });

  test('a delegated responder and a specimen are certified by the token', async () => {
    await addCa(lab, 'delegating', { parent: 'lab', keyStore, ocsp: { signer: 'delegated' } });
    const answer = await askOpenssl(lab, await issue(lab, 'delegating'), '-text');
    expect(answer).toMatch(/delegating OCSP responder[^]*Response verify OK/);

    const out = join(scratchDirectory(), 'specimen');
    await cli.ok(`specimen make expired --ca lab --out ${out}`);
    const verdict = await openssl('verify', '-CAfile', save(lab.caPem), join(out, 'cert.pem'));
    expect(verdict).toContain('certificate has expired');
    expect(verdict).not.toContain('signature failure');
  });
});

describe('succession', () => {
  test('renewal keeps the key, and a rollover stays in the token unless told otherwise', async () => {
    const { keyUri } = await addCa(lab, 'line', { keyStore });
    expect(await lab.api.renewAuthority({ name: 'line' })).toMatchObject({ keyUri });
    const second = await lab.api.rollOverAuthority({ name: 'line', switchIn: '0s' });
    expect(second).toMatchObject({ name: 'line-2', key: 'ec-p256', keyStore });
    expect(await labelsIn('main')).toContain('line-2');
    expect((await expectIssues('line')).authority).toBe('line-2');

    const third = await cli.json('ca rollover line-2 --key-store database --switch-in 0s');
    expect(third.keyStore).toBeUndefined();
    const fourth = await cli.json(`ca rollover line-3 --key-store ${keyStore} --switch-in 0s`);
    expect(fourth.keyStore).toBe(keyStore);
    expect((await expectIssues('line')).authority).toBe('line-4');
  });

  test('an outside parent certifies a key in the token', async () => {
    const { csr } = await addCa(lab, 'branch', { keyStore, outsideParent: true });
    expect(await openssl('req', '-verify', '-noout', '-in', save(csr!))).toContain('verify OK');
    const { pem } = await lab.api.signAuthorityRequest({ name: 'lab', csr: csr! });
    await lab.api.installAuthorityCertificate({ name: 'branch', pem });
    await expectIssues('branch');
  });

  test('deleting or purging an authority leaves its key, and says so', async () => {
    const gone = await addCa(lab, 'gone', { keyStore });
    const purged = await addCa(lab, 'purged', { keyStore });
    expect((await cli.run('ca delete gone')).stderr).toContain(`destroy it there: ${gone.keyUri}`);
    expect((await cli.run('ca purge purged --yes')).stderr).toContain(purged.keyUri);
    expect(await labelsIn('main')).toEqual(expect.arrayContaining(['gone', 'purged']));
  });
});

describe('a key that exists', () => {
  const old = 'pkcs11:token=old%20one';
  const generate = (label: string, type = 'EC:prime256v1', ...more: string[]) => {
    const name = ['--label', label, '--id', randomBytes(4).toString('hex')];
    return pkcs11Tool('old one', '--keypairgen', '--key-type', type, ...name, ...more);
  };
  const adopt = (name: string, object: string, more = {}) =>
    addCa(lab, name, { key: undefined, keyStore: `${old};object=${object}`, ...more });

  /** A CA of OpenSSL's, whose key is then loaded into the token. */
  async function outsideCa(label: string, algorithm: string[], ...access: string[]) {
    const [key, certificate] = [save(''), save('')];
    const files = ['-keyout', key, '-out', certificate];
    await succeed(
      'openssl',
      'req',
      '-x509',
      '-nodes',
      ...algorithm,
      '-subj',
      `/CN=${label}`,
      ...files,
    );
    await pkcs11Tool(
      'old one',
      '--write-object',
      key,
      '--type',
      'privkey',
      '--label',
      label,
      ...access,
    );
    return { key, certificate };
  }
  const EC = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256'];

  test('is adopted by its URI, once, and stays if the authority is refused', async () => {
    await generate('ready; made');
    const object = 'ready%3B%20made';
    await expect(adopt('adopted', object, { key: 'ec-p384' })).rejects.toThrow(
      /ec-p256, not ec-p384/,
    );
    await expect(adopt('lab', object)).rejects.toMatchObject({ code: 'alreadyExists' });
    await expect(adopt('adopted', `${object};serial=0`)).rejects.toThrow(/has another serial/);
    expect(await adopt('adopted', `${object};model=SoftHSM%20v2;type=private`)).toMatchObject({
      key: 'ec-p256',
      keyStore: old,
    });
    await expectIssues('adopted');
    await expect(adopt('again', object)).rejects.toThrow(/already the key of "adopted"/);
  });

  test('is refused if it could leave the token, or is not what an authority can use', async () => {
    await generate('extractable', undefined, '--extractable');
    await generate('guarded', undefined, '--always-auth');
    await generate('koblitz', 'EC:secp256k1');
    await generate('edwards', 'EC:edwards25519');
    await generate('twin');
    await generate('twin');
    const reasons = {
      extractable: /is extractable/,
      guarded: /wants the PIN for each signature/,
      koblitz: /curve that is not supported/,
      edwards: /neither RSA nor ECDSA/,
      twin: /several private keys/,
      absent: /has no private key that the key store names/,
    };
    for (const [object, reason] of Object.entries(reasons)) {
      await expect(adopt('refused', object)).rejects.toThrow(reason);
    }
  });

  test('is refused once it has been reported compromised', async () => {
    const { keyUri } = await addCa(lab, 'leaked', { parent: 'lab', keyStore });
    await lab.api.revokeAuthority({ name: 'leaked', reason: 'keyCompromise' });
    await lab.api.purgeAuthority({ name: 'leaked' });
    await expect(addCa(lab, 'reborn', { keyStore: keyUri })).rejects.toMatchObject({
      code: 'keyCompromised',
    });
  });

  test("is found by its CA's certificate in an import, even from a folder", async () => {
    const { key, certificate } = await outsideCa('old-rsa', ['-newkey', 'rsa:2048'], '--sensitive');
    const withKey = await cli.run(`ca import old-rsa ${certificate} ${key} --key-store ${old}`);
    expect(withKey.stderr).toContain('pkilab copies no key into a token');

    const folder = scratchDirectory();
    writeFileSync(join(folder, 'ca.crt'), readFileSync(certificate));
    for (const _ of ['first', 'again']) {
      const imported = await cli.json(`ca import old-rsa ${folder} --key-store ${old}`);
      expect(imported.keyUri, _).toBe(`${old};object=old-rsa;type=private`);
    }
    await expectIssues('old-rsa');
  });

  test('with no public key beside it is matched to the certificate by a signature', async () => {
    const { key, certificate } = await outsideCa('old-ec', EC, '--sensitive');
    const uri = `${old};object=old-ec`;
    await expect(adopt('old-ec', 'old-ec')).rejects.toThrow(/has no public key/);
    const stranger = (await addCa(lab, 'stranger')).pem;
    await expect(
      lab.api.importAuthority({ name: 'old-ec', pem: stranger, keyStore: uri }),
    ).rejects.toThrow(/No certificate in the files is for that key/);

    await cli.ok(`ca import in-database ${certificate} ${key}`);
    const moved = await cli.run(`ca import in-database ${certificate} --key-store ${uri}`);
    expect(moved.stderr).toContain('is in the database, and stays there');
    await cli.ok('ca delete in-database');
    await cli.ok(`ca import old-ec ${certificate} --key-store ${uri}`);
    await expectIssues('old-ec');
  });
});

describe('the lab as a whole', () => {
  test('no caller chooses the module or gives a PIN, and a refusal does not repeat it', async () => {
    for (const attribute of ['module-path', 'module-name', 'pin-value', 'pin-source']) {
      const uri = `${keyStore}?${attribute}=s3cret`;
      const content = `authorities:\n- name: sly\n  keyStore: ${uri}`;
      const refusals = [
        await cli.run(['ca', 'create', 'sly', '--key-store', uri]),
        await cli.run(['ca', 'rollover', 'lab', '--key-store', uri]),
        await cli.run(['ca', 'import', 'sly', save(lab.caPem), '--key-store', uri]),
        await cli.run(['lab', 'apply', save(content, 'yaml')]),
      ];
      for (const { stderr } of refusals) {
        expect(stderr).toContain(`may not have ${attribute}`);
        expect(stderr).not.toContain('s3cret');
      }
    }
  });

  test('an export names the token and applies with no change, and the place is fixed', async () => {
    const { content } = await lab.api.exportLabFile({});
    expect(content).toContain(`keyStore: ${keyStore}\n`);
    const { items } = await lab.api.applyLabFile({ content });
    expect(items.filter(({ outcome }) => outcome !== 'unchanged')).toEqual([]);

    const declare = (place: string) =>
      lab.api.applyLabFile({ content: `authorities: [{name: lab, keyStore: "${place}"}]` });
    await declare(`${keyStore};object=lab`);
    for (const place of ['database', 'pkcs11:token=other', `${keyStore};object=other`]) {
      await expect(declare(place)).rejects.toThrow(/another "keyStore"/);
    }
  });

  test('backup, restore and rotation name the keys that they lack, which then still sign', async () => {
    const { keyUri } = await lab.api.getAuthority({ name: 'lab' });
    const offline = async (line: string, env = {}) => {
      const { status, stdout, stderr } = await startCli(line, { env }).ended;
      expect(status, stderr).toBe(0);
      expect(stdout).toContain(`\n  lab: ${keyUri}\n`);
      return stdout;
    };
    const file = join(scratchDirectory(), 'lab.backup');
    const databaseUrl = await scratchDatabase();
    const masterKey = randomBytes(32);
    expect(await offline(`backup ${file} --database-url ${lab.databaseUrl}`)).toContain(
      'Nor are these keys',
    );
    expect(await offline(`restore ${file} --database-url ${databaseUrl}`)).toContain(
      'These keys were not in the backup',
    );
    await offline(`master-key rotate --database-url ${databaseUrl}`, {
      PKILAB_MASTER_KEY: lab.masterKey.toString('base64'),
      PKILAB_NEW_MASTER_KEY: masterKey.toString('base64'),
    });

    const restored = await startLab({ databaseUrl, masterKey, pkcs11: pkcs11Options() });
    try {
      await expectIssues('lab', restored);
      await enrolledScepDevice(restored);
    } finally {
      await restored.stop();
    }
    const written = gunzipSync(readFileSync(file)).toString() + lab.logs.join('\n');
    expect(written).not.toContain(PIN);
    expect(written).not.toContain(Buffer.from(PIN).toString('hex'));
    expect(written).not.toContain('s3cret');
  });
});
