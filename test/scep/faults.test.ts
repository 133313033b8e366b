import { afterEach, describe, expect, test } from 'vitest';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { SCEP } from '../../lib/protocols/scep.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { addAuthority, get } from './lab.js';
import { verifiedContent, verifiedNames } from './openssl.js';

type Fault = Omit<Parameters<Lab['api']['createFault']>[0], 'protocol'>;

needs('openssl', 'openssl');

describe.each(BINDINGS)('with the %s binding', (binding) => {
  const lab = labForFile({ binding });
  const setFault = (fault: Fault) => lab.api.createFault({ protocol: 'scep', times: 1, ...fault });
  afterEach(() => lab.api.clearFaults({}));

  let count = 0;
  async function deviceFacing(fault: Fault) {
    const name = `faulted-${++count}.example.net`;
    const device = await scepDevice(lab, { subject: `CN=${name}`, dns: [name] });
    await setFault(fault);
    const issued = async () => (await lab.api.searchCertificates({ name })).certificates;
    return { device, name, issued };
  }

  async function expectNamed(kind: string) {
    expect((await lastExchange(lab, 'scep')).fault).toBe(kind);
    expect(lab.logs.at(-1)).toContain(`[fault: ${kind}]`);
  }

  test('delay holds a request back, and then answers it', async () => {
    const { device } = await deviceFacing({ kind: 'delay', delay: '1s' });
    expect((await device.enroll()).status).toBe('SUCCESS');
    await expectNamed('delay');
    // A lower bound, which no slow machine can break.
    expect((await lastExchange(lab, 'scep')).milliseconds).toBeGreaterThan(900);
  });

  test.each<[Fault, RegExp]>([
    [{ kind: 'http-error', status: 502 }, /HTTP 502/],
    [{ kind: 'drop' }, /fetch failed/],
  ])('%j comes before anything is issued, and before discovery', async (fault, error) => {
    const { device, issued } = await deviceFacing({ ...fault, times: 2 });
    await expect(scepDevice(lab)).rejects.toThrow(error);
    await expect(device.enroll()).rejects.toThrow(error);
    await expectNamed(fault.kind);
    expect(await issued()).toEqual([]);
    expect((await device.enroll()).status).toBe('SUCCESS');
  });

  test('drop-reply loses a certificate, which the retry collects', async () => {
    const { device, issued } = await deviceFacing({ kind: 'drop-reply' });
    expect((await get(device.options.url, 'operation=GetCACaps')).status).toBe(200);
    await expect(device.enroll()).rejects.toThrow(/fetch failed/);
    await expectNamed('drop-reply');
    const [lost] = await issued();
    await device.enroll();
    expect(device.pem).toBe(lost.pem);
  });

  test.each(['poll', 'enroll'] as const)('pending lasts its polls, made by %s', async (ask) => {
    const { device } = await deviceFacing({ kind: 'pending', polls: 2 });
    const replies = [await device.enroll()];
    await expectNamed('pending');
    while (replies.length < 4) replies.push(await device[ask]());
    expect(replies.map(({ status }) => status).join()).toBe('PENDING,PENDING,PENDING,SUCCESS');
  });

  test('pending holds a renewal too, polled under the old certificate', async () => {
    const device = await enrolledScepDevice(lab);
    const { identity } = device;
    const { key } = (await scepDevice(lab)).options;
    await setFault({ kind: 'pending', polls: 0 });
    expect((await device.renew({ key })).status).toBe('PENDING');
    expect((await device.poll({ key, identity })).status).toBe('SUCCESS');
  });

  test('reject gives each failInfo', async () => {
    for (const failInfo of SCEP.failInfos) {
      const { device, issued } = await deviceFacing({ kind: 'reject', failInfo });
      expect(await device.enroll()).toMatchObject({ status: 'FAILURE', failInfo });
      expect(await issued()).toEqual([]);
    }
    await expectNamed('reject');
  });

  test('bad-signature is refused by OpenSSL', async () => {
    const { device } = await deviceFacing({ kind: 'bad-signature' });
    const response = await device.transmit((await device.build()).der);
    const reply = Buffer.from(await response.arrayBuffer());
    await expect(verifiedContent(reply, lab.caPem)).rejects.toThrow(/signature failure/);
    await expectNamed('bad-signature');
    await verifiedContent((await device.enroll()).bytes, lab.caPem);
  });

  test('wrong-nonce is soundly signed, with another nonce', async () => {
    const { device } = await deviceFacing({ kind: 'wrong-nonce' });
    const request = await device.build();
    const reply = Buffer.from(await (await device.transmit(request.der)).arrayBuffer());
    await verifiedContent(reply, lab.caPem);
    expect(readPkiMessage(reply).recipientNonce).toHaveLength(16);
    expect(readPkiMessage(reply).recipientNonce).not.toEqual(request.senderNonce);
    await expectNamed('wrong-nonce');
  });

  test.each([
    ['change-subject', false, true],
    ['drop-san', true, false],
  ] as const)('%s changes that name alone', async (kind, keepsSubject, keepsAltName) => {
    const { device, name } = await deviceFacing({ kind });
    await device.enroll();
    const names = await verifiedNames(device.pem, lab.caPem);
    expect(names.startsWith(`subject=CN = ${name}\n`)).toBe(keepsSubject);
    expect(names.includes(`DNS:${name}`)).toBe(keepsAltName);
    await expectNamed(kind);
  });

  test.each([
    ['expired-certificate', /certificate has expired/],
    ['not-yet-valid', /certificate is not yet valid/],
  ] as const)('%s is refused by OpenSSL', async (kind, error) => {
    const { device } = await deviceFacing({ kind });
    await device.enroll();
    await expect(verifiedNames(device.pem, lab.caPem)).rejects.toThrow(error);
    await expectNamed(kind);
  });

  test('a fault for one device or authority spares the others', async () => {
    const spared = await enrolledScepDevice(lab);
    const chosen = await enrolledScepDevice(lab);
    const { device } = await lastExchange(lab, 'scep');
    await addAuthority(lab, 'apart', { key: 'ec-p256' });
    await setFault({ kind: 'drop', authority: 'apart' });
    await setFault({ kind: 'http-error', device, times: 3 });

    expect((await get(spared.options.url, 'operation=GetCACert')).status).toBe(200);
    expect((await spared.renew()).status).toBe('SUCCESS');
    await expect(chosen.renew()).rejects.toThrow(/HTTP 503/);
    await expect(chosen.enroll()).rejects.toThrow(/HTTP 503/);
    await expect(chosen.fetch('GetCRL', chosen.certificate)).rejects.toThrow(/HTTP 503/);
    expect((await lastExchange(lab, 'scep')).device).toBe(device);
  });

  test('no fault lets a wrong password through', async () => {
    const kinds = ['drop-reply', 'bad-signature', 'wrong-nonce', 'pending', 'drop-san'] as const;
    for (const kind of kinds) {
      const { device, issued } = await deviceFacing({ kind });
      await device.enroll({ password: 'not-the-password' }).catch(() => undefined);
      expect((await lastExchange(lab, 'scep')).failure?.code).toBe('badSecret');
      expect(await issued()).toEqual([]);
      await lab.api.clearFaults({});
    }
  });
});
