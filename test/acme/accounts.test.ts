// Requests, nonces, accounts and their bindings.
import { generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../lib/base/duration.js';
import { addCredential, addProfile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import {
  AcmeClient,
  acmeLabForFile,
  DEVICE_IP,
  ecKey,
  publicJwk,
  refusal,
  signJws,
} from './client.js';

const { lab, site, client, addDevice } = acmeLabForFile();
const stranger = (authority?) => new AcmeClient(lab, site, authority);

describe('the directory', () => {
  test('is off until it is enabled, and says how', async () => {
    await lab.api.createAuthority({ name: 'quiet', subject: 'CN=Quiet', key: 'ec-p256' });
    const reply = await stranger().send(`${lab.url}/acme/quiet/directory`);
    expect(reply).toMatchObject(refusal(404, 'malformed', 'pkilab ca update quiet --acme-enabled'));
    expect((await stranger('quiet').newAccount()).status).toBe(404);
    const urlOf = async (name) => (await lab.api.getAuthority({ name })).urls.acme;
    expect([await urlOf('quiet'), await urlOf('lab')]).toEqual([
      '',
      `${lab.url}/acme/lab/directory`,
    ]);
  });

  test('keeps the name by which the client came, and is at extra paths too', async () => {
    await lab.api.updateAuthority({ name: 'lab', acme: { extraPaths: ['/directory'] } });
    const origin = lab.url.replace('127.0.0.1', 'localhost');
    for (const path of ['/acme/lab/directory', '/acme/directory', '/directory']) {
      expect((await stranger().send(origin + path)).body.newOrder).toBe(
        `${origin}/acme/lab/new-order`,
      );
    }
  });

  test('leaves other paths below /acme to those who had them', async () => {
    await lab.api.updateAuthority({ name: 'lab', crl: { extraPaths: ['/acme/pki/root.crl'] } });
    const { headers } = await fetch(`${lab.url}/acme/pki/root.crl`);
    expect(headers.get('content-type')).toBe('application/pkix-crl');
  });
});

describe('a nonce', () => {
  test('comes with 200 for HEAD and 204 for GET, and is never cached', async () => {
    const url = `${lab.url}/acme/lab/new-nonce`;
    const [head, get] = [
      await stranger().send(url, { method: 'HEAD' }),
      await stranger().send(url),
    ];
    expect([head.status, get.status]).toEqual([200, 204]);
    expect(get.headers.get('cache-control')).toBe('no-store');
    expect(get.headers.get('link')).toBe(`<${lab.url}/acme/lab/directory>;rel="index"`);
    expect(head.headers.get('replay-nonce')).not.toBe(get.headers.get('replay-nonce'));
  });

  test('holds on every replica, and only once among them', async () => {
    const replica = await lab.replica();
    const acme = await client();
    const { nonce } = acme;
    const elsewhere = acme.kid!.replace(lab.url, replica.url);
    const replies = await Promise.all(
      [acme.kid!, elsewhere, acme.kid!, elsewhere].map((url) =>
        acme.post(url, undefined, { nonce }),
      ),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
    expect((await acme.post(elsewhere)).status).toBe(200);
  });

  test('that is replayed is refused, with a new one that works', async () => {
    const acme = await client();
    const jws = await acme.sign(acme.kid!);
    expect((await acme.sendJws(acme.kid!, jws)).status).toBe(200);
    await lab.runJobs();
    expect(await acme.sendJws(acme.kid!, jws)).toMatchObject(
      refusal(400, 'badNonce', 'used before'),
    );
    expect((await acme.post(acme.kid!, undefined, { nonce: acme.nonce })).status).toBe(200);
  });

  test('that is missing, forged or old is refused', async () => {
    const acme = await client();
    const { nonce } = acme;
    const send = (text) => acme.post(acme.kid!, undefined, { nonce: text });
    const forged = nonce!.slice(0, 12) + (nonce![12] === 'A' ? 'B' : 'A') + nonce!.slice(13);
    expect(await send(undefined)).toMatchObject(refusal(400, 'badNonce', 'no nonce'));
    expect(await send(forged)).toMatchObject(refusal(400, 'badNonce', 'not one of this lab'));
    lab.clock.advance(HOUR + MINUTE);
    expect(await send(nonce)).toMatchObject(refusal(400, 'badNonce', 'more than 1h old'));
  });
});

describe('a request', () => {
  test.each([
    ['RS256', () => generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey],
    ['ES384', () => ecKey('P-384')],
    ['ES512', () => ecKey('P-521')],
    ['EdDSA', () => generateKeyPairSync('ed25519').privateKey],
  ])('may be signed with %s', async (alg, makeKey) => {
    const acme = await Object.assign(stranger(), { alg, key: makeKey() }).register();
    expect((await acme.post(acme.kid!)).status).toBe(200);
  });

  test('is refused with a key too short, or with none or a MAC for a signature', async () => {
    const acme = stranger();
    const url = `${acme.base}/new-account`;
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const send = (alg) => {
      const header = { alg, url, nonce: 'AAAA', jwk: publicJwk(privateKey) };
      const encoded = Buffer.from(JSON.stringify(header)).toString('base64url');
      const signature = sign('sha256', Buffer.from(`${encoded}.e30`), privateKey).toString(
        'base64url',
      );
      return acme.sendJws(url, { protected: encoded, payload: 'e30', signature });
    };
    expect(await send('RS256')).toMatchObject(refusal(400, 'badPublicKey', '2048'));
    for (const alg of ['none', 'HS256']) {
      const reply = await send(alg);
      expect(reply).toMatchObject(refusal(400, 'badSignatureAlgorithm'));
      expect(reply.body.algorithms).toContain('ES256');
    }
  });

  test('is refused under another key, for another URL, or with both kid and jwk', async () => {
    const acme = await client();
    const send = (header) => acme.post(acme.kid!, undefined, header);
    expect(await send({ url: `${acme.base}/new-order` })).toMatchObject(
      refusal(401, 'unauthorized', 'is signed for'),
    );
    expect(await send({ jwk: publicJwk(acme.key) })).toMatchObject(
      refusal(400, 'malformed', 'no "jwk"'),
    );
    expect(await send({ kid: `${acme.base}/account/${'0'.repeat(32)}` })).toMatchObject(
      refusal(400, 'accountDoesNotExist'),
    );
    acme.key = ecKey();
    expect(await send({})).toMatchObject(refusal(400, 'malformed', 'does not match'));
  });

  test('needs POST, its media type and JSON', async () => {
    const acme = stranger();
    const url = `${acme.base}/new-order`;
    expect(await acme.send(url)).toMatchObject(refusal(405, 'malformed', 'signed POST'));
    expect(await acme.send(url, { method: 'POST', body: '{}' })).toMatchObject(
      refusal(415, 'malformed'),
    );
    expect(await acme.sendJws(url, { payload: '' })).toMatchObject(
      refusal(400, 'malformed', '"protected"'),
    );
  });

  test('with a private key in it is refused, and is not kept', async () => {
    const acme = stranger();
    const jwk = acme.key.export({ format: 'jwk' });
    expect(await acme.post('new-account', {}, { jwk })).toMatchObject(refusal(400, 'badPublicKey'));
    const { request } = await lastExchange(lab, 'acme');
    expect(request.bytes).toBeUndefined();
    expect(JSON.stringify(request)).not.toContain(jwk.d);
  });
});

describe('an account', () => {
  test('is made once for a key, and found again', async () => {
    const acme = stranger();
    const lookUp = () => acme.post('new-account', { onlyReturnExisting: true });
    expect(await lookUp()).toMatchObject(refusal(400, 'accountDoesNotExist'));
    const url = `${acme.base}/new-account`;
    const requests = [await acme.sign(url, {}), await acme.sign(url, {})];
    const replies = await Promise.all(requests.map((jws) => acme.sendJws(url, jws)));
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 201]);
    expect([replies[1].location, (await lookUp()).location]).toEqual([
      replies[0].location,
      replies[0].location,
    ]);
  });

  test("changes its own contact, and not another's", async () => {
    const [acme, other] = [await client(), await client()];
    const update = (contact) => acme.post(acme.kid!, { contact: [contact] });
    await update('mailto:a@example.net');
    expect(await update('tel:+1')).toMatchObject(refusal(400, 'unsupportedContact'));
    expect(await update('mailto:a@example.net,b@example.net')).toMatchObject(
      refusal(400, 'invalidContact'),
    );
    expect(await other.post(acme.kid!, { status: 'deactivated' })).toMatchObject(
      refusal(403, 'unauthorized'),
    );
    expect((await acme.post(acme.kid!)).body).toMatchObject({
      status: 'valid',
      contact: ['mailto:a@example.net'],
    });
  });

  test('is of one authority', async () => {
    await lab.api.createAuthority({
      name: 'other',
      subject: 'CN=Other',
      key: 'ec-p256',
      acme: { enabled: true },
    });
    const acme = Object.assign(await client(), { base: `${lab.url}/acme/other` });
    expect(await acme.newOrder([DEVICE_IP])).toMatchObject(refusal(400, 'accountDoesNotExist'));
  });

  test('can do nothing once it is deactivated', async () => {
    const acme = await client();
    const order = await acme.readyOrder([DEVICE_IP]);
    expect((await acme.post(acme.kid!, { status: 'deactivated' })).body.status).toBe('deactivated');
    expect(await acme.finalize(order)).toMatchObject(refusal(401, 'unauthorized', 'deactivated'));
    expect(await acme.newAccount()).toMatchObject(refusal(401, 'unauthorized', 'deactivated'));
  });

  async function changeKey(acme, key, changes = {}, signer = key) {
    const header = { alg: 'ES256', jwk: publicJwk(key), url: `${acme.base}/key-change` };
    const payload = { account: acme.kid, oldKey: publicJwk(acme.key), ...changes };
    return acme.post('key-change', await signJws(signer, header, payload));
  }

  test('takes a new key, and keeps its orders', async () => {
    const acme = await client();
    const order = await acme.order([DEVICE_IP]);
    const key = ecKey();
    expect((await changeKey(acme, key)).status).toBe(200);
    expect((await acme.post(order.url)).status).toBe(400);
    acme.key = key;
    expect((await acme.validate(order.authorizations[0])).status).toBe('valid');
    const { orders } = (await acme.post(acme.kid!)).body;
    expect((await acme.post(orders)).body).toEqual({ orders: [order.url] });
  });

  test('keeps its key if the change is not sound', async () => {
    const [acme, other] = [await client(), await client()];
    const malformed = (detail) => refusal(400, 'malformed', detail);
    expect(await changeKey(acme, other.key)).toMatchObject({ status: 409, location: other.kid });
    expect(await changeKey(acme, ecKey(), {}, ecKey())).toMatchObject(malformed('does not match'));
    expect(await changeKey(acme, ecKey(), { account: other.kid })).toMatchObject(
      malformed('another account'),
    );
    expect(await changeKey(acme, ecKey(), { oldKey: publicJwk(other.key) })).toMatchObject(
      malformed('oldKey'),
    );
    expect((await acme.post(acme.kid!)).status).toBe(200);
  });
});

describe('a binding', () => {
  test("to a credential authorizes its profile's names with no challenge, and spends its uses", async () => {
    const profile = await addProfile(lab, { allowedNames: ['dns:in.test'], lifetime: '2h' });
    const credential = await addCredential(lab, { profile, maxUses: 1 });
    const acme = await client(credential);
    expect(await acme.newOrder(['a.out.test'])).toMatchObject(
      refusal(400, 'rejectedIdentifier', profile),
    );
    const order = await acme.order(['*.in.test']);
    expect((await acme.post(order.authorizations[0])).body).toMatchObject({
      status: 'valid',
      identifier: { value: 'in.test' },
      wildcard: true,
    });
    const { serial } = await acme.download((await acme.finalize(order)).body.certificate);
    expect(await lab.api.getCertificate({ authority: 'lab', serial })).toMatchObject({
      profile,
      altNames: ['dns:*.in.test'],
    });
    expect(await acme.finalize(await acme.order(['b.in.test']))).toMatchObject(
      refusal(403, 'unauthorized', 'no use left'),
    );
  });

  test('to a device authorizes its own names only', async () => {
    const device = await addDevice();
    const acme = await client(device);
    expect(await acme.newOrder([device.name, 'more.test'])).toMatchObject(
      refusal(400, 'rejectedIdentifier', 'is bound to device'),
    );
    const order = await acme.order([device.name]);
    const reply = await acme.finalize(order, { subject: `CN=${device.name},O=Bank` });
    expect(reply).toMatchObject(refusal(400, 'rejectedIdentifier', 'The secret is that of device'));
    expect(await lab.api.getDevice({ name: device.name })).toMatchObject({
      failedAttempts: 2,
      state: 'unenrolled',
    });
  });

  test('ends with its secret, also for a ready order, until it is made again', async () => {
    const { name, password } = await addCredential(lab);
    const acme = await client({ name, password });
    const order = await acme.order(['changed.test']);
    await lab.api.updateCredential({ name, secret: 'a new secret, ü' });
    expect(await acme.finalize(order)).toMatchObject(
      refusal(403, 'unauthorized', 'changed or deleted'),
    );
    await acme.register({ name, password: 'a new secret, ü' });
    expect((await acme.finalize(order)).body.status).toBe('valid');
  });

  test('is repeated in the reply to the registration, which the log does not keep', async () => {
    const acme = stranger();
    const externalAccountBinding = await acme.bindingFor(await addCredential(lab));
    const { body } = await acme.post('new-account', { externalAccountBinding });
    expect(body.externalAccountBinding).toEqual(externalAccountBinding);
    expect((await lastExchange(lab, 'acme')).reply.bytes).toBeUndefined();

    // This one is not verified.
    const lookUp = await acme.post('new-account', {
      externalAccountBinding,
      onlyReturnExisting: true,
    });
    expect(lookUp.status).toBe(200);
    expect(lookUp.body).not.toHaveProperty('externalAccountBinding');
  });

  test('that meets a bug tells the device nothing, and the log where it is', async () => {
    const binding = await addCredential(lab);
    const error = vi.spyOn(lab.ca.log, 'error');
    onTestFinished(() => void vi.restoreAllMocks());
    const bug = new TypeError('a bug');
    vi.spyOn(lab.ca.vault, 'openSecret').mockImplementationOnce(() => {
      throw bug;
    });
    const reply = await stranger().newAccount(binding);
    expect(reply).toMatchObject(refusal(500, 'serverInternal', 'Its log has the cause'));
    expect(error).toHaveBeenCalledWith(expect.stringContaining('a bug'), { stack: bug.stack });
  });

  test('is for one key', async () => {
    const externalAccountBinding = await stranger().bindingFor(await addCredential(lab));
    expect(await stranger().post('new-account', { externalAccountBinding })).toMatchObject(
      refusal(403, 'unauthorized', 'another key'),
    );
  });

  test('can be required, and can be made to answer challenges', async () => {
    const unbound = await client();
    await lab.api.updateAuthority({
      name: 'lab',
      acme: { requireBinding: true, alwaysValidate: true },
    });
    expect(
      (await unbound.send(`${unbound.base}/directory`)).body.meta.externalAccountRequired,
    ).toBe(true);
    expect(await stranger().newAccount()).toMatchObject(refusal(403, 'externalAccountRequired'));
    expect(await unbound.newOrder([DEVICE_IP])).toMatchObject(
      refusal(403, 'externalAccountRequired'),
    );

    const device = await addDevice();
    const acme = await client(device);
    expect(await acme.finalize(await acme.order([device.name]))).toMatchObject(
      refusal(403, 'orderNotReady'),
    );
    await acme.enroll([device.name]);
    await lab.api.updateAuthority({
      name: 'lab',
      clear: ['acme.requireBinding', 'acme.alwaysValidate'],
    });
  });

  test('that is wrong tells the device nothing, the log the cause, and nobody the secret', async () => {
    const { name, password } = await addCredential(lab);
    const foreign = await addCredential(lab, { authority: 'other' });
    const cases = [
      [{ name, password: 'wrong' }, `The MAC key is wrong for credential "${name}".`],
      [{ name: password, password }, 'names no credential or device'],
      [foreign, 'belongs to authority "other"'],
    ] as const;
    for (const [binding, cause] of cases) {
      expect(await stranger().newAccount(binding)).toMatchObject(
        refusal(403, 'unauthorized', 'key identifier or MAC key is wrong'),
      );
      const exchange = await lastExchange(lab, 'acme');
      expect(exchange.failure!.cause).toContain(cause);
      expect(JSON.stringify([exchange, lab.logs])).not.toContain(password);
    }
    await client({ name, password });
    const { request, summary } = await lastExchange(lab, 'acme');
    expect(summary).toContain(`bound to ${name}`);
    expect(request).toMatchObject({ withheld: 'The bytes could give a secret away.' });
  });

  test('is throttled like any other secret, with a temporary failure', async () => {
    const credential = await addCredential(lab);
    for (let guess = 0; guess < 20; guess++)
      await stranger().newAccount({ ...credential, password: `${guess}` });
    const reply = await stranger().newAccount(credential);
    expect(reply).toMatchObject(refusal(429, 'rateLimited'));
    expect(reply.headers.get('retry-after')).toBe('60');
    lab.clock.advance(MINUTE);
    expect((await stranger().newAccount(credential)).status).toBe(201);
  });
});

test('an account that is neither bound nor used is pruned, and no other', async () => {
  const [idle, bound, holder] = [
    await client(),
    await client(await addCredential(lab)),
    await client(),
  ];
  const { encoded } = await holder.enroll([(await addDevice()).name]);
  await idle.order([DEVICE_IP]);
  lab.clock.advance(32 * DAY);
  await lab.runJobs();
  for (const acme of [idle, bound, holder]) acme.nonce = undefined;
  expect(await idle.post(idle.kid!)).toMatchObject(refusal(400, 'accountDoesNotExist'));
  expect((await bound.post(bound.kid!)).status).toBe(200);
  expect((await holder.post('revoke-cert', { certificate: encoded })).status).toBe(200);
  expect(await lab.database`select from acme_spent_nonces`).toHaveLength(2);
});
