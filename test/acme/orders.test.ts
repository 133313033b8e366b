// Orders, their certificates and revocation, and how they meet the rest of the lab.
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../lib/base/duration.js';
import { isIssuerOf, parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { formatName } from '../../lib/pkix/names.js';
import { addCredential, addProfile, uniqueName } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import {
  AcmeClient,
  acmeLabForFile,
  csrFor,
  DEVICE_IP,
  ecKey,
  problem,
  refusal,
} from './client.js';

const { lab, site, client, addDevice } = acmeLabForFile();
const deviceNamed = (name: string) => lab.api.getDevice({ name });
const newName = () => `${uniqueName('host')}.test`;

describe('an order', () => {
  test.each([
    [{ type: 'email', value: 'a@example.net' }, 'unsupportedIdentifier', 'email'],
    [{ type: 'dns', value: DEVICE_IP }, 'rejectedIdentifier', 'of type ip'],
    [{ type: 'dns', value: '0x7f.1' }, 'rejectedIdentifier', 'not a DNS name'],
    [{ type: 'dns', value: 'a.test:22' }, 'rejectedIdentifier', 'not a DNS name'],
    [{ type: 'dns', value: 'a.test/x' }, 'rejectedIdentifier', 'not a DNS name'],
    [{ type: 'dns', value: 'a.test.' }, 'rejectedIdentifier', 'not a DNS name'],
    [{ type: 'dns', value: '*.a.test' }, 'rejectedIdentifier', 'wildcard'],
    [{ type: 'ip', value: `::ffff:${DEVICE_IP}` }, 'rejectedIdentifier', 'not an IP address'],
  ])('for %j is refused', async (identifier, type, detail) => {
    const reply = await (await client()).post('new-order', { identifiers: [identifier] });
    expect(reply).toMatchObject(refusal(400, type, detail));
  });

  test('with no name, too many, or dates of its own is refused', async () => {
    const acme = await client();
    const many = Array.from({ length: 101 }, newName);
    expect(await acme.newOrder([])).toMatchObject(refusal(400, 'malformed', 'identifiers'));
    expect(await acme.newOrder(many)).toMatchObject(refusal(400, 'malformed', '100'));
    expect(await acme.newOrder([DEVICE_IP], { notAfter: '2040-01-01T00:00:00Z' })).toMatchObject(
      refusal(400, 'malformed', 'notAfter'),
    );
  });

  test('is closed to another account at every one of its URLs', async () => {
    const [acme, other] = [await client(), await client()];
    const order = await acme.readyOrder([(await addDevice()).name]);
    const denied = refusal(403, 'unauthorized', 'another account');
    const [authorization] = order.authorizations;
    expect(await other.post(order.url)).toMatchObject(denied);
    expect(await other.post(authorization, { status: 'deactivated' })).toMatchObject(denied);
    expect(await other.post(authorization.replace('authorization', 'challenge'), {})).toMatchObject(
      denied,
    );
    expect(await other.finalize(order)).toMatchObject(denied);
    expect(await other.post((await acme.finalize(order)).body.certificate)).toMatchObject(denied);
  });

  test('is not finalized until every name is validated', async () => {
    const [first, second] = [(await addDevice()).name, (await addDevice()).name];
    const acme = await client();
    const order = await acme.order([first, second]);
    await acme.validate(order.authorizations[0]);
    expect(await acme.finalize(order)).toMatchObject(
      refusal(403, 'orderNotReady', `not validated: ${second}`),
    );
  });

  test('takes no request for other names or with a wrong signature, and stays ready', async () => {
    const { name } = await addDevice();
    const acme = await client();
    const order = await acme.readyOrder([name, DEVICE_IP]);
    const damaged = Buffer.from(await csrFor(order.names), 'base64url');
    damaged[damaged.length - 1] ^= 1;
    const requests = [
      await csrFor([...order.names, 'bank.test']),
      await csrFor([name]),
      await csrFor(order.names, { subject: 'CN=bank.test' }),
      damaged.toString('base64url'),
      'AAAA',
    ];
    for (const csr of requests)
      expect(await acme.post(order.finalize, { csr })).toMatchObject(refusal(400, 'badCSR'));
    const csr = await csrFor([DEVICE_IP], { subject: `CN=${name.toUpperCase()}` });
    expect((await acme.post(order.finalize, { csr })).body.status).toBe('valid');
  });

  test("takes no request for the account's own key", async () => {
    const acme = await client();
    const order = await acme.readyOrder([(await addDevice()).name]);
    expect(await acme.finalize(order, { key: acme.key })).toMatchObject(
      refusal(400, 'badCSR', 'key of the account'),
    );
  });

  test('gives one certificate, however often it is finalized', async () => {
    const { name } = await addDevice();
    const acme = await client();
    const order = await acme.readyOrder([name]);
    const [csr, another] = [await csrFor([name]), await csrFor([name])];
    const twice = [
      await acme.sign(order.finalize, { csr }),
      await acme.sign(order.finalize, { csr }),
    ];
    const replies = await Promise.all(twice.map((jws) => acme.sendJws(order.finalize, jws)));
    expect(replies.map(({ body }) => body.status)).toEqual(['valid', 'valid']);
    expect(await acme.post(order.finalize, { csr: another })).toMatchObject(
      refusal(403, 'orderNotReady'),
    );
    expect((await deviceNamed(name)).certificates).toHaveLength(1);
  });

  test('ends with a deactivated authorization, or after a day', async () => {
    const acme = await client();
    const [first, second] = [
      await acme.readyOrder([DEVICE_IP]),
      await acme.readyOrder([DEVICE_IP]),
    ];
    expect((await acme.post(first.authorizations[0], { status: 'deactivated' })).body.status).toBe(
      'deactivated',
    );
    expect(await acme.finalize(first)).toMatchObject(refusal(403, 'orderNotReady', 'gave up'));
    lab.clock.advance(DAY);
    acme.nonce = undefined;
    expect((await acme.post(second.authorizations[0])).body.status).toBe('expired');
    expect(await acme.finalize(second)).toMatchObject(refusal(403, 'orderNotReady', 'expired at'));
  });

  test('is refused to an account with a thousand unfinished ones', async () => {
    const acme = await client();
    const { url } = await acme.order([DEVICE_IP]);
    await lab.database`
      insert into acme_orders (id, account_id, state, authorizations, expires_at)
      select id || copy, account_id, state, authorizations, expires_at
      from acme_orders, generate_series(1, 998) as copy where id = ${url.split('/').at(-1)!}`;
    expect((await acme.newOrder([DEVICE_IP])).status).toBe(201);
    expect(await acme.newOrder([DEVICE_IP])).toMatchObject(
      refusal(429, 'rateLimited', 'unfinished'),
    );
  });

  test('is in the exchange log step by step, under its device and without its password', async () => {
    const { name } = await addDevice();
    const { serial } = await (await client()).enroll([name], { password: 'hidden password' });
    await lab.flushExchanges();
    const { exchanges } = await lab.api.listExchanges({ device: name });
    expect(exchanges.map(({ operation, summary }) => `${operation}: ${summary}`).reverse()).toEqual(
      [
        `new-order: order for ${name} is pending`,
        `authorization: ${name} is pending`,
        `challenge: ${name} is valid`,
        `finalize: issued ${serial} for ${name}`,
        `certificate: delivered ${serial}`,
      ],
    );
    const [finalize, order] = await Promise.all(
      [1, 4].map((at) => lab.api.getExchange({ id: exchanges[at].id })),
    );
    expect(finalize.request.bytes).toBeUndefined();
    expect(finalize.request.decoded).toContainEqual({
      label: 'Challenge password',
      value: 'sent (never shown)',
    });
    expect(JSON.parse(order.request.bytes!.toString())).toHaveProperty('signature');
  });
});

describe('the device', () => {
  test('is made by its first order, and known again in any order of its names', async () => {
    const names = [newName(), newName()];
    const acme = await client(await addCredential(lab));
    const first = await acme.enroll(names);
    const second = await acme.enroll(names.toReversed(), { subject: `CN=${names[1]}` });
    expect([first, second].map(({ subject }) => formatName(subject))).toEqual([
      `CN=${names[0]}`,
      `CN=${names[0]}`,
    ]);
    expect((await deviceNamed(names[0])).renewals).toMatchObject([
      { previousSerial: first.serial },
    ]);
  });

  test('is found by any of many names, in any case, and by an address', async () => {
    const dns = Array.from({ length: 30 }, () => newName().toUpperCase());
    const { name } = await addDevice({
      subject: 'CN=many',
      dns,
      ip: ['65.92.0.1', '2001:db8::41'],
    });
    const acme = await client(await addCredential(lab));
    for (const value of [dns[29], '65.92.0.1', '2001:db8::41']) {
      const { serial } = await acme.enroll([value.toLowerCase()]);
      expect((await deviceNamed(name)).serial).toBe(serial);
    }
  });

  test('gets its profile and lifetime, and no subject that was not validated', async () => {
    const profile = await addProfile(lab);
    const { name } = await addDevice({ profile, lifetime: '2h' });
    const { serial, notAfter, notBefore } = await (
      await client()
    ).enroll([name], { subject: `CN=${name},O=Bank` });
    expect(await lab.api.getCertificate({ authority: 'lab', serial })).toMatchObject({
      profile,
      subject: `CN=${name}`,
      device: name,
    });
    expect(notAfter.getTime() - notBefore.getTime()).toBe(2 * HOUR);
  });

  test('is passed over, with a warning, if a challenge cannot validate its subject', async () => {
    const { name } = await addDevice({ subject: 'CN=branch,O=Lab' });
    const acme = await client();
    await acme.finalize(await acme.readyOrder([name]));
    expect((await lastExchange(lab, 'acme')).warnings).toEqual([
      expect.stringContaining('cannot validate its subject'),
    ]);
    expect((await deviceNamed(name)).state).toBe('unenrolled');
  });

  test('is shut out when it is disabled, also with a ready order or more names', async () => {
    const { name } = await addDevice();
    const acme = await client();
    const [own, wider] = [await acme.readyOrder([name]), await acme.readyOrder([DEVICE_IP, name])];
    await lab.api.updateDevice({ name, disabled: true });
    const disabled = refusal(403, 'unauthorized', 'disabled');
    expect(await acme.newOrder([name])).toMatchObject(disabled);
    expect(await acme.finalize(own)).toMatchObject(disabled);
    expect(await acme.finalize(wider, { subject: `CN=${name}` })).toMatchObject(disabled);
  });

  test('can come back by a challenge after its deletion, which says so', async () => {
    const { name } = await addDevice();
    const { warnings } = await lab.api.describeDeviceDeletion({ name });
    expect(warnings.join()).toContain('ACME challenge');
  });

  test('has not renewed until it has fetched the certificate', async () => {
    const { name } = await addDevice({ lifetime: '10h', triggerPercent: 50 });
    const acme = await client();
    const first = await acme.enroll([name]);
    lab.clock.advance(5 * HOUR);
    acme.nonce = undefined;
    const order = await acme.readyOrder([name]);
    const { certificate } = (await acme.finalize(order)).body;
    await acme.post(order.url);
    expect(await deviceNamed(name)).toMatchObject({ serial: first.serial, renewals: [] });

    const { serial } = await acme.download(certificate);
    await acme.download(certificate);
    expect(await deviceNamed(name)).toMatchObject({
      serial,
      renewals: [{ verdict: 'onTime', evidence: 'issuedOnly' }],
    });
    expect(
      (await lab.api.getCertificate({ authority: 'lab', serial })).confirmation,
    ).toBeUndefined();
  });

  test('cannot fetch a new certificate that is withdrawn, until it is given back', async () => {
    const { name } = await addDevice();
    const acme = await client();
    const renew = async () => (await acme.finalize(await acme.readyOrder([name]))).body.certificate;
    const first = await acme.enroll([name]);
    const url = await renew();
    const { certificates } = await deviceNamed(name);
    const { serial } = certificates.find((each) => each.serial !== first.serial)!;

    await lab.api.updateDevice({ name, disabled: true });
    expect(await acme.post(url)).toMatchObject(refusal(403, 'unauthorized', 'disabled'));
    await lab.api.updateDevice({ name, disabled: false });
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'certificateHold' });
    expect(await acme.post(url)).toMatchObject(refusal(403, 'unauthorized', 'is revoked'));
    await lab.api.releaseCertificate({ authority: 'lab', serial });
    await acme.download(url);
    expect((await deviceNamed(name)).renewals).toMatchObject([{ serial }]);

    const beforeReset = await renew();
    await lab.api.resetDevice({ name });
    expect(await acme.post(beforeReset)).toMatchObject(refusal(403, 'unauthorized', 'reset'));
  });

  test('has missed its renewal if it fetches the certificate after the old one has expired', async () => {
    const { name } = await addDevice({ lifetime: '40m', triggerPercent: 50 });
    const acme = await client();
    await acme.enroll([name]);
    lab.clock.advance(20 * MINUTE);
    const { certificate } = (await acme.finalize(await acme.readyOrder([name]))).body;
    lab.clock.advance(21 * MINUTE);
    await acme.download(certificate);
    expect((await deviceNamed(name)).renewals).toMatchObject([{ verdict: 'missed' }]);
  });
});

describe('approval', () => {
  async function heldOrder() {
    const acme = await client(await addCredential(lab, { approval: 'manual' }));
    const order = await acme.order([newName()]);
    const key = ecKey();
    const reply = await acme.finalize(order, { key });
    expect(reply.body.status).toBe('processing');
    expect(reply.headers.get('retry-after')).toBe('5');
    const [{ id }] = (await lab.api.listRequests({ state: 'pending' })).requests;
    return { acme, order, id, key, poll: async () => (await acme.post(order.url)).body };
  }

  test('keeps an order processing, past its expiry too', async () => {
    const { acme, order, id, poll } = await heldOrder();
    lab.clock.advance(40 * DAY);
    await lab.runJobs();
    acme.nonce = undefined;
    expect((await poll()).status).toBe('processing');
    await lab.api.approveRequest({ id });
    const { certificate } = await poll();
    expect((await deviceNamed(order.names[0])).certificates[0].deliveredAt).toBeUndefined();
    await acme.download(certificate);
    expect((await deviceNamed(order.names[0])).certificates[0].deliveredAt).toBeDefined();
  });

  test('that is refused or deleted ends the order, with the reason', async () => {
    const [rejected, deleted] = [await heldOrder(), await heldOrder()];
    await lab.api.rejectRequest({ id: rejected.id, reason: 'not ours' });
    await lab.api.deleteRequest({ id: deleted.id });
    const error = (detail) => ({
      type: problem('unauthorized'),
      detail: expect.stringContaining(detail),
    });
    expect(await rejected.poll()).toMatchObject({ status: 'invalid', error: error('not ours') });
    expect(await deleted.poll()).toMatchObject({ status: 'invalid', error: error('was deleted') });
  });

  test('passes to a new order for the same key', async () => {
    const { acme, order, id, key, poll } = await heldOrder();
    await lab.api.approveRequest({ id });
    expect((await acme.finalize(await acme.order(order.names), { key })).body.status).toBe('valid');
    expect((await poll()).error.detail).toContain('a later order');
  });
});

describe('renewal information', () => {
  async function windowOf(acme: AcmeClient, id: string) {
    const { body, headers } = await acme.send(`${acme.base}/renewal-info/${id}`);
    const { start, end } = body.suggestedWindow;
    return {
      start: Date.parse(start),
      end: Date.parse(end),
      retryAfter: headers.get('retry-after'),
    };
  }

  test("is the device's trigger, with half of its tolerance, and follows a change", async () => {
    const { name } = await addDevice({ lifetime: '10h', triggerPercent: 20, tolerance: '10m' });
    const acme = await client();
    const { id, notAfter } = await acme.enroll([name]);
    const around = (left) => ({
      start: +notAfter - left - 5 * MINUTE,
      end: +notAfter - left + 5 * MINUTE,
    });
    expect(await windowOf(acme, id)).toMatchObject(around(2 * HOUR));
    await lab.api.updateDevice({ name, triggerPercent: 50 });
    expect(await windowOf(acme, id)).toMatchObject(around(5 * HOUR));
  });

  test('is the last third with no trigger, and in the past once the certificate is revoked', async () => {
    const acme = await client();
    const { id, notAfter, serial } = await acme.enroll([
      (await addDevice({ lifetime: '12h' })).name,
    ]);
    expect(await windowOf(acme, id)).toMatchObject({
      start: +notAfter - 4 * HOUR,
      end: +notAfter - 3 * HOUR,
    });
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'superseded' });
    const { end, retryAfter } = await windowOf(acme, id);
    expect(end).toBeLessThan(+lab.clock.now());
    expect(retryAfter).toBe('60');
    const ask = (other) => acme.send(`${acme.base}/renewal-info/${other}`);
    expect(await ask(`${id.split('.')[0]}.AQID`)).toMatchObject(refusal(404, 'malformed'));
    expect(await ask('no-dot')).toMatchObject(refusal(400, 'malformed'));
  });

  test("lets an order replace its own account's certificate once, and change no name", async () => {
    const { name } = await addDevice();
    const [acme, other] = [await client(), await client()];
    const { id: replaces } = await acme.enroll([name]);
    expect(await acme.newOrder([name, DEVICE_IP], { replaces })).toMatchObject(
      refusal(400, 'rejectedIdentifier', 'A renewal cannot change names'),
    );
    expect(await other.newOrder([name], { replaces })).toMatchObject(refusal(403, 'unauthorized'));
    expect(await acme.order([name], { replaces })).toMatchObject({ replaces });
    await acme.enroll([name], { replaces });
    expect(await acme.newOrder([name], { replaces })).toMatchObject(
      refusal(409, 'alreadyReplaced'),
    );
  });
});

describe('revocation', () => {
  const revoke = (acme, { encoded }, reason?) =>
    acme.post('revoke-cert', { certificate: encoded, reason });
  const reasonOf = async ({ serial }) =>
    (await lab.api.getCertificate({ authority: 'lab', serial })).reason;
  const holding = (key) => Object.assign(new AcmeClient(lab), { key });

  test('is for the account that ordered, once, and with a reason that a device may give', async () => {
    const acme = await client();
    const certificate = await acme.enroll([(await addDevice()).name]);
    for (const reason of [2, 7, 8])
      expect(await revoke(acme, certificate, reason)).toMatchObject(
        refusal(400, 'badRevocationReason'),
      );
    expect((await revoke(acme, certificate, 5)).status).toBe(200);
    for (const reason of [5, 4])
      expect(await revoke(acme, certificate, reason)).toMatchObject(refusal(400, 'alreadyRevoked'));
    expect(await reasonOf(certificate)).toBe('cessationOfOperation');
  });

  test("is for the certificate's key, whose compromise then bars it", async () => {
    const { name } = await addDevice();
    const [acme, key] = [await client(), ecKey()];
    const certificate = await acme.enroll([name], { key });
    expect(await revoke(holding(ecKey()), certificate)).toMatchObject(refusal(403, 'unauthorized'));
    expect((await revoke(holding(key), certificate, 1)).status).toBe(200);
    expect(await acme.finalize(await acme.readyOrder([name]), { key })).toMatchObject(
      refusal(400, 'badCSR', 'compromised'),
    );
  });

  test("as a compromise does not reach another's certificate through a copy of its request", async () => {
    const { name } = await addDevice();
    const [acme, copier] = [await client(), await client(await addCredential(lab))];
    const csr = await csrFor([name]);
    async function enroll(by: AcmeClient) {
      const { finalize } = await by.readyOrder([name]);
      return by.download((await by.post(finalize, { csr })).body.certificate);
    }
    const [own, copy] = [await enroll(acme), await enroll(copier)];
    expect(await revoke(copier, copy, 1)).toMatchObject(refusal(403, 'unauthorized', own.serial));
    expect(await reasonOf(own)).toBeUndefined();
  });

  test('as a compromise is for the account that ordered every certificate of the key', async () => {
    const { name } = await addDevice();
    const [acme, key] = [await client(), ecKey()];
    const [first, second] = [
      await acme.enroll([name], { key }),
      await acme.enroll([name], { key }),
    ];
    expect((await revoke(acme, second, 1)).status).toBe(200);
    expect(await reasonOf(first)).toBe('keyCompromise');
  });

  test('is for an account that has validated the names, and not for one that merely has a secret', async () => {
    const { name } = await addDevice();
    const certificate = await (await client()).enroll([name]);
    const [bound, other] = [await client(await addCredential(lab)), await client()];
    await bound.readyOrder([name]);
    await other.order([name]);
    for (const acme of [bound, other])
      expect(await revoke(acme, certificate)).toMatchObject(refusal(403, 'unauthorized'));
    await other.readyOrder([name]);
    expect(await revoke(other, certificate, 1)).toMatchObject(
      refusal(403, 'unauthorized', 'holder of a key'),
    );
    expect(await reasonOf(certificate)).toBeUndefined();
    expect((await revoke(other, certificate)).status).toBe(200);
    expect(await reasonOf(certificate)).toBe('unspecified');
  });
});

describe('faults', () => {
  const setFault = (kind, device, more = {}) =>
    lab.api.createFault({ protocol: 'acme', kind, device, times: 1, ...more });
  async function enrolled() {
    const { name } = await addDevice();
    const acme = await client();
    return { name, acme, first: await acme.enroll([name]) };
  }

  test("a device's fault waits for its next order, and is not used up by anything else", async () => {
    const { name } = await addDevice();
    const acme = await client();
    const order = await acme.readyOrder([name]);
    const { certificate } = (await acme.finalize(order)).body;
    const { id } = await acme.download(certificate);
    const fault = await setFault('http-error', name);
    await acme.send(`${acme.base}/renewal-info/${id}`);
    await acme.post(order.url);
    await acme.download(certificate);
    await (await client()).enroll([(await addDevice()).name]);
    expect((await lab.api.getFault({ id: fault.id })).fired).toBe(0);
    expect((await acme.newOrder([name])).status).toBe(503);
    await acme.enroll([name]);
    expect((await deviceNamed(name)).renewals).toMatchObject([{ failedAttempts: 1 }]);
  });

  test("a device's fault is not used up by another device with the same name", async () => {
    const { name } = await addDevice();
    const twin = { name: uniqueName('twin'), dns: [name], subject: 'CN=twin,O=Lab' };
    const { password } = await addDevice(twin);
    const other = await client({ name: twin.name, password });
    await setFault('http-error', name);
    expect((await other.newOrder([name])).status).toBe(201);
    expect((await (await client()).newOrder([name])).status).toBe(503);
    await setFault('http-error', twin.name);
    expect((await other.newOrder([name])).status).toBe(503);
  });

  test('a renewal whose replies are lost counts only once one has arrived', async () => {
    const { name, acme } = await enrolled();
    await setFault('drop-reply', name, { times: 2 });
    const order = await acme.readyOrder([name]);
    await expect(acme.finalize(order)).rejects.toThrow('fetch failed');
    const { certificate } = (await acme.post(order.url)).body;
    await expect(acme.download(certificate)).rejects.toThrow('fetch failed');
    expect((await deviceNamed(name)).renewals).toEqual([]);
    const { serial } = await acme.download(certificate);
    expect((await deviceNamed(name)).renewals).toMatchObject([{ serial, failedAttempts: 2 }]);
  });

  test('drop, delay, bad-nonce and fail-challenge', async () => {
    const { name, acme } = await enrolled();
    await setFault('drop', name);
    await expect(acme.newOrder([name])).rejects.toThrow('fetch failed');
    await setFault('bad-nonce', name);
    expect(await acme.newOrder([name])).toMatchObject(refusal(400, 'badNonce', 'on purpose'));
    await setFault('delay', name, { delay: '10ms' });
    const order = await acme.order([name]);
    expect(await lastExchange(lab, 'acme')).toMatchObject({
      fault: 'delay',
      outcome: 'ok',
      device: name,
    });
    await setFault('fail-challenge', name);
    const visits = site.visits.length;
    expect((await acme.validate(order.authorizations[0])).error.detail).toContain('on purpose');
    expect(site.visits).toHaveLength(visits);
    expect((await deviceNamed(name)).failedAttempts).toBe(3);
  });

  test('pending holds the order for some polls, and the renewal until its download', async () => {
    const { name, acme } = await enrolled();
    await setFault('pending', name, { polls: 1 });
    const order = await acme.readyOrder([name]);
    const replies = [
      await acme.finalize(order),
      await acme.post(order.url),
      await acme.post(order.url),
    ];
    expect(replies.map(({ body }) => body.status)).toEqual(['processing', 'processing', 'valid']);
    expect((await deviceNamed(name)).renewals).toEqual([]);
    await acme.download(replies[2].body.certificate);
    expect((await deviceNamed(name)).renewals).toHaveLength(1);
  });

  test.each([
    [undefined, 403, 'unauthorized'],
    ['rateLimited', 429, 'rateLimited'],
  ])('reject with %s answers that problem', async (failInfo, status, type) => {
    const { name, acme } = await enrolled();
    await setFault('reject', name, { failInfo });
    const order = await acme.readyOrder([name]);
    expect(await acme.finalize(order)).toMatchObject(refusal(status, type, 'on purpose'));
    expect((await acme.post(order.url)).body.status).toBe('invalid');
    expect((await deviceNamed(name)).lastFailure).toBe(`A reject fault answered ${type}.`);
  });

  test.each(['change-subject', 'drop-san', 'expired-certificate', 'not-yet-valid'])(
    'a certificate spoiled by %s is no renewal, and replaces nothing',
    async (kind) => {
      const { name, acme, first } = await enrolled();
      await setFault(kind, name);
      const { serial } = await acme.enroll([name], { replaces: first.id });
      expect((await lab.api.getCertificate({ authority: 'lab', serial })).fault).toBe(kind);
      expect(await deviceNamed(name)).toMatchObject({ serial: first.serial, renewals: [] });
      await acme.enroll([name], { replaces: first.id });
    },
  );
});

test('an account and its orders go on across a rollover, and a purge of the old CA', async () => {
  const settings = { enabled: true, networks: [DEVICE_IP], httpPort: site.port };
  await lab.api.createAuthority({
    name: 'old',
    parent: 'lab',
    subject: 'CN=Old',
    key: 'ec-p256',
    acme: settings,
  });
  const { name } = await addDevice({ authority: 'old' });
  const acme = await client(undefined, 'old');
  const first = await acme.enroll([name]);
  const order = await acme.readyOrder([name], { replaces: first.id });
  await lab.api.rollOverAuthority({
    name: 'old',
    successor: 'new',
    subject: 'CN=New',
    switchIn: '0s',
  });

  const { pem } = await acme.download((await acme.finalize(order)).body.certificate);
  const chain = readObjects(Buffer.from(pem)).map(({ der }) => parseCertificate(der));
  expect(chain.map(({ subject }) => formatName(subject))).toEqual([
    `CN=${name}`,
    'CN=New',
    'CN=Lab Root CA,O=pkilab',
  ]);
  expect(isIssuerOf(chain[0], chain[1])).toBe(true);
  expect((await acme.post('revoke-cert', { certificate: first.encoded })).status).toBe(200);

  await lab.api.purgeAuthority({ name: 'old' });
  acme.base = `${lab.url}/acme/new`;
  await acme.enroll([name]);
});
