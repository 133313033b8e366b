import { describe, expect, test } from 'vitest';
import {
  encodeInfoList,
  InfoType,
  readInfoList,
  readRootUpdate,
} from '../../lib/pkix/cmp/information.js';
import { beginIssuance, change } from '../../services/ca/context.js';
import { opensslVerdict } from '../authorities/support.js';
import { cliFor } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { needs } from '../support/programs.js';
import { fetchScepServer } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { certificateOf, serviceClient } from './clients.js';
import { outsideCa } from './outside-ca.js';
import { addCa, leafOf, listedBy, revokeInStore, upgradeFrom } from './support.js';

needs('openssl', 'openssl');
const lab = labForFile();
const cli = cliFor(lab);

const authority = (name: string) => lab.api.getAuthority({ name });
const reasonOf = async (id: { authority: string; serial: string }) =>
  (await lab.api.getCertificate(id)).reason;
const expectIssuesNothing = (name: string) =>
  expect(leafOf(lab, name)).rejects.toMatchObject({ code: 'authorityUnusable' });

/** An intermediate with three certificates: an earlier, a current and a cross-certificate. */
async function renewedAndCrossCertified(name: string) {
  const [root, partner] = [await addCa(lab, `${name}-root`), await addCa(lab, `${name}-partner`)];
  const earlier = await addCa(lab, name, { parent: root.name });
  const current = await lab.api.renewAuthority({ name });
  const [cross] = (await lab.api.crossCertify({ name: partner.name, other: name })).certificates;
  const leaf = await leafOf(lab, name);
  const paths = [
    [current.pem!, root.pem!],
    [earlier.pem!, root.pem!],
    [cross.pem, partner.pem!],
  ];
  return {
    ids: {
      current: { authority: root.name, serial: current.serial! },
      earlier: { authority: root.name, serial: earlier.serial! },
      cross: { authority: partner.name, serial: cross.serial },
    },
    /** Through which of them the leaf verifies, in the order current, earlier, cross. */
    async expectVerifies(...expected: boolean[]) {
      const download = async (ca: string) => (await fetch(`${lab.url}/crl/${ca}.pem`)).text();
      const crls = await Promise.all([name, root.name, partner.name].map(download));
      const flags = ['-crl_check_all', '-CRLfile', save(crls.join(''))];
      const byOpenssl = paths.map((path) => opensslVerdict([leaf.pem, ...path], flags));
      expect((await Promise.all(byOpenssl)).map((result) => result === 'OK')).toEqual(expected);
      const { certificates, verifies } = await authority(name);
      expect(certificates.map(({ role }) => role)).toEqual(['current', 'earlier', 'cross']);
      expect(certificates.map((each) => each.verifies)).toEqual(expected);
      expect(verifies).toBe(expected.includes(true));
    },
  };
}

describe.concurrent('a compromise applies to the key', () => {
  test.each(['current', 'earlier', 'cross'] as const)(
    'named by its %s certificate',
    async (role) => {
      const { ids, expectVerifies } = await renewedAndCrossCertified(role);
      await lab.api.revokeCertificate({ ...ids.earlier, reason: 'superseded' });
      await lab.api.revokeCertificate({ ...ids.cross, reason: 'certificateHold' });
      const { notices } = await lab.api.revokeCertificate({
        ...ids[role],
        reason: 'keyCompromise',
      });

      for (const id of Object.values(ids)) expect(await reasonOf(id)).toBe('keyCompromise');
      expect(await authority(role)).toMatchObject({ state: 'revoked', reason: 'keyCompromise' });
      await expectIssuesNothing(role);
      await expectVerifies(false, false, false);
      expect(notices.join()).toContain('The other certificates for its key are revoked too');
      await expect(lab.api.releaseCertificate(ids.cross)).rejects.toThrow('revoked for good');
    },
  );

  test('named by the authority, though an earlier certificate had another reason', async () => {
    const { ids } = await renewedAndCrossCertified('whole');
    await lab.api.revokeCertificate({ ...ids.earlier, reason: 'superseded' });
    await lab.api.revokeAuthority({ name: 'whole', reason: 'cACompromise' });
    for (const id of Object.values(ids)) expect(await reasonOf(id)).toBe('cACompromise');
  });

  test.each(['serial', 'name'])('of a cross-certified root, named by %s', async (how) => {
    const { name, urls } = await addCa(lab, `root-by-${how}`);
    await addCa(lab, `${name}-sub`, { parent: name });
    const [cross] = (await lab.api.crossCertify({ name: 'lab', other: name })).certificates;
    const { secret } = await lab.api.createCredential({ name, authority: name });
    await lab.api.rollOverAuthority({ name });
    const rootUpdate = async () => {
      const client = new CmpTransaction(urls.cmp, { reference: name, secret: secret! });
      const reply = await client.send('genm', encodeInfoList([{ type: InfoType.rootCaCert }]));
      return readRootUpdate(readInfoList(reply.content)[0].value!);
    };
    expect((await rootUpdate()).oldWithNew).toBeDefined();

    const reason = 'keyCompromise';
    if (how === 'name') await lab.api.revokeAuthority({ name, reason });
    else await lab.api.revokeCertificate({ authority: 'lab', serial: cross.serial, reason });
    expect(await authority(name)).toMatchObject({
      state: 'revoked',
      certificates: [
        { role: 'current', status: 'valid', verifies: true },
        { role: 'cross', status: 'revoked', verifies: false },
        { role: 'rootLink', status: 'revoked', verifies: false },
      ],
    });
    await expectIssuesNothing(name);
    await expectIssuesNothing(`${name}-sub`);
    expect(await rootUpdate()).toMatchObject({ oldWithNew: undefined, newWithOld: undefined });
    await lab.api.switchAuthority({ name });
    expect((await leafOf(lab, name)).authority).toBe(`${name}-2`);
  });

  test('of an end entity too, while another reason applies to one certificate', async () => {
    await addCa(lab, 'ends');
    const first = await leafOf(lab, 'ends');
    const sameKey = { csr: first.csr };
    const [second, third] = [await leafOf(lab, 'ends', sameKey), await leafOf(lab, 'lab', sameKey)];
    const stranger = await leafOf(lab, 'ends');
    const reasons = () =>
      Promise.all([first, second, third, stranger].map(({ id }) => reasonOf(id)));

    await lab.api.revokeCertificate({ ...first.id, reason: 'superseded' });
    expect(await reasons()).toEqual(['superseded', undefined, undefined, undefined]);
    await lab.api.revokeCertificate({ ...second.id, reason: 'keyCompromise' });
    expect(await reasons()).toEqual([...Array(3).fill('keyCompromise'), undefined]);
    expect(await listedBy(lab, 'lab')).toContain(`${third.serial} keyCompromise`);
  });

  test("of a root, named by an end-entity certificate for the root's key", async () => {
    await addCa(lab, 'dual');
    const { csr } = await lab.api.getAuthorityRequest({ name: 'dual' });
    const { id } = await leafOf(lab, 'lab', { csr });
    await lab.api.revokeCertificate({ ...id, reason: 'keyCompromise' });
    await expectIssuesNothing('dual');
  });

  test('of a root whose link is its only record, which deleting the successor would lose', async () => {
    const { name, urls } = await addCa(lab, 'linked');
    const { secret } = await lab.api.createCredential({ name, authority: name });
    const successor = await lab.api.rollOverAuthority({ name });
    const asking = new CmpTransaction(urls.cmp, { reference: name, secret: secret! });
    await asking.send('genm', encodeInfoList([{ type: InfoType.rootCaCert }]));
    await lab.api.revokeAuthority({ name, reason: 'keyCompromise' });

    await expect(lab.api.deleteAuthority({ name: successor.name })).rejects.toThrow(/compromised/);
    await expectIssuesNothing(name);
  });

  test("when it comes with an imported parent's list", async () => {
    const parent = await outsideCa('/CN=Late parent');
    await parent.issue('child', 'intermediate');
    await parent.revoke('child', '-crl_reason', 'CACompromise');
    await lab.api.importAuthority({ name: 'child', pem: parent.read('child.pem', 'child.key') });
    const [{ serial }] = (await lab.api.crossCertify({ name: 'lab', other: 'child' })).certificates;
    const pem = parent.read('ca.pem', 'ca.key');
    await lab.api.importAuthority({ name: 'parent', pem, index: parent.read('index.txt') });
    expect(await reasonOf({ authority: 'lab', serial })).toBe('cACompromise');
  });
});

describe.concurrent('for another reason, the authority says what still verifies', () => {
  test('after its current certificate is revoked by serial, until all are', async () => {
    const { ids, expectVerifies } = await renewedAndCrossCertified('part');
    const { stderr } = await cli.run(`cert revoke ${ids.current.serial} --reason superseded`);
    expect(stderr).toContain(`"part" still verifies through certificate ${ids.earlier.serial}`);
    await expectVerifies(false, true, true);
    expect(await cli.ok('ca list')).toMatch(/ part +revoked, still verifies/);
    expect(await cli.ok('ca show part')).toMatch(
      new RegExp(`${ids.cross.serial} +cross +part-partner +valid .* yes`),
    );

    await lab.api.revokeAuthority({ name: 'part', reason: 'cessationOfOperation' });
    await expectVerifies(false, false, false);
    expect(await reasonOf(ids.current)).toBe('superseded');
  });

  test('through holds and releases, by serial and by name', async () => {
    const { ids, expectVerifies } = await renewedAndCrossCertified('holds');
    await lab.api.revokeAuthority({ name: 'holds', reason: 'certificateHold' });
    await lab.api.releaseCertificate(ids.earlier);
    expect((await authority('holds')).state).toBe('onHold');
    await expectVerifies(false, true, false);

    await lab.api.releaseCertificate(ids.current);
    expect((await authority('holds')).state).toBe('active');
    await expectVerifies(true, true, false);
    await lab.api.releaseAuthority({ name: 'holds' });
    await expectVerifies(true, true, true);
  });

  test('roots that cross-certify each other do not keep each other verifying', async () => {
    await addCa(lab, 'top');
    for (const name of ['left', 'right']) await addCa(lab, name, { parent: 'top' });
    await lab.api.crossCertify({ name: 'left', other: 'right', mutual: true });
    const revokeCurrent = async (name: string) =>
      lab.api.revokeCertificate({ authority: 'top', serial: (await authority(name)).serial! });
    await revokeCurrent('left');
    expect((await authority('left')).verifies).toBe(true);
    await revokeCurrent('right');
    expect((await authority('left')).verifies).toBe(false);
  });
});

test("a responder cannot have somebody else's key certified, and so tie it to its own fate", async () => {
  const { name, pem, urls } = await addCa(lab, 'guarded', { ocsp: { signer: 'delegated' } });
  const others = [
    certificateOf(pem!),
    certificateOf((await leafOf(lab, name)).pem),
    (await fetchScepServer(urls.scep)).recipient,
  ];
  const responder = serviceClient(lab);
  for (const { publicKey } of others) {
    await expect(
      responder.certifyResponder({ authority: name, publicKey: publicKey.spki }),
    ).rejects.toThrow('already certified for another purpose');
  }
});

test.each(['serial', 'name'])(
  'revoking an authority by %s waits for a certificate that is being signed',
  async (how) => {
    const { name, serial } = await addCa(lab, `busy-${how}`, { parent: 'lab' });
    const waiting = () => lab.database`
      select from pg_locks where locktype = 'advisory' and not granted
      and database = (select oid from pg_database where datname = current_database())`;
    let revocation!: Promise<unknown>;
    await change(lab.ca, 'test', async (each) => {
      await beginIssuance(each);
      revocation =
        how === 'name'
          ? lab.api.revokeAuthority({ name })
          : lab.api.revokeCertificate({ authority: 'lab', serial: serial! });
      // The lab's own background work may queue behind the revocation.
      await expect.poll(waiting).not.toHaveLength(0);
      expect((await authority(name)).state).toBe('active');
    });
    await revocation;
    expect((await authority(name)).state).toBe('revoked');
  },
);

test('a compromise from before the upgrade is carried over to the other certificates', async () => {
  const { ids, expectVerifies } = await renewedAndCrossCertified('before');
  const first = await leafOf(lab, 'lab');
  const renewal = await leafOf(lab, 'lab', { csr: first.csr });
  await upgradeFrom(lab, async () => {
    await revokeInStore(lab, ids.earlier.serial, 'cACompromise');
    await revokeInStore(lab, first.serial, 'keyCompromise');
  });

  expect(await authority('before')).toMatchObject({ state: 'revoked', reason: 'cACompromise' });
  await expectIssuesNothing('before');
  await expectVerifies(false, false, false);
  expect(await reasonOf(renewal.id)).toBe('keyCompromise');
  const { entries } = await lab.api.listAuditEntries({ target: `lab/${renewal.serial}` });
  expect(entries[0]).toMatchObject({ actor: 'upgrade', action: 'certificate.revoke' });
});
