// The model of the Junos command line judges other tests, so here it meets known mistakes.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { fingerprint } from '../../lib/pkix/digests.js';
import { encodePkcs12 } from '../../lib/pkix/key-files/pkcs12-writer.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { startLab, type Lab } from '../support/lab.js';
import { Srx } from './model/srx.js';

const POLICY = '1.3.6.1.4.1.32473.1';
const PKI = 'set security pki';
const PROFILE = `${PKI} ca-profile p`;
const REQUEST = 'request security pki';
const ENROLL_CA = `${REQUEST} ca-certificate enroll ca-profile p`;
const NEW_KEY = `${REQUEST} generate-key-pair certificate-id c type rsa size 1024`;
const VERIFY = `${REQUEST} local-certificate verify certificate-id c`;
const GATEWAY = 'set security ike gateway g';

let lab: Lab;
let count = 0;
beforeAll(async () => {
  lab = await startLab();
  await lab.api.createAuthority({
    name: 'sub',
    subject: 'CN=sub',
    parent: 'lab',
    policies: [POLICY],
  });
  // With an ECDSA key it has an RA, and its specimens are quick to make.
  await lab.api.createAuthority({ name: 'ra', subject: 'CN=ra', key: 'ec-p256' });
});
afterEach(() => lab.api.clearFaults({}));
afterAll(() => lab.stop());

const committing = (...lines) => ['configure', ...lines, 'commit and-quit'].join('\n');
const times = (length, line) => Array.from({ length }, (_, index) => line(index + 1));

async function succeeds(work) {
  const result = await work;
  expect(result.errors).toEqual([]);
  return result;
}

async function fails(work, reason) {
  expect((await work).errors.join('\n')).toContain(reason);
}

const type = (srx, ...lines) => succeeds(srx.paste(lines.join('\n')));
const commit = (srx, ...lines) => type(srx, committing(...lines));

function profileLines(path, name = 'p') {
  const profile = `${PKI} ca-profile ${name}`;
  return [`${profile} ca-identity ${name}`, `${profile} enrollment url ${lab.url}/${path}`];
}

/** A device with its profile and key, and the lines that would take it further. */
async function prepared({ protocol = 'scep', authority = 'lab', ...options } = {}) {
  const name = `gw${++count}`;
  const subject = `DC=example,CN=${name},OU=east,OU=lab`;
  const dns = `${name}.example.net`;
  const { secret } = await lab.api.createDevice({
    name,
    authority,
    subject,
    dns: [dns],
    lifetime: '10d',
  });
  const srx = new Srx({ lab, ...options });
  await commit(srx, ...profileLines(`${protocol.replace('v2', '')}/${authority}`));
  await type(srx, NEW_KEY);

  const caDn = (await lab.api.getAuthority({ name: authority })).subject;
  const password = `challenge-password "${secret}"`;
  const account =
    protocol === 'scep' ? password : `ca-reference ${name} ca-secret "${secret}" ca-dn "${caDn}"`;
  const enroll = `${REQUEST} local-certificate enroll ${protocol} ca-profile p certificate-id c ${account} subject "${subject}" domain-name ${dns}`;
  const renewal = `${PKI} auto-re-enrollment ${protocol} certificate-id c`;
  const renewalLines = [
    `${renewal} ca-profile-name p`,
    `${renewal} re-enroll-trigger-time-percentage 20`,
    ...(protocol === 'scep' ? [`${renewal} ${password}`] : []),
  ];
  return { srx, name, dns, secret, enroll, renewal, renewalLines };
}

async function enrolled(options = {}) {
  const device = await prepared(options);
  if (options.protocol !== 'cmpv2') await type(device.srx, ENROLL_CA, 'yes');
  await type(device.srx, device.enroll);
  await succeeds(device.srx.settle());
  return device;
}

const TUNNEL = [
  'set security ike proposal i authentication-method rsa-signatures',
  'set security ike proposal i dh-group group14',
  'set security ike proposal i authentication-algorithm sha-256',
  'set security ike proposal i encryption-algorithm aes-256-cbc',
  'set security ike policy i proposals i',
  'set security ike policy i certificate local-certificate c',
  `${GATEWAY} ike-policy i`,
  `${GATEWAY} external-interface ge-0/0/0.0`,
  `${GATEWAY} version v2-only`,
  `${GATEWAY} local-identity distinguished-name`,
  'set security ipsec policy i proposal-set standard',
  'set security ipsec vpn v ike gateway g',
  'set security ipsec vpn v ike ipsec-policy i',
  'set security ipsec vpn v bind-interface st0.1',
  'set interfaces st0 unit 1 family inet',
  'set security zones security-zone untrust host-inbound-traffic system-services ike',
];
const HUB = [...TUNNEL, `${GATEWAY} dynamic distinguished-name wildcard "OU=lab"`];
const SPOKE = [
  ...TUNNEL,
  `${GATEWAY} address 192.0.2.1`,
  `${GATEWAY} remote-identity distinguished-name`,
];

describe('a line', () => {
  test.each([
    ['reboot now', 'unknown command'],
    [`${PROFILE} ca-identity p`, 'needs configuration mode'],
    [`configure\n${NEW_KEY}`, 'unknown command in configuration mode'],
    [`configure\n${PROFILE} ca-identity p\nexit`, 'uncommitted changes'],
    [`configure\n${PROFILE} ca-identity p\nrun ${ENROLL_CA}`, 'not in the committed'],
    ['yes', 'unknown command'],
    ['# a\tb', 'control character'],
    [`${REQUEST} generate-key-pair type rsa`, 'certificate-id is missing'],
    [`${NEW_KEY} size 2048`, 'given twice'],
    [`${REQUEST} generate-key-pair certificate-id c type ecdsa size 2048`, 'not one of 256'],
    [`${NEW_KEY}\n${NEW_KEY}`, 'already exists'],
    [
      `${NEW_KEY}\n${REQUEST} generate-certificate-request certificate-id c subject CN=a b`,
      'syntax error at b',
    ],
    [
      `${NEW_KEY}\n${REQUEST} generate-certificate-request certificate-id c subject "UID=a"`,
      'not a value of',
    ],
    [
      `${NEW_KEY}\n${REQUEST} generate-certificate-request certificate-id c subject CN=a digest sha-384`,
      'does not sign with',
    ],
  ])('is refused: %s', async (text, reason) => {
    await fails(new Srx({ lab }).paste(text), reason);
  });

  test.each([
    [`${PROFILE} colour blue`, 'syntax error at colour'],
    [`${PROFILE} enrollment`, 'incomplete'],
    [`${PROFILE} enrollment retry 1081`, 'from 0 to 1080'],
    [`${PROFILE} ca-identity "open`, 'bad quoting'],
    [`${PROFILE} enrollment url http://a/?b`, 'bad quoting'],
    [`${PKI} ca-profile a.b ca-identity p`, 'not a name'],
    [`${PKI} ca-profile ${'a'.repeat(33)} ca-identity p`, 'not a name'],
    [`${GATEWAY} external-interface INTERFACE`, 'placeholder'],
    [`${GATEWAY} address PEER-ADDRESS`, 'placeholder'],
    [`${GATEWAY} address 192.0.2.256`, 'not an address'],
    [`${GATEWAY} dynamic distinguished-name wildcard "OU=a,OU=b"`, 'one value for each'],
    ['set security zones security-zone ZONE', 'placeholder'],
    ['set security ipsec vpn v bind-interface st0.UNIT', 'not a unit of st0'],
    ['delete security pki ca-profil p', 'syntax error'],
  ])('is refused in configuration mode: %s', async (line, reason) => {
    await fails(new Srx({ lab }).paste(`configure\n${line}`), reason);
  });

  test.each([
    [`configure\n${PROFILE} proxy-profile x`, '18.1', '18.2'],
    [
      `configure\ndelete security pki auto-re-enrollment scep certificate-id c re-enroll-time`,
      '21.3',
      '21.4',
    ],
    [`${REQUEST} generate-key-pair certificate-id c type ecdsa size 521`, '18.4R2', '19.1'],
  ])('needs its release: %s', async (text, before, release) => {
    await fails(new Srx({ lab, release: before }).paste(text), `needs Junos ${release}`);
    await type(new Srx({ lab, release }), text);
  });
});

describe('the configuration', () => {
  test('set replaces a leaf, switches a choice and adds to a list', async () => {
    const srx = new Srx({ lab });
    for (const [word, method] of [
      ['old', 'use-crl'],
      ['new', 'use-ocsp'],
    ]) {
      const check = `${PROFILE} revocation-check`;
      await commit(
        srx,
        '# A comment.',
        `${PROFILE} ca-identity "${word} CA"`,
        `${check} ${method}`,
        `${check} crl url http://${word}/`,
      );
    }
    expect(srx.mode).toBe('operational');
    expect(srx.configuration().filter((line) => line.startsWith(PKI))).toEqual([
      `${PROFILE} ca-identity "new CA"`,
      `${PROFILE} revocation-check crl url http://new/`,
      `${PROFILE} revocation-check crl url http://old/`,
      `${PROFILE} revocation-check use-ocsp`,
    ]);
  });

  test('delete works at any depth, and only warns of what is missing', async () => {
    const srx = new Srx({ lab });
    const empty = srx.configuration();
    await commit(srx, ...HUB);
    const gone = [
      'security ike',
      'security ipsec vpn v',
      'security ipsec policy',
      'interfaces st0 unit 1',
    ];
    const { output } = await commit(
      srx,
      ...gone.map((path) => `delete ${path}`),
      'delete security zones security-zone untrust host-inbound-traffic system-services ike',
      'delete security pki ca-profile p',
    );
    expect(output.match(/statement not found/g)).toHaveLength(1);
    expect(srx.configuration()).toEqual(empty);
  });

  test.each([
    [[`${PKI} ca-profile q enrollment retry 1`], 'needs ca-identity'],
    [[`${PROFILE} routing-instance vr`], 'routing-instances vr is not defined'],
    [[`${PROFILE} proxy-profile x`], 'proxy profile x is not defined'],
    [times(3, (n) => `${PROFILE} revocation-check ocsp url http://a/${n}`), 'at most 2'],
    [times(6, (n) => `set security ike policy i certificate policy-oids 1.2.${n}`), 'at most 5'],
    [
      times(21, (n) => [
        `${PKI} ca-profile p${n} ca-identity p`,
        `${PKI} trusted-ca-group t ca-profiles p${n}`,
      ]).flat(),
      'at most 20',
    ],
    [['set security ike policy i certificate trusted-ca trusted-ca-group t'], 't is not defined'],
    [['delete security ike proposal i'], 'proposal i is not defined'],
    [['set security ike proposal i encryption-algorithm aes-256-gcm'], 'either GCM or'],
    [[`${GATEWAY} remote-identity distinguished-name`], 'dynamic takes no remote-identity'],
    [['set security zones security-zone trust interfaces ge-0/0/0.0'], 'zones untrust and trust'],
    [['delete interfaces st0'], 'st0.1 is not defined'],
    [['set interfaces st0 unit 1 multipoint'], 'needs an address'],
  ])('a commit is refused, and changes nothing: %#', async (lines, reason) => {
    const srx = new Srx({ lab });
    await commit(srx, ...HUB, `${PROFILE} ca-identity p`);
    const before = srx.configuration();
    await fails(srx.paste(committing(...lines)), reason);
    expect(srx.configuration()).toEqual(before);
    expect(srx.mode).toBe('configuration');
  });

  test('may refer to what the device had already', async () => {
    const preconfigured = ['set routing-instances vr', 'set services proxy profile x'];
    const srx = new Srx({ lab, preconfigured });
    await commit(
      srx,
      `${PROFILE} ca-identity p`,
      `${PROFILE} routing-instance vr`,
      `${PROFILE} proxy-profile x`,
    );
  });
});

describe('enrollment', () => {
  test.each([NEW_KEY, '# Answer yes.', ''])(
    'a prompt swallows the next line: "%s"',
    async (line) => {
      const { srx } = await prepared();
      await fails(srx.paste(`${ENROLL_CA}\n${line}\n`), 'taken as the answer');
      expect(srx.caCertificate('p')).toBeUndefined();
    },
  );

  test('the prompt shows the fingerprints of the CA and its RA', async () => {
    const { srx, enroll } = await prepared({ authority: 'ra' });
    await type(srx, `${ENROLL_CA}\n`);
    const ca = new X509Certificate((await lab.api.getAuthority({ name: 'ra' })).pem);
    expect(srx.prompt).toContain(`${ca.fingerprint.toLowerCase()} (sha1)`);
    expect(srx.prompt).toContain(`${fingerprint('md5', ca.raw)} (md5)`);
    expect(srx.prompt.match(/\(sha1\)/g)).toHaveLength(3);
    await type(srx, 'yes', enroll);
    await succeeds(srx.settle());
  });

  test('the certificate is not there until the device has settled', async () => {
    const { srx, enroll, renewalLines } = await prepared();
    await fails(srx.paste(enroll), 'has no CA certificate');
    await type(srx, ENROLL_CA, 'yes', enroll);
    await fails(srx.paste(VERIFY), 'still being enrolled');
    await fails(srx.paste(committing(...renewalLines)), 'certificate is not present');
    await succeeds(srx.settle());
    await type(srx, 'commit and-quit', VERIFY);
  });

  test('what exists must be cleared first', async () => {
    const { srx, enroll } = await enrolled();
    const first = srx.certificate('c');
    for (const line of [ENROLL_CA, NEW_KEY, enroll]) await fails(srx.paste(line), 'already exists');
    expect(srx.certificate('c')).toBe(first);

    const clearCa = 'clear security pki ca-certificate ca-profile p';
    const clearOwn = ['local-certificate', 'key-pair'].map(
      (what) => `clear security pki ${what} certificate-id c`,
    );
    await fails(srx.paste(`${clearCa}\n${clearOwn[0]}`), 'taken as the answer');
    await type(srx, clearCa, 'yes', ...clearOwn, ...clearOwn);
    expect(Object.values(srx.holdings()).flat()).toEqual([]);
  });

  test.each(['scep', 'cmpv2'])('%s uses the secret that was typed', async (protocol) => {
    const { srx, enroll, secret } = await prepared({ protocol });
    if (protocol === 'scep') await type(srx, ENROLL_CA, 'yes');
    await type(srx, enroll.replace(secret, 'wrong'));
    await fails(srx.settle(), 'efused');
    expect(srx.certificate('c')).toBeUndefined();
  });

  test('it polls as the profile says', async () => {
    const { srx, name, enroll } = await prepared();
    await lab.api.createFault({ protocol: 'scep', kind: 'pending', polls: 3, device: name });
    await commit(srx, `${PROFILE} enrollment retry 2`, `${PROFILE} enrollment retry-interval 3600`);
    await type(srx, ENROLL_CA, 'yes', enroll);
    const start = lab.clock.now();
    await fails(srx.settle(), 'still pending at poll 2');
    expect(Math.floor((lab.clock.now() - start) / HOUR)).toBe(2);
  });

  test('it contacts nothing but loopback', async () => {
    const srx = new Srx({ lab });
    // This is not a loopback address, yet it would reach only the lab if the guard failed.
    const url = lab.url.replace('127.0.0.1', '0.0.0.0');
    await commit(srx, `${PROFILE} ca-identity p`, `${PROFILE} enrollment url ${url}/scep/lab`);
    await fails(srx.paste(ENROLL_CA), 'only loopback');
    expect(srx.contacted).toEqual([]);
  });

  test('files: a request with a bare SN, and certificates that must fit', async () => {
    const { srx } = await prepared({ serialNumber: 'AB12' });
    const load = (id, more = '') =>
      `${REQUEST} local-certificate load certificate-id ${id} filename cert${more}`;
    await type(
      srx,
      `${REQUEST} generate-certificate-request certificate-id c subject "CN=r3, SN, OU=x" filename csr`,
    );
    const { pem } = await lab.api.issueCertificate({ authority: 'lab', csr: srx.files.get('csr') });
    srx.files.set('cert', pem).set('ca', new X509Certificate(lab.caPem).raw);

    await type(srx, NEW_KEY.replace('id c', 'id other'));
    await fails(srx.paste(load('other')), 'for another key');
    await type(srx, load('c'));
    expect(formatName(srx.certificate('c').subject)).toBe('CN=r3,SN=AB12,OU=x');
    await fails(srx.paste(VERIFY), 'is not loaded');
    await type(srx, `${REQUEST} ca-certificate load ca-profile p filename ca`, 'yes', VERIFY);

    const specimen = await lab.api.createSpecimen({
      kind: 'good',
      authority: 'ra',
      key: 'ec-p256',
    });
    srx.files.set('cert', specimen.certificatePem).set('key', specimen.keyPem);
    await type(srx, load('brought', ' key key'));
    const identity = {
      privateKey: createPrivateKey(specimen.keyPem),
      certificate: srx.certificate('brought').der,
      chain: [],
      friendlyName: 'a',
    };
    srx.files.set('cert', await encodePkcs12(identity, '', 'modern'));
    await fails(srx.paste(load('bundle', ' key cert')), 'PKCS#12');
  });
});

describe('renewal', () => {
  const hoursLeft = ({ notAfter }) => Math.round((notAfter - lab.clock.now()) / HOUR);

  test.each(['scep', 'cmpv2'])('%s: what an earlier paste left still counts', async (protocol) => {
    const { srx, renewal, renewalLines } = await enrolled({ protocol });
    await commit(
      srx,
      ...renewalLines,
      `${renewal} re-enroll-time hours 5`,
      `${renewal} re-generate-keypair`,
    );
    await commit(srx, ...renewalLines);
    const first = srx.certificate('c');
    await succeeds(srx.renew('c'));
    const second = srx.certificate('c');
    expect(hoursLeft(first)).toBe(5);
    expect(second.publicKey.equals(first.publicKey)).toBe(false);

    await commit(srx, renewal.replace('set', 'delete'), ...renewalLines);
    const { output } = await type(
      srx,
      'show security pki local-certificate certificate-id c detail',
    );
    expect(output).toContain(`Next trigger time: ${srx.triggerTime('c').toISOString()}`);
    await succeeds(srx.renew('c'));
    expect(hoursLeft(second)).toBe(48);
    expect(srx.certificate('c').serial).not.toEqual(second.serial);
    expect(srx.certificate('c').publicKey.equals(second.publicKey)).toBe(true);
  });

  test.each(['scep', 'cmpv2'])('%s: re-enroll renews when the device settles', async (protocol) => {
    const { srx, secret } = await enrolled({ protocol });
    const first = srx.certificate('c');
    const password = protocol === 'scep' ? `challenge-password ${secret}` : '';
    await type(
      srx,
      `${REQUEST} local-certificate re-enroll ${protocol} certificate-id c re-generate-keypair ${password}`,
    );
    expect(srx.certificate('c')).toBe(first);
    await succeeds(srx.settle());
    expect(srx.certificate('c').publicKey.equals(first.publicKey)).toBe(false);
  });

  test('a CMP URL in the same profile breaks SCEP', async () => {
    const { srx, renewalLines } = await enrolled();
    await commit(srx, ...renewalLines, ...profileLines('cmp/lab'));
    await fails(srx.renew('c'), '/cmp/lab answered');
  });

  test('re-enroll-time is refused where it counts from now', async () => {
    const { srx, renewal, renewalLines } = await enrolled({ release: '22.3' });
    await fails(
      srx.paste(committing(...renewalLines, `${renewal} re-enroll-time days 1`)),
      'counts from now',
    );
  });
});

describe('revocation', () => {
  const ROOT = `${PKI} ca-profile root`;
  const rootLines = () => [
    ...profileLines('scep/lab', 'root'),
    `${ROOT} revocation-check use-ocsp`,
  ];

  test("CMP leaves the root's profile empty, so its settings apply to nothing", async () => {
    const { srx } = await enrolled({ protocol: 'cmpv2', authority: 'sub' });
    await commit(srx, ...rootLines());
    expect(srx.holdings().cas).toEqual(['automatic-1', 'p']);
    const { checks } = await succeeds(srx.checkRevocation(srx.certificate('c')));
    expect(checks[1]).toEqual({ profile: 'automatic-1', source: 'crl' });
  });

  test('a root that was enrolled first keeps its settings', async () => {
    const { srx, enroll } = await prepared({ protocol: 'cmpv2', authority: 'sub' });
    await commit(srx, ...rootLines());
    await type(srx, `${REQUEST} ca-certificate enroll ca-profile root`, 'yes', enroll);
    await succeeds(srx.settle());
    srx.contacted.length = 0;
    const { checks } = await succeeds(srx.checkRevocation(srx.certificate('c')));
    expect(checks).toEqual([
      { profile: 'p', source: 'crl' },
      { profile: 'root', source: 'ocsp' },
    ]);
    expect(srx.contacted).toHaveLength(2);
  });

  test('verify needs the whole chain', async () => {
    const { srx } = await enrolled({ authority: 'sub' });
    const verifyCa = `${REQUEST} ca-certificate verify ca-profile p`;
    for (const line of [VERIFY, verifyCa]) await fails(srx.paste(line), 'is not loaded');
    await commit(srx, ...rootLines());
    await type(srx, `${REQUEST} ca-certificate enroll ca-profile root`, 'yes', VERIFY, verifyCa);
  });

  test.each([
    ['omit-nonce', 'no nonce', 'nonce-payload disable', 'ocsp'],
    ['try-later', 'tryLater', 'connection-failure fallback-crl', 'crl'],
    ['try-later', 'tryLater', 'connection-failure disable', 'none'],
    ['unknown', 'does not know', 'accept-unknown-status', 'ocsp'],
  ])('OCSP with the fault %s fails (%s) until %s', async (kind, reason, setting, source) => {
    const { srx } = await enrolled();
    await commit(srx, `${PROFILE} revocation-check use-ocsp`);
    await lab.api.createFault({ protocol: 'ocsp', kind });
    await fails(srx.checkRevocation(srx.certificate('c')), reason);
    await commit(srx, `${PROFILE} revocation-check ocsp ${setting}`);
    expect((await srx.checkRevocation(srx.certificate('c'))).checks).toEqual([
      { profile: 'p', source },
    ]);
  });

  test('a loaded CRL counts when the download fails', async () => {
    const { srx } = await enrolled();
    await lab.api.revokeCertificate({
      authority: 'lab',
      serial: formatSerial(srx.certificate('c').serial),
    });
    const { urls } = await lab.api.getAuthority({ name: 'lab' });
    srx.files.set('crl', Buffer.from(await (await fetch(urls.crl)).arrayBuffer()));
    await lab.api.createFault({ protocol: 'crl', kind: 'drop' });
    await fails(srx.paste(VERIFY), 'No answer');
    await commit(srx, `${PROFILE} revocation-check crl disable on-download-failure`);
    await type(srx, VERIFY, `${REQUEST} crl load ca-profile p filename crl`);
    await fails(srx.paste(VERIFY), 'the loaded CRL');
  });

  test('a revoked certificate fails, unless the check is disabled', async () => {
    const { srx } = await enrolled();
    await lab.api.revokeCertificate({
      authority: 'lab',
      serial: formatSerial(srx.certificate('c').serial),
    });
    await fails(srx.paste(VERIFY), 'was revoked');
    await commit(srx, `${PROFILE} revocation-check disable`);
    await type(srx, VERIFY);
  });
});

describe('IKE', () => {
  const TRUST = 'set security ike policy i certificate';
  let hub, spoke;
  beforeAll(async () => {
    hub = await enrolled();
    spoke = await enrolled({
      protocol: 'cmpv2',
      authority: 'sub',
      preconfigured: ['set interfaces ge-0/0/0 unit 0 family inet address 192.0.2.2/24'],
    });
    await commit(hub.srx, ...profileLines('scep/ra', 'other'));
    await type(hub.srx, `${REQUEST} ca-certificate enroll ca-profile other`, 'yes');
  });

  async function configure(atHub = [], atSpoke = []) {
    const afresh = ['delete security ike', 'delete security ipsec'];
    await commit(hub.srx, ...afresh, ...HUB, ...atHub);
    await commit(spoke.srx, ...afresh, ...SPOKE, ...atSpoke);
  }
  const byName = () => [`${GATEWAY} local-identity hostname ${spoke.dns}`];

  test.each([
    [[]],
    [[`${GATEWAY} dynamic distinguished-name container "OU=east,OU=lab"`]],
    [[`${TRUST} policy-oids ${POLICY}`, `${TRUST} trusted-ca ca-profile p`]],
    [
      [
        `${PKI} trusted-ca-group t ca-profiles other`,
        `${PKI} trusted-ca-group t ca-profiles p`,
        `${TRUST} trusted-ca trusted-ca-group t`,
      ],
    ],
    [[`${GATEWAY} address 192.0.2.2`, `${GATEWAY} remote-identity distinguished-name`]],
  ])('both sides authenticate with %j', async (atHub) => {
    await configure(atHub);
    await succeeds(hub.srx.accepts(spoke.srx, 'g'));
    await succeeds(spoke.srx.accepts(hub.srx, 'g'));
  });

  test.each([
    [[`${GATEWAY} version v1-only`], 'v1-only meets v2-only'],
    [['set security ike proposal i dh-group group19'], 'IKE proposals have nothing'],
    [['set security ipsec policy i proposal-set basic'], 'IPsec proposals have nothing'],
    [['set security ike proposal i authentication-method ecdsa-signatures-256'], 'for its own key'],
    [[`${TRUST} local-certificate none`], 'has no certificate'],
    [[`${GATEWAY} dynamic distinguished-name wildcard "OU=west"`], 'does not match'],
    [[`${GATEWAY} dynamic distinguished-name container "OU=lab,OU=east"`], 'does not match'],
    [[`${GATEWAY} dynamic hostname example.net`], 'does not match'],
    [[`${GATEWAY} address 192.0.2.2`], 'does not match'],
    [[`${GATEWAY} address 192.0.2.9`], 'calls 192.0.2.9'],
    [[`${TRUST} trusted-ca ca-profile other`], 'does not chain to a trusted CA'],
    [[`${TRUST} policy-oids 1.2.3`], 'none of the policies'],
    [['delete security ipsec vpn v'], 'no VPN uses'],
    [['delete security zones security-zone untrust host-inbound-traffic'], 'no zone lets IKE in'],
  ])('the hub refuses with %j', async (atHub, reason) => {
    await configure(atHub);
    await fails(hub.srx.accepts(spoke.srx, 'g'), reason);
  });

  test('a host name matches by its right-hand labels, and must be certified', async () => {
    await configure([`${GATEWAY} dynamic hostname example.net`], byName());
    await succeeds(hub.srx.accepts(spoke.srx, 'g'));
    await configure([`${GATEWAY} dynamic hostname ample.net`], byName());
    await fails(hub.srx.accepts(spoke.srx, 'g'), 'does not match');
    await configure(
      [`${GATEWAY} dynamic hostname example.net`],
      [`${GATEWAY} local-identity hostname x.example.net`],
    );
    await fails(hub.srx.accepts(spoke.srx, 'g'), 'not in the certificate');
  });

  test.each([
    ['good', ''],
    ['no-key-usage', ''],
    ['longest-chain', ''],
    ['revoked', 'was revoked'],
    ['revoked-intermediate', 'was revoked'],
    ['no-revocation-urls', 'names no HTTP URL'],
    ['expired', 'has expired'],
    ['not-yet-valid', 'not valid yet'],
    ['untrusted-root', 'does not chain'],
    ['bad-signature', 'does not chain'],
    ['wrong-key-usage', 'neither digitalSignature'],
    ['missing-intermediate', 'does not chain'],
    ['expired-intermediate', 'has expired'],
    ['issuer-not-ca', 'may not sign'],
    ['issuer-without-cert-sign', 'may not sign'],
    ['issuer-without-crl-sign', 'cRLSign'],
    ['path-length-exceeded', 'allows only 0'],
    ['no-common-policy', 'none in common'],
    ['issuer-name-encoding', 'does not chain'],
    ['chain-too-long', 'over 10'],
  ])('the specimen %s', async (kind, reason) => {
    await configure([
      `${GATEWAY} dynamic distinguished-name wildcard "OU=pkilab-probe"`,
      'set security ike proposal e authentication-method ecdsa-signatures-256',
      'set security ike proposal e dh-group group19',
      'set security ike proposal e encryption-algorithm aes-128-gcm',
      'set security ike policy i proposals e',
    ]);
    const { certificatePem, chainPem } = await lab.api.createSpecimen({
      kind,
      authority: 'ra',
      key: 'ec-p256',
    });
    const verdict = hub.srx.acceptsChain(certificatePem + chainPem, 'g');
    await (reason ? fails(verdict, reason) : succeeds(verdict));
  });
});
