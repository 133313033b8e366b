import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { run } from '../support/programs.js';
import { expectRefusal, signedBy, useBench } from './bench.js';

const bench = useBench();
const CA = ['basicConstraints=critical,CA:TRUE', 'keyUsage=keyCertSign'];
const DEVICE = ['keyUsage=digitalSignature'];

async function certify(name: string, extensions: string[], issuer?) {
  const key = await bench.key();
  const { stdout, stderr } = await run('openssl', [
    ...[
      'req',
      '-x509',
      '-config',
      bench.file(''),
      '-days',
      '2',
      '-key',
      key,
      '-subj',
      `/CN=${name}`,
    ],
    ...(issuer ? ['-CA', issuer.cert, '-CAkey', issuer.key] : []),
    ...extensions.flatMap((extension) => ['-addext', extension]),
  ]);
  expect(stdout, stderr).toContain('CERTIFICATE');
  return { key, cert: bench.file(stdout) };
}

let maker, plant;
const fromFactory = (device, issuer = plant) => ({ ...signedBy(device), extracerts: issuer.cert });

beforeAll(async () => {
  maker = await certify('Maker Root', CA);
  plant = await certify('Maker Plant', CA, maker);
  const trustAnchors = [readFileSync(maker.cert, 'utf8')];
  await bench.api.updateAuthority({ name: 'lab', cmp: { trustAnchors } });
});

test('a factory certificate authorizes a first ir, and the new one renews itself', async () => {
  const made = await bench.enroll(fromFactory(await certify('SN1', DEVICE, plant)));
  expect((await bench.stored(made.serial)).confirmation).toBe('confirmed');
  await bench.renew(made);
});

test('after a reset it enrolls the names afresh, but not on the terms of their credential', async () => {
  const { secret } = await bench.api.createCredential({ name: 'long', lifetime: '2y' });
  const subject = '/CN=zeroized';
  await bench.enroll({ ref: 'long', secret: `pass:${secret}`, subject });
  await bench.api.resetDevice({ name: 'zeroized' });
  await bench.enroll({ ...fromFactory(await certify('SN9', DEVICE, plant)), subject });
  const { credential, lifetime, renewalCount } = await bench.api.getDevice({ name: 'zeroized' });
  expect([credential, lifetime, renewalCount]).toEqual([undefined, undefined, 0]);
});

test('it authorizes nothing once its key is reported compromised', async () => {
  const device = await certify('SN8', DEVICE, plant);
  const { serial } = await bench.enroll({ ...fromFactory(device), newkey: device.key });
  await bench.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
  const again = await bench.tryEnroll(fromFactory(device));
  expectRefusal(again, 'badCertTemplate', /reported compromised/);
});

test('it authorizes nothing else, and nothing at another authority', async () => {
  const device = await certify('SN2', DEVICE, plant);
  const flags = fromFactory(device);
  const made = await bench.enroll();
  for (const cmd of ['cr', 'kur']) {
    expectRefusal(await bench.tryEnroll({ ...flags, cmd }), 'notAuthorized', /authorizes ir/);
  }
  const rr = await bench.openssl({ ...flags, cmd: 'rr', oldcert: made.cert });
  expectRefusal(rr, 'notAuthorized', /authorizes ir/);
  const takeover = await bench.tryEnroll({ ...flags, subject: `/CN=${made.name}` });
  expectRefusal(takeover, 'notAuthorized', /only a first enrollment/);

  const other = await bench.authority('other');
  const elsewhere = await bench.tryEnroll({ ...flags, ...other.flags });
  expectRefusal(elsewhere, 'signerNotTrusted', /cmp.trustAnchors/);
});

test.each([
  ['is not a CA', ['keyUsage=keyCertSign'], DEVICE],
  ['lacks keyCertSign', [CA[0], 'keyUsage=cRLSign'], DEVICE],
  ['lacks digitalSignature', CA, ['keyUsage=keyAgreement']],
  ['has extension 1.2.3.4', CA, ['1.2.3.4=critical,DER:0500']],
])('a path is refused where a certificate %s', async (flaw, above, own) => {
  const issuer = await certify('Other Plant', above, maker);
  const result = await bench.tryEnroll(fromFactory(await certify('SN3', own, issuer), issuer));
  expectRefusal(result, 'signerNotTrusted', new RegExp(flaw));
});

test('a path is refused that is too long, or whose CA has only the right name', async () => {
  const last = await certify('Last', ['basicConstraints=critical,CA:TRUE,pathlen:0'], maker);
  const below = await certify('Below', CA, last);
  const flags = fromFactory(await certify('SN4', DEVICE, below));
  const tooLong = await bench.tryEnroll({ ...flags, extracerts: `${below.cert},${last.cert}` });
  expectRefusal(tooLong, 'signerNotTrusted', /allows only 0 CAs/);

  const namesake = await certify('Maker Root', CA);
  const result = await bench.tryEnroll(
    fromFactory(await certify('SN5', DEVICE, namesake), namesake),
  );
  expectRefusal(result, 'signerNotTrusted', /trust anchors/);
});

test('a trust anchor must be a CA certificate', async () => {
  const { cert } = await certify('SN6', DEVICE, plant);
  for (const text of ['hello', readFileSync(cert, 'utf8')]) {
    const update = bench.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [text] } });
    await expect(update).rejects.toThrow(/must hold CA certificates/);
  }
});

test('an expired factory certificate authorizes nothing', async () => {
  const flags = fromFactory(await certify('SN7', DEVICE, plant));
  bench.lab.clock.advance(3 * DAY);
  expectRefusal(await bench.tryEnroll(flags), 'signerNotTrusted', /is valid only from/);
});
