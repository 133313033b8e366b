import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { run } from '../support/programs.js';
import { bySecret, expectRefusal, signedBy, useBench } from './bench.js';

const bench = useBench();

const revocation = (signer, target = signer) => ({
  cmd: 'rr',
  ...signedBy(signer),
  oldcert: target.cert,
});

/** A certificate that copies another's names, serial and issuer, with a key of its own. */
async function lookalikeOf({ name, serial }) {
  const caKey = await bench.key();
  const key = await bench.key();
  const make = async (...args: string[]) =>
    bench.file((await run('openssl', ['req', '-x509', ...args])).stdout);
  const ca = await make('-key', caKey, '-subj', '/CN=Lab Root CA/O=pkilab');
  const issuedBy = ['-CA', ca, '-CAkey', caKey, '-set_serial', `0x${serial}`];
  return { key, cert: await make('-key', key, '-subj', `/CN=${name}`, ...issuedBy) };
}

describe('secrets', () => {
  test('an unknown reference and a wrong secret look alike, and differ in the log', async () => {
    await bench.authority('elsewhere');
    const foreign = await bench.credential({ authority: 'elsewhere' });
    const results = [
      await bench.tryEnroll({ secret: 'pass:mistyped-secret' }),
      await bench.tryEnroll({ ref: 'nobody' }),
      await bench.tryEnroll(bySecret(foreign)),
    ];
    const shapes = results.map((result) => {
      expectRefusal(result, 'badMessageCheck', /ca-reference, ca-secret/);
      const [{ content, header, extraCertificates }] = result.replies;
      const { sender, senderKeyId, protectionAlgorithm } = header;
      return [content.bytes, sender, senderKeyId, protectionAlgorithm, extraCertificates];
    });
    expect(shapes).toEqual([shapes[0], shapes[0], shapes[0]]);

    expect((await bench.exchanges(3)).map(({ failure }) => failure?.cause)).toEqual([
      'The secret is wrong for credential "default".',
      'No credential or device with a secret is named "nobody".',
      `Reference "${foreign.reference}" belongs to authority "elsewhere", not "lab".`,
    ]);
  });

  test('a message with no protection', async () => {
    const result = await bench.tryEnroll({ unprotected_requests: true });
    expectRefusal(result, 'badMessageCheck', /no protection/);
  });

  test('a spent credential', async () => {
    const once = bySecret(await bench.credential({ maxUses: 1 }));
    await bench.enroll(once);
    expectRefusal(await bench.tryEnroll(once), 'notAuthorized', /use/);
  });

  test("a device's secret is good for its own names only, which it may leave out", async () => {
    const names = { subject: 'CN=ahead,O=Example', dns: ['ahead.example.net'] };
    const { secret } = await bench.api.createDevice({ name: 'ahead', ...names });
    const flags = bySecret({ reference: 'ahead', secret: secret! });
    expectRefusal(await bench.tryEnroll(flags), 'badCertTemplate', /CN=ahead,O=Example/);

    await bench.enroll({ ...flags, subject: '/CN=ahead/O=Example', sans: names.dns[0] });
    const { serial } = await bench.enroll({ ...flags, subject: undefined });
    expect(await bench.stored(serial)).toMatchObject({
      device: 'ahead',
      altNames: ['dns:ahead.example.net'],
    });
  });
});

describe('proof of possession', () => {
  test.each([
    [0, 'raVerified'],
    [-1, 'none'],
    [2, 'keyEncipherment'],
  ])('-popo %i is refused as %s', async (popo, name) => {
    const result = await bench.tryEnroll({ popo });
    expectRefusal(result, 'badPOP', new RegExp(`is ${name}, and only a signature`));
    expect(result.replies[0].type).toBe('ip');
  });

  test('a PKCS#10 request that its key did not sign', async () => {
    const args = ['req', '-new', '-key', await bench.key(), '-subj', '/CN=aaaa', '-outform', 'DER'];
    const { bytes } = await run('openssl', args);
    bytes.write('bbbb', bytes.indexOf('aaaa'));
    const flags = { cmd: 'p10cr', csr: bench.file(bytes), newkey: undefined, subject: undefined };
    expectRefusal(await bench.tryEnroll(flags), 'badPOP', /not signed by the key/);
  });

  test('keys that are too small, or of a kind that is not served', async () => {
    const small = { newkey: await bench.key('rsa-512') };
    expectRefusal(await bench.tryEnroll(small), 'badCertTemplate', /under 1024 bits/);
    const args = 'genpkey -algorithm EC -pkeyopt ec_paramgen_curve:secp256k1'.split(' ');
    const newkey = bench.file((await run('openssl', args)).stdout);
    expectRefusal(await bench.tryEnroll({ newkey }), 'badAlg', /Use P-256/);
  });
});

describe('only the holder updates or revokes', () => {
  test('kur cannot change the subject or the SAN', async () => {
    const made = await bench.enroll({ sans: 'one.example.net' });
    for (const change of [{ subject: '/CN=another' }, { sans: 'two.example.net' }]) {
      expectRefusal(await bench.tryRenew(made, change), 'badCertTemplate', /cannot change names/);
    }
    const device = await bench.api.getDevice({ name: made.name });
    expect(device).toMatchObject({ serial: made.serial, failedAttempts: 2 });
  });

  test("kur and rr for somebody else's certificate", async () => {
    const [own, other] = [await bench.enroll(), await bench.enroll()];
    const text = new RegExp(`Only its holder .* ${other.serial}`);
    expectRefusal(await bench.tryRenew(own, { oldcert: other.cert }), 'notAuthorized', text);
    expectRefusal(await bench.openssl(revocation(own, other)), 'notAuthorized', text);
    expect(await bench.issuedTo(other.name)).toMatchObject([{ status: 'valid' }]);
  });

  test('kur and rr for a certificate that was never issued', async () => {
    const own = await bench.enroll();
    const unknown = await lookalikeOf({ name: own.name, serial: '1234' });
    const text = /No certificate 1234 /;
    expectRefusal(await bench.tryRenew(own, { oldcert: unknown.cert }), 'badCertId', text);
    expectRefusal(await bench.openssl(revocation(own, unknown)), 'badCertId', text);
  });

  test('kur and rr under a secret', async () => {
    const { cert, serial } = await bench.enroll();
    const kur = await bench.tryEnroll({ cmd: 'kur', oldcert: cert, subject: undefined });
    expectRefusal(kur, 'wrongIntegrity', /A secret does not authorize kur/);
    const rr = await bench.openssl({ cmd: 'rr', oldcert: cert, ...bySecret(bench.secret) });
    expectRefusal(rr, 'wrongIntegrity', /A secret does not authorize rr/);
    expect((await bench.stored(serial)).status).toBe('valid');
  });

  test('a lookalike from a CA of the same name', async () => {
    const made = await bench.enroll();
    const lookalike = await lookalikeOf(made);
    expectRefusal(await bench.tryRenew(lookalike), 'signerNotTrusted', /another lab/);
    expectRefusal(await bench.openssl(revocation(lookalike)), 'signerNotTrusted', /another lab/);
    expect(await bench.issuedTo(made.name)).toMatchObject([{ status: 'valid' }]);
  });

  test("another authority's certificate", async () => {
    const other = await bench.authority('other');
    const made = await bench.enroll({ ...other.flags, ...other.secret });
    expectRefusal(await bench.tryRenew(made), 'signerNotTrusted', /Use the URL \/cmp\/other/);
  });

  test('a message changed after it was signed', async () => {
    const made = await bench.enroll();
    const [kur] = (await bench.renew(made)).requests;
    kur.write('X', kur.indexOf('Lab Root CA'));
    const result = await bench.tryRenew(made, { reqin: bench.file(kur) });
    expect(result.replies[0].failInfo).toBe('badMessageCheck');
  });

  test('a device cannot lift a hold', async () => {
    const held = await bench.enroll();
    const renewed = await bench.renew(held, { newkey: held.key });
    expect((await bench.openssl({ ...revocation(renewed, held), revreason: 6 })).status).toBe(0);
    const release = await bench.openssl({ ...revocation(renewed, held), revreason: 8 });
    expectRefusal(release, 'notAuthorized', /cannot lift a hold/);
    expect((await bench.stored(held.serial)).status).toBe('onHold');
  });
});

describe('what authorizes nothing', () => {
  async function expectAllRefused(made, failInfo: string, text: RegExp) {
    for (const cmd of ['kur', 'cr', 'ir']) {
      expectRefusal(await bench.tryRenew(made, { cmd }), failInfo, text);
    }
    expectRefusal(await bench.openssl(revocation(made)), failInfo, text);
    expectRefusal(await bench.openssl({ cmd: 'genm', ...signedBy(made) }), failInfo, text);
    expect(await bench.issuedTo(made.name)).toHaveLength(1);
  }

  test.each(['superseded', 'certificateHold'] as const)('a certificate: %s', async (reason) => {
    const made = await bench.enroll();
    await bench.api.revokeCertificate({ authority: 'lab', serial: made.serial, reason });
    await expectAllRefused(made, 'certRevoked', /was revoked at|is on hold/);
  });

  test('a disabled device, and a key revoked as compromised', async () => {
    const made = await bench.enroll();
    await bench.api.updateDevice({ name: made.name, disabled: true });
    expectRefusal(await bench.tryRenew(made), 'notAuthorized', /is disabled/);
    await bench.openssl({ ...revocation(made), revreason: 1 });
    const newkey = bench.file(readFileSync(made.key));
    expectRefusal(await bench.tryEnroll({ newkey }), 'badCertTemplate', /compromise/i);
  });

  test('an expired certificate', async () => {
    const made = await bench.enroll(bySecret(await bench.credential({ lifetime: '1h' })));
    bench.lab.clock.advance(2 * HOUR);
    await expectAllRefused(made, 'signerNotTrusted', /expired at/);
  });

  test('an expired certificate in its grace period, except for its renewal', async () => {
    await bench.lab.api.createProfile({ name: 'graceful', lifetime: '1h', renewalGrace: '1d' });
    const made = await bench.enroll(bySecret(await bench.credential({ profile: 'graceful' })));
    bench.lab.clock.advance(2 * HOUR);
    for (const message of [revocation(made), { cmd: 'genm', ...signedBy(made) }]) {
      expectRefusal(await bench.openssl(message), 'signerNotTrusted', /expired at/);
    }
    await bench.tryRenew(made);
    expect(await bench.issuedTo(made.name)).toHaveLength(2);
  });
});
