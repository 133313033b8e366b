// An imported CA goes on from where `openssl ca` left off.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outsideCa, type OutsideCa } from '../revocation/outside-ca.js';
import { cliFor } from '../support/cli.js';
import { crlFlags, expectRefusal, issue, lab, ocspStatus, useLab } from './support.js';

useLab();

async function caWithHistory(name: string) {
  const old = await outsideCa(`/CN=${name}`);
  await old.issue('kept');
  await old.issue('lost');
  await old.revoke('lost', '-crl_reason', 'keyCompromise');
  return old;
}

async function crlVerdict(name: string, old: OutsideCa, pem: string) {
  const flags = [...(await crlFlags(name)), '-CAfile', old.path('ca.pem')];
  return old.openssl('verify', ...flags, old.path(pem)).catch((error) => error.message);
}

test('its last CRL keeps revocations in force, and the numbers go on', async () => {
  const old = await caWithHistory('ByCrl');
  await old.crl();
  await old.crl('-out', 'last.crl');
  const files = ['ca.pem', 'ca.key'].map(old.path);
  const command = ['ca', 'import', 'by-crl', ...files, '--last-crl', old.path('last.crl')];
  expect(await cliFor(lab).json(command)).toMatchObject({ warnings: [] });

  expect(await lab.api.describeCrl({ authority: 'by-crl' })).toMatchObject({ number: 3 });
  expect(await crlVerdict('by-crl', old, 'lost.pem')).toContain('certificate revoked');
  expect(await crlVerdict('by-crl', old, 'kept.pem')).toContain('OK');
  expect(await ocspStatus('by-crl', old.read('lost.pem'))).toBe('revoked');
  expect(await ocspStatus('by-crl', old.read('kept.pem'))).toBe('unknown');

  const { serial } = await issue('by-crl');
  await lab.api.revokeCertificate({ authority: 'by-crl', serial });
  expect(await lab.api.describeCrl({ authority: 'by-crl' })).toMatchObject({ entries: 2 });
});

test('its index tells of the good certificates too', async () => {
  const old = await caWithHistory('ByIndex');
  const files = ['ca.pem', 'ca.key'].map(old.path);
  await cliFor(lab).ok(['ca', 'import', 'by-index', ...files, '--index', old.path('index.txt')]);
  expect(await crlVerdict('by-index', old, 'lost.pem')).toContain('certificate revoked');
  expect(await crlVerdict('by-index', old, 'kept.pem')).toContain('OK');
  expect(await ocspStatus('by-index', old.read('lost.pem'))).toBe('revoked');
  expect(await ocspStatus('by-index', old.read('kept.pem'))).toBe('good');
});

test('without either, the command warns', async () => {
  const old = await outsideCa('/CN=Forgetful');
  const files = ['ca.pem', 'ca.key'].map(old.path);
  const { status, stderr } = await cliFor(lab).run(['ca', 'import', 'forgetful', ...files]);
  expect(status).toBe(0);
  expect(stderr).toContain('devices will accept those certificates again');
});

test.each(['before', 'after'])('a held intermediate imported %s it stays held', async (order) => {
  const [root, sub] = [`root-${order}`, `sub-${order}`];
  const old = await outsideCa(`/CN=${root}`);
  await old.issue('sub', 'intermediate');
  await old.revoke('sub', '-crl_reason', 'certificateHold');
  const imports = [
    { name: root, pem: old.read('ca.pem', 'ca.key'), lastCrl: await old.crl() },
    { name: sub, pem: old.read('sub.pem', 'sub.key', 'ca.pem') },
  ];
  if (order === 'before') imports.reverse();
  for (const request of imports) await lab.api.importAuthority(request);

  expect(await lab.api.getAuthority({ name: sub })).toMatchObject({ state: 'onHold' });
  expect(await lab.api.describeCrl({ authority: root })).toMatchObject({ entries: 1 });
  await lab.api.releaseAuthority({ name: sub });
  expect(await lab.api.describeCrl({ authority: root })).toMatchObject({ entries: 0 });
  expect(await ocspStatus(root, old.read('sub.pem'))).toBe('good');
});

test('a list that cannot be trusted refuses the whole import', async () => {
  const [old, namesake] = await Promise.all([outsideCa('/CN=Twin'), outsideCa('/CN=Twin')]);
  const request = { name: 'twin', pem: old.read('ca.pem', 'ca.key') };
  const importWith = (list: object) => lab.api.importAuthority({ ...request, ...list });
  await expectRefusal(importWith({ lastCrl: await namesake.crl() }), 'badSignature', 'not signed');
  await expectRefusal(importWith({ index: 'nonsense' }), 'malformed', 'Line 1');
  await expectRefusal(lab.api.getAuthority({ name: 'twin' }), 'notFound', 'twin');
});

test('a CRL that has run out, or whose number is too high to follow, is pointed out', async () => {
  const old = await outsideCa('/CN=Ancient');
  writeFileSync(old.path('crlnumber'), '7F'.repeat(16));
  const dates = ['-crl_lastupdate', '200101000000Z', '-crl_nextupdate', '200201000000Z'];
  const lastCrl = await old.crl(...dates);
  const request = { name: 'ancient', pem: old.read('ca.pem', 'ca.key'), lastCrl };
  await expectRefusal(lab.api.importAuthority(request), 'invalidArgument', 'too high');
  const { warnings } = await lab.api.importAuthority({ ...request, crl: { minimumNumber: 1 } });
  expect(warnings).toEqual([expect.stringContaining('revoked after 2020-01-01')]);
});
