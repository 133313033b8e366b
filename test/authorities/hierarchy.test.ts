import { describe, expect, test } from 'vitest';
import { extensionsOf, newRequest, openssl, textOf } from '../pkix/openssl.js';
import {
  chainOf,
  createCa,
  crlFlags,
  expectRefusal,
  gnutlsVerdict,
  issue,
  issueTrusted,
  lab,
  ocspStatus,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

describe('roots and intermediates', () => {
  test('the first root has the usages that SCEP and CMP clients need', async () => {
    const extensions = await extensionsOf(lab.caPem);
    expect(extensions).toEqual({
      'Basic Constraints': 'critical CA:TRUE',
      'Key Usage': 'critical Digital Signature, Key Encipherment, Certificate Sign, CRL Sign',
      'Subject Key Identifier': expect.stringMatching(/^(\w\w:){19}\w\w$/),
      'Authority Key Identifier': extensions['Subject Key Identifier'],
    });
    expect(await opensslVerdict([lab.caPem, lab.caPem], ['-check_ss_sig'])).toBe('OK');
  });

  test("its fingerprints are OpenSSL's", async () => {
    const { fingerprints } = await lab.api.getAuthority({ name: 'lab' });
    for (const digest of ['md5', 'sha1', 'sha256'] as const) {
      const { stdout } = await openssl(`x509 -noout -fingerprint -${digest}`, [], lab.caPem);
      expect(stdout.toLowerCase()).toContain(`=${fingerprints![digest]}\n`);
    }
  });

  test.each([
    ['rsa-3072', undefined, '(3072 bit)', 'sha256WithRSAEncryption'],
    ['rsa-2048', 'sha512', '(2048 bit)', 'sha512WithRSAEncryption'],
    ['ec-p256', undefined, 'P-256', 'ecdsa-with-SHA256'],
    ['ec-p256', 'sha384', 'P-256', 'ecdsa-with-SHA384'],
    ['ec-p384', undefined, 'P-384', 'ecdsa-with-SHA384'],
    ['ec-p521', undefined, 'P-521', 'ecdsa-with-SHA512'],
  ] as const)('a root with %s and the hash %s', async (key, signatureHash, keyText, algorithm) => {
    const root = await createCa(`${key}-${signatureHash}`, { key, signatureHash });
    expect(await textOf(root.pem)).toContain(keyText);
    for (const { pem } of [root, await issueTrusted(root.name)]) {
      expect(await textOf(pem)).toContain(`Signature Algorithm: ${algorithm}`);
    }
  });

  test('an ECDSA intermediate under an RSA root points to its parent, and ends with it', async () => {
    const child = await createCa('mixed', { parent: 'lab', lifetime: '30y' });
    expect(await extensionsOf(child.pem)).toMatchObject({
      'Key Usage': 'critical Digital Signature, Certificate Sign, CRL Sign',
      'CRL Distribution Points': `Full Name: URI:${lab.url}/crl/lab.crl`,
    });
    expect(child.notAfter).toBe((await lab.api.getAuthority({ name: 'lab' })).notAfter);
    expect(child.warnings).toEqual([expect.stringContaining('lifetime was cut')]);
    await issueTrusted('mixed');
  });

  test('a hierarchy is 10 deep, and no deeper', async () => {
    let last = await createCa('level-1');
    for (let depth = 2; depth <= 10; depth++) {
      expect(last.warnings).toEqual([]);
      last = await createCa(`level-${depth}`, { parent: last.name, lifetime: `${20 - depth}d` });
    }
    expect(last.warnings).toEqual([expect.stringContaining('11 certificates')]);
    const path = [(await issue('level-10')).pem, ...last.chain];
    expect([path.length, await opensslVerdict(path), await gnutlsVerdict(path)]).toEqual([
      11,
      'OK',
      'OK',
    ]);
    // strongSwan gives up on longer paths.
    await issueTrusted('level-8');
    await expectRefusal(
      createCa('level-11', { parent: 'level-10' }),
      'invalidArgument',
      'at most 10',
    );
  });

  test('of several calls for one name at once, one wins', async () => {
    const results = await Promise.allSettled(
      [1, 2, 3].map(() => createCa('race', { parent: 'lab' })),
    );
    const codes = results.map((each) => (each.status === 'rejected' ? each.reason.code : 'made'));
    expect(codes.sort()).toEqual(['alreadyExists', 'alreadyExists', 'made']);
    const { certificates } = await lab.api.listCertificates({ authority: 'lab', name: 'CN=race' });
    expect(certificates).toHaveLength(1);
  });

  test('mistakes are refused with their cause', async () => {
    await expectRefusal(createCa('a', { parent: 'none' }), 'notFound', '"none"');
    await expectRefusal(createCa('a', { subject: 'Root' }), 'invalidArgument', 'has no "="');
    await expectRefusal(createCa('a', { defaultProfile: 'none' }), 'notFound', 'no profile');
    await expectRefusal(
      createCa('a', { ocsp: { signer: 'parent' } }),
      'invalidArgument',
      'no parent',
    );
    await expectRefusal(createCa('a/b'), 'invalidArgument', '1 to 32 letters');
    await expectRefusal(lab.api.getAuthority({ name: 'a' }), 'notFound', '"a"');
  });

  test('authorities are listed in pages, oldest first', async () => {
    const names = [];
    let pageToken = '';
    do {
      const page = await lab.api.listAuthorities({ pageSize: 4, pageToken });
      names.push(...page.authorities.map(({ name }) => name));
      pageToken = page.nextPageToken;
    } while (pageToken);
    const { authorities } = await lab.api.listAuthorities({});
    expect(names).toEqual(authorities.map(({ name }) => name));
    expect(names[0]).toBe('lab');
  });
});

describe('revoking an intermediate', () => {
  async function family(name: string) {
    await createCa(`${name}-root`);
    const middle = await createCa(name, { parent: `${name}-root` });
    await createCa(`${name}-child`, { parent: name });
    const path = [(await issue(`${name}-child`)).pem, ...(await chainOf(`${name}-child`))];
    const verdict = async () =>
      opensslVerdict(path, await crlFlags(`${name}-root`, name, `${name}-child`));
    return { middle, verdict };
  }

  test('stops it and those below it, and validators see it', async () => {
    const { middle, verdict } = await family('gone');
    expect(await verdict()).toBe('OK');
    await lab.api.revokeAuthority({ name: 'gone', reason: 'cACompromise' });
    expect(await verdict()).toBe('certificate revoked');
    expect(await ocspStatus('gone-root', middle.pem!)).toBe('revoked');

    const csr = await newRequest('/CN=outside');
    for (const name of ['gone', 'gone-child']) {
      expect(await lab.api.getAuthority({ name })).toMatchObject({ state: 'revoked' });
      const calls = [
        () => issue(name),
        () => createCa('more', { parent: name }),
        () => lab.api.signAuthorityRequest({ name, csr }),
        () => lab.api.crossCertify({ name, other: 'lab' }),
        () => lab.api.crossCertify({ name: 'lab', other: name }),
        () => lab.api.generatePkcs12({ authority: name, subject: 'CN=a', key: 'ec-p256' }),
      ];
      for (const call of calls) await expectRefusal(call(), 'authorityUnusable', 'is revoked');
    }
    await expectRefusal(lab.api.renewAuthority({ name: 'gone' }), 'conflict', 'is revoked');
    await expectRefusal(lab.api.releaseAuthority({ name: 'gone' }), 'conflict', 'for good');
    await issueTrusted('gone-root');
  });

  test('by the serial of its certificate does the same', async () => {
    const { serial } = await createCa('by-serial', { parent: 'lab' });
    await lab.api.revokeCertificate({ authority: 'lab', serial: serial! });
    await expectRefusal(issue('by-serial'), 'authorityUnusable', 'is revoked');
  });

  test('can be a hold, which is lifted', async () => {
    const { verdict } = await family('held');
    await lab.api.revokeAuthority({ name: 'held', reason: 'certificateHold' });
    expect(await lab.api.getAuthority({ name: 'held-child' })).toMatchObject({ state: 'onHold' });
    expect(await verdict()).toBe('certificate revoked');
    await expectRefusal(issue('held-child'), 'authorityUnusable', '"held", above');

    await lab.api.releaseAuthority({ name: 'held' });
    expect(await verdict()).toBe('OK');
    await issueTrusted('held-child');
  });

  test('takes its earlier certificates and cross-certificates too', async () => {
    const { middle } = await family('many');
    await lab.api.renewAuthority({ name: 'many' });
    const { certificates } = await lab.api.crossCertify({ name: 'lab', other: 'many' });
    await lab.api.revokeAuthority({ name: 'many' });
    expect(await ocspStatus('many-root', middle.pem!)).toBe('revoked');
    expect(await ocspStatus('lab', certificates[0].pem)).toBe('revoked');
  });

  test('for a compromise keeps its key from being certified again', async () => {
    const { serial } = await createCa('leaked', { parent: 'lab' });
    await lab.api.renewAuthority({ name: 'leaked' });
    await lab.api.revokeCertificate({ authority: 'lab', serial: serial!, reason: 'cACompromise' });
    await expectRefusal(
      lab.api.renewAuthority({ name: 'leaked' }),
      'keyCompromised',
      'compromised',
    );
  });

  test('is refused for a root', async () => {
    await expectRefusal(
      lab.api.revokeAuthority({ name: 'lab' }),
      'conflict',
      'No authority here issued',
    );
  });
});
