import { X509Certificate } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import * as addresses from '../../lib/store/addresses.js';
import { openReleasedLab } from '../released/open-lab.js';
import { addCa, leafOf } from '../revocation/support.js';
import { cliFor } from '../support/cli.js';
import { addCredential } from '../support/enrollment.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { freePort, save, scratchDirectory } from '../support/scratch.js';

needs('openssl', 'openssl');
let lab: Lab;
beforeAll(async () => void (lab = await startLab()));
afterAll(() => lab?.stop());

const warningsOf = async (each: Lab): Promise<string[]> =>
  (await cliFor(each).json('status')).warnings;

async function moveTo(port: number, publicUrl = `http://127.0.0.1:${port}`) {
  lab.logs.length = 0;
  await lab.restart({ port, publicUrl });
  return publicUrl;
}

/** OpenSSL fetches each CRL from the URL in the certificate. The path begins with the end entity. */
async function verdictByOwnUrls(path: string[]) {
  const trust = ['-CAfile', save(path.at(-1)!), '-untrusted', save(path.join(''))];
  // -crl_check_all would want a CRL for the root too, which names none.
  const checked = path.slice(0, -1).map((pem) => save(pem));
  const flags = ['-crl_download', '-crl_check', ...trust];
  const { status, stderr } = await run('openssl', ['verify', ...flags, ...checked]);
  return status === 0 ? 'OK' : stderr;
}

test('a move is told at the start and in status, and the fixes end it', async () => {
  const cli = cliFor(lab);
  // An extra URL of another kind, as a CA that was taken over has, says nothing of our address.
  const extraUrls = ['ldap:///cn=sub,dc=example?certificateRevocationList'];
  const sub = await addCa(lab, 'sub', { parent: 'lab', crl: { delta: true, extraUrls } });
  await addCa(lab, 'other');
  const [cross] = (await lab.api.crossCertify({ name: 'lab', other: 'other' })).certificates;
  const { password } = await addCredential(lab, { authority: 'sub' });
  const asDevice = { password, subject: 'CN=gw1' };
  const before = await enrolledScepDevice(lab, { ...asDevice, url: `${lab.url}/scep/sub` });
  const byHand = await leafOf(lab, 'lab');
  expect(await verdictByOwnUrls([before.pem, sub.pem!, lab.caPem])).toBe('OK');
  expect(await cli.run('status')).toMatchObject({ status: 0, stderr: '' });

  const url = await moveTo(await freePort());
  const warnings = await warningsOf(lab);
  expect(warnings).toEqual([
    expect.stringContaining(`at ${lab.url}, but the public URL is now ${url}.`),
    expect.stringContaining('Run "pkilab ca renew sub"'),
    expect.stringContaining(`pkilab cert revoke ${cross.serial} --reason superseded`),
    expect.stringContaining('1 certificate that "lab" issued by hand points'),
    expect.stringContaining('1 device certificate from "sub" points'),
  ]);
  for (const warning of warnings) await expect.poll(() => lab.logs.join('\n')).toContain(warning);
  expect(await cli.run('status')).toMatchObject({
    status: 0,
    stderr: warnings.map((each) => `warning: ${each}\n`).join(''),
  });
  // OpenSSL would go on knocking at the closed port for minutes.
  await expect(fetch(`${lab.url}/crl/lab.crl`)).rejects.toThrow();

  await cli.ok('ca renew sub');
  await cli.ok('ca cross-certify lab other');
  await cli.ok(`cert revoke ${byHand.serial} --reason superseded`);
  const device = await scepDevice(lab, { ...asDevice, url: `${url}/scep/sub` });
  device.identity = before.identity;
  expect(await device.renew()).toMatchObject({ status: 'SUCCESS' });
  expect(await warningsOf(lab)).toEqual([]);
  const { chain } = await lab.api.getAuthority({ name: 'sub' });
  expect(await verdictByOwnUrls([device.pem, ...chain])).toBe('OK');

  // What the CA keeps for itself has moved unasked, and the RA has kept its key.
  const agents = await lab.database`
    select c.der, (select count(*) from certificates where key_hash = c.key_hash) as issued
    from agents a join certificates c on c.id = a.certificate_id`;
  expect(agents.length).toBeGreaterThan(0);
  for (const { der, issued } of agents) {
    expect(new X509Certificate(der).infoAccess).toContain(`${url}/ocsp/sub`);
    expect(issued).toBe(2);
  }
  const crl = await (await fetch(`${url}/crl/sub.crl`)).text();
  expect(crl).toContain(`${url}/crl/sub.delta.crl`);
});

test('an old address that still leads here is no trouble', async () => {
  const old = (await lab.api.getSystem({})).publicUrl;
  const port = Number(new URL(old).port);
  await moveTo(port, 'http://127.0.0.1:1/behind/a/proxy');
  expect(await warningsOf(lab)).toEqual([]);

  await moveTo(await freePort());
  expect((await warningsOf(lab))[0]).toContain('--extra-port');
  await lab.restart({ extraPorts: [port] });
  expect(await warningsOf(lab)).toEqual([]);
  expect((await fetch(`${old}/crl/sub.crl`)).status).toBe(200);
  await lab.restart({ extraPorts: [] });

  await moveTo(port, `http://localhost:${port}`);
  expect((await warningsOf(lab))[0]).toContain(`at ${old}, but`);
  for (const name of ['lab', 'sub']) {
    await lab.api.updateAuthority({ name, crl: { extraUrls: [`${old}/crl/${name}.crl`] } });
  }
  expect(await warningsOf(lab)).toEqual([]);
  await moveTo(port);
});

test('a port that changes under the same public URL is told', async () => {
  const { publicUrl } = await lab.api.getSystem({});
  const { port } = new URL(publicUrl);
  await moveTo(await freePort(), publicUrl);
  expect(await warningsOf(lab)).toEqual([expect.stringContaining(`Start it with --port ${port}`)]);
  await lab.restart({}, async () => rmSync(join(lab.dataDir, 'served-url')));
  expect(await warningsOf(lab)).toEqual([]);
});

test('a slow check holds up neither a start nor a stop, and a failed one hides nothing else', async () => {
  const { port } = new URL((await lab.api.getSystem({})).publicUrl);
  const search = vi.spyOn(addresses, 'findCertificatesElsewhere');
  onTestFinished(() => search.mockRestore());
  search.mockReturnValue(new Promise(() => undefined));
  const url = await moveTo(await freePort());
  await expect.poll(() => search.mock.calls).toHaveLength(1);
  expect((await fetch(`${url}/readyz`)).status).toBe(200);

  await addCa(lab, 'brief', { lifetime: '5d' });
  search.mockRejectedValue(new PkilabError('unavailable', 'It took too long.'));
  expect(await warningsOf(lab)).toEqual([
    expect.stringContaining('"brief" expires'),
    'The URLs in certificates were not checked. It took too long.',
  ]);
  await cliFor(lab).ok('ca purge brief --yes');
  await moveTo(Number(port));
});

test('imported CAs raise nothing, even with URLs that look like ours', async () => {
  const cwd = scratchDirectory();
  const make = async (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
    const files = ['-keyout', `${name}.key`, '-out', `${name}.pem`];
    await run(
      'openssl',
      ['req', '-x509', '-days', '999', '-subj', `/CN=${name}`, ...key, ...files, ...more],
      { cwd },
    );
    return (await run('cat', [`${name}.pem`, `${name}.key`], { cwd })).stdout;
  };
  const base = 'URI:http://old.invalid';
  const root = await make('theirs');
  const issued = [
    ...['-CA', 'theirs.pem', '-CAkey', 'theirs.key'],
    ...['-addext', `crlDistributionPoints=${base}/crl/theirs.crl`],
    '-addext',
    `authorityInfoAccess=OCSP;${base}/ocsp/theirs,caIssuers;${base}/ca/theirs.crt`,
  ];
  // So that its certificates are younger than the authority, as when the old server runs on.
  lab.clock.advance(-HOUR);
  await lab.api.importAuthority({ name: 'theirs', pem: root });
  lab.clock.advance(HOUR);
  const below = await make('below', ...issued);
  const leaf = await make('leaf', ...issued, '-addext', 'basicConstraints=CA:FALSE');
  await lab.api.importCertificates({ authority: 'theirs', files: [Buffer.from(leaf)] });
  expect(await lab.api.importAuthority({ name: 'below', pem: below })).toMatchObject({
    parent: 'theirs',
  });
  expect(await warningsOf(lab)).toEqual([]);
});

test('a lab that the release made is judged by its certificates', async () => {
  const released = await openReleasedLab('dump');
  onTestFinished(() => released.stop());
  const aboutAddresses = async () =>
    (await warningsOf(released)).filter((each) => each.includes('http'));
  expect(await aboutAddresses()).toEqual([]);
  await released.restart({ publicUrl: released.url });
  const warnings = await aboutAddresses();
  expect(warnings[0]).toContain(`at ${released.released.publicUrl}, but`);
  const toRenew = warnings.flatMap((each) => /"pkilab (ca renew \S+)"/.exec(each)?.[1] ?? []);
  expect(toRenew).not.toEqual([]);
  for (const command of toRenew) await cliFor(released).ok(command);
  expect((await aboutAddresses()).join()).not.toContain('ca renew');
});
