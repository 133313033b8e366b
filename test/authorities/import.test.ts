import { expect, test } from 'vitest';
import {
  CA_EXTENSIONS,
  derOf,
  extensionsOf,
  newKey,
  newOutsideCa,
  newRequest,
  openssl,
  signOutside,
  succeed,
} from '../pkix/openssl.js';
import { save } from '../support/scratch.js';
import {
  crlFlags,
  everythingKept,
  secretNumberOf,
  expectRefusal,
  expectTrusted,
  issue,
  issueTrusted,
  lab,
  ocspStatus,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

const importPem = (name: string, pem: string, password?: string) =>
  lab.api.importAuthority({ name, pem, password });

test('a root from PEM issues under its own name and key identifier', async () => {
  const extensions = [...CA_EXTENSIONS, 'subjectKeyIdentifier=0a:0b:0c'];
  const root = await newOutsideCa('/C=CH/O=Zürich AG/CN=Old Root', {
    key: newKey(2048),
    extensions,
  });
  const imported = await importPem('old', root.pem + root.key);
  expect(imported).toMatchObject({
    pem: root.pem,
    key: 'rsa-2048',
    outsideParent: false,
    warnings: [expect.stringContaining('revoked before')],
  });
  // Its certificate allows neither encryption nor signing, so SCEP needs an RA.
  expect(imported.scep).toMatchObject({ useRa: true });

  const { pem } = await issueTrusted('old');
  expect((await extensionsOf(pem))['Authority Key Identifier']).toBe('0A:0B:0C');
  expect(await opensslVerdict([pem, root.pem], await crlFlags('old'))).toBe('OK');
  expect(await ocspStatus('old', pem)).toBe('good');

  const renewed = await lab.api.renewAuthority({ name: 'old' });
  await expectTrusted([pem, renewed.pem!]);
});

test.each(['-macalg sha256', '-legacy'])(
  'an intermediate from PKCS#12 (%s) keeps its chain',
  async (flags) => {
    const root = await newOutsideCa(`/CN=Root ${flags}`);
    const sub = await newOutsideCa(`/CN=Sub ${flags}`, { parent: root });
    const parts = ['-in', save(sub.pem + root.pem), '-inkey', save(sub.key)];
    const { bytes } = await openssl(`pkcs12 -export -passout pass:right ${flags}`, parts);
    const request = { name: `p12${flags.replace(' ', '-')}`, files: [bytes] };

    await expectRefusal(lab.api.importAuthority(request), 'invalidArgument', 'is encrypted');
    await expectRefusal(
      lab.api.importAuthority({ ...request, password: 'wrong' }),
      'invalidArgument',
      'does not open',
    );
    const imported = await lab.api.importAuthority({ ...request, password: 'right' });
    expect(imported).toMatchObject({ chain: [sub.pem, root.pem], outsideParent: true });
    await issueTrusted(request.name);
  },
);

test("a CA of strongSwan's comes as two DER files", async () => {
  const key = (await succeed('pki', ['--gen', '--type', 'ecdsa', '--size', '384'])).bytes;
  const root = await succeed('pki', ['--self', '--ca', '--in', save(key), '--dn', 'C=CH, CN=Swan']);
  const imported = await lab.api.importAuthority({ name: 'swan', files: [key, root.bytes] });
  expect(imported).toMatchObject({ subject: 'C=CH,CN=Swan', signatureHash: 'sha384' });
  await issueTrusted('swan');
});

test("a CA of GnuTLS's comes with text around its PEM", async () => {
  const key = (await succeed('certtool', ['--generate-privkey', '--key-type', 'ecdsa'])).stdout;
  const template = save('cn = "Gnu"\nca\ncert_signing_key\ncrl_signing_key\nexpiration_days = 30');
  const root = await succeed('certtool', [
    '-s',
    '--load-privkey',
    save(key),
    '--template',
    template,
  ]);
  await importPem('gnu', key + root.stdout);
  await issueTrusted('gnu');
});

test('an intermediate joins a parent that is here, which can then revoke it', async () => {
  const root = await newOutsideCa('/CN=Family Root');
  const sub = await newOutsideCa('/CN=Family Sub', { parent: root });
  await importPem('family', root.key + root.pem);
  expect(await importPem('family-sub', sub.key + sub.pem)).toMatchObject({ parent: 'family' });
  expect(await ocspStatus('family', sub.pem)).toBe('good');

  await lab.api.revokeAuthority({ name: 'family-sub' });
  expect(await ocspStatus('family', sub.pem)).toBe('revoked');
  await expectRefusal(issue('family-sub'), 'authorityUnusable', 'is revoked');
});

test('an intermediate joins its parent when that is imported after it', async () => {
  const root = await newOutsideCa('/CN=Late Root');
  const sub = await newOutsideCa('/CN=Early Sub', { parent: root });
  await importPem('early', sub.key + sub.pem + root.pem);
  await importPem('late', root.key + root.pem);
  expect(await lab.api.getAuthority({ name: 'early' })).toMatchObject({
    parent: 'late',
    chain: [sub.pem, root.pem],
  });
  expect(await ocspStatus('late', sub.pem)).toBe('good');
});

test('an outside CA that was signed here and then revoked stays revoked when imported', async () => {
  const key = newKey();
  const csr = await newRequest('/CN=Returning', { key });
  const { pem, serial } = await lab.api.signAuthorityRequest({ name: 'lab', csr });
  await lab.api.revokeCertificate({ authority: 'lab', serial });
  expect(await importPem('returning', key + pem)).toMatchObject({
    parent: 'lab',
    state: 'revoked',
  });
});

test('an expired root is taken with a warning, and works once renewed', async () => {
  const key = newKey();
  const pem = await signOutside(
    await newRequest('/CN=Lapsed', { key }),
    { key },
    CA_EXTENSIONS,
    -1,
  );
  expect(await importPem('lapsed', key + pem)).toMatchObject({
    state: 'expired',
    warnings: [expect.stringContaining('expired at'), expect.stringContaining('revoked before')],
  });
  await expectRefusal(issue('lapsed'), 'authorityUnusable', 'expired at');
  await lab.api.renewAuthority({ name: 'lapsed', lifetime: '1y' });
  await issueTrusted('lapsed');
});

test('what is not one whole CA is refused, and nothing is added', async () => {
  const root = await newOutsideCa('/CN=Whole');
  const leaf = await newOutsideCa('/CN=Leaf', {
    parent: root,
    extensions: ['basicConstraints=CA:FALSE'],
  });
  const tiny = await newOutsideCa('/CN=Tiny', { key: newKey(512) });
  const mistakes = [
    [root.pem, 'invalidArgument', 'no private key'],
    [root.key, 'invalidArgument', 'No certificate in the files matches'],
    [root.pem + leaf.key, 'invalidArgument', 'No certificate in the files matches'],
    [root.pem + root.key + leaf.key, 'invalidArgument', 'more than one private key'],
    [leaf.pem + leaf.key, 'invalidArgument', 'is not a CA certificate'],
    [tiny.pem + tiny.key, 'keyNotAllowed', 'RSA-512'],
    ['hello', 'malformed', 'no PEM, DER or base64'],
  ];
  for (const [pem, code, cause] of mistakes)
    await expectRefusal(importPem('whole', pem), code, cause);
  await expectRefusal(importPem('lab', root.pem + root.key), 'alreadyExists', 'named "lab"');
  await importPem('whole', root.pem + root.key);
  await expectRefusal(importPem('again', root.pem + root.key), 'alreadyExists', 'as "whole"');
});

test('the key is stored sealed, the password not at all, and the CA outlasts a restart', async () => {
  const root = await newOutsideCa('/CN=Sealed');
  const { stdout } = await openssl('pkey -aes256 -passout pass:import-password', [], root.key);
  await importPem('sealed', stdout + root.pem, 'import-password');
  const traces = await everythingKept();
  expect(traces).toContain(derOf(root.pem).toString('hex'));
  expect(traces).not.toContain(secretNumberOf(root.key));
  expect(traces).not.toContain('import-password');

  await lab.restart();
  await issueTrusted('sealed');
});
