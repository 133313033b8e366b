import { beforeAll, describe, expect, test } from 'vitest';
import {
  CA_EXTENSIONS,
  extensionsOf,
  newOutsideCa,
  newRequest,
  signOutside,
  type OutsideCa,
} from '../pkix/openssl.js';
import {
  chainOf,
  createCa,
  expectRefusal,
  gnutlsVerdict,
  issue,
  issueTrusted,
  lab,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

const [GOLD, SILVER, BRONZE] = ['2.999.1', '2.999.2', '2.999.3'];

describe('path length', () => {
  test('counts down, and at zero no CA may follow', async () => {
    const chain = [
      await createCa('two', { pathLength: 2 }),
      await createCa('one', { parent: 'two' }),
      await createCa('zero', { parent: 'one' }),
    ];
    for (const [index, { pem }] of chain.entries()) {
      expect((await extensionsOf(pem))['Basic Constraints']).toBe(
        `critical CA:TRUE, pathlen:${2 - index}`,
      );
    }
    await issueTrusted('zero');

    const csr = await newRequest('/CN=outside');
    const calls = [
      () => createCa('below', { parent: 'zero' }),
      () => lab.api.signAuthorityRequest({ name: 'zero', csr }),
      () => lab.api.crossCertify({ name: 'zero', other: 'lab' }),
    ];
    for (const call of calls) await expectRefusal(call(), 'invalidArgument', 'allows no CA below');
    await expectRefusal(
      createCa('greedy', { parent: 'two', pathLength: 2 }),
      'invalidArgument',
      'is more than',
    );
  });
});

describe('certificate policies', () => {
  const underPolicy = async (pem: string, name: string, policy: string) =>
    opensslVerdict([pem, ...(await chainOf(name))], ['-policy_check', '-policy', policy]);

  test('pass down the chain, and requireExplicitPolicy makes a validator insist on one', async () => {
    await createCa('policy-root', { policies: [GOLD, SILVER] });
    const strict = await createCa('strict', { parent: 'policy-root', requireExplicitPolicy: 0 });
    expect(await extensionsOf(strict.pem)).toMatchObject({
      'Certificate Policies': `Policy: ${GOLD} Policy: ${SILVER}`,
      'Policy Constraints': 'critical Require Explicit Policy:0',
    });
    await createCa('gold', { parent: 'strict', policies: [GOLD] });
    const { pem } = await issue('gold');
    expect(await underPolicy(pem, 'gold', GOLD)).toBe('OK');
    expect(await underPolicy(pem, 'gold', SILVER)).toBe('no explicit policy');
  });

  test("a parent's bind its children and their profiles", async () => {
    await createCa('binding', { policies: [GOLD, SILVER] });
    await expectRefusal(
      createCa('a', { parent: 'binding', policies: [BRONZE] }),
      'invalidArgument',
      BRONZE,
    );
    const partly = await createCa('partly', { parent: 'binding', policies: [GOLD, BRONZE] });
    expect(partly.warnings).toEqual([expect.stringContaining(BRONZE)]);
    expect((await extensionsOf((await issueTrusted('partly')).pem))['Certificate Policies']).toBe(
      `Policy: ${GOLD}`,
    );

    await lab.api.createProfile({ name: 'silver', policies: [SILVER] });
    await expectRefusal(issue('partly', { profile: 'silver' }), 'invalidArgument', SILVER);
    const { pem } = await issue('binding', { profile: 'silver' });
    expect((await extensionsOf(pem))['Certificate Policies']).toBe(`Policy: ${SILVER}`);
  });

  test('a CA that requires a policy and names none still issues what validates', async () => {
    await createCa('unnamed', { parent: 'lab', requireExplicitPolicy: 0 });
    expect(await underPolicy((await issue('unnamed')).pem, 'unnamed', GOLD)).toBe('OK');
  });

  test('a policy below an intermediate that lists none gets a warning, since it cannot hold', async () => {
    await createCa('bare', { parent: 'lab' });
    await lab.api.createProfile({ name: 'gold', policies: [GOLD] });
    const { pem, warnings } = await issue('bare', { profile: 'gold' });
    const flags = ['-explicit_policy', '-policy', GOLD];
    expect(await opensslVerdict([pem, ...(await chainOf('bare'))], flags)).toBe(
      'no explicit policy',
    );
    expect(warnings).toEqual([expect.stringContaining('"O=Example,CN=bare" lists no policy')]);

    const direct = await issue('lab', { profile: 'gold' });
    expect([await opensslVerdict([direct.pem, lab.caPem], flags), direct.warnings]).toEqual([
      'OK',
      [],
    ]);
  });
});

describe('name constraints', () => {
  test('are written as given, and bind every CA below', async () => {
    const nameConstraints = {
      permitted: ['dns:example.net', 'email:example.net', 'ip:10.0.0.0/8', 'directory:O=Example'],
      excluded: ['dns:secret.example.net'],
    };
    const fenced = await createCa('fenced', { parent: 'lab', nameConstraints });
    expect(fenced.nameConstraints).toEqual(nameConstraints);
    expect((await extensionsOf(fenced.pem))['Name Constraints']).toBe(
      'critical Permitted: DNS:example.net email:example.net IP:10.0.0.0/255.0.0.0 ' +
        'DirName:O = Example Excluded: DNS:secret.example.net',
    );

    await createCa('inside', { parent: 'fenced' });
    const named = (name: string) => ({ extensions: [`subjectAltName=${name}`] });
    const { pem } = await issue('inside', named('DNS:gw1.example.net,IP:10.1.1.1'));
    expect(await opensslVerdict([pem, ...(await chainOf('inside'))])).toBe('OK');
    await expectRefusal(issue('inside', named('DNS:example.org')), 'nameNotAllowed', 'CN=fenced');
    await expectRefusal(
      createCa('a', { parent: 'inside', subject: 'O=Other' }),
      'nameNotAllowed',
      'O=Other',
    );
    const wider = { permitted: ['dns:example.org'] };
    await expectRefusal(
      createCa('a', { parent: 'inside', nameConstraints: wider }),
      'nameNotAllowed',
      'is outside',
    );
  });

  test('on hosts and mailboxes satisfy all three validators', async () => {
    const permitted = ['dns:example.net', 'email:example.net'];
    await createCa('hosts', { parent: 'lab', nameConstraints: { permitted } });
    const extensions = ['subjectAltName=DNS:gw1.example.net,email:a@example.net'];
    expect(await issueTrusted('hosts', { extensions })).toMatchObject({ warnings: [] });
    expect(await issueTrusted('hosts', { profile: 'vpn-user' })).toMatchObject({ warnings: [] });
  });

  test('a server with no DNS name is warned that GnuTLS will refuse it', async () => {
    const { chain } = await createCa('servers', {
      nameConstraints: { permitted: ['dns:example.net'] },
    });
    const { pem, warnings } = await issue('servers');
    expect(await opensslVerdict([pem, ...chain])).toBe('OK');
    expect(await gnutlsVerdict([pem, ...chain])).toContain('violates the signer');
    expect(warnings).toEqual([expect.stringContaining('GnuTLS')]);
  });
});

describe('pkilab refuses a name exactly where OpenSSL would refuse the certificate', () => {
  const CONSTRAINTS = [
    'nameConstraints=critical,@limits',
    '[limits]',
    'permitted;DNS.1=example.net',
    'permitted;DNS.2=.example.org',
    'excluded;DNS=secret.example.net',
    'permitted;email.1=example.net',
    'permitted;email.2=.example.org',
    'permitted;IP.1=10.0.0.0/255.0.0.0',
    'permitted;IP.2=2001:db8::/ffff:ffff::',
    'excluded;IP=10.9.0.0/255.255.0.0',
    'permitted;URI=.example.net',
    'permitted;dirName=base',
    '[base]',
    'O=Example',
  ];
  let twin: OutsideCa;
  let root: OutsideCa;

  beforeAll(async () => {
    if (!lab) return;
    root = await newOutsideCa('/CN=Outside Root');
    twin = await newOutsideCa('/CN=Twin', {
      parent: root,
      extensions: [...CA_EXTENSIONS, ...CONSTRAINTS],
    });
    await lab.api.importAuthority({ name: 'twin', pem: twin.key + twin.pem + root.pem });
  });

  test.each([
    ['/O=Example/CN=a', 'DNS:example.net,DNS:A.B.Example.NET,DNS:a.example.org', true],
    ['/O=Example/CN=a', 'DNS:badexample.net', false],
    ['/O=Example/CN=a', 'DNS:example.org', false],
    ['/O=Example/CN=a', 'DNS:a.example.net,DNS:db.secret.example.net', false],
    ['/O=Example/CN=a', 'email:a@example.net,email:a@mail.example.org', true],
    ['/O=Example/CN=a', 'email:a@mail.example.net', false],
    ['/O=Example/CN=a', 'IP:10.255.0.1,IP:2001:db8::1', true],
    ['/O=Example/CN=a', 'IP:10.9.0.1', false],
    ['/O=Example/CN=a', 'IP:2001:db9::1', false],
    ['/O=Example/CN=a', 'URI:https://a.example.net:8443/x', true],
    ['/O=Example/CN=a', 'URI:https://example.com/.example.net', false],
    ['/O=EXAMPLE/OU=Lab/CN=a.example.net', '', true],
    ['/CN=a/O=Example', '', false],
    ['/O=Example Two/CN=a', '', false],
    ['/O=Example/CN=a.example.com', '', false],
    ['/O=Example/CN=a.example.com', 'DNS:a.example.net', true],
    ['/O=Example/emailAddress=a@example.com', '', false],
  ])('%s with "%s": allowed is %s', async (subject, names, isAllowed) => {
    const csr = await newRequest(subject, { extensions: names ? [`subjectAltName=${names}`] : [] });
    if (isAllowed) {
      const { pem } = await issue('twin', { csr });
      expect(await opensslVerdict([pem, twin.pem, root.pem])).toBe('OK');
    } else {
      const forced = await signOutside(csr, twin, [
        names && `subjectAltName=${names}`,
        'keyUsage=digitalSignature',
      ]);
      expect(await opensslVerdict([forced, twin.pem, root.pem])).toMatch(/subtree violation/);
      await expectRefusal(
        issue('twin', { csr }),
        'nameNotAllowed',
        'name constraints of "CN=Twin"',
      );
    }
  });
});
