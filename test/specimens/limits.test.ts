// What a request may choose, and what happens where an authority's own limits are in the way.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../lib/base/duration.js';
import { cliFor } from '../support/cli.js';
import { labForFile, uniqueName } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { brokenRules, download, read, verifyReport } from './judges.js';
import { expectRefusal, makersFor } from './support.js';

const lab = labForFile();
const cli = cliFor(lab);
const { addAuthority, make } = makersFor(lab);

describe('a request', () => {
  test('chooses the names, and the unit is added once', async () => {
    const names = { dns: ['a.example.net'], email: ['a@example.net'], ip: ['192.0.2.1'] };
    const specimen = await make('good', 'lab', { subject: 'CN=peer,O=Example', ...names });
    expect(specimen.subject).toBe('CN=peer,O=Example,OU=pkilab-probe');
    const identities = Object.values(names).flatMap(([name]) => ['--ike-id', name!]);
    expect(await brokenRules(specimen, ...identities)).toEqual([]);
    expect((await make('good', 'lab', { subject: specimen.subject })).subject).toBe(
      specimen.subject,
    );
  });

  test('gets new names, serials and keys each time', async () => {
    const made = await Promise.all(
      [1, 2, 3].map(() => lab.api.createSpecimen({ kind: 'revoked' })),
    );
    const certificates = made.flatMap((each) => read(each.certificatePem + each.chainPem));
    for (const part of ['serial', 'subject', 'spki'] as const) {
      expect(new Set(certificates.map((each) => each[part].toString('hex'))).size).toBe(6);
    }
    const keys = made.map(({ keyPem }) => createPrivateKey(keyPem).export({ format: 'jwk' }));
    expect(new Set(keys.flatMap(({ p, q }) => [p, q])).size).toBe(6);
    needs('openssl', 'openssl');
    const { stdout } = await run('openssl', ['pkey', '-check', '-noout'], {
      input: made[0]!.keyPem,
    });
    expect(stdout).toContain('Key is valid');
  });

  test('gets a day unless it asks otherwise', async () => {
    for (const [lifetime, expected] of [[undefined, DAY] as const, ['2h', 2 * HOUR] as const]) {
      const { createdAt, notAfter, expiresAt } = await make('good', 'lab', { lifetime });
      expect(Date.parse(notAfter)).toBe(Math.floor(Date.parse(createdAt) / 1000) * 1000 + expected);
      expect(expiresAt).toBe(notAfter);
    }
  });

  test('chooses the issuer where the kind leaves that open', async () => {
    const authority = await addAuthority();
    const fresh = await make('good', authority, { issuer: 'fresh' });
    expect([fresh.cas.length, await brokenRules(fresh)]).toEqual([1, []]);

    // The stored CRL has to be reissued for a specimen that is revoked from the start.
    await download(`${lab.url}/crl/${authority}.crl`);
    const direct = await make('revoked', authority, { issuer: 'authority' });
    expect(direct).toMatchObject({ cas: [], chainPem: '' });
    expect(direct.warnings).toEqual([expect.stringContaining('holds an earlier CRL')]);
    expect(await brokenRules(direct, '--revocation', 'crl')).toEqual(['revoked']);
  });

  test.each([
    ['sha1-signature', { issuer: 'authority' }, /needs a CA of its own/],
    ['weak-key', { key: 'ec-p256' }, /has an rsa-1024 key/],
    ['ec-chain', { key: 'rsa-2048' }, /has an ec-p256 key/],
    ['good', { subject: 'peer' }, /Cannot read the name/],
    ['good', { ip: ['peer'] }, /is not an IP address/],
  ] as const)('for %s with %o is refused', async (kind, given, cause) => {
    await expectRefusal(
      make(kind, 'lab', structuredClone(given) as object),
      'invalidArgument',
      cause,
    );
  });
});

describe('path length', () => {
  test('with room for no CA, the status kinds go under the authority, and say so', async () => {
    const authority = await addAuthority({ pathLength: 0 });
    const specimen = await make('revoked', authority);
    expect(specimen.warnings.join()).toMatch(/no fresh CA.*path length allows 0.*earlier CRL/);
    expect(await brokenRules(specimen)).toEqual(['revoked']);

    const noRoom = /takes a CA below .*path length allows 0/;
    await expectRefusal(
      make('revoked', authority, { issuer: 'fresh' }),
      'authorityUnusable',
      noRoom,
    );
    for (const kind of ['md5-signature', 'revoked-intermediate', 'issuer-not-ca'] as const) {
      await expectRefusal(make(kind, authority), 'authorityUnusable', noRoom);
    }
    expect(await brokenRules(await make('untrusted-root', authority))).toEqual(['noPath']);
  });

  test("other-branch has the root's room, and not the authority's", async () => {
    const root = await addAuthority({ pathLength: 1 });
    const authority = await addAuthority({ parent: root });
    const { chain, valid } = await verifyReport(await make('other-branch', authority));
    expect([valid, chain.length, chain.at(-1)!.subject]).toEqual([true, 3, `CN=${root}`]);
    await expectRefusal(make('path-length-exceeded', root), 'authorityUnusable', /takes 2 CAs/);
    await expectRefusal(make('longest-chain', root), 'authorityUnusable', /takes 8 CAs/);
  });

  test('a deep authority makes no chain too long by accident', async () => {
    let authority = await addAuthority();
    for (let depth = 2; depth <= 9; depth++) authority = await addAuthority({ parent: authority });
    expect(await brokenRules(await make('revoked', authority), '--junos')).toEqual(['revoked']);
    expect((await make('longest-chain', authority)).cas).toEqual([]);
    await expectRefusal(make('issuer-not-ca', authority), 'authorityUnusable', /11 certificates/);
  });
});

test('names outside the constraints are refused', async () => {
  const permitted = ['dns:example.net', 'directory:O=Example'];
  const authority = await addAuthority({ nameConstraints: { permitted } });
  for (const given of [{ dns: ['a.example.org'] }, { subject: 'CN=peer' }]) {
    const call = make('name-constraint-violated', authority, given);
    await expectRefusal(call, 'nameNotAllowed', /not allowed by the name constraints/);
  }
  expect((await make('good', authority)).warnings.join()).toContain('GnuTLS');
  expect((await make('good', authority, { dns: ['a.example.net'] })).warnings).toEqual([]);
});

test("a specimen has the policies of the authority's devices", async () => {
  const defaultProfile = uniqueName('profile');
  await lab.api.createProfile({ name: defaultProfile, policies: ['2.999.7'] });
  const specimen = await make('other-branch', await addAuthority({ defaultProfile }));
  expect(await brokenRules(specimen, '--junos', '--policy-oid', '2.999.7')).toEqual([]);
});

test('no-common-policy works below an intermediate that lists no policy', async () => {
  const specimen = await make('no-common-policy', await addAuthority({ parent: 'lab' }));
  expect(await brokenRules(specimen)).toEqual(['policy']);
  expect(await brokenRules(specimen, '--junos')).toEqual(['junosPolicy']);
});

test('no-common-policy has its defect where the lab uses example policies too', async () => {
  const defaultProfile = uniqueName('profile');
  const policies = [2, 3, 4].map((last) => `1.3.6.1.4.1.32473.${last}`);
  await lab.api.createProfile({ name: defaultProfile, policies });
  const specimen = await make('no-common-policy', await addAuthority({ defaultProfile }));
  expect(await brokenRules(specimen)).toEqual(['policy']);
});

test('a chain that no certificate could pass makes no specimen', async () => {
  const withoutPolicy = await addAuthority({ parent: 'lab' });
  const authority = await addAuthority({ parent: withoutPolicy, requireExplicitPolicy: 0 });
  const before = await lab.api.listSpecimens({});
  await expectRefusal(
    make('expired', authority),
    'authorityUnusable',
    /also break the rule policy/,
  );
  expect(await lab.api.listSpecimens({})).toEqual(before);
});

test('an authority with modern algorithms signs no weak key, but a throwaway CA does', async () => {
  const authority = await addAuthority({ algorithms: 'modern' });
  await expectRefusal(make('weak-key', authority, { key: undefined }), 'keyNotAllowed', /modern/);
  const specimen = await make('weak-key', authority, { key: undefined, issuer: 'fresh' });
  expect(specimen.key).toBe('rsa-1024');
});

test('a specimen ends with the authority, and says so', async () => {
  const authority = await addAuthority({ lifetime: '2h' });
  const specimen = await make('not-yet-valid', authority);
  expect(specimen.expiresAt).toBe((await lab.api.getAuthority({ name: authority })).notAfter);
  expect(specimen.warnings).toEqual([expect.stringContaining('lifetime was cut')]);
  expect(await brokenRules(specimen)).toEqual(['notYetValid']);
});

test('an OCSP signer that only an SRX takes is pointed out', async () => {
  const authority = await addAuthority({ parent: 'lab', ocsp: { signer: 'parent' } });
  expect((await make('good', authority)).warnings.join()).toContain('signed by its parent');
});

test('an authority that is revoked, or still waits for its certificate, makes none', async () => {
  const revoked = await addAuthority({ parent: 'lab' });
  await lab.api.revokeAuthority({ name: revoked });
  await expectRefusal(make('untrusted-root', revoked), 'authorityUnusable', /is revoked/);
  const waiting = await addAuthority({ outsideParent: true });
  await expectRefusal(make('good', waiting), 'authorityUnusable', /no certificate yet/);
});

describe('an imported authority', () => {
  needs('openssl', 'openssl');
  const USAGE = 'keyUsage=critical,digitalSignature,keyCertSign,cRLSign';

  async function outsideCa(extensions: string[], parent?: { pem: string; key: string }) {
    const folder = scratchDirectory();
    const [pem, key] = [join(folder, 'ca.pem'), join(folder, 'ca.key')];
    await run('openssl', [
      ...['req', '-x509', '-config', save(''), '-subj', `/CN=${uniqueName('outside')}`],
      ...['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'],
      ...['-days', '30', '-out', pem, '-keyout', key],
      ...['basicConstraints=critical,CA:TRUE', ...extensions].flatMap((each) => ['-addext', each]),
      ...(parent ? ['-CA', parent.pem, '-CAkey', parent.key] : []),
    ]);
    return { pem, key };
  }

  async function imported(...files: string[]) {
    const name = uniqueName('ca');
    await cli.ok(['ca', 'import', name, ...files]);
    return name;
  }

  test("makes all but other-branch without its root's key", async () => {
    const root = await outsideCa([USAGE]);
    const { pem, key } = await outsideCa([USAGE], root);
    const authority = await imported(pem, key, root.pem);
    await expectRefusal(make('other-branch', authority), 'authorityUnusable', /key is not here/);
    const specimen = await make('revoked', authority);
    expect(specimen.rootPem).toBe(readFileSync(root.pem, 'utf8'));
    expect(await brokenRules({ ...specimen, rootPem: readFileSync(pem, 'utf8') })).toEqual([
      'revoked',
    ]);
  });

  test('cannot count a chain whose top is not known', async () => {
    const { pem, key } = await outsideCa([USAGE], await outsideCa([USAGE]));
    const authority = await imported(pem, key);
    await expectRefusal(
      make('chain-too-long', authority),
      'authorityUnusable',
      /cannot be counted/,
    );
    expect((await make('good', authority)).chainPem).toBe(readFileSync(pem, 'utf8'));
  });

  test('says what an SRX has against it', async () => {
    const { pem, key } = await outsideCa([]);
    const { warnings } = await make('wrong-key-usage', await imported(pem, key));
    expect(warnings).toEqual([expect.stringMatching(/On an SRX it also breaks .*no key usage/)]);
  });
});
