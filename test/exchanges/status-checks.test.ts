// Who asked about which certificate, and what they were told.
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { addAuthority, certificateOf, downloadCrl, openssl, send } from '../revocation/clients.js';
import { cliFor } from '../support/cli.js';
import { addDevice, labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { check, deviceWithCertificate, sendCheck } from '../support/status-checks.js';

needs('openssl', 'openssl');

const HUB = '127.0.0.2';
const PROXY = '127.0.0.9';

describe.each(BINDINGS)('status checks over the %s binding', (binding) => {
  const lab = labForFile({ binding, trustedProxies: [PROXY] });
  const cli = cliFor(lab);
  let hub, good, revoked;
  beforeAll(async () => {
    hub = await addDevice(lab, { address: `${HUB}:4500` });
    good = await deviceWithCertificate(lab);
    revoked = await deviceWithCertificate(lab);
    await lab.api.revokeCertificate({ authority: 'lab', serial: revoked.serial });
  });
  afterEach(async () => {
    await lab.api.clearFaults({});
    await lab.flushExchanges();
    await lab.database`delete from exchanges`;
  });

  const checkOf = ({ name, serial }, status?: string) => ({
    serial,
    status,
    authority: 'lab',
    device: name,
  });

  async function askedBy(asking) {
    await check(lab, [good], asking);
    return (await lastExchange(lab)).askedBy;
  }

  test('the checks are what OpenSSL was told, in order', async () => {
    const ca = save(lab.caPem);
    const serials = [good.serial, revoked.serial, '0a0b'].flatMap((hex) => ['-serial', `0x${hex}`]);
    const trust = ['-issuer', ca, '-CAfile', ca];
    const output = await openssl('ocsp', ...trust, ...serials, '-url', `${lab.url}/ocsp`);
    const told = [...output.matchAll(/^0x(\w+): (\w+)$/gm)].map(([, serial, status]) => ({
      serial,
      status,
    }));
    const { checks } = await lastExchange(lab);
    expect(checks).toMatchObject(told);
    expect(checks).toEqual([
      checkOf(good, 'good'),
      checkOf(revoked, 'revoked'),
      { serial: '0a0b', status: 'unknown', authority: 'lab' },
    ]);
  });

  test("a device's serial under another issuer is not a check about that device", async () => {
    const { pem } = await addAuthority(lab, 'other');
    await check(lab, [{ certId: certIdFor(certificateOf(pem!), good.certId.serial) }]);
    expect((await lastExchange(lab)).checks).toEqual([
      { serial: good.serial, status: 'unknown', authority: 'other' },
    ]);
  });

  test.each([
    ['unknown', 'unknown'],
    ['try-later', undefined],
    ['http-error', undefined],
    ['drop', undefined],
    ['drop-reply', undefined],
  ] as const)('under the fault %s, the status is %s', async (kind, status) => {
    await lab.api.createFault({ protocol: 'ocsp', kind });
    await check(lab, [revoked], { from: HUB }).catch(() => 'dropped');
    const { askedBy, checks } = await lastExchange(lab);
    expect({ askedBy, checks }).toEqual({ askedBy: hub.name, checks: [checkOf(revoked, status)] });
  });

  test('a 304 confirms a status, and HEAD tells none', async () => {
    const { headers } = await sendCheck(lab, [good], { method: 'GET' });
    await sendCheck(lab, [good], { method: 'GET', headers: { 'if-none-match': headers.etag! } });
    expect(await lastExchange(lab)).toMatchObject({
      httpStatus: 304,
      checks: [checkOf(good, 'good')],
    });
    await sendCheck(lab, [good], { method: 'HEAD' });
    expect((await lastExchange(lab)).checks).toEqual([checkOf(good)]);
  });

  test('an unreadable request has no checks, but names who asked', async () => {
    await send(lab.url, '/ocsp', { body: Buffer.from('hello'), from: HUB });
    const { askedBy, checks } = await lastExchange(lab);
    expect({ askedBy, checks }).toEqual({ askedBy: hub.name, checks: undefined });
  });

  test('the asker is the one device that had the address at the time', async () => {
    const from = '127.0.0.3';
    expect(await askedBy({ from })).toBeUndefined();
    const first = await addDevice(lab, { address: `::ffff:${from}` });
    expect(await askedBy({ from })).toBe(first.name);
    const second = await addDevice(lab, { address: `${from}:500` });
    expect(await askedBy({ from })).toBeUndefined();
    await lab.api.updateDevice({ name: first.name, clear: ['address'] });
    expect(await askedBy({ from })).toBe(second.name);
    await lab.api.deleteDevice({ name: second.name });
    expect(await askedBy({ from })).toBeUndefined();
    expect((await lab.api.listExchanges({ askedBy: first.name })).exchanges).toHaveLength(1);
  });

  test('a forwarded source counts in any spelling, from a trusted proxy only', async () => {
    const { name } = await addDevice(lab, { address: '[2001:db8::7]:500' });
    const forwarding = (source: string) => ({ headers: { 'x-forwarded-for': source } });
    expect(await askedBy({ from: PROXY, ...forwarding('2001:DB8:0:0::0007') })).toBe(name);
    expect(await askedBy({ from: PROXY, ...forwarding('::FFFF:7f00:2') })).toBe(hub.name);
    expect(await askedBy(forwarding(HUB))).toBeUndefined();
  });

  test('a download names who asked, and the CRL only if one was sent', async () => {
    const { number } = await downloadCrl(lab.url, '/crl/lab.crl', save(lab.caPem));
    await send(lab.url, '/crl/lab.crl', { from: HUB });
    expect(await lastExchange(lab)).toMatchObject({
      askedBy: hub.name,
      crl: { number, isDelta: false },
    });
    expect(await cli.ok('exchange show')).toMatch(`complete, number ${number}`);

    await lab.api.createFault({ protocol: 'crl', kind: 'drop-reply' });
    for (const path of ['/crl/lab.crl', '/ca/lab.crt']) {
      await send(lab.url, path, { from: HUB }).catch(() => 'dropped');
      const { askedBy, crl } = await lastExchange(lab);
      expect({ askedBy, crl }).toEqual({ askedBy: hub.name, crl: undefined });
    }
  });

  test('serial, status and device must hold for one and the same check', async () => {
    await check(lab, [good, revoked], { from: HUB });
    await check(lab, [good]);
    await lab.flushExchanges();
    const count = async (filter) => (await lab.api.listExchanges(filter)).exchanges.length;
    const spelled = `00:${revoked.serial.toUpperCase().replace(/..(?!$)/g, '$&:')}`;

    expect(await count({ serial: good.serial })).toBe(2);
    expect(await count({ serial: spelled, status: 'revoked' })).toBe(1);
    expect(await count({ serial: good.serial, status: 'revoked' })).toBe(0);
    expect(await count({ device: revoked.name })).toBe(1);
    expect(await count({ device: revoked.name, status: 'good' })).toBe(0);
    expect(await count({ device: good.name, status: 'good', askedBy: hub.name })).toBe(1);
    expect(await count({ status: 'unknown' })).toBe(0);
    await expect(count({ serial: 'xyz' })).rejects.toThrow('"xyz" is not a serial number.');

    const filter = { askedBy: hub.name, status: 'revoked' } as const;
    const { content } = await lab.api.exportExchanges(filter);
    expect(JSON.parse(String(content)).exchanges).toMatchObject([{ askedBy: hub.name }]);
    for await (const { checks } of lab.api.watchExchanges({ ...filter, after: '0' })) {
      expect(checks).toHaveLength(2);
      break;
    }
  });

  test('the command line and the log name both devices', async () => {
    await check(lab, [revoked], { from: HUB });
    await lab.flushExchanges();
    const party = `${hub.name} at ${HUB} (about ${revoked.name})`;
    expect(lab.logs.at(-1)).toContain(`OCSP status from ${party}`);
    expect(await cli.ok(`exchange list --asked-by ${hub.name} --status revoked`)).toContain(party);
    const shown = await cli.ok('exchange show');
    expect(shown).toMatch(new RegExp(`Asked by +${hub.name}`));
    expect(shown).toContain(`${revoked.serial} of ${revoked.name} from lab: revoked`);
  });
});
