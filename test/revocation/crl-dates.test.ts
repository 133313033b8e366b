import { describe, expect, test } from 'vitest';
import { crlEntries } from '../../lib/pkix/crl/reader.js';
import { labForFile } from '../support/enrollment.js';
import { addCa, crlOf, entriesOf, expectRising, leafOf } from './support.js';
import { needsNss, NSS_REVOKED, nssTrusting } from './validators.js';

const lab = labForFile();

/** Also checks that nothing in it is dated in the future. */
async function datedCrl(name: string) {
  const crl = await crlOf(lab, name);
  const now = lab.clock.now().getTime();
  expect(crl.thisUpdate.getTime()).toBeLessThanOrEqual(now);
  for (const { revokedAt } of crlEntries(crl)) {
    expect(revokedAt.getTime()).toBeLessThanOrEqual(crl.thisUpdate.getTime());
  }
  return crl;
}

describe.concurrent('no two CRLs of a name share a thisUpdate, and none is in the future', () => {
  needsNss();

  test.each(['1d', '10m'])(
    'NSS follows a hold and a quick release, valid for %s',
    async (validity) => {
      const { name, pem } = await addCa(lab, `held-${validity}`, { crl: { validity } });
      const leaf = await leafOf(lab, name);
      const crls = [];
      for (let round = 0; round < 2; round++) {
        await lab.api.revokeCertificate({ ...leaf.id, reason: 'certificateHold' });
        crls.push(await datedCrl(name));
        await lab.api.releaseCertificate(leaf.id);
        crls.push(await datedCrl(name));
      }

      const nss = await nssTrusting(pem!);
      for (const [index, { der }] of crls.entries()) {
        expect(await nss.load(der)).toBe('OK');
        expect(await nss.verify(leaf)).toEqual([index % 2 ? 'valid' : NSS_REVOKED]);
      }
      expectRising(crls.map(({ lastModified }) => lastModified));
    },
  );

  test("with deltas, a successor's CRLs and a faulty one", async () => {
    await addCa(lab, 'mixed', { crl: { delta: true } });
    await lab.api.rollOverAuthority({ name: 'mixed' });
    await lab.api.revokeCertificate((await leafOf(lab, 'mixed')).id);
    const crls = [];
    for (const name of ['mixed', 'mixed.delta', 'mixed-2']) crls.push(await datedCrl(name));
    expectRising(
      crls.toSorted((a, b) => Number(a.number! - b.number!)).map((crl) => crl.thisUpdate),
    );

    await lab.api.createFault({ protocol: 'crl', kind: 'stale', authority: 'mixed', times: 2 });
    const stale = [await crlOf(lab, 'mixed'), await crlOf(lab, 'mixed')];
    expectRising(stale.map(({ thisUpdate }) => thisUpdate));
  });

  test('with a validity of one second', async () => {
    await addCa(lab, 'brief', { crl: { validity: '1s' } });
    const crls = [];
    for (let round = 0; round < 3; round++) {
      await lab.api.revokeCertificate((await leafOf(lab, 'brief')).id);
      crls.push(await datedCrl('brief'));
    }
    expectRising(crls.map(({ thisUpdate }) => thisUpdate));
    const lives = crls.map((crl) => crl.nextUpdate!.getTime() - crl.thisUpdate.getTime());
    expect(lives).toEqual([1000, 1000, 1000]);
  });

  test('in a burst, where each revocation still shows in the next CRL', async () => {
    await addCa(lab, 'burst');
    const leaves = await Promise.all(Array.from({ length: 30 }, () => leafOf(lab, 'burst')));
    const byNumber = new Map<number, Date>();
    async function revokeInTurn(some: typeof leaves) {
      for (const { id, serial } of some) {
        await lab.api.revokeCertificate(id);
        const crl = await datedCrl('burst');
        expect(entriesOf(crl)).toContain(`${serial} unspecified`);
        byNumber.set(Number(crl.number), crl.thisUpdate);
      }
    }
    const clients = Array.from({ length: 10 }, (_, index) =>
      leaves.slice(index * 3, index * 3 + 3),
    );
    await Promise.all(clients.map(revokeInTurn));
    expectRising([...byNumber].sort(([a], [b]) => a - b).map(([, thisUpdate]) => thisUpdate));
  });
});
