// A request is decided by what holds when it gets its device's lock, however long it has waited.
import { afterEach, describe, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { findDevice } from '../../lib/store/devices.js';
import { addCredential, addProfile, labForFile, uniqueName } from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';
import { clientFor, grantOf, newNames, PROTOCOLS, strongKey } from './clients.js';

const lab = labForFile();
afterEach(() => lab.api.clearFaults({}));

async function addGateway(authority = 'lab') {
  const device = { name: uniqueName('gw'), authority, ...newNames() };
  const { secret } = await lab.api.createDevice(device);
  return { ...device, password: secret };
}

/** Makes `request` wait for the device's lock, does `meanwhile`, and gives the request's result. */
async function whileItWaits({ name }, request, meanwhile) {
  const { identity } = (await findDevice(lab.database, name))!;
  const { result } = await lab.database.begin(async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtextextended(${identity.toString('hex')}, 0))`;
    const result = request();
    result.catch(() => undefined);
    const waiting = () => lab.database`
      select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`;
    await expect.poll(waiting).not.toHaveLength(0);
    await meanwhile();
    return { result };
  });
  return result;
}

const certificatesOf = async ({ name }) => (await lab.api.getDevice({ name })).certificates;

describe.each(PROTOCOLS)('over %s', (protocol) => {
  const { enroll, renew } = clientFor(protocol, lab);

  const CHANGES = [
    [
      'is set to manual',
      (name) => lab.api.updateCredential({ name, approval: 'manual' }),
      /waiting/,
    ],
    [
      'gets a new secret',
      (name) => lab.api.updateCredential({ name, secret: uniqueName('new') }),
      /secret|password/,
    ],
    ['expires', () => lab.clock.advance(HOUR), /expired/],
    ['is deleted', (name) => lab.api.deleteCredential({ name }), /secret|password/],
  ] as const;

  test.each(CHANGES)(
    'a credential that %s during a delay issues nothing',
    async (_, change, refusal) => {
      const credential = await addCredential(lab, { expiresIn: '1h' });
      const gateway = await addGateway();
      const key = await strongKey();
      const { id } = await lab.api.createFault({
        protocol,
        kind: 'delay',
        delay: '1s',
        device: gateway.name,
      });
      // The lock keeps the request from overtaking the change, should the machine be slow.
      const result = whileItWaits(
        gateway,
        () => enroll(credential, { ...gateway, key }),
        () => change(credential.name),
      );
      await expect(result).rejects.toThrow(refusal);
      expect(
        (await lab.api.listFaults({})).faults.find((each) => each.id === id)!.fired,
      ).toBeGreaterThan(0);
      expect(await certificatesOf(gateway)).toEqual([]);
    },
  );

  test('a profile that is narrowed meanwhile holds', async () => {
    const profile = await addProfile(lab, { lifetime: '90d' });
    const credential = await addCredential(lab, { profile });
    const gateway = await addGateway();
    const held = await whileItWaits(
      gateway,
      () => enroll(credential, gateway),
      () => lab.api.updateProfile({ name: profile, lifetime: '2h' }),
    );
    expect((await grantOf(held)).lifetime).toBe('2h');
  });

  test('a signer that is revoked meanwhile renews nothing', async () => {
    const gateway = await addGateway();
    const held = await enroll(gateway, gateway);
    const revoke = () => lab.api.revokeCertificate({ authority: 'lab', serial: held.serial });
    await expect(whileItWaits(gateway, () => renew(held), revoke)).rejects.toThrow(/revoked/);
    expect(await certificatesOf(gateway)).toHaveLength(1);
  });

  describe.each(['itself', 'its parent'])('when the authority %s is revoked meanwhile', (which) => {
    async function underSubordinate() {
      const [parent, name] = [uniqueName('parent'), uniqueName('ca')];
      await lab.api.createAuthority({
        name: parent,
        subject: `CN=${parent}`,
        parent: 'lab',
        key: 'ec-p256',
      });
      await lab.api.createAuthority({ name, subject: `CN=${name}`, parent });
      const revoke = () =>
        lab.api.revokeAuthority({
          name: which === 'itself' ? name : parent,
          reason: 'cACompromise',
        });
      return { gateway: await addGateway(name), revoke };
    }

    test('a first enrollment is refused', async () => {
      const { gateway, revoke } = await underSubordinate();
      await expect(whileItWaits(gateway, () => enroll(gateway, gateway), revoke)).rejects.toThrow(
        /revoked/,
      );
      expect(await certificatesOf(gateway)).toEqual([]);
    });

    test('a renewal is refused', async () => {
      const { gateway, revoke } = await underSubordinate();
      const held = await enroll(gateway, gateway);
      await expect(whileItWaits(gateway, () => renew(held), revoke)).rejects.toThrow(/revoked/);
      expect(await certificatesOf(gateway)).toHaveLength(1);
    });

    test('an approval is refused', async () => {
      const { gateway, revoke } = await underSubordinate();
      const manual = await addCredential(lab, { authority: gateway.authority, approval: 'manual' });
      await expect(enroll(manual, gateway)).rejects.toThrow(/waiting/);
      const [{ id }] = (await lab.api.listRequests({})).requests;
      await expect(
        whileItWaits(gateway, () => lab.api.approveRequest({ id }), revoke),
      ).rejects.toThrow(/revoked/);
      expect(await certificatesOf(gateway)).toEqual([]);
    });
  });

  test.each(CHANGES.slice(0, 3))(
    'a pending fault releases nothing for a credential that %s',
    async (_, change, refusal) => {
      const credential = await addCredential(lab, { expiresIn: '1h' });
      const gateway = await addGateway();
      await lab.api.createFault({ protocol, kind: 'pending', polls: 1, device: gateway.name });
      const key = await strongKey();
      const ask = () => enroll(credential, { ...gateway, key });
      await expect(ask()).rejects.toThrow(/waiting/);
      await expect(ask()).rejects.toThrow(/waiting/);
      await change(credential.name);
      await expect(ask()).rejects.toThrow(refusal);
      expect(await certificatesOf(gateway)).toEqual([]);
    },
  );

  test('a pending fault does not release a request that needs approval', async () => {
    const gateway = await addGateway();
    const manual = await addCredential(lab, { approval: 'manual' });
    await lab.api.createFault({ protocol, kind: 'pending', polls: 1, device: gateway.name });
    const key = await strongKey();
    for (let attempt = 0; attempt < 4; attempt++) {
      await expect(enroll(manual, { ...gateway, key })).rejects.toThrow(/waiting/);
    }
    expect(await certificatesOf(gateway)).toEqual([]);
  });
});

test.each([
  [
    'has a new secret',
    ({ name }) => lab.api.updateCredential({ name, secret: uniqueName('new') }),
    'FAILURE',
  ],
  [
    'now shares its secret with a manual one',
    ({ password }) => addCredential(lab, { secret: password, approval: 'manual' }),
    'PENDING',
  ],
  ['is as it was', () => undefined, 'SUCCESS'],
])('polls through a pending fault, for a credential that %s', async (_, change, status) => {
  const credential = await addCredential(lab);
  await lab.api.createFault({ protocol: 'scep', kind: 'pending', polls: 1 });
  const device = await scepDevice(lab, { password: credential.password });
  expect((await device.enroll()).status).toBe('PENDING');
  await change(credential);
  await device.poll();
  expect((await device.poll()).status).toBe(status);
});
