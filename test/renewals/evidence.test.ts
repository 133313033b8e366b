// When a certificate counts although the lab meddled with its reply, and what is known of a renewal.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { HOUR, SECOND } from '../../lib/base/duration.js';
import { useBench } from '../cmp/bench.js';
import { certificateOf } from '../revocation/clients.js';
import { addCredential, addDevice, addProfile, labForFile, newKey } from '../support/enrollment.js';
import { BINDINGS } from '../support/lab.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const SPOILERS = ['bad-signature', 'wrong-nonce', 'drop-reply'] as const;

describe.each(BINDINGS)('SCEP, %s', (binding) => {
  const lab = labForFile({ binding });
  afterEach(() => lab.api.clearFaults({}));
  const once = (kind, more = {}) =>
    lab.api.createFault({ protocol: 'scep', kind, times: 1, ...more });

  async function enrolled(settings = {}) {
    const { name, ...own } = await addDevice(lab, settings);
    const client = await enrolledScepDevice(lab, own);
    return { name, client, old: client.serial, record: () => lab.api.getDevice({ name }) };
  }

  /** What a device would hold that ignored what was wrong with the reply. */
  async function takenAnyway({ name, client }) {
    const [{ pem }] = (await lab.api.searchCertificates({ device: name })).certificates;
    return { certificate: certificateOf(pem), privateKey: client.options.key };
  }

  test.each(SPOILERS)(
    'a renewal under %s is a failed attempt, until a retry gets it',
    async (kind) => {
      const { name, client, old, record } = await enrolled();
      await once(kind);
      await expect(client.renew()).rejects.toThrow();
      const spoiled = await record();
      const { serial } = spoiled.certificates[1];
      expect(spoiled).toMatchObject({
        serial: old,
        renewals: [],
        failedAttempts: 1,
        lastFailure: `A ${kind} fault spoiled the reply with certificate ${serial}.`,
        certificates: [{ serial: old }, { fault: kind, replyFault: kind }],
      });
      expect(spoiled.certificates[1].deliveredAt).toBeUndefined();
      const { events } = await lab.api.listEvents({ device: name });
      expect(events).toMatchObject([
        { type: 'spoiled', serial },
        { type: 'issued', serial: old },
      ]);

      lab.clock.advance(20 * SECOND);
      await client.renew();
      const mended = await record();
      expect(client.serial).toBe(serial);
      expect(mended).toMatchObject({
        serial,
        failedAttempts: 0,
        renewals: [{ serial, failedAttempts: 1, evidence: 'issuedOnly' }],
      });
      const [{ at, countedAt }] = mended.renewals;
      expect(Date.parse(countedAt!) - Date.parse(at)).toBeGreaterThanOrEqual(20 * SECOND);
      expect(mended.certificates[1]).toMatchObject({ replyFault: kind, deliveredAt: countedAt });
      expect(mended.certificates[1].fault).toBeUndefined();
    },
  );

  test('a retry that is spoiled too is one more failed attempt', async () => {
    const { client, record } = await enrolled();
    for (const kind of SPOILERS) await once(kind);
    for (const kind of SPOILERS) await expect(client.renew(), kind).rejects.toThrow();
    expect(await record()).toMatchObject({
      renewals: [],
      failedAttempts: 3,
      certificates: [{}, { fault: 'drop-reply' }],
    });
  });

  test('a device that gives up goes on to miss its renewal, and keeps its old certificate', async () => {
    const profile = await addProfile(lab, { revokeReplaced: true });
    const { name, client, record } = await enrolled({ profile, lifetime: '1h' });
    await once('bad-signature');
    await expect(client.renew()).rejects.toThrow();
    expect((await record()).certificates[0].status).toBe('valid');
    lab.clock.advance(HOUR + SECOND);
    await lab.runJobs();
    expect((await lab.api.listEvents({ device: name })).events[0].type).toBe('missed');
  });

  test('a late retry gets another certificate, and that is the one renewal', async () => {
    const { client, old, record } = await enrolled();
    await once('drop-reply');
    await expect(client.renew()).rejects.toThrow();
    lab.clock.advance(HOUR);
    await client.renew();
    expect(await record()).toMatchObject({
      renewals: [{ serial: client.serial, previousSerial: old, failedAttempts: 1 }],
      certificates: [{}, { fault: 'drop-reply' }, { serial: client.serial }],
    });
  });

  test('a delayed reply is lost if the device has hung up, and sound if it has not', async () => {
    const { client, record } = await enrolled();
    const { id } = await once('delay', { delay: '2s' });
    const { der } = await client.build({ messageType: 'RenewalReq', identity: client.identity });
    const giveUp = new AbortController();
    const url = `${client.options.url}?operation=PKIOperation`;
    const sent = fetch(url, { method: 'POST', body: der, signal: giveUp.signal });
    await expect.poll(async () => (await lab.api.getFault({ id })).fired, { interval: 5 }).toBe(1);
    // A client that closes as soon as it has sent is taken to be listening still.
    await sleep(300);
    giveUp.abort();
    await expect(sent).rejects.toThrow('aborted');
    await expect
      .poll(record)
      .toMatchObject({ renewals: [], certificates: [{}, { fault: 'delay' }] });

    await once('delay', { delay: '10ms' });
    await client.renew();
    expect((await record()).renewals).toMatchObject([{ serial: client.serial }]);
  });

  test('a first certificate in a lost reply leaves the device unenrolled', async () => {
    const client = await scepDevice(lab, { subject: 'CN=first-lost' });
    const record = () => lab.api.getDevice({ name: 'first-lost' });
    await once('drop-reply');
    await expect(client.enroll()).rejects.toThrow();
    expect(await record()).toMatchObject({ state: 'unenrolled', failedAttempts: 1 });
    await client.enroll();
    expect(await record()).toMatchObject({
      serial: client.serial,
      renewals: [],
      failedAttempts: 0,
    });
  });

  test.each([
    ['a pending fault', () => once('pending', { polls: 0 }), 'auto'],
    ['approval', () => undefined, 'manual'],
  ])(
    'a renewal held for %s counts when a sound reply to a poll has it',
    async (_, hold, approval) => {
      const credential = await addCredential(lab);
      const client = await enrolledScepDevice(lab, { password: credential.password });
      const { device: name } = await lab.api.getCertificate({
        authority: 'lab',
        serial: client.serial,
      });
      const renewals = async () => (await lab.api.getDevice({ name })).renewals;
      await lab.api.updateCredential({ name: credential.name, approval });
      await hold();
      const asked = { key: await newKey() };
      expect((await client.enroll(asked)).status).toBe('PENDING');
      if (approval === 'manual') {
        const [{ id }] = (await lab.api.listRequests({ state: 'pending' })).requests;
        await lab.api.approveRequest({ id });
      }
      expect(await renewals()).toEqual([]);
      await once('bad-signature');
      await expect(client.poll(asked)).rejects.toThrow();
      expect(await renewals()).toEqual([]);
      await client.poll(asked);
      await client.poll(asked);
      expect(await renewals()).toMatchObject([{ serial: client.serial, failedAttempts: 1 }]);
    },
  );

  test('a first certificate that was never collected is not renewed by the next', async () => {
    const { name, password } = await addCredential(lab, { approval: 'manual' });
    const client = await scepDevice(lab, { subject: 'CN=never-polled', password });
    await client.enroll();
    const [{ id }] = (await lab.api.listRequests({ state: 'pending' })).requests;
    await lab.api.approveRequest({ id });
    await lab.api.updateCredential({ name, approval: 'auto' });
    await client.enroll({ key: await newKey() });
    expect(await lab.api.getDevice({ name: 'never-polled' })).toMatchObject({
      serial: client.serial,
      renewals: [],
    });
  });

  test('a renewal that is collected after the old certificate has expired is missed', async () => {
    const credential = await addCredential(lab, { lifetime: '1h' });
    const client = await enrolledScepDevice(lab, { password: credential.password });
    const { device: name } = await lab.api.getCertificate({
      authority: 'lab',
      serial: client.serial,
    });
    await lab.api.updateCredential({ name: credential.name, approval: 'manual' });
    lab.clock.advance(HOUR / 2);
    const asked = { key: await newKey() };
    await client.enroll(asked);
    const [{ id }] = (await lab.api.listRequests({ state: 'pending' })).requests;
    await lab.api.approveRequest({ id });
    lab.clock.advance(HOUR / 2 + SECOND);
    await client.poll(asked);
    expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ verdict: 'missed' }]);
  });

  test('one that is first seen only then is not, since the device had it all along', async () => {
    const device = await enrolled({ lifetime: '1h' });
    lab.clock.advance(HOUR / 2);
    await once('wrong-nonce');
    await expect(device.client.renew()).rejects.toThrow();
    lab.clock.advance(HOUR / 2 + SECOND);
    const certificate = (await takenAnyway(device)).certificate.der;
    const { renewals } = await lab.api.recordInUse({ name: device.name, certificate, by: 'ike' });
    expect(renewals.map(({ verdict }) => verdict)).toEqual([undefined]);
  });

  test('a renewal is confirmed by the next request that it signs', async () => {
    const { client, record } = await enrolled();
    await client.renew();
    expect((await record()).renewals).toMatchObject([{ evidence: 'issuedOnly' }]);
    await client.renew();
    expect((await record()).renewals).toMatchObject([
      { evidence: 'confirmed' },
      { evidence: 'issuedOnly' },
    ]);
  });

  test('a device that signs with a certificate from a spoiled reply has it, and is shown up', async () => {
    const device = await enrolled();
    await once('bad-signature');
    await expect(device.client.renew()).rejects.toThrow();
    await device.client.renew({ identity: await takenAnyway(device) });
    const [first, second] = (await device.record()).renewals;
    expect(first).toMatchObject({ evidence: 'confirmed', previousSerial: device.old });
    expect(first.warnings).toContain(
      'The device took the certificate although a bad-signature fault spoiled its reply.',
    );
    expect(second.previousSerial).toBe(first.serial);
  });

  test('so has one that is seen to present it', async () => {
    const device = await enrolled();
    await once('wrong-nonce');
    await expect(device.client.renew()).rejects.toThrow();
    const certificate = (await takenAnyway(device)).certificate.der;
    const seen = await lab.api.recordInUse({ name: device.name, certificate, by: 'ike' });
    const { serial, seenAt } = seen.inUse!;
    expect(seen).toMatchObject({ serial, renewals: [{ serial, evidence: 'inUse', seenAt }] });
    expect(serial).not.toBe(device.old);

    lab.clock.advance(SECOND);
    const again = await lab.api.recordInUse({ name: device.name, certificate, by: 'tls' });
    expect(again).toMatchObject({ inUse: { by: 'tls' }, renewals: [{ seenAt }] });
    expect(again.inUse!.seenAt).not.toBe(seenAt);
  });

  test("a spoiled certificate is no renewal even in use, and another's is not recorded", async () => {
    const [{ name, client, old }, other] = [await enrolled(), await enrolled()];
    await once('change-subject');
    await client.renew();
    const see = ({ certificate }) =>
      lab.api.recordInUse({ name, certificate: certificate.der, by: 'ike' });
    expect(await see(client)).toMatchObject({
      serial: old,
      renewals: [],
      inUse: { serial: client.serial },
    });
    await expect(see(other.client)).rejects.toThrow(`is that of device "${other.name}"`);
    await expect(see(await client.selfSigned())).rejects.toThrow(`is none of "${name}"'s`);
  });

  test("a renewal keeps its exchange's warnings, a rollover's among them", async () => {
    await lab.api.createAuthority({ name: 'aging', subject: 'CN=Aging' });
    const { name, ...own } = await addDevice(lab, { authority: 'aging' });
    const client = await enrolledScepDevice(lab, { ...own, url: `${lab.url}/scep/aging` });
    await lab.api.rollOverAuthority({ name: 'aging', switchIn: '0s' });
    await client.renew({ signingTime: new Date(lab.clock.now().getTime() + HOUR) });
    const [{ warnings }] = (await lab.api.getDevice({ name })).renewals;
    await lab.flushExchanges();
    const [exchange] = (await lab.api.listExchanges({ device: name })).exchanges;
    expect(warnings.toSorted()).toEqual(exchange.warnings.toSorted());
    expect(warnings.join()).toMatch(/clock seems to be .* ahead.*has rolled over/);
  });
});

describe('CMP, with OpenSSL', () => {
  const bench = useBench({ binding: 'grpc' });
  afterEach(() => bench.api.clearFaults({}));
  const once = (kind) => bench.api.createFault({ protocol: 'cmp', kind, times: 1 });

  test('certConf confirms a renewal, and implicit confirmation does not', async () => {
    const first = await bench.enroll();
    await bench.renew(await bench.renew(first), { implicit_confirm: true });
    const { renewals } = await bench.api.getDevice({ name: first.name });
    expect(renewals.map(({ evidence }) => evidence)).toEqual(['confirmed', 'issuedOnly']);
  });

  test.each(SPOILERS)(
    'with implicit confirmation, a kup under %s counts once it is sent again',
    async (kind) => {
      const held = await bench.enroll();
      const record = () => bench.api.getDevice({ name: held.name });
      await once(kind);
      const { status, requests } = await bench.tryRenew(held, { implicit_confirm: true });
      expect(status).toBe(1);
      expect(await record()).toMatchObject({
        serial: held.serial,
        renewals: [],
        lastFailure: expect.stringContaining(kind),
      });
      await fetch(bench.url, { method: 'POST', body: requests[0] });
      expect((await record()).renewals).toMatchObject([
        { evidence: 'issuedOnly', failedAttempts: 1 },
      ]);
    },
  );

  test('the missing certConf for a lost kup does not hide the fault', async () => {
    const held = await bench.enroll();
    await once('drop-reply');
    await bench.tryRenew(held);
    bench.lab.clock.advance(HOUR);
    await bench.lab.runJobs();
    expect(await bench.api.getDevice({ name: held.name })).toMatchObject({
      failedAttempts: 1,
      lastFailure: expect.stringContaining('drop-reply'),
      certificates: [{}, { confirmation: 'unconfirmed' }],
    });
  });
});
