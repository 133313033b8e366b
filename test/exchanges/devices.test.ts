// A refusal is filed under its device: in the exchange, in the device's events and in its count.
import { beforeEach, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { FAILURES_PER_MINUTE } from '../../lib/runtime/throttle.js';
import { bySecret, useBench } from '../cmp/bench.js';
import { addAuthority } from '../scep/lab.js';
import { cmpEnroll, CmpTransaction } from '../support/cmp.js';
import { addCredential, addDevice, uniqueName } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS } from '../support/lab.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const WRONG = 'not-the-secret';

describe.each(BINDINGS)('over the %s binding', (binding) => {
  const bench = useBench({ binding });
  let lab;
  beforeEach(() => void ({ lab } = bench));

  const refusalsOf = async (device) =>
    (await lab.api.listEvents({ device, type: 'refused' })).events;

  /** The last exchange is the device's, and so is exactly one failed attempt. */
  async function expectFiled(name, protocol, code, message, authority = 'lab') {
    const exchange = await lastExchange(lab, protocol);
    expect(exchange).toMatchObject({ device: name, outcome: 'failed' });
    expect(exchange.failure?.code).toBe(code);
    const said = expect.stringMatching(message);
    expect(await refusalsOf(name)).toMatchObject([{ authority, message: said }]);
    expect(await lab.api.getDevice({ name })).toMatchObject({
      failedAttempts: 1,
      lastFailure: said,
    });
  }

  /** A device that enrolled by CMP with a shared credential, and so has no secret of its own. */
  async function cmpDevice(url = bench.url, secret = bench.secret) {
    const name = uniqueName('gw');
    const subject = `CN=${name}`;
    return { name, subject, ...(await cmpEnroll(url, secret, { subject })) };
  }

  async function rejectWaiting() {
    const { requests } = await lab.api.listRequests({ state: 'pending' });
    await lab.api.rejectRequest({ id: requests[0].id, reason: 'not ours' });
  }

  describe('openssl cmp', () => {
    test("with a credential's reference, a wrong secret and a device's names", async () => {
      const { name } = await bench.enroll();
      const flags = {
        ...bySecret({ reference: 'default', secret: WRONG }),
        subject: `/CN=${name}`,
      };
      expect((await bench.tryEnroll(flags)).status).toBe(1);
      await expectFiled(name, 'cmp', 'badSecret', /wrong for credential "default"/);
    });

    test('with a revoked signer', async () => {
      const held = await bench.enroll();
      await lab.api.revokeCertificate({ authority: 'lab', serial: held.serial });
      expect((await bench.tryRenew(held)).status).toBe(1);
      await expectFiled(held.name, 'cmp', 'signerRevoked', /revoked/);
    });
  });

  describe('CMP', () => {
    test("an administrator's rejection, counted once however often it is told", async () => {
      const { name, subject } = await cmpDevice();
      const transaction = bench.transaction(await bench.credential({ approval: 'manual' }));
      await transaction.request('ir', { subject });
      await rejectWaiting();
      await transaction.poll();
      await expectFiled(name, 'cmp', 'requestRejected', /was rejected/);
      await transaction.poll();
      expect((await lastExchange(lab, 'cmp')).device).toBe(name);
      expect(await refusalsOf(name)).toHaveLength(1);
    });

    test('the rejection of a first request, under the name that the device would have had', async () => {
      const name = uniqueName('new');
      const transaction = bench.transaction(await bench.credential({ approval: 'manual' }));
      await transaction.request('ir', { subject: `CN=${name}` });
      await rejectWaiting();
      await transaction.poll();
      expect(await lastExchange(lab, 'cmp')).toMatchObject({ device: name, outcome: 'failed' });
      expect(await refusalsOf(name)).toHaveLength(1);
    });

    test.each(['ir', 'kur'])('a reject fault, on %s', async (type) => {
      const device = await cmpDevice();
      await lab.api.createFault({ protocol: 'cmp', kind: 'reject', times: 1 });
      const sender = type === 'kur' ? device : bench.secret;
      await bench.transaction(sender).request(type, { subject: device.subject });
      const { failure } = await lastExchange(lab, 'cmp');
      await expectFiled(device.name, 'cmp', failure?.code, /reject fault/);
    });

    test("a wrong secret with the device's reference, whatever names it asks for", async () => {
      const [{ name }, bystander] = [await addDevice(lab), await cmpDevice()];
      const sender = { reference: name, secret: WRONG };
      await bench.transaction(sender).request('ir', { subject: bystander.subject });
      await expectFiled(name, 'cmp', 'badSecret', /wrong for device/);
      expect(await refusalsOf(bystander.name)).toEqual([]);
    });

    test("a reference that is unknown, with a device's names", async () => {
      const { name, subject } = await cmpDevice();
      await bench.transaction({ reference: 'typo', secret: WRONG }).request('ir', { subject });
      await expectFiled(name, 'cmp', 'badSecret', /"typo"/);
    });

    test('a wrong secret in the middle of a transaction', async () => {
      const name = uniqueName('gw');
      const transaction = bench.transaction();
      await transaction.request('ir', { subject: `CN=${name}` });
      transaction.sender = { reference: 'default', secret: WRONG };
      await transaction.confirm();
      await expectFiled(name, 'cmp', 'badSecret', /wrong for credential/);
    });

    test('a stranger whose name is taken is not counted against the device that has it', async () => {
      const { name } = await cmpDevice();
      const sender = { reference: 'default', secret: WRONG };
      await bench.transaction(sender).request('ir', { subject: `CN=${name},O=Elsewhere` });
      expect((await lab.api.getDevice({ name })).failedAttempts).toBe(0);
    });
  });

  describe('SCEP', () => {
    test('a wrong password', async () => {
      const { name, subject } = await addDevice(lab);
      await (await scepDevice(lab, { subject, password: WRONG })).enroll();
      await expectFiled(name, 'scep', 'badSecret', /password/);
    });

    test('a revoked signer', async () => {
      const name = uniqueName('gw');
      const device = await enrolledScepDevice(lab, { subject: `CN=${name}` });
      await lab.api.revokeCertificate({ authority: 'lab', serial: device.serial });
      await device.renew();
      await expectFiled(name, 'scep', 'signerRevoked', /revoked/);
    });

    test("an administrator's rejection", async () => {
      const { name, subject } = await cmpDevice();
      const { password } = await addCredential(lab, { approval: 'manual' });
      const device = await scepDevice(lab, { subject, password });
      await device.enroll();
      await rejectWaiting();
      await device.poll();
      await expectFiled(name, 'scep', 'requestRejected', /was rejected/);
    });
  });

  describe('a throttled attempt', () => {
    const THROTTLED = /wrong secrets within a minute/;
    beforeEach(() => void lab.clock.advance(MINUTE));

    async function throttle() {
      const guesser = bench.transaction({ reference: 'default', secret: WRONG });
      const guess = await guesser.buildRequest('ir', { subject: 'CN=guesser' });
      for (let count = 0; count < FAILURES_PER_MINUTE; count++) await guesser.post(guess);
    }

    const ATTEMPTS = {
      async scep(subject) {
        const device = await scepDevice(lab, { subject });
        return () => device.enroll();
      },
      cmp: async (subject) => () => bench.transaction().request('ir', { subject }),
    };

    test.each(['scep', 'cmp'])("by %s, with a device's names", async (protocol) => {
      const { name, subject } = await cmpDevice();
      const attempt = await ATTEMPTS[protocol](subject);
      await throttle();
      await attempt();
      await expectFiled(name, protocol, 'throttled', THROTTLED);
    });

    test.each(['scep', 'cmp'])('by %s, is counted only 20 times a minute', async (protocol) => {
      const { name, subject } = await cmpDevice();
      const attempt = await ATTEMPTS[protocol](subject);
      await throttle();
      for (let count = 0; count < 23; count++) await attempt();
      expect(await refusalsOf(name)).toHaveLength(20);
      expect((await lab.api.getDevice({ name })).failedAttempts).toBe(20);
      expect((await lastExchange(lab, protocol)).device).toBe(name);

      lab.clock.advance(MINUTE);
      await throttle();
      await attempt();
      expect(await refusalsOf(name)).toHaveLength(21);
    });

    test.each(['scep', 'cmp'])('by %s, of an unknown device, raises no event', async (protocol) => {
      const name = uniqueName('new');
      const attempt = await ATTEMPTS[protocol](`CN=${name}`);
      await throttle();
      await attempt();
      const exchange = await lastExchange(lab, protocol);
      expect(exchange).toMatchObject({ device: name, failure: { code: 'throttled' } });
      expect(await refusalsOf(name)).toEqual([]);
    });

    test("by CMP, with the device's reference", async () => {
      const { name, password: secret } = await addDevice(lab);
      await throttle();
      await bench.transaction({ reference: name, secret }).request('ir', { subject: 'CN=any' });
      await expectFiled(name, 'cmp', 'throttled', THROTTLED);
    });

    // At /cmp only the reference tells the authority, and a throttled sender's is not checked.
    test.each(['credential', 'device'])(
      "by CMP at the shared path, with a %s's reference of another authority",
      async (holder) => {
        const authority = uniqueName('ca');
        const { access } = await addAuthority(lab, authority, { key: 'ec-p256' });
        const url = `${lab.url}/cmp`;
        let sender = { reference: authority, secret: access.password };
        const device = await (holder === 'device'
          ? addDevice(lab, { authority })
          : cmpDevice(url, sender));
        if (holder === 'device') sender = { reference: device.name, secret: device.password };
        await throttle();
        await new CmpTransaction(url, sender).request('ir', { subject: device.subject });
        await expectFiled(device.name, 'cmp', 'throttled', THROTTLED, authority);
      },
    );
  });
});
