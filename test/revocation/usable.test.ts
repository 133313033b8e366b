import { expect, onTestFinished, test } from 'vitest';
import { DAY, HOUR } from '../../lib/base/duration.js';
import { grpcClient } from '../../lib/client/grpc.js';
import { cliFor } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { needs } from '../support/programs.js';
import { requestPem } from '../support/requests.js';
import { outsideCa } from './outside-ca.js';
import { addCa, leafOf } from './support.js';

const lab = labForFile();
const cli = cliFor(lab);

type Id = { authority: string; serial: string };

/** Why it is not usable, once the filter has been seen to agree with the certificate itself. */
async function troubleOf(id: Id) {
  const { usable, unusableBecause } = await lab.api.getCertificate(id);
  for (const wanted of [true, false]) {
    const { certificates } = await lab.api.listCertificates({ ...id, usable: wanted });
    expect(certificates).toHaveLength(wanted === usable ? 1 : 0);
  }
  expect(usable).toBe(unusableBecause === undefined);
  return unusableBecause;
}

async function at<Result>(offset: number, work: () => Promise<Result>) {
  lab.clock.advance(offset);
  return work().finally(() => lab.clock.advance(-offset));
}

test("a certificate's own dates and status count", async () => {
  const { id, usable, notBefore, notAfter } = await leafOf(lab, 'lab', { lifetime: '1h' });
  expect([usable, await troubleOf(id)]).toEqual([true, undefined]);
  expect(await at(2 * HOUR, () => troubleOf(id))).toBe(`It expired at ${notAfter}.`);
  expect(await at(-HOUR, () => troubleOf(id))).toBe(`It is not valid until ${notBefore}.`);
  await lab.api.revokeCertificate({ ...id, reason: 'certificateHold' });
  expect(await troubleOf(id)).toBe('It is on hold.');
  await lab.api.revokeCertificate({ ...id, reason: 'superseded' });
  expect(await troubleOf(id)).toBe('It is revoked (superseded).');
});

test('so does a CA two levels up that is held, released, expired or revoked', async () => {
  await addCa(lab, 'upper', { parent: 'lab' });
  await addCa(lab, 'lower', { parent: 'upper' });
  const { id } = await leafOf(lab, 'lower');
  await lab.api.revokeAuthority({ name: 'upper', reason: 'certificateHold' });
  expect(await troubleOf(id)).toBe('The authority "upper" above it is on hold.');
  await lab.api.releaseAuthority({ name: 'upper' });
  expect(await troubleOf(id)).toBeUndefined();

  const { notAfter } = await lab.api.renewAuthority({ name: 'upper', lifetime: '1d' });
  expect(await at(2 * DAY, () => troubleOf(id))).toBe(
    `The authority "upper" above it expired at ${notAfter}. ` +
      'Some validators still accept it, since a certificate of "lower" still verifies.',
  );
  await lab.api.revokeAuthority({ name: 'upper', reason: 'keyCompromise' });
  expect(await troubleOf(id)).toBe('The authority "upper" above it is revoked (keyCompromise).');
  expect((await lab.api.getCertificate(id)).status).toBe('valid');
});

test('a retired authority leaves its certificates usable, and one not yet valid does not', async () => {
  await addCa(lab, 'retired');
  const { id } = await leafOf(lab, 'retired');
  await lab.api.rollOverAuthority({ name: 'retired', switchIn: '0s' });
  expect(await troubleOf(id)).toBeUndefined();
  await at(DAY, () => lab.api.renewAuthority({ name: 'retired' }));
  expect(await troubleOf(id)).toMatch(/^The authority "retired" above it is not valid until/);
});

test('an outside CA above counts, when it expires or when this lab revokes it', async () => {
  needs('openssl', 'openssl');
  const partner = await outsideCa('/CN=Partner');
  const csr = await partner.openssl('req', '-new', '-key', 'ca.key', '-subj', '/CN=Partner');
  const signed = await lab.api.signAuthorityRequest({ name: 'lab', csr, lifetime: '2d' });
  await partner.issue('branch', 'intermediate');
  const pem = partner.read('branch.pem', 'branch.key') + signed.pem;
  await lab.api.importAuthority({ name: 'branch', pem });
  const { id } = await leafOf(lab, 'branch');

  expect(await troubleOf(id)).toBeUndefined();
  expect(await at(3 * DAY, () => troubleOf(id))).toBe(
    `The outside CA "CN=Partner" above it expired at ${signed.notAfter}.`,
  );
  await lab.api.revokeCertificate({ authority: 'lab', serial: signed.serial });
  expect(await troubleOf(id)).toBe(
    'The outside CA "CN=Partner" above it is revoked (unspecified).',
  );
  await expect(leafOf(lab, 'branch')).rejects.toMatchObject({ code: 'authorityUnusable' });
});

test('the filter gives full pages over REST, gRPC and the command line', async () => {
  for (const name of ['sound', 'held']) await addCa(lab, name, { parent: 'lab' });
  const serials = { sound: [] as string[], held: [] as string[] };
  const csr = await requestPem('CN=paged');
  for (const name of ['sound', 'held', 'sound', 'held', 'sound', 'held'] as const) {
    serials[name].unshift((await leafOf(lab, name, { csr })).serial);
  }
  await lab.api.revokeAuthority({ name: 'held', reason: 'certificateHold' });
  const grpc = grpcClient({ address: lab.grpcAddress, token: lab.token });
  onTestFinished(() => grpc.close());

  for (const [usable, expected] of [
    [true, serials.sound],
    [false, serials.held],
  ] as const) {
    for (const api of [lab.api, grpc]) {
      const search = { name: 'paged', usable, pageSize: 2 };
      const first = await api.searchCertificates(search);
      const second = await api.searchCertificates({ ...search, pageToken: first.nextPageToken });
      expect(first.certificates).toMatchObject(
        expected.slice(0, 2).map((serial) => ({ serial, usable })),
      );
      expect(second).toMatchObject({ certificates: [{ serial: expected[2] }], nextPageToken: '' });
    }
    const lines = await cli.ok(`cert list --name paged ${usable ? '--usable' : '--no-usable'}`);
    const rows = lines
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(/ +/));
    expect(rows.map(([serial, , status, isUsable]) => [serial, status, isUsable])).toEqual(
      expected.map((serial) => [serial, 'valid', usable ? 'yes' : 'no']),
    );
  }
  expect(await cli.ok(`cert show ${serials.held[0]}`)).toMatch(
    /Usable +no\. The authority "held" above it is on hold\./,
  );
});

test('a device shows that its certificate is not usable', async () => {
  await addCa(lab, 'branches', { parent: 'lab' });
  const { secret } = await lab.api.createCredential({ name: 'spokes', authority: 'branches' });
  const sender = { reference: 'spokes', secret: secret! };
  await new CmpTransaction(`${lab.url}/cmp/branches`, sender).complete('ir', {
    subject: 'CN=spoke',
  });
  expect(await cli.ok('device list --ca branches')).not.toContain('not usable');

  await lab.api.revokeAuthority({ name: 'branches', reason: 'certificateHold' });
  const unusableBecause = 'The authority "branches" above it is on hold.';
  expect(await lab.api.getDevice({ name: 'spoke' })).toMatchObject({
    state: 'current',
    certificates: [{ status: 'valid', usable: false, unusableBecause }],
  });
  expect(await cli.ok('device list --ca branches')).toContain('current, not usable');
  expect(await cli.ok('device show spoke')).toContain(unusableBecause);
});
