import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../lib/base/duration.js';
import { extensionsOf } from '../pkix/openssl.js';
import { enrolledScepDevice, fetchScepServer } from '../support/scep.js';
import {
  chainOf,
  createCa,
  crlFlags,
  expectRefusal,
  expectTrusted,
  issue,
  issueTrusted,
  lab,
  ocspStatus,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

const isSameKey = (a?: string, b?: string) =>
  new X509Certificate(a!).publicKey.equals(new X509Certificate(b!).publicKey);
const stateOf = async (name: string) => (await lab.api.getAuthority({ name })).state;

describe('renewal with the same key', () => {
  test.each([
    ['root', undefined],
    ['intermediate', 'lab'],
  ])('what the %s issues validates under its old and its new certificate', async (name, parent) => {
    const limits = {
      pathLength: 1,
      policies: ['2.999.1'],
      nameConstraints: { permitted: ['dns:example.net'] },
    };
    const old = await createCa(name, { parent, lifetime: '30d', ...limits });
    const host = { subject: '/CN=gw1.example.net' };
    const before = await issue(name, host);
    const renewed = await lab.api.renewAuthority({ name, lifetime: '2y' });
    expect(renewed.serial).not.toBe(old.serial);
    expect(isSameKey(renewed.pem, old.pem)).toBe(true);
    expect(await extensionsOf(renewed.pem)).toEqual(await extensionsOf(old.pem));

    const after = await issue(name, host);
    expect(after.notAfter > old.notAfter!).toBe(true);
    await expectTrusted([before.pem, ...renewed.chain]);
    await expectTrusted([after.pem, ...old.chain]);
    expect(await ocspStatus(name, before.pem)).toBe('good');
    expect(await (await fetch(`${lab.url}/ca/${name}.pem`)).text()).toBe(renewed.pem);
  });

  test('the lifetime is as before, and a shorter one gets a warning of its own', async () => {
    const span = ({ notBefore = '', notAfter = '' }) =>
      Date.parse(notAfter) - Date.parse(notBefore);
    await createCa('again', { lifetime: '30d' });
    await lab.api.renewAuthority({ name: 'again' });
    expect(span(await lab.api.renewAuthority({ name: 'again' }))).toBe(30 * DAY + 5 * MINUTE);
    const { warnings } = await lab.api.renewAuthority({ name: 'again', lifetime: '1d' });
    expect(warnings).toEqual([expect.stringContaining('may outlive it')]);
    expect(await createCa('unrelated')).toMatchObject({ warnings: [] });
  });
});

describe('rollover', () => {
  test('the successor issues from the switch, and the old authority goes on answering', async () => {
    const old = await createCa('roll', { pathLength: 3, algorithms: 'modern' });
    const [kept, revoked] = [await issue('roll'), await issue('roll')];
    const successor = await lab.api.rollOverAuthority({ name: 'roll' });
    expect(successor).toMatchObject({
      name: 'roll-2',
      predecessor: 'roll',
      subject: old.subject,
      key: 'ec-p256',
      pathLength: 3,
      algorithms: 'modern',
    });
    expect(isSameKey(successor.pem, old.pem)).toBe(false);
    expect(await issueTrusted('roll')).toMatchObject({ authority: 'roll' });

    expect(await lab.api.switchAuthority({ name: 'roll' })).toMatchObject({ state: 'retired' });
    const fresh = await issueTrusted('roll');
    expect(fresh.authority).toBe('roll-2');
    expect(await opensslVerdict([fresh.pem, old.pem!])).not.toBe('OK');

    await lab.api.revokeCertificate({ authority: 'roll', serial: revoked.serial });
    const flags = await crlFlags('roll');
    expect(await opensslVerdict([kept.pem, old.pem!], flags)).toBe('OK');
    expect(await opensslVerdict([revoked.pem, old.pem!], flags)).toBe('certificate revoked');
    const statuses = [
      await ocspStatus('roll', kept.pem),
      await ocspStatus('roll', revoked.pem),
      await ocspStatus('roll-2', fresh.pem),
    ];
    expect(statuses).toEqual(['good', 'revoked', 'good']);
  });

  test("a device's renewal comes from the successor, and its credential still works", async () => {
    await createCa('spokes', { key: 'rsa-2048' });
    await lab.api.createCredential({ name: 'spokes', authority: 'spokes', secret: 'for-spokes' });
    const url = `${lab.url}/scep/spokes`;
    const device = await enrolledScepDevice(lab, { url, password: 'for-spokes' });
    const { chain } = await lab.api.rollOverAuthority({ name: 'spokes', switchIn: '0s' });

    const reply = await device.renew({ server: await fetchScepServer(url), password: undefined });
    expect(reply.status).toBe('SUCCESS');
    await expectTrusted([device.pem, ...chain]);
    const newcomer = await enrolledScepDevice(lab, { url, password: 'for-spokes' });
    await expectTrusted([newcomer.pem, ...chain]);
  });

  test("an intermediate's successor has the same parent, and may have another key and name", async () => {
    await createCa('middle', { parent: 'lab' });
    await createCa('below', { parent: 'middle' });
    const request = {
      name: 'middle',
      successor: 'next',
      key: 'ec-p384',
      subject: 'CN=Next',
      switchIn: '0s',
    } as const;
    expect(await lab.api.rollOverAuthority(request)).toMatchObject({
      parent: 'lab',
      subject: 'CN=Next',
      signatureHash: 'sha384',
    });
    expect(await issueTrusted('middle')).toMatchObject({ authority: 'next' });

    const earlier = await issueTrusted('below');
    expect(await lab.api.renewAuthority({ name: 'below' })).toMatchObject({ parent: 'next' });
    await expectTrusted([earlier.pem, ...(await chainOf('below'))]);
  });

  test('a revoked intermediate is replaced by its successor', async () => {
    await createCa('lost', { parent: 'lab' });
    await lab.api.revokeAuthority({ name: 'lost', reason: 'cACompromise' });
    await lab.api.rollOverAuthority({ name: 'lost', switchIn: '0s' });
    expect(await issueTrusted('lost')).toMatchObject({ authority: 'lost-2' });
  });

  test('successors are numbered, and the default passes along', async () => {
    await createCa('line', { default: true });
    await lab.api.rollOverAuthority({ name: 'line', switchIn: '0s' });
    await expectRefusal(
      lab.api.rollOverAuthority({ name: 'line' }),
      'conflict',
      'already has the successor',
    );
    expect(await lab.api.rollOverAuthority({ name: 'line-2', switchIn: '0s' })).toMatchObject({
      name: 'line-3',
      default: true,
    });
    expect(await issue('line')).toMatchObject({ authority: 'line-3' });
    await expectRefusal(lab.api.switchAuthority({ name: 'line-3' }), 'conflict', 'no successor');
  });

  test('deleting the successor calls it off, but not after the switch', async () => {
    await createCa('undecided', { parent: 'lab' });
    const { pem } = await lab.api.rollOverAuthority({ name: 'undecided', switchIn: '1h' });
    await lab.api.deleteAuthority({ name: 'undecided-2' });
    const { successor, switchAt } = await lab.api.getAuthority({ name: 'undecided' });
    expect([successor, switchAt, await ocspStatus('lab', pem!)]).toEqual([
      undefined,
      undefined,
      'revoked',
    ]);

    await lab.api.rollOverAuthority({ name: 'undecided', switchIn: '0s' });
    await expectRefusal(
      lab.api.deleteAuthority({ name: 'undecided-2' }),
      'conflict',
      'has taken over',
    );
  });
});

// These come last, since the validators go by the real clock.
describe('as time passes', () => {
  test('a scheduled switch is made when it is due', async () => {
    await createCa('timed');
    await expectRefusal(
      lab.api.rollOverAuthority({ name: 'timed', lifetime: '1h', switchIn: '2h' }),
      'invalidArgument',
      'ends before',
    );
    await lab.api.rollOverAuthority({ name: 'timed', switchIn: '1h' });
    lab.clock.advance(50 * MINUTE);
    await lab.runJobs();
    expect(await issue('timed')).toMatchObject({ authority: 'timed' });
    lab.clock.advance(10 * MINUTE);
    await lab.runJobs();
    expect(await issue('timed')).toMatchObject({ authority: 'timed-2' });
  });

  test('an expired CA stops those below it, until they are renewed from the top', async () => {
    await createCa('short', { lifetime: '1h' });
    await createCa('short-sub', { parent: 'short' });
    lab.clock.advance(2 * HOUR);
    expect([await stateOf('short'), await stateOf('short-sub')]).toEqual(['expired', 'expired']);
    await expectRefusal(issue('short-sub'), 'authorityUnusable', 'expired at');
    await expectRefusal(
      lab.api.renewAuthority({ name: 'short-sub' }),
      'authorityUnusable',
      '"short" expired',
    );

    for (const name of ['short', 'short-sub'])
      await lab.api.renewAuthority({ name, lifetime: '1y' });
    const path = [(await issue('short-sub')).pem, ...(await chainOf('short-sub'))];
    const now = String(Math.ceil(lab.clock.now().getTime() / 1000));
    expect(await opensslVerdict(path, ['-attime', now])).toBe('OK');
  });
});
