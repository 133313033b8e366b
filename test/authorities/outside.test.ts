import { describe, expect, test } from 'vitest';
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
  chainOf,
  createCa,
  expectRefusal,
  expectTrusted,
  gnutlsVerdict,
  issue,
  issueTrusted,
  lab,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

const LEAF = ['keyUsage=digitalSignature'];

describe("signing an outside CA's request", () => {
  test('gives an intermediate whose own certificates validate', async () => {
    const key = newKey();
    const csr = await newRequest('/O=Partner/CN=Issuing', { key });
    const signed = await lab.api.signAuthorityRequest({ name: 'lab', csr, pathLength: 0 });
    expect(signed).toMatchObject({ kind: 'authority', subject: 'O=Partner,CN=Issuing' });
    expect((await extensionsOf(signed.pem))['Basic Constraints']).toBe(
      'critical CA:TRUE, pathlen:0',
    );
    const leaf = await signOutside(await newRequest('/CN=a'), { key, pem: signed.pem }, LEAF, 1);
    await expectTrusted([leaf, signed.pem, lab.caPem]);
  });

  test('keeps the identifier and limits that it states, within those of the parent', async () => {
    await createCa('narrow', { pathLength: 2 });
    const extensions = [
      'basicConstraints=CA:TRUE,pathlen:5',
      'subjectKeyIdentifier=01:02:03:04',
      'nameConstraints=permitted;DNS:partner.example',
      'extendedKeyUsage=OCSPSigning',
    ];
    const csr = await newRequest('/CN=Stated', { extensions });
    const granted = await extensionsOf(
      (await lab.api.signAuthorityRequest({ name: 'narrow', csr })).pem,
    );
    expect(granted).toMatchObject({
      'Basic Constraints': 'critical CA:TRUE, pathlen:1',
      'Subject Key Identifier': '01:02:03:04',
      'Name Constraints': 'critical Permitted: DNS:partner.example',
    });
    expect(granted).not.toHaveProperty('Extended Key Usage');
  });

  test('refuses a damaged request, a tiny key and an empty subject', async () => {
    const sign = (csr: string) => lab.api.signAuthorityRequest({ name: 'lab', csr });
    const edited = derOf(await newRequest('/CN=original'));
    edited.write('modified', edited.indexOf('original'));
    await expectRefusal(sign(edited.toString('base64')), 'badProofOfPossession', 'does not match');
    await expectRefusal(
      sign(await newRequest('/CN=a', { key: newKey(512) })),
      'keyNotAllowed',
      'RSA-512',
    );
    await expectRefusal(sign(await newRequest('/')), 'nameNotAllowed', 'no subject');
  });
});

describe('an outside parent', () => {
  const install = (name: string, pem: string) => lab.api.installAuthorityCertificate({ name, pem });

  test('gets a request, and its answer puts the authority to work', async () => {
    const parent = await newOutsideCa('/CN=Corporate Root');
    const waiting = await createCa('sub', { outsideParent: true, pathLength: 0 });
    expect(waiting).toMatchObject({ state: 'awaitingCertificate', outsideParent: true, chain: [] });
    expect((await openssl('req -verify -noout', [], waiting.csr)).stderr).toContain('verify OK');
    expect(await lab.api.getAuthorityRequest({ name: 'sub' })).toEqual({ csr: waiting.csr });
    await expectRefusal(issue('sub'), 'authorityUnusable', 'no certificate yet');
    await expectRefusal(
      lab.api.exportAuthority({ name: 'sub' }),
      'authorityUnusable',
      'no certificate yet',
    );

    const answer = await signOutside(waiting.csr!, parent);
    const installed = await install('sub', parent.pem + answer);
    expect(installed).toMatchObject({
      state: 'active',
      chain: [answer, parent.pem],
      pathLength: 0,
      warnings: [],
    });
    expect(installed.csr).toBeUndefined();
    await issueTrusted('sub');
  });

  test('may be strongSwan, which answers in DER and leaves the chain for later', async () => {
    const parent = await newOutsideCa('/CN=Swan Root', { key: newKey(2048) });
    const { csr } = await createCa('swan', { outsideParent: true });
    const files = ['--in', save(csr!), '--cacert', save(parent.pem), '--cakey', save(parent.key)];
    const { bytes } = await succeed('pki', ['--issue', '--ca', '--type', 'pkcs10', ...files]);
    const { warnings } = await lab.api.installAuthorityCertificate({
      name: 'swan',
      files: [bytes],
    });
    expect(warnings).toEqual([expect.stringContaining('"CN=Swan Root" is missing')]);
    expect(await install('swan', parent.pem)).toMatchObject({ warnings: [] });
    await issueTrusted('swan');
  });

  test('renews by request, and the old certificate serves until the answer', async () => {
    const parent = await newOutsideCa('/CN=Renewing Root');
    const { csr } = await createCa('renewing', { outsideParent: true });
    await install('renewing', (await signOutside(csr!, parent, undefined, 30)) + parent.pem);
    const waiting = await lab.api.renewAuthority({ name: 'renewing' });
    const meanwhile = await issue('renewing', { lifetime: '1d' });

    const renewed = await install('renewing', await signOutside(waiting.csr!, parent));
    expect(renewed.notAfter! > waiting.notAfter!).toBe(true);
    await expectTrusted([meanwhile.pem, ...renewed.chain]);
  });

  test('a wrong answer is refused, and the request goes on waiting', async () => {
    const parent = await newOutsideCa('/CN=Picky Root');
    const { csr } = await createCa('picky', { outsideParent: true });
    const answer = await signOutside(csr!, parent);
    const full = await newOutsideCa('/CN=Full', {
      extensions: ['basicConstraints=CA:TRUE,pathlen:0'],
    });
    const mistakes = [
      [parent.pem, 'invalidArgument', 'No certificate in the files matches'],
      [csr!, 'malformed', 'found a CERTIFICATE REQUEST'],
      [await signOutside(csr!, parent, LEAF), 'invalidArgument', 'is not a CA certificate'],
      [await signOutside(csr!, parent, undefined, -1), 'invalidArgument', 'expired at'],
      [answer + (await newOutsideCa('/CN=Picky Root')).pem, 'badSignature', 'is not signed by'],
      [(await signOutside(csr!, full)) + full.pem, 'invalidArgument', 'leaves no room'],
    ];
    for (const [pem, code, cause] of mistakes)
      await expectRefusal(install('picky', pem), code, cause);
    expect(await lab.api.getAuthority({ name: 'picky' })).toMatchObject({ csr });
    await expectRefusal(install('lab', answer), 'conflict', 'no outside parent');
  });

  test('its limits bind the CAs here, and it rolls over by request', async () => {
    const extensions = [...CA_EXTENSIONS, 'nameConstraints=permitted;DNS:example.net'];
    const parent = await newOutsideCa('/CN=Fenced Root', { extensions });
    const { csr } = await createCa('bound', { outsideParent: true });
    await install('bound', (await signOutside(csr!, parent)) + parent.pem);
    await expectRefusal(
      issue('bound', { subject: '/CN=a.example.org' }),
      'nameNotAllowed',
      'Fenced Root',
    );

    const successor = await lab.api.rollOverAuthority({ name: 'bound' });
    await expectRefusal(
      lab.api.switchAuthority({ name: 'bound' }),
      'authorityUnusable',
      'no certificate yet',
    );
    await install(successor.name, (await signOutside(successor.csr!, parent)) + parent.pem);
    await lab.api.switchAuthority({ name: 'bound' });
    expect(await issueTrusted('bound', { subject: '/CN=a.example.net' })).toMatchObject({
      authority: 'bound-2',
    });
  });

  test('a parent that ends before the certificate it gave is pointed out', async () => {
    const key = newKey();
    const pem = await signOutside(
      await newRequest('/CN=Brief Root', { key }),
      { key },
      CA_EXTENSIONS,
      2,
    );
    const { csr } = await createCa('outliving', { outsideParent: true });
    const { warnings } = await install('outliving', (await signOutside(csr!, { key, pem })) + pem);
    expect(warnings).toEqual([expect.stringContaining('"CN=Brief Root" ends sooner')]);
  });
});

describe('cross-certification', () => {
  test("lets one root's trust extend to another's certificates, one way or both", async () => {
    const [east, west] = [await createCa('east'), await createCa('west')];
    await createCa('west-sub', { parent: 'west' });
    const fromWest = [(await issue('west-sub')).pem, (await chainOf('west-sub'))[0]];
    const fromEast = (await issue('east')).pem;
    expect(await opensslVerdict([...fromWest, east.pem!])).toMatch(/unable to get local issuer/);

    const oneWay = await lab.api.crossCertify({ name: 'east', other: 'west' });
    expect(oneWay.certificates).toMatchObject([{ authority: 'east', subject: west.subject }]);
    await expectTrusted([...fromWest, oneWay.certificates[0].pem, east.pem!]);

    const { certificates } = await lab.api.crossCertify({
      name: 'east',
      other: 'west',
      mutual: true,
    });
    await expectTrusted([fromEast, certificates[1].pem, west.pem!]);
    expect(await chainOf('west')).toEqual([west.pem]);
  });

  test('can fence the other in', async () => {
    await createCa('guest');
    const nameConstraints = { permitted: ['dns:guest.example'] };
    const { certificates } = await lab.api.crossCertify({
      name: 'lab',
      other: 'guest',
      nameConstraints,
    });
    const pathFor = async (host: string) => {
      const { pem } = await issue('guest', { extensions: [`subjectAltName=DNS:${host}`] });
      return [pem, certificates[0].pem, lab.caPem];
    };
    await expectTrusted(await pathFor('a.guest.example'));
    const stray = await pathFor('a.example.net');
    expect(await opensslVerdict(stray)).toBe('permitted subtree violation');
    expect(await gnutlsVerdict(stray)).toContain('violates the signer');
  });

  test('of an authority by itself is refused', async () => {
    await expectRefusal(
      lab.api.crossCertify({ name: 'lab', other: 'lab' }),
      'invalidArgument',
      'itself',
    );
  });
});
