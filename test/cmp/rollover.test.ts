import { describe, expect, test } from 'vitest';
import {
  encodeInfoList,
  InfoType,
  readInfoList,
  readRootUpdate,
} from '../../lib/pkix/cmp/information.js';
import { decode } from '../../lib/pkix/der/reader.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { derOf } from '../pkix/openssl.js';
import { run } from '../support/programs.js';
import { bySecret, certificatesIn, useBench } from './bench.js';

const bench = useBench();

async function ask(infotype: string, flags: object = bySecret(bench.secret)) {
  const { status, output, replies } = await bench.openssl({ cmd: 'genm', infotype, ...flags });
  expect(status, output).toBe(0);
  return readInfoList(replies[0].content)[0].value;
}

async function verifies(certificate: string, root: string, link?: Buffer) {
  const untrusted = link ? ['-untrusted', bench.file(certificatePem(link))] : [];
  const args = ['verify', '-CAfile', bench.file(root), ...untrusted, certificate];
  return (await run('openssl', args)).status === 0;
}

describe('a root rollover', () => {
  let before, successor, update;

  test('with no successor there is no update', async () => {
    before = await bench.enroll();
    expect(await ask('rootCaKeyUpdate')).toBeUndefined();
  });

  test('before the switch, genm offers the successor and issuance stays', async () => {
    successor = await bench.api.rollOverAuthority({ name: 'lab', key: 'ec-p256' });
    update = readRootUpdate((await ask('rootCaKeyUpdate'))!);
    expect(update.newWithNew).toEqual(derOf(successor.pem));
    expect(await verifies(before.cert, successor.pem)).toBe(false);
    expect(await verifies(before.cert, successor.pem, update.oldWithNew)).toBe(true);
    expect(await verifies((await bench.renew(before)).cert, bench.lab.caPem)).toBe(true);
  });

  test("RFC 4210's older form has the same certificates", async () => {
    const three = decode((await ask('caKeyUpdateInfo'))!)
      .children()
      .map(({ bytes }) => bytes);
    expect(three).toEqual([update.oldWithNew, update.newWithOld, update.newWithNew]);
  });

  test('a client that names its root gets the update for that one', async () => {
    async function updateFor(root: string) {
      const question = encodeInfoList([{ type: InfoType.rootCaCert, value: derOf(root) }]);
      return readInfoList((await bench.transaction().send('genm', question)).content)[0];
    }
    expect(readRootUpdate((await updateFor(bench.lab.caPem)).value!)).toEqual(update);
    expect(await updateFor(successor.pem)).toEqual({ type: InfoType.rootCaKeyUpdate });
  });

  test('after the switch, a device that trusts only the old root renews, twice', async () => {
    await bench.api.switchAuthority({ name: 'lab' });
    const extracertsout = bench.file();
    const first = await bench.renew(before, { extracertsout });
    expect(await verifies(first.cert, successor.pem)).toBe(true);
    expect(await verifies(first.cert, bench.lab.caPem, update.newWithOld)).toBe(true);
    expect(certificatesIn(extracertsout).map(({ der }) => der)).toEqual(
      expect.arrayContaining([update.newWithNew, update.newWithOld]),
    );

    const second = await bench.renew(first);
    expect(await bench.api.getDevice({ name: before.name })).toMatchObject({
      serial: second.serial,
    });
  });

  test('the old credential enrolls with the successor, at either URL', async () => {
    for (const name of ['lab', successor.name]) {
      const { cert } = await bench.enroll({ server: `${bench.lab.url}/cmp/${name}` });
      expect(await verifies(cert, successor.pem)).toBe(true);
    }
  });
});

test("an intermediate tells of its root's successor, and the rollover can still be called off", async () => {
  await bench.authority('top');
  const below = await bench.authority('below', { parent: 'top' });
  const successor = await bench.api.rollOverAuthority({ name: 'top' });
  const flags = { ...below.flags, ...below.secret };
  const update = readRootUpdate((await ask('rootCaKeyUpdate', flags))!);
  expect(update.newWithNew).toEqual(derOf(successor.pem!));
  await bench.api.deleteAuthority({ name: successor.name });
  expect(await ask('rootCaKeyUpdate', flags)).toBeUndefined();
});
