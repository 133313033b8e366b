// What an engineer reads when an enrollment fails, and what nobody may read.
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../lib/base/duration.js';
import { fingerprint } from '../../lib/pkix/digests.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { addAuthority, addPassword, get } from './lab.js';
import { withEnvelope } from './messages.js';

const lab = labForFile();
const anotherLab = labForFile();

const linesOf = ({ decoded }: { decoded: { label: string; value: string }[] }) =>
  Object.fromEntries(decoded.map(({ label, value }) => [label, value]));

async function expectFailure(layer: string, cause: RegExp, fix: RegExp) {
  const { outcome, failure } = await lastExchange(lab, 'scep');
  expect({ outcome, ...failure }).toMatchObject({
    outcome: 'failed',
    layer,
    cause: expect.stringMatching(cause),
    fix: expect.stringMatching(fix),
  });
  expect(lab.logs.at(-1)).toContain(`at the ${layer} layer: ${failure!.cause} ${failure!.fix}`);
}

test('an enrollment is recorded with who, what, its bytes and a decoded view', async () => {
  const device = await scepDevice(lab, { subject: 'CN=gw1,O=Lab', dns: ['gw1.example.net'] });
  const request = await device.build();
  const { bytes, certificate } = await device.send(request);
  const exchange = await lastExchange(lab, 'scep');

  expect(exchange).toMatchObject({
    operation: 'PKCSReq',
    source: '127.0.0.1',
    authority: 'lab',
    device: expect.stringContaining('gw1'),
    outcome: 'ok',
    algorithms: ['3DES', 'SHA-1', 'rsa-1024'],
    reply: { bytes },
  });
  expect(decodeURIComponent(`${exchange.request.bytes}`)).toBe(request.der.toString('base64'));
  expect(linesOf(exchange.request)).toMatchObject({
    'Transaction ID': request.transactionId,
    'Signer issued by': 'itself',
    Subject: expect.stringMatching(/^CN=gw1, ?O=Lab$/),
    'Alternative names': 'dns:gw1.example.net',
    'Request digest': 'SHA-1',
    'Extensions asked for': 'subjectAltName',
    'Challenge password': 'sent (never shown)',
  });
  expect(linesOf(exchange.reply)).toMatchObject({ Status: 'SUCCESS' });
  expect(lab.logs.at(-1)).toContain(
    `to lab: issued ${certificate!.serial.toString('hex')} to CN=gw1`,
  );
});

test('GetCACert is recorded with the fingerprints that Junos shows', async () => {
  const { ca } = await fetchScepServer(`${lab.url}/scep/lab`);
  expect(linesOf((await lastExchange(lab, 'scep')).reply)).toMatchObject({
    'SHA-1 fingerprint': fingerprint('sha1', ca.der),
    'MD5 fingerprint': fingerprint('md5', ca.der),
  });
});

describe('the layer, cause and fix are named', () => {
  test('for a wrong path', async () => {
    await get(`${lab.url}/scep/Root`, 'operation=GetCACert');
    await expectFailure('http', /no authority named "Root"/, /ca-profile PROFILE enrollment url/);
  });

  test('for damaged base64, and for what is not CMS', async () => {
    await get(`${lab.url}/scep/lab`, 'operation=PKIOperation&message=MII*');
    await expectFailure('base64', /not base64/, /proxy/);
    await (await scepDevice(lab)).transmit(Buffer.from('300430020500', 'hex'), { method: 'POST' });
    await expectFailure('cms', /Expected/, /cmpv2 needs \/cmp/);
  });

  test('for a CA certificate from another lab', async () => {
    const device = await scepDevice(lab, {
      server: await fetchScepServer(`${anotherLab.url}/scep`),
    });
    await device.transmit((await device.build()).der);
    await expectFailure('envelope', /does not use/, /another lab.*ca-certificate enroll/);
  });

  test('for the CA certificate of another authority', async () => {
    const device = await scepDevice(lab, (await addAuthority(lab, 'sales')).access);
    await device.transmit((await device.build()).der, { url: `${lab.url}/scep/lab` });
    await expectFailure('envelope', /encrypted to authority "sales"/, /url in \/scep\/sales/);
  });

  test('for an ECDSA key', async () => {
    const device = await scepDevice(lab, { key: await generatePrivateKey('ec-p256') });
    expect((await device.enroll({ digest: 'sha256' })).failInfo).toBe('badAlg');
    await expectFailure('request', /key is ECDSA/, /local-certificate enroll cmpv2/);
  });

  test('for a wrong password, and a changed subject', async () => {
    const device = await enrolledScepDevice(lab, { subject: 'CN=before' });
    await device.enroll({ password: 'not-the-password' });
    await expectFailure('authorization', /password|secret/, /./);
    await device.renew({ subject: 'CN=after' });
    await expectFailure('authorization', /CN=after/, /./);
  });

  test('for a key that is too small', async () => {
    await (await scepDevice(lab, { key: await generatePrivateKey('rsa-512') })).enroll();
    await expectFailure('policy', /512/, /generate-key-pair/);
  });
});

test('a clock that is off is named, by the signing time or the self-signed certificate', async () => {
  const device = await scepDevice(lab);
  const clockWarning = async () =>
    (await lastExchange(lab, 'scep')).warnings.find((warning) => warning.includes('clock'));
  const ahead = (by: number) => new Date(lab.clock.now().getTime() + by);

  await device.enroll({ signingTime: ahead(0) });
  expect(await clockWarning()).toBeUndefined();
  expect((await device.enroll({ signingTime: ahead(3.5 * HOUR) })).status).toBe('SUCCESS');
  expect(await clockWarning()).toMatch(/3h.* ahead.*set date ntp/);

  const { subject } = device.certificate;
  const terms = { subject, notBefore: ahead(-30 * DAY), notAfter: ahead(-20.5 * DAY) };
  await device.enroll({ identity: await selfSignedIdentity(device.options.key, terms, 'sha1') });
  expect(await clockWarning()).toMatch(/at least 20d.* behind/);
});

test('no password, right or wrong, reaches a log, a record or any table', async () => {
  const passwords = [
    lab.password,
    await addPassword(lab, 'held', { approval: 'manual' }),
    'Wrong-Pa55word',
  ];
  const inTheClear: Buffer[] = [];
  for (const password of passwords) {
    const device = await scepDevice(lab, { password });
    await device.enroll();
    await device.enroll({ cipher: 'des' });
    expect((await lastExchange(lab, 'scep')).request).toMatchObject({
      withheld: expect.any(String),
    });

    // Clients that go wrong: no encryption, no CMS at all, and the password in the URL.
    const unencrypted = await device.certificateRequest();
    inTheClear.push(unencrypted, await withEnvelope(await device.build(), unencrypted));
    for (const message of inTheClear.slice(-2)) {
      await device.transmit(message, { method: 'GET' });
      await device.transmit(message, { method: 'POST' });
    }
    await get(device.options.url, `operation=GetCACert&message=${password}&password=${password}`);
    await get(device.options.url, `operation=PKIOperation&message=${password}`);
    await get(device.options.url, `operation=${password}`);
  }

  await lab.flushExchanges();
  const kept = [...lab.logs];
  for (const { id } of (await lab.api.listExchanges({})).exchanges) {
    const exchange = await lab.api.getExchange({ id });
    const bytes = exchange.request.bytes?.toString('latin1') ?? '';
    kept.push(JSON.stringify(exchange), bytes, Buffer.from(unescape(bytes), 'base64').toString());
  }
  for (const {
    tablename,
  } of await lab.database`select tablename from pg_tables where schemaname = 'public'`) {
    const rows = await lab.database`select t::text from ${lab.database(tablename)} t`;
    kept.push(JSON.stringify(rows));
  }
  const everything = kept.join('\n');
  expect(everything).toContain('sent (never shown)');
  for (const password of passwords) {
    expect(everything).not.toContain(password);
    expect(everything).not.toContain(Buffer.from(password).toString('hex'));
  }
});
