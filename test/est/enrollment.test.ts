// Who gets a certificate over EST, and how its renewals count.
import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { DAY, MINUTE } from '../../lib/base/duration.js';
import { formatName } from '../../lib/pkix/names.js';
import { lifetimeOf } from '../../lib/pkix/validity.js';
import { FAILURES_PER_MINUTE } from '../../lib/runtime/throttle.js';
import { cliFor } from '../support/cli.js';
import { addCredential, addDevice, addProfile, labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { outsideChain } from '../support/https.js';
import { save } from '../support/scratch.js';
import { BASE, estDevice, newKey } from './client.js';

const lab = labForFile({ https: true });
const authOf = ({ name, password }) => `${name}:${password}`;
const refusal = (status: number, text: string) => ({ status, text: expect.stringContaining(text) });
const renewalsOf = async ({ name }) => (await lab.api.getDevice({ name })).renewals;
const password = () => ({ auth: `default:${lab.password}` });

async function enrolled(options = {}) {
  const device = await estDevice(lab, options);
  const { status, text, serial } = await device.enroll();
  expect(status, text).toBe(200);
  return Object.assign(device, { serial: serial! });
}

describe('a password', () => {
  test("is a device's own, a credential's, or one with no name", async () => {
    const own = await addDevice(lab, { lifetime: '2h' });
    const device = await estDevice(lab, { auth: authOf(own), subject: own.subject });
    expect(lifetimeOf((await device.enroll()).certificate)).toBe(120 * MINUTE);
    const stranger = await device.enroll({ subject: 'CN=another' });
    expect(stranger).toMatchObject(refusal(400, `pkilab device show ${own.name}`));

    await enrolled({ auth: authOf(await addCredential(lab, { secret: 'pä:ss wort' })) });
    await enrolled({ auth: `:${lab.password}` });
  });

  test('gets one answer however it is wrong, and the log has the cause', async () => {
    await lab.api.createAuthority({ name: 'other', subject: 'CN=Other', key: 'ec-p256' });
    const foreign = await addCredential(lab, { authority: 'other' });
    const device = await estDevice(lab);
    for (const [auth, cause] of [
      ['default:wrong', 'The password is wrong for credential "default".'],
      ['nobody:wrong', 'No credential or device with a secret is named "nobody".'],
      [`${lab.password}:default`, 'A secret was sent as the user name.'],
      [':wrong', 'There is no user name'],
      [authOf(foreign), 'belongs to authority "other"'],
      [`:${foreign.password}`, 'The password is for authority "other"'],
    ]) {
      expect(await device.enroll({ auth })).toMatchObject({
        status: 401,
        text: 'The user name or password is wrong.\n',
        headers: { 'www-authenticate': 'Basic realm="pkilab"' },
      });
      const exchange = await lastExchange(lab, 'est');
      expect(exchange.failure!.cause).toContain(cause);
      expect(JSON.stringify(exchange)).not.toMatch(/scep|challenge-password/);
    }
    expect(lab.logs.join()).not.toContain(lab.password);
    const reply = await device.enroll({ auth: authOf(foreign), base: `${BASE}/other` });
    expect(formatName(reply.certificate.issuer)).toBe('CN=Other');
  });

  test('is throttled for a while, even in a burst, and a renewal by certificate is not', async () => {
    const device = await enrolled({ localAddress: '127.0.0.7' });
    const guesses = Array.from({ length: FAILURES_PER_MINUTE + 4 }, (_, index) =>
      device.enroll({ auth: `default:guess${index}` }),
    );
    const statuses = (await Promise.all(guesses)).map(({ status }) => status);
    expect(statuses.filter((status) => status === 401)).toHaveLength(FAILURES_PER_MINUTE);
    expect(await device.enroll()).toMatchObject({ status: 503, headers: { 'retry-after': '60' } });
    expect(await device.renew({ auth: 'default:stale' })).toMatchObject({ status: 200 });
    lab.clock.advance(MINUTE);
    expect(await device.enroll()).toMatchObject({ status: 200 });
  });

  test('renews too, but only the names that a device has', async () => {
    const device = await enrolled({ dns: ['gw.example.net'] });
    const renew = (changes = {}) =>
      device.renew({ ...password(), identity: undefined, ...changes });
    for (const changes of [{ subject: 'CN=new' }, { dns: ['new.example.net'] }, { dns: [] }]) {
      expect(await renew(changes)).toMatchObject(refusal(400, 'cannot change names'));
    }
    expect((await renew()).serial).not.toBe(device.serial);
    expect(await renewalsOf(device)).toMatchObject([{ keyChanged: false, failedAttempts: 2 }]);
  });
});

describe('a certificate of ours', () => {
  test('renews at either operation, and keeps its names even with a password', async () => {
    const device = await enrolled();
    const { identity } = device;
    const other = { identity, subject: 'CN=other-names' };
    for (const attempt of [
      () => device.renew({ ...other, ...password() }),
      () => device.enroll({ ...other, auth: undefined }),
    ]) {
      const reply = await attempt();
      expect(reply).toMatchObject(refusal(400, 'enroll afresh with simpleenroll and a password.'));
      expect(reply.text).not.toContain('Junos');
    }
    await device.enroll({ identity, auth: undefined, key: await newKey() });
    expect(await renewalsOf(device)).toMatchObject([{ previousSerial: device.serial }]);
  });

  test('does not stand in the way of a first enrollment for other names', async () => {
    const { identity } = await enrolled();
    expect(await renewalsOf(await enrolled({ identity }))).toEqual([]);
  });

  test('that is revoked is refused, whatever password comes with it', async () => {
    const device = await enrolled();
    const { identity, serial } = device;
    await lab.api.revokeCertificate({ authority: 'lab', serial });
    const refused = refusal(403, `The client showed certificate ${serial}, which was revoked`);
    expect(await device.renew()).toMatchObject(refused);
    expect(await device.renew(password())).toMatchObject(refused);
    expect(await device.enroll({ identity })).toMatchObject(refused);
    expect(await device.enroll({ identity, subject: 'CN=disguised' })).toMatchObject(refused);
  });

  test('that has expired needs the password, and the renewal counts as missed', async () => {
    const credential = await addCredential(lab, { lifetime: '10m', triggerPercent: 20 });
    const device = await enrolled({ auth: authOf(credential) });
    lab.clock.advance(11 * MINUTE);
    expect(await device.renew()).toMatchObject(refusal(401, 'which expired at'));
    expect(await device.renew({ auth: authOf(credential) })).toMatchObject({ status: 200 });
    expect(await renewalsOf(device)).toMatchObject([{ verdict: 'missed' }]);
  });

  test('that has expired counts as missed, though a newer one was sent and never installed', async () => {
    const auth = authOf(await addCredential(lab, { lifetime: '10m', triggerPercent: 50 }));
    const device = await enrolled({ auth });
    const { identity, serial } = device;
    lab.clock.advance(5 * MINUTE);
    await device.renew();
    lab.clock.advance(5 * MINUTE + 2000);
    expect(await device.renew({ identity, auth })).toMatchObject({ status: 200 });
    const renewals = await renewalsOf(device);
    expect(renewals.map(({ verdict }) => verdict).sort()).toEqual(['missed', 'onTime']);
    expect(renewals.map(({ previousSerial }) => previousSerial)).toEqual([serial, serial]);
  });

  test('of a disabled device is refused, whatever names it asks for', async () => {
    const { name, identity } = await enrolled();
    await lab.api.updateDevice({ name, disabled: true });
    const disguised = await estDevice(lab, { identity });
    expect(await disguised.enroll()).toMatchObject(refusal(403, 'is disabled'));
  });

  test('is judged on time, and the profile and the guard of the server hold', async () => {
    const profile = await addProfile(lab, { lifetime: '10d', allowedKeys: ['ec-p256'] });
    const auth = authOf(await addCredential(lab, { profile, triggerPercent: 20 }));
    const device = await enrolled({ auth });
    lab.clock.advance(8 * DAY);
    await device.renew();
    expect(await renewalsOf(device)).toMatchObject([{ protocol: 'est', verdict: 'onTime' }]);

    const impostor = await estDevice(lab, { auth, ip: ['127.0.0.1'] });
    expect(await impostor.enroll()).toMatchObject(refusal(400, "this server's own"));
    await lab.api.updateProfile({ name: profile, allowedKeys: ['rsa'] });
    expect(await device.renew()).toMatchObject(refusal(400, 'does not allow EC-P256'));
  });
});

describe('an outside certificate', () => {
  test('under an anchor authorizes a first enrollment, and no takeover', async () => {
    const maker = await outsideChain();
    const device = await estDevice(lab, { auth: undefined, identity: maker });
    expect(await device.enroll()).toMatchObject(refusal(401, 'est.trustAnchors'));

    const cli = cliFor(lab);
    await cli.ok(`ca update lab --est-trust-anchors ${save(maker.root)}`);
    expect(await cli.ok('ca show lab')).toMatch(/est-trust-anchors +CN=Maker root/);
    const alone = { cert: maker.unit, key: maker.key };
    expect(await device.enroll({ identity: alone })).toMatchObject({ status: 401 });
    const { serial } = await device.enroll();
    expect(serial).toBeDefined();
    expect((await device.enroll()).serial).toBe(serial);
    const takeover = await device.enroll({ key: await newKey() });
    expect(takeover).toMatchObject(refusal(401, 'Renew with that certificate (simplereenroll)'));
  });

  test("under none leaves it to the password, and being asked for that is no failure of the device's", async () => {
    const identity = await outsideChain('Stranger');
    const device = await enrolled({ identity });
    expect(await device.enroll({ auth: undefined })).toMatchObject({ status: 401 });
    expect(await device.enroll({ auth: undefined, identity: undefined })).toMatchObject({
      status: 401,
    });
    await device.renew();
    expect(await renewalsOf(device)).toMatchObject([{ failedAttempts: 0 }]);
  });
});

describe('the same request again', () => {
  test('is a retry with the old certificate, and a renewal with the new one', async () => {
    const device = await enrolled();
    const { identity } = device;
    expect((await device.enroll()).serial).toBe(device.serial);
    const first = await device.renew();
    expect((await device.renew({ identity })).serial).toBe(first.serial);
    expect(await renewalsOf(device)).toHaveLength(1);
    expect((await device.renew()).serial).not.toBe(first.serial);
    expect(await renewalsOf(device)).toHaveLength(2);
  });

  test('waits for approval on any replica, and hears of a rejection', async () => {
    const { tlsUrl: url } = await lab.replica();
    const auth = authOf(await addCredential(lab, { approval: 'manual', maxUses: 2 }));
    const [kept, refused] = [await estDevice(lab, { auth }), await estDevice(lab, { auth })];
    const waiting = { status: 202, headers: { 'retry-after': '5' } };
    for (const device of [kept, refused]) {
      expect([await device.enroll(), await device.enroll({ url })]).toMatchObject([
        waiting,
        waiting,
      ]);
    }
    const { requests } = await lab.api.listRequests({ state: 'pending' });
    expect(requests).toMatchObject([{ protocol: 'est', polls: 1 }, { polls: 1 }]);
    const idOf = ({ name }) => requests.find(({ subject }) => subject.includes(name))!.id;
    await lab.api.approveRequest({ id: idOf(kept) });
    await lab.api.rejectRequest({ id: idOf(refused), reason: 'not ours' });
    expect(await kept.enroll({ url })).toMatchObject({ status: 200 });
    expect(await refused.enroll()).toMatchObject(refusal(403, 'not ours'));
  });
});

describe('a fault', () => {
  async function underFault(kind, options = {}) {
    const device = await enrolled({ dns: ['gw.example.net'] });
    await lab.api.createFault({ protocol: 'est', kind, device: device.name, times: 1, ...options });
    return device;
  }

  test.each([
    ['http-error', 503],
    ['reject', 400],
    ['drop', 'ECONNRESET'],
    ['drop-reply', 'ECONNRESET'],
  ])('%s costs one attempt, and only the retry counts', async (kind, result) => {
    const device = await underFault(kind);
    // Neither another device nor being asked for a password uses it up.
    await enrolled();
    expect(await device.renew({ identity: undefined })).toMatchObject({ status: 401 });
    expect(
      await device.renew().then(
        ({ status }) => status,
        ({ code }) => code,
      ),
    ).toBe(result);
    expect(await lastExchange(lab, 'est')).toMatchObject({ fault: kind, device: device.name });
    expect(await renewalsOf(device)).toEqual([]);

    const { serial } = await device.renew();
    expect(await renewalsOf(device)).toMatchObject([{ serial, failedAttempts: 1 }]);
    expect((await lab.api.searchCertificates({ name: device.name })).certificates).toHaveLength(2);
  });

  test('pending ends after its repeats', async () => {
    const device = await underFault('pending', { polls: 1 });
    const statuses = [await device.renew(), await device.renew(), await device.renew()];
    expect(statuses.map(({ status }) => status)).toEqual([202, 202, 200]);
    expect(await renewalsOf(device)).toHaveLength(1);
  });

  test.each([
    ['change-subject', ({ subject }) => subject.includes('changed by a fault')],
    ['drop-san', ({ subjectAltName }) => subjectAltName === undefined],
    ['expired-certificate', ({ validTo }) => new Date(validTo) < lab.clock.now()],
    ['not-yet-valid', ({ validFrom }) => new Date(validFrom) > lab.clock.now()],
  ])('%s spoils the certificate, which neither counts nor renews', async (kind, isSpoiled) => {
    const device = await underFault(kind);
    expect(isSpoiled(new X509Certificate((await device.renew()).certificate.der))).toBe(true);
    expect(await device.renew()).toMatchObject(refusal(401, 'fault spoiled'));
    expect(await renewalsOf(device)).toEqual([]);
  });

  test('a device that installed a spoiled certificate renews by password, with a warning', async () => {
    const device = await underFault('not-yet-valid');
    const { serial } = await device.renew();
    await lab.api.clearFaults({});
    expect(await device.renew(password())).toMatchObject({ status: 200 });
    const warning = expect.stringContaining(
      `uses certificate ${serial}, which the fault not-yet-valid`,
    );
    expect(await renewalsOf(device)).toMatchObject([{ warnings: [warning] }]);
  });
});
