// A device that is disabled or deleted stays out, and deleting says what it leaves behind.
import { describe, expect, test } from 'vitest';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { cliFor } from '../support/cli.js';
import { addCredential, addProfile, labForFile, uniqueName } from '../support/enrollment.js';
import { enrolledScepDevice } from '../support/scep.js';
import { clientFor, newNames, PROTOCOLS, strongKey } from './clients.js';

const lab = labForFile();
const cli = cliFor(lab);

const stored = ({ serial }) => lab.api.getCertificate({ authority: 'lab', serial });
const deviceNames = async () => (await lab.api.listDevices({})).devices.map(({ name }) => name);

describe.each(PROTOCOLS)('over %s', (protocol) => {
  const { enroll, renew } = clientFor(protocol, lab);

  async function enrolled(names = newNames()) {
    const credential = await addCredential(lab);
    const held = await enroll(credential, names);
    return { credential, names, held, name: (await stored(held)).device! };
  }

  test.each([true, false])(
    'no certificate of a deleted device renews (disabled: %s)',
    async (disabled) => {
      const { held, name } = await enrolled();
      const second = await renew(held);
      await lab.api.updateDevice({ name, disabled });
      await lab.api.deleteDevice({ name });

      await expect(renew(held)).rejects.toThrow(/deleted/);
      await expect(renew(second)).rejects.toThrow(/deleted/);
      expect(await deviceNames()).not.toContain(name);
      expect((await stored(second)).status).toBe('valid');
    },
  );

  test('nor does it renew once its names are a device again', async () => {
    const { held, name, credential, names } = await enrolled();
    await lab.api.deleteDevice({ name });
    const fresh = await enroll(credential, names);
    await expect(renew(held)).rejects.toThrow(/deleted/);
    expect((await stored(await renew(fresh))).device).toBe(name);
  });

  describe("a disabled device's alternative names go to no new device", () => {
    const host = () => `${uniqueName('gw')}.example.net`;
    test.each([
      ['an added OU', (name) => ({ subject: `CN=${name},OU=x,O=Lab`, dns: [name] })],
      ['another subject', (name) => ({ subject: 'CN=other', dns: [name] })],
      ['one more name', (name) => ({ subject: `CN=${name},O=Lab`, dns: [name, host()] })],
      ['capitals', (name) => ({ subject: 'CN=other', dns: [name.toUpperCase()] })],
      ['the name as a CN', (name) => ({ subject: `CN=${name},OU=x` })],
      ['that beside another DNS name', (name) => ({ subject: `CN=${name},OU=x`, dns: [host()] })],
    ])('with %s', async (_, namesLike) => {
      const { name, credential, names } = await enrolled();
      await lab.api.updateDevice({ name, disabled: true });
      const attempt = () => enroll(credential, namesLike(names.dns[0]));
      await expect(attempt()).rejects.toThrow(/is disabled/);
      expect((await lab.api.getDevice({ name })).failedAttempts).toBe(1);

      await lab.api.updateDevice({ name, disabled: false });
      expect((await stored(await attempt())).status).toBe('valid');
    });

    test('nor to a wildcard that covers them', async () => {
      const zone = `${uniqueName('zone')}.example.net`;
      const { name, credential } = await enrolled({ subject: `CN=${zone}`, dns: [`gw.${zone}`] });
      await lab.api.updateDevice({ name, disabled: true });
      const wildcard = { subject: 'CN=all', dns: [`*.${zone}`] };
      await expect(enroll(credential, wildcard)).rejects.toThrow(/is disabled/);
    });

    test('nor by the approval of a request that was made before', async () => {
      const { name, names } = await enrolled();
      const manual = await addCredential(lab, { approval: 'manual' });
      await expect(enroll(manual, { ...names, subject: 'CN=later' })).rejects.toThrow(/waiting/);
      await lab.api.updateDevice({ name, disabled: true });
      const [{ id }] = (await lab.api.listRequests({})).requests;
      await expect(lab.api.approveRequest({ id })).rejects.toMatchObject({
        code: 'deviceDisabled',
      });
    });
  });

  test('deleting for a compromise bars the key, though its certificate was revoked', async () => {
    // The keys that other tests share must not be compromised.
    const key = await generatePrivateKey('rsa-2048');
    const { held, name, credential, names } = await enrolled({ ...newNames(), key });
    const { serial } = held;
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'superseded' });
    await lab.api.deleteDevice({ name, revoke: true, reason: 'keyCompromise' });
    await expect(enroll(credential, names)).rejects.toThrow(/compromised/);
  });

  test('deleting a device gives back the use that its pending request spent', async () => {
    const { name, names } = await enrolled();
    const once = await addCredential(lab, { approval: 'manual', maxUses: 1 });
    await expect(enroll(once, names)).rejects.toThrow(/waiting/);
    expect((await lab.api.getCredential({ name: once.name })).uses).toBe(1);
    await lab.api.deleteDevice({ name });
    expect((await lab.api.getCredential({ name: once.name })).uses).toBe(0);
  });

  test('deleting a credential keeps its decided requests, and names the pending ones', async () => {
    const credential = await addCredential(lab, { approval: 'manual' });
    const ask = async () => {
      await expect(enroll(credential, newNames())).rejects.toThrow(/waiting/);
      return (await lab.api.listRequests({})).requests[0].id;
    };
    const [approved, rejected, pending] = [await ask(), await ask(), await ask()];
    const { serial } = await lab.api.approveRequest({ id: approved });
    await lab.api.rejectRequest({ id: rejected, reason: 'Not ours.' });

    const { stderr } = await cli.run(`credential delete ${credential.name}`);
    expect(stderr).toContain(`pending requests are deleted with it: ${pending}.`);
    const kept = (id) => lab.api.getRequest({ id });
    expect(await kept(approved)).toMatchObject({ credential: credential.name, serial });
    expect(await kept(rejected)).toMatchObject({
      credential: credential.name,
      reason: 'Not ours.',
    });
    await expect(kept(pending)).rejects.toMatchObject({ code: 'notFound' });

    const { device } = await stored({ serial });
    await lab.api.deleteDevice({ name: device! });
    expect(await kept(approved)).toMatchObject({ state: 'approved', device });
  });
});

test('a deleted device does not renew by sending the shared password too', async () => {
  const device = await enrolledScepDevice(lab);
  await lab.api.deleteDevice({ name: (await stored(device)).device! });
  expect((await device.renew({ key: await strongKey() })).failInfoText).toContain('deleted');
});

describe('pkilab device delete', () => {
  test('says which certificates stay valid, and what can still enroll the names', async () => {
    const elsewhere = await addProfile(lab, { allowedNames: ['dns:example.org'] });
    const unable = await addCredential(lab, { profile: elsewhere });
    const device = await enrolledScepDevice(lab, newNames());
    const name = (await stored(device)).device!;

    const { warnings } = await lab.api.describeDeviceDeletion({ name });
    expect(warnings.join()).not.toContain(unable.name);
    const { status, stderr } = await cli.run(`device delete ${name}`);
    expect(status).toBe(0);
    expect(stderr).toMatch(new RegExp(`not revoked.*${device.serial}.*--revoke`, 's'));
    expect(stderr).toMatch(/can still be enrolled.*credential/s);
  });

  test('--revoke revokes every valid certificate of the device', async () => {
    const device = await enrolledScepDevice(lab);
    const first = device.serial;
    await device.renew({ key: await strongKey() });
    const name = (await stored(device)).device!;

    const { stdout, stderr } = await cli.run(`device delete ${name} --revoke`);
    expect(stderr).not.toContain('not revoked');
    for (const serial of [first, device.serial]) {
      expect(stdout).toContain(`Revoked its certificate ${serial}.`);
      expect(await stored({ serial })).toMatchObject({
        status: 'revoked',
        reason: 'cessationOfOperation',
      });
    }
  });

  test('a reason without --revoke is refused, and deletes nothing', async () => {
    const name = (await stored(await enrolledScepDevice(lab))).device!;
    const { status, stderr } = await cli.run(`device delete ${name} --reason keyCompromise`);
    expect(status).not.toBe(0);
    expect(stderr).toContain('--revoke');
    expect((await lab.api.getDevice({ name })).name).toBe(name);
  });
});
