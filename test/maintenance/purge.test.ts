import { expect, test } from 'vitest';
import { addCa, crlOf, leafOf, listedBy } from '../revocation/support.js';
import { outsideCa } from '../revocation/outside-ca.js';
import { cliFor } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { addCredential, addDevice, labForFile } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

needs('openssl', 'openssl');
const lab = labForFile({ binding: 'grpc' });
const cli = cliFor(lab);

const purge = (name: string, more = {}) => lab.api.purgeAuthority({ name, ...more });
const names = async () => (await lab.api.listAuthorities({})).authorities.map(({ name }) => name);
const scepAt = (name: string) => ({ url: `${lab.url}/scep/${name}` });

/** Each CRL of a name takes a second of its own. */
function listed(name: string) {
  lab.clock.advance(1000);
  return listedBy(lab, name);
}

test('every column that refers to what a purge removes has been given a fate', async () => {
  // For a new one, decide in lib/store/purge.ts what becomes of its rows, and then list it here.
  const fates = {
    removed: [
      'acme_orders.certificate_id',
      'agents.authority_id',
      'agents.certificate_id',
      'certificates.authority_id',
      'cmp_links.certificate_id',
      'cmp_links.issuer_id',
      'cmp_links.subject_id',
      'credential_uses.credential_id',
      'crl_bases.authority_id',
      'crl_numbers.authority_id',
      'crls.authority_id',
      'deleted_devices.authority_id',
      'renewals.device_id',
      'requests.certificate_id',
      'requests.signer_id',
      'specimens.authority_id',
      'status_changes.authority_id',
      'status_changes.certificate_id',
      'status_imports.authority_id',
    ],
    removedOrPassedToTheSuccessor: [
      'acme_accounts.authority_id',
      'certificates.device_id',
      'cmp_transactions.authority_id',
      'credentials.authority_id',
      'devices.authority_id',
      'devices.credential_id',
      'faults.authority_id',
      'requests.authority_id',
      'requests.credential_id',
      'requests.device_id',
    ],
    keptInAnotherTable: ['cmp_transactions.certificate_id', 'imported_statuses.authority_id'],
    cleared: [
      'authorities.successor_id',
      'devices.certificate_id',
      'devices.junos_named_for',
      'devices.junos_profile_for',
    ],
    purgedFirst: ['authorities.certificate_id', 'authorities.parent_id'],
  };
  const found = await lab.database`
    select conrelid::regclass || '.' || attname as name
    from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any (conkey)
    where contype = 'f'
      and confrelid::regclass::text in ('authorities', 'certificates', 'devices', 'credentials')
    union
    select table_name || '.' || column_name from information_schema.columns
    where table_schema = current_schema() and column_name ~ '(authority|certificate)_id$'`;
  expect(found.map(({ name }) => name).sort()).toEqual(Object.values(fates).flat().sort());
});

test('an intermediate goes with all that it had, and its parent lists it', async () => {
  const countRows = async () => {
    const counts = {};
    for (const { name } of await lab.database`
      select tablename as name from pg_tables where schemaname = current_schema()`) {
      counts[name] = (await lab.database`select from ${lab.database(name)}`).length;
    }
    return counts;
  };
  const bystander = await enrolledScepDevice(lab);
  await listed('lab');
  const before = await countRows();

  const authority = 'trial';
  const trial = await addCa(lab, authority, { parent: 'lab', crl: { delta: true } });
  const credential = await addCredential(lab, { authority });
  const device = await enrolledScepDevice(lab, { ...scepAt(authority), ...credential });
  await device.renew();
  await addDevice(lab, { authority });
  const manual = await addCredential(lab, { authority, approval: 'manual' });
  await (await scepDevice(lab, { ...scepAt(authority), ...manual })).enroll();
  const sender = { reference: credential.name, secret: credential.password };
  const cmp = new CmpTransaction(`${lab.url}/cmp/${authority}`, sender);
  await cmp.complete('ir', { subject: 'CN=by-cmp' });
  await lab.api.createSpecimen({ authority, kind: 'revoked' });
  await lab.api.createFault({ protocol: 'scep', kind: 'drop', authority });
  const stolen = await leafOf(lab, authority);
  await lab.api.revokeCertificate({ ...stolen.id, reason: 'keyCompromise' });
  await listed(authority);
  const { entries: trail } = await lab.api.listAuditEntries({ pageSize: 1000 });

  const stdout = await cli.ok('ca purge trial --yes');
  expect(stdout).toBe(
    `Revoked its certificate ${trial.serial} at lab.\n` +
      'Purged the authority trial, with 4 certificates, 3 devices and 2 credentials.\n',
  );
  const after = await countRows();
  const mayDiffer = /^(audit|events|exchanges|crl_series|crl_bases|status_changes)$/;
  const grown = Object.keys(after)
    .filter((name) => !mayDiffer.test(name) && after[name] !== before[name])
    .map((name) => [name, after[name] - before[name]]);
  expect(Object.fromEntries(grown)).toEqual({
    certificates: 1,
    cmp_spent_transactions: 1,
    compromised_keys: 1,
    retained_revocations: 1,
  });

  expect(await listed('lab')).toEqual([`${trial.serial} cessationOfOperation`]);
  const crl = save(await (await fetch(`${lab.url}/crl/lab.pem`)).text());
  const time = String(Math.ceil(+lab.clock.now() / 1000));
  const flags = ['-attime', time, '-crl_check', '-CRLfile', crl, '-CAfile', save(lab.caPem)];
  const verdict = await run('openssl', ['verify', ...flags], { input: trial.pem });
  expect(verdict.stderr).toContain('certificate revoked');
  expect((await fetch(`${lab.url}/crl/trial.crl`)).status).toBe(404);

  const { entries } = await lab.api.listAuditEntries({ pageSize: 1000 });
  expect(entries.slice(-trail.length)).toEqual(trail);
  expect(entries[0]).toMatchObject({ action: 'authority.purge', target: 'trial' });
  await expect(
    lab.api.issueCertificate({ authority: 'lab', csr: stolen.csr }),
  ).rejects.toMatchObject({
    code: 'keyCompromised',
    message: expect.stringContaining(stolen.serial),
  });
  expect(await bystander.renew()).toMatchObject({ status: 'SUCCESS' });
});

test('a namesake, and one made later, list its revocations under higher numbers', async () => {
  const subject = 'CN=Shared';
  await addCa(lab, 'first', { subject });
  await addCa(lab, 'second', { subject, crl: { delta: true } });
  await listed('second');
  const leaf = await leafOf(lab, 'first');
  await lab.api.revokeCertificate({ ...leaf.id, reason: 'superseded' });
  await purge('first');
  expect(await listed('second')).toEqual([`${leaf.serial} superseded`]);

  const own = await leafOf(lab, 'second');
  await lab.api.revokeCertificate({ ...own.id, reason: 'superseded' });
  const both = await listed('second');
  const { number } = await crlOf(lab, 'second');
  await purge('second');
  await addCa(lab, 'first', { subject });
  expect(await listed('first')).toEqual(both);
  expect(both).toHaveLength(2);
  expect((await crlOf(lab, 'first')).number).toBeGreaterThan(number!);
});

test('it asks first, and takes only the name for an answer', async () => {
  await addCa(lab, 'asked');
  await leafOf(lab, 'asked');
  const piped = await cli.run('ca purge asked', { input: 'asked\n' });
  expect(piped).toMatchObject({ status: 2, stderr: expect.stringContaining('add --yes') });
  for (const input of ['', 'y\n']) {
    const { status, stderr } = await cli.run('ca purge asked', { input, isTTY: true });
    expect(status).toBe(1);
    expect(stderr).toContain('This removes the authority asked, with 1 certificate');
    expect(stderr).toContain('Remove it from the devices that trust it');
  }
  expect(await names()).toContain('asked');
  await cli.ok('ca purge asked', { input: 'asked\r\n', isTTY: true });
  expect(await names()).not.toContain('asked');
});

test('the default stays, and those below go only with --recursive', async () => {
  await expect(purge('lab', { recursive: true })).rejects.toThrow('is the default');
  await addCa(lab, 'top');
  await addCa(lab, 'middle', { parent: 'top' });
  await addCa(lab, 'bottom', { parent: 'middle', default: true });
  await lab.api.rollOverAuthority({ name: 'middle', switchIn: '0s' });
  const [cross] = (await lab.api.crossCertify({ name: 'lab', other: 'top' })).certificates;
  await expect(purge('top')).rejects.toThrow('below it: "bottom", "middle", "middle-2"');
  await expect(purge('top', { recursive: true })).rejects.toThrow('"bottom" is the default');

  await lab.api.updateAuthority({ name: 'lab', default: true });
  expect(await cli.json('ca purge top --recursive --yes')).toMatchObject({
    authorities: ['bottom', 'middle', 'middle-2', 'top'],
    revocations: [{ authority: 'lab', serial: cross.serial }],
  });
  expect((await names()).join()).not.toMatch(/top|middle|bottom/);
  expect(await listed('lab')).toContain(`${cross.serial} cessationOfOperation`);
});

test('the devices and credentials of a retired authority go on with its successor', async () => {
  await addCa(lab, 'old');
  const credential = await addCredential(lab, { authority: 'old' });
  const enroll = (name: string, at: string) =>
    enrolledScepDevice(lab, {
      ...scepAt(at),
      password: credential.password,
      subject: `CN=${name}`,
    });
  const moved = await enroll('moved', 'old');
  await enroll('left', 'old');
  await lab.api.rollOverAuthority({ name: 'old', switchIn: '0s' });
  const again = await scepDevice(lab, { ...scepAt('old-2'), subject: 'CN=moved' });
  again.identity = moved.identity;
  expect(await again.renew()).toMatchObject({ status: 'SUCCESS' });
  await expect(purge('old-2')).rejects.toThrow('has taken over');

  const purged = await purge('old');
  expect(purged).toMatchObject({ certificates: 2, devices: 0, credentials: 0 });
  expect(purged.warnings[0]).toContain('pass to "old-2"');
  expect(await lab.api.getDevice({ name: 'moved' })).toMatchObject({ serial: again.serial });
  expect(await again.renew()).toMatchObject({ status: 'SUCCESS' });
  expect(await lab.api.getDevice({ name: 'left' })).toMatchObject({ state: 'unenrolled' });
  await enroll('left', 'old-2');
});

test('purging a successor calls the rollover off', async () => {
  await addCa(lab, 'stays');
  await lab.api.rollOverAuthority({ name: 'stays', switchIn: '1h' });
  await purge('stays-2');
  expect(await lab.api.getAuthority({ name: 'stays' })).not.toHaveProperty('successor');
});

test('a compromised root does not come back to life with the loss of the record', async () => {
  await addCa(lab, 'witness');
  await addCa(lab, 'broken');
  await lab.api.crossCertify({ name: 'witness', other: 'broken' });
  await lab.api.revokeAuthority({ name: 'broken', reason: 'cACompromise' });
  await expect(purge('witness')).rejects.toThrow('The only record that "broken" is revoked');
  await purge('broken');
  await purge('witness');
});

test('an imported CA keeps its imported revocations for the next import', async () => {
  const outside = await outsideCa('/CN=Outside');
  await outside.issue('gone');
  await outside.revoke('gone', '-crl_reason', 'superseded');
  const pem = outside.read('ca.pem', 'ca.key');
  await lab.api.importAuthority({ name: 'taken', pem, index: outside.read('index.txt') });
  await purge('taken');
  await lab.api.importAuthority({ name: 'taken', pem });
  expect(await listed('taken')).toEqual(['7f superseded']);
});
