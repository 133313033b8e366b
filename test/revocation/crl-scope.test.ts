import { describe, expect, test } from 'vitest';
import { encodeInfoList, InfoType, readInfoList } from '../../lib/pkix/cmp/information.js';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { CmpTransaction } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { certificateOf } from './clients.js';
import { outsideCa } from './outside-ca.js';
import {
  addCa,
  crlOf,
  entriesOf,
  expectRising,
  leafOf,
  listedBy,
  revokeInStore,
  upgradeFrom,
} from './support.js';
import { askJava, needsJava, needsNss, NSS_REVOKED, nssTrusting } from './validators.js';

const lab = labForFile();

// Each name issues at most one CRL a second, so the tests spend their time waiting side by side.
describe.concurrent('every CRL of a name lists all that is revoked under it', () => {
  needs('openssl', 'openssl');
  needsJava();
  needsNss();

  test('after a rollover Java and NSS refuse a revoked certificate by either CRL', async () => {
    const old = await addCa(lab, 'judged');
    const [oldRevoked, oldGood] = [await leafOf(lab, 'judged'), await leafOf(lab, 'judged')];
    await lab.api.revokeCertificate(oldRevoked.id);
    const next = await lab.api.rollOverAuthority({ name: 'judged', switchIn: '0s' });
    const [newRevoked, newGood] = [await leafOf(lab, 'judged'), await leafOf(lab, 'judged')];
    await lab.api.revokeCertificate(newRevoked.id);

    const roots = [old.pem!, next.pem!];
    const crls = [(await crlOf(lab, 'judged')).der, (await crlOf(lab, 'judged-2')).der];
    const leaves = [oldRevoked, oldGood, newRevoked, newGood];
    const cases = crls.flatMap((crl) => leaves.map(({ pem }) => ({ pem, roots, crl })));
    expect(await askJava(cases)).toEqual(Array(4).fill(['REVOKED', 'OK']).flat());

    // NSS checks a name's CRL against the first key of that name that it meets, so a certificate
    // from the CRL's signer comes first. crlutil would check only against the newer root, hence -B.
    const nss = await nssTrusting(...roots);
    expect(await nss.load(crls[0], '-B')).toBe('OK');
    expect(await nss.verify(oldGood, newGood, newRevoked)).toEqual(['valid', 'valid', NSS_REVOKED]);
    expect(await nss.load(crls[1], '-B')).toBe('OK');
    expect(await nss.verify(newGood, oldGood, oldRevoked)).toEqual(['valid', 'valid', NSS_REVOKED]);
  });

  test('over two rollovers, on each replica, with numbers that rise across the name', async () => {
    const replica = await lab.replica({ binding: 'grpc' });
    await addCa(lab, 'line');
    const first = await leafOf(lab, 'line');
    await lab.api.rollOverAuthority({ name: 'line', switchIn: '0s' });
    await lab.api.rollOverAuthority({ name: 'line-2' });
    const staged = await leafOf(lab, 'line-3');
    const names = ['line', 'line-2', 'line-3'];
    for (const name of names) await crlOf(replica, name);

    const numbers = [];
    const expected = [];
    for (const { id, serial } of [first, staged]) {
      await lab.api.revokeCertificate({ ...id, reason: 'superseded' });
      expected.push(`${serial} superseded`);
      for (const name of names) {
        const crl = await crlOf(replica, name);
        expect(entriesOf(crl)).toEqual(expected.toSorted());
        expect((await crlOf(lab, name)).der).toEqual(crl.der);
        numbers.push(crl.number);
      }
    }
    expectRising(numbers);
  });

  test('a namesake in another spelling counts, and a rollover to another subject does not', async () => {
    await addCa(lab, 'twin', { subject: 'CN=Twin CA' });
    await addCa(lab, 'other-twin', { subject: 'CN=TWIN  ca' });
    await lab.api.rollOverAuthority({ name: 'twin', subject: 'CN=Renamed CA' });
    const [ofTwin, ofRenamed] = [await leafOf(lab, 'twin'), await leafOf(lab, 'twin-2')];
    for (const { id } of [ofTwin, ofRenamed]) await lab.api.revokeCertificate(id);
    expect(await listedBy(lab, 'other-twin')).toEqual([`${ofTwin.serial} unspecified`]);
    expect(await listedBy(lab, 'twin-2')).toEqual([`${ofRenamed.serial} unspecified`]);
  });

  test("a successor's delta shows the old authority's hold and its release", async () => {
    await addCa(lab, 'delta', { crl: { delta: true } });
    const { id, serial } = await leafOf(lab, 'delta');
    await lab.api.rollOverAuthority({ name: 'delta', switchIn: '0s' });
    const base = await crlOf(lab, 'delta-2');

    await lab.api.revokeCertificate({ ...id, reason: 'certificateHold' });
    // The old authority's CRL comes first, and must leave the change for its successor too.
    expect(await listedBy(lab, 'delta')).toEqual([`${serial} certificateHold`]);
    expect(await listedBy(lab, 'delta-2.delta')).toEqual([`${serial} certificateHold`]);
    await lab.api.releaseCertificate(id);
    const delta = await crlOf(lab, 'delta-2.delta');
    expect([delta.baseNumber, entriesOf(delta)]).toEqual([
      base.number,
      [`${serial} removeFromCRL`],
    ]);
    expect(await listedBy(lab, 'delta-2')).toEqual([]);
  });

  test.each(['stale', 'bad-signature'] as const)(
    'so does a CRL with the fault %s',
    async (kind) => {
      await addCa(lab, kind);
      const { id, serial } = await leafOf(lab, kind);
      await lab.api.revokeCertificate(id);
      const { name } = await lab.api.rollOverAuthority({ name: kind });
      await lab.api.createFault({ protocol: 'crl', kind, authority: name, times: 1 });
      expect(await listedBy(lab, name)).toEqual([`${serial} unspecified`]);
    },
  );

  test("so do the CRLs in SCEP's GetCRL and CMP's genm", async () => {
    const { id, serial } = await leafOf(lab, 'lab');
    await lab.api.revokeCertificate(id);
    await lab.api.rollOverAuthority({ name: 'lab', switchIn: '0s' });
    const device = await enrolledScepDevice(lab);
    const [byScep] = (await device.fetch('GetCRL', device.certificate)).crls;
    expect(entriesOf(parseCrl(byScep))).toEqual([`${serial} unspecified`]);

    const secret = { reference: 'default', secret: lab.password };
    const question = encodeInfoList([{ type: InfoType.currentCRL }]);
    const reply = await new CmpTransaction(`${lab.url}/cmp/lab-2`, secret).send('genm', question);
    const [{ value }] = readInfoList(reply.content);
    expect(entriesOf(parseCrl(value!))).toEqual([`${serial} unspecified`]);
  });

  /** OpenSSL gives the first certificate of each the serial 7F. */
  async function outsideCaThatRevoked(subject: string, ...reasons: string[]) {
    const ca = await outsideCa(subject);
    for (const reason of reasons) {
      await ca.issue(reason);
      await ca.revoke(reason, '-crl_reason', reason);
    }
    return { ...ca, files: { pem: ca.read('ca.pem', 'ca.key'), index: ca.read('index.txt') } };
  }

  test('imported revocations count, a shared serial is listed once, and deleting loses none', async () => {
    const one = await outsideCaThatRevoked('/CN=Imported', 'superseded');
    const two = await outsideCaThatRevoked('/CN=Imported', 'keyCompromise', 'affiliationChanged');
    await lab.api.importAuthority({ name: 'one', ...one.files, crl: { delta: true } });
    const before = await crlOf(lab, 'one');
    const { warnings } = await lab.api.importAuthority({ name: 'two', ...two.files });
    expect(warnings.join()).toContain('same subject as "one"');

    const both = ['7f superseded', '80 affiliationChanged'];
    expect(await listedBy(lab, 'one')).toEqual(both);
    const last = await crlOf(lab, 'two');
    expect(entriesOf(last)).toEqual(['7f keyCompromise', '80 affiliationChanged']);
    // No delta may claim to make the CRL from before the import whole.
    expect((await crlOf(lab, 'one.delta')).baseNumber).toBeGreaterThan(before.number!);

    await lab.api.deleteAuthority({ name: 'two' });
    const after = await crlOf(lab, 'one');
    expect(entriesOf(after)).toEqual(both);
    expect(after.number).toBeGreaterThan(last.number!);
  });

  test('nor does deleting lose any while the successor still waits for its certificate', async () => {
    const parent = await outsideCa('/CN=Corp');
    await parent.issue('sub', 'intermediate');
    const index = 'R\t400101000000Z\t240101000000Z,keyCompromise\t1234\tunknown\t/CN=gw\n';
    const pem = parent.read('sub.pem', 'sub.key', 'ca.pem');
    await lab.api.importAuthority({ name: 'sub', pem, index });
    const { name } = await lab.api.rollOverAuthority({ name: 'sub' });
    await lab.api.deleteAuthority({ name: 'sub' });

    const { csr } = await lab.api.getAuthorityRequest({ name });
    const signer = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-copy_extensions', 'copy'];
    const answer = await parent.openssl('x509', '-req', '-in', save(csr), ...signer);
    await lab.api.installAuthorityCertificate({ name, pem: answer + parent.read('ca.pem') });
    expect(await listedBy(lab, name)).toEqual(['1234 keyCompromise']);
  });

  test('lifting a hold does not remove a serial that a namesake has revoked', async () => {
    const [parent, namesake] = [
      await outsideCa('/CN=Shared'),
      await outsideCaThatRevoked('/CN=Shared', 'superseded'),
    ];
    await parent.issue('child', 'intermediate');
    const pem = parent.read('ca.pem', 'ca.key');
    await lab.api.importAuthority({ name: 'parent', pem, crl: { delta: true } });
    const child = await lab.api.importAuthority({
      name: 'child',
      pem: parent.read('child.pem', 'child.key'),
    });
    expect(certificateOf(child.pem!).serial).toEqual(Buffer.of(0x7f));
    await lab.api.importStatus({ authority: 'namesake', ...namesake.files });
    expect(await listedBy(lab, 'parent')).toEqual(['7f superseded']);

    await lab.api.revokeAuthority({ name: 'child', reason: 'certificateHold' });
    await lab.api.releaseAuthority({ name: 'child' });
    expect(await listedBy(lab, 'parent.delta')).toEqual(['7f superseded']);
  });
});

test('a lab that rolled over before the upgrade gets whole CRLs, numbered above all earlier ones', async () => {
  await addCa(lab, 'early', { crl: { delta: true } });
  const { serial } = await leafOf(lab, 'early');
  await lab.api.rollOverAuthority({ name: 'early', switchIn: '0s' });
  await crlOf(lab, 'early-2');
  await upgradeFrom(lab, async () => {
    await revokeInStore(lab, serial, 'superseded');
    // The old authority's CRL had dealt with the change, and the successor's never knew of it.
    await lab.database`delete from status_changes`;
    await lab.database`insert into crl_numbers select id, 40 from authorities where name = 'early'`;
    await lab.database`insert into crl_numbers select id, 1 from authorities where name = 'early-2'`;
  });
  const crl = await crlOf(lab, 'early-2');
  expect(entriesOf(crl)).toEqual([`${serial} superseded`]);
  expect(crl.number).toBeGreaterThan(40n);
  expect((await crlOf(lab, 'early-2.delta')).baseNumber).toBe(crl.number);
});
