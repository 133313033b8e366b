// Specimens beside the other features: faults, restarts, backups, changes to their authority, time.
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { DAY, HOUR } from '../../lib/base/duration.js';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { certificateOf } from '../revocation/clients.js';
import { cliFor, startCli } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { startLab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDatabase } from '../support/scratch.js';
import { check } from '../support/status-checks.js';
import { brokenRules, download, opensslStatus } from './judges.js';
import { expectRefusal, makersFor } from './support.js';

needs('openssl', 'openssl');
const lab = labForFile();
const cli = cliFor(lab);
const { addAuthority, make } = makersFor(lab);

/** What OCSP answers about a specimen under a throwaway CA. */
function statusOf({ serial, cas }: SpecimenView) {
  const certId = certIdFor(certificateOf(cas[0]!.pem), Buffer.from(serial, 'hex'));
  return check(lab, [{ certId }]);
}

test('cert show, revoke and export find a specimen by its serial', async () => {
  const specimen = await make('explicit-curve-issuer', await addAuthority());
  const { name, serial } = specimen.cas[0]!;
  expect(await cli.json(`cert show ${specimen.serial}`)).toMatchObject({
    authority: name,
    kind: 'specimen',
    fault: 'explicit-curve-issuer',
  });
  expect(await cli.ok(`cert export ${serial}`)).toBe(specimen.chainPem);

  const good = await make('good', specimen.authority, { issuer: 'fresh' });
  expect(await brokenRules(good)).toEqual([]);
  await cli.ok(`cert revoke ${good.serial}`);
  for (const method of ['crl', 'ocsp']) {
    expect(await brokenRules(good, '--revocation', method)).toEqual(['revoked']);
  }
});

test("a throwaway CA answers at the authority's URL too, and for serials it never issued", async () => {
  const { certificatePem, chainPem, cas } = await make('revoked', await addAuthority());
  expect(await opensslStatus(certificatePem, chainPem, `${lab.url}/ocsp/lab`)).toBe('revoked');
  const question = ['-issuer', save(chainPem), '-serial', '0x1234', '-url', cas[0]!.ocspUrl];
  expect((await run('openssl', ['ocsp', ...question])).stdout).toContain('0x1234: unknown');
});

test('exchanges name the throwaway CA as their authority', async () => {
  const specimen = await make('ec-chain', await addAuthority());
  await brokenRules(specimen);
  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ authority: specimen.cas[0]!.name });
  expect(exchanges.map(({ protocol }) => protocol).sort()).toEqual(['crl', 'ocsp']);
});

test('checks about a specimen are watched, and give the status that was sent', async () => {
  const specimen = await make('unknown-serial', await addAuthority());
  const { name, crlUrl } = specimen.cas[0]!;
  await statusOf(specimen);
  await download(crlUrl);
  await lab.flushExchanges();
  const { serial } = specimen;
  expect((await lab.api.listExchanges({ serial })).exchanges).toMatchObject([
    { checks: [{ serial, status: 'unknown', authority: name }] },
  ]);
  const stored = await lab.database`select is_watched from exchanges where authority = ${name}`;
  expect(stored.map(({ isWatched }) => isWatched)).toEqual([true, true]);
});

test.each([
  ['ocsp', 'expired-signer', 'ocspSigner'],
  ['ocsp', 'signer-without-purpose', 'ocspSigner'],
  ['ocsp', 'revoked', 'revoked'],
  ['ocsp', 'bad-signature', 'ocspSignature'],
  ['crl', 'not-yet-valid', 'crlTime'],
  ['crl', 'stale', 'crlTime'],
] as const)('the fault %s %s works on a throwaway CA', async (protocol, kind, rule) => {
  const specimen = await make('ec-chain', await addAuthority());
  await lab.api.createFault({ protocol, kind, times: 1 });
  // Trusting the throwaway CA leaves it as the only one to be asked.
  const files = { ...specimen, rootPem: specimen.chainPem, chainPem: '' };
  expect(await brokenRules(files)).toEqual([rule]);
});

describe.each(['expired-signer', 'signer-without-purpose'] as const)('the fault %s', (kind) => {
  afterEach(async () => void (await lab.api.clearFaults({})));

  test('is not spent on a CA that can certify no responder', async () => {
    const authority = await addAuthority();
    const { id } = await lab.api.createFault({ protocol: 'ocsp', kind });
    for (const each of ['revoked-intermediate', 'expired-intermediate'] as const) {
      expect(await statusOf(await make(each, authority))).toBe('good');
    }
    expect((await lab.api.getFault({ id })).fired).toBe(0);
  });

  test('has a throwaway CA certify one responder, however often it is asked', async () => {
    const specimen = await make('ec-chain', await addAuthority(), { lifetime: '30m' });
    const { id } = await lab.api.createFault({ protocol: 'ocsp', kind });
    for (let count = 0; count < 3; count++) await statusOf(specimen);
    expect((await lab.api.getFault({ id })).fired).toBe(3);
    const responders = await lab.database`
      select c.fault from certificates c join authorities a on a.id = c.authority_id
      where a.name = ${specimen.cas[0]!.name} and c.kind = 'agent'`;
    expect([...responders]).toEqual([{ fault: kind }]);
  });
});

describe('its authority', () => {
  test('can be renewed, rolled over and revoked', async () => {
    const name = await addAuthority({ parent: 'lab' });
    const [good, revoked] = [await make('ec-chain', name), await make('revoked', name)];
    await lab.api.renewAuthority({ name });
    await cli.ok(`ca rollover ${name}`);
    await cli.ok(`ca switch ${name}`);
    expect([await brokenRules(good), await brokenRules(revoked)]).toEqual([[], ['revoked']]);

    const later = await make('good', name);
    expect(later.authority).toBe(name);
    expect(later.warnings).toEqual([expect.stringContaining('has rolled over')]);
    expect(await brokenRules(later)).toEqual([]);
    expect(await make('good', `${name}-2`)).toMatchObject({ authority: `${name}-2`, warnings: [] });

    await lab.api.revokeAuthority({ name });
    expect(await brokenRules(good)).toEqual(['revoked']);
    expect((await cli.json(`cert show ${good.serial}`)).unusableBecause).toContain(name);
  });

  test('gets its other-branch from its own root, even one that has rolled over', async () => {
    const root = await addAuthority();
    const name = await addAuthority({ parent: root });
    await cli.ok(`ca rollover ${root}`);
    await cli.ok(`ca switch ${root}`);
    const { rootPem } = await make('other-branch', name);
    expect(rootPem).toBe((await lab.api.getAuthority({ name: root })).pem);
  });

  test('can be deleted, and takes its specimens along only then', async () => {
    const name = await addAuthority({ parent: await addAuthority() });
    const kinds = ['good', 'untrusted-root', 'revoked-intermediate'] as const;
    const made = await Promise.all(kinds.map((kind) => make(kind, name)));
    const left = async () =>
      (await lab.api.listSpecimens({})).specimens.filter(({ authority }) => authority === name);

    await lab.api.createCredential({ name: 'in-the-way', authority: name });
    await expectRefusal(lab.api.deleteAuthority({ name }), 'conflict', /still has credentials/);
    expect(await left()).toHaveLength(3);

    await lab.api.deleteCredential({ name: 'in-the-way' });
    await lab.api.deleteAuthority({ name });
    expect(await left()).toEqual([]);
    for (const { crlUrl } of made.flatMap(({ cas }) => cas)) {
      expect((await fetch(crlUrl)).status).toBe(404);
    }
  });

  test('leaves its other-branch to the root when it is deleted, still revoked', async () => {
    const root = await addAuthority();
    const name = await addAuthority({ parent: root });
    const specimen = await make('other-branch', name);
    await lab.api.revokeCertificate({ authority: root, serial: specimen.cas[0]!.serial });
    await lab.api.deleteAuthority({ name });
    expect(await brokenRules(specimen)).toEqual(['revoked']);
    const { specimens } = await lab.api.listSpecimens({});
    expect(specimens.find(({ serial }) => serial === specimen.serial)?.authority).toBe(root);
  });

  test("leaves a revoked specimen on its namesake's CRL when it is deleted", async () => {
    const name = await addAuthority();
    const namesake = await addAuthority({ subject: `CN=${name}` });
    await make('revoked', name, { issuer: 'authority' });
    await lab.api.deleteAuthority({ name });
    expect((await lab.api.describeCrl({ authority: namesake })).entries).toBe(1);
  });
});

test('specimens outlast a restart, and a backup carries them', async () => {
  const specimen = await make('revoked-intermediate', await addAuthority());
  const backup = await startCli(['backup', '-', '--database-url', lab.databaseUrl]).ended;
  const databaseUrl = await scratchDatabase();
  const restore = ['restore', '-', '--database-url', databaseUrl];
  expect(await startCli(restore, { input: backup.bytes }).ended).toMatchObject({ status: 0 });

  onTestFinished(() => lab.restart({ databaseUrl: lab.databaseUrl }));
  await lab.restart({ databaseUrl });
  expect(await brokenRules(specimen)).toEqual(['revoked']);
});

test('once they have ended, specimens are purged without a trace', async () => {
  const own = await startLab();
  onTestFinished(() => own.stop());
  const makers = makersFor(own);
  const authority = await makers.addAuthority();
  await own.runJobs();
  const count = () => own.database`
    select (select count(*) from specimens) as specimens,
      (select count(*) from authorities) as authorities,
      (select count(*) from certificates) as certificates,
      (select count(*) from crls) as crls, (select count(*) from crl_series) as series`;
  const kinds = async () => (await own.api.listSpecimens({})).specimens.map(({ kind }) => kind);
  const [before] = await count();

  await makers.make('not-yet-valid', authority);
  await makers.make('revoked', authority, { issuer: 'authority' });
  const deep = await makers.make('revoked-intermediate', authority);
  await own.api.createFault({ protocol: 'ocsp', kind: 'expired-signer', times: 1 });
  await brokenRules({ ...deep, rootPem: deep.cas[1]!.pem, certificatePem: deep.cas[0]!.pem });
  await download(deep.cas[0]!.crlUrl);
  expect((await own.api.describeCrl({ authority })).entries).toBe(1);

  own.clock.advance(DAY);
  await own.runJobs();
  expect(await kinds()).toHaveLength(3);
  // One that has yet to begin must keep its status for as long as it could be taken.
  own.clock.advance(2 * HOUR);
  await own.runJobs();
  expect(await kinds()).toEqual(['not-yet-valid']);

  own.clock.advance(2 * DAY);
  await own.runJobs();
  expect((await count())[0]).toEqual(before);
  expect((await own.api.describeCrl({ authority })).entries).toBe(0);
  expect((await fetch(deep.cas[0]!.crlUrl)).status).toBe(404);
});
