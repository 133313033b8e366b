import { describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { extensionsOf, newKey } from '../pkix/openssl.js';
import {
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

const rsaKey = newKey(2048);
const SERVER = 'TLS Web Server Authentication';
const CLIENT = 'TLS Web Client Authentication';
const IKE = 'ipsec Internet Key Exchange';

describe('shipped profiles', () => {
  test.each([
    [
      'ipsec-gateway',
      'Digital Signature, Key Encipherment',
      [SERVER, CLIENT, IKE, '1.3.6.1.5.5.8.2.2'],
    ],
    ['vpn-user', 'Digital Signature, Key Encipherment', [CLIENT, IKE]],
    ['tls-server', 'Digital Signature, Key Encipherment', [SERVER]],
    ['tls-client', 'Digital Signature', [CLIENT]],
  ])('%s is good for its purposes and no others', async (profile, usage, purposes) => {
    const { pem } = await issueTrusted('lab', { profile, key: rsaKey });
    expect(await extensionsOf(pem)).toMatchObject({
      'Key Usage': `critical ${usage}`,
      'Extended Key Usage': purposes.join(', '),
    });
    const path = [pem, lab.caPem];
    const accepted = [
      await opensslVerdict(path, ['-purpose', 'sslserver']),
      await gnutlsVerdict(path, ['--verify-purpose', '1.3.6.1.5.5.7.3.2']),
    ].map((verdict) => verdict === 'OK');
    expect(accepted).toEqual([purposes.includes(SERVER), purposes.includes(CLIENT)]);
  });
});

describe('what a profile decides', () => {
  test('the lifetime, usages and policies', async () => {
    await lab.api.createProfile({
      name: 'custom',
      lifetime: '30d',
      keyUsages: ['nonRepudiation', 'keyAgreement', 'dataEncipherment'],
      extendedKeyUsages: ['emailProtection', '2.999.7'],
      policies: ['2.999.1'],
    });
    const { pem, issuedAt, notAfter, profile } = await issue('lab', { profile: 'custom' });
    expect(profile).toBe('custom');
    expect(Math.round((Date.parse(notAfter) - Date.parse(issuedAt)) / DAY)).toBe(30);
    expect(await extensionsOf(pem)).toMatchObject({
      'Key Usage': 'critical Non Repudiation, Key Agreement',
      'Extended Key Usage': 'E-mail Protection, 2.999.7',
      'Certificate Policies': 'Policy: 2.999.1',
    });
    const forRsa = await issue('lab', { profile: 'custom', key: rsaKey });
    expect((await extensionsOf(forRsa.pem))['Key Usage']).toBe(
      'critical Non Repudiation, Data Encipherment',
    );
  });

  test('a key that fits none of its usages is refused', async () => {
    await lab.api.createProfile({ name: 'wrapping', keyUsages: ['keyEncipherment'] });
    await expectRefusal(issue('lab', { profile: 'wrapping' }), 'keyNotAllowed', 'No key usage');
  });

  const keys = {
    'rsa-512': newKey(512),
    'rsa-1024': newKey(1024),
    'rsa-2048': rsaKey,
    'ec-p256': newKey(),
    'ec-p384': newKey('P-384'),
  };

  test.each([
    [[], ['rsa-1024', 'rsa-2048', 'ec-p256', 'ec-p384']],
    [['rsa'], ['rsa-1024', 'rsa-2048']],
    [
      ['rsa-512', 'ec'],
      ['rsa-512', 'ec-p256', 'ec-p384'],
    ],
    [
      ['rsa-2048+', 'ec-p384+'],
      ['rsa-2048', 'ec-p384'],
    ],
  ])('allowedKeys %j takes %j', async (allowedKeys, expected) => {
    const profile = `keys${allowedKeys.join('').replaceAll('+', '')}`;
    await lab.api.createProfile({ name: profile, allowedKeys });
    for (const [label, key] of Object.entries(keys)) {
      const call = issue('lab', { profile, key });
      if (expected.includes(label)) expect(await call).toMatchObject({ key: label });
      else await expectRefusal(call, 'keyNotAllowed', label.toUpperCase());
    }
  });

  test('allowedNames holds for every alternative name, and for hosts in the subject', async () => {
    await lab.api.createProfile({
      name: 'named',
      allowedNames: ['dns:*.example.net', 'ip:10.0.0.0/8', 'directory:O=Example'],
    });
    const ask = (subject: string, names: string) =>
      issue('lab', { profile: 'named', subject, extensions: [`subjectAltName=${names}`] });
    const { altNames } = await ask('/O=Example/CN=gw1', 'DNS:gw1.example.net,IP:10.0.0.1');
    expect(altNames).toEqual(['dns:gw1.example.net', 'ip:10.0.0.1']);
    const refused = [
      ['/O=Example/CN=gw1', 'DNS:gw1.example.net,DNS:example.net', 'dns:example.net'],
      ['/O=Example/CN=gw1', 'IP:192.0.2.1', 'ip:192.0.2.1'],
      ['/O=Example/CN=gw1', 'email:a@example.net', 'email:a@example.net'],
      ['/O=Example/CN=gw1', 'otherName:1.3.6.1.4.1.311.20.2.3;UTF8:admin@example.net', 'other:'],
      ['/O=Example/CN=gw1.example.org', 'IP:10.0.0.1', 'dns:gw1.example.org'],
      ['/O=Other/CN=gw1', 'IP:10.0.0.1', 'directory:O=Other'],
    ];
    for (const [subject, names, cause] of refused)
      await expectRefusal(ask(subject, names), 'nameNotAllowed', cause);
  });
});

describe('managing profiles', () => {
  test('one starts from another, and a change holds from the next certificate', async () => {
    const copy = await lab.api.createProfile({ name: 'copy', from: 'tls-client', lifetime: '7d' });
    expect(copy).toMatchObject({ lifetime: '7d', extendedKeyUsages: ['clientAuth'] });
    expect(await extensionsOf((await issue('lab', { profile: 'copy' })).pem)).toHaveProperty(
      'Extended Key Usage',
      CLIENT,
    );

    await lab.api.updateProfile({
      name: 'copy',
      description: 'Any use.',
      clear: ['extendedKeyUsages'],
    });
    expect(await lab.api.getProfile({ name: 'copy' })).toMatchObject({
      lifetime: '7d',
      description: 'Any use.',
    });
    expect(await extensionsOf((await issue('lab', { profile: 'copy' })).pem)).not.toHaveProperty(
      'Extended Key Usage',
    );
  });

  test('one that is in use cannot be deleted', async () => {
    const remove = () => lab.api.deleteProfile({ name: 'used' });
    await lab.api.createProfile({ name: 'used' });
    await createCa('user', { defaultProfile: 'used' });
    expect(await issue('user')).toMatchObject({ profile: 'used' });
    await expectRefusal(remove(), 'conflict', 'authority "user"');

    await lab.api.updateAuthority({ name: 'user', clear: ['defaultProfile'] });
    await lab.api.createCredential({ name: 'spokes', authority: 'user', profile: 'used' });
    await expectRefusal(remove(), 'conflict', 'credential "spokes"');
    await lab.api.deleteCredential({ name: 'spokes' });
    await remove();
    await expectRefusal(issue('user', { profile: 'used' }), 'notFound', 'no profile named "used"');
  });

  test('they are listed by name, in pages', async () => {
    const names = (await lab.api.listProfiles({})).profiles.map(({ name }) => name);
    expect(names).toEqual(names.toSorted());
    const first = await lab.api.listProfiles({ pageSize: 2 });
    const second = await lab.api.listProfiles({ pageSize: 2, pageToken: first.nextPageToken });
    expect([...first.profiles, ...second.profiles].map(({ name }) => name)).toEqual(
      names.slice(0, 4),
    );
  });

  test.each([
    [{ name: 'vpn-user' }, 'alreadyExists', 'already a profile'],
    [{ from: 'none' }, 'notFound', '"none"'],
    [{ keyUsages: ['keyCertSign'] }, 'invalidArgument', 'keyUsages'],
    [{ extendedKeyUsages: ['web'] }, 'invalidArgument', 'serverAuth'],
    [{ allowedKeys: ['2048'] }, 'invalidArgument', 'rsa-2048'],
    [{ allowedNames: ['example.net'] }, 'invalidArgument', 'not a range of names'],
    [{ lifetime: '0s' }, 'invalidArgument', 'at least 1s'],
  ])('%j is refused', async (given: object, code, cause) => {
    await expectRefusal(lab.api.createProfile({ name: 'bad', ...given }), code, cause);
  });
});
