// A lab that a released pkilab made opens whole. The tests of one lab build on each other.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cmpRenew, CmpTransaction, readReply } from '../support/cmp.js';
import { needs } from '../support/programs.js';
import { requestPem } from '../support/requests.js';
import { enrolledScepDevice } from '../support/scep.js';
import { differences } from './answer-differences.js';
import { downloadCrl } from './crl-download.js';
import { exemptionsAt } from './exemptions.js';
import { answersOf, FORMATS } from './formats.js';
import { cmpSenderOf, pemOf, scepDeviceOf } from './holders.js';
import { openReleasedLab, WAYS, type ReleasedLab } from './open-lab.js';
import { askOcsp, crlNumberOf, shakeHands, verdictOn } from './openssl.js';
import { answerAt, callRest } from './plain-rest.js';

needs('openssl', 'openssl');

const openings = FORMATS.flatMap((format) => WAYS.map((how) => ({ format, how })));

describe.each(openings)('format $format, opened from its $how', ({ format, how }) => {
  const answers = answersOf(format);
  const chainOf = (authority: string) => answers[`/authorities/${authority}`].chain;
  let lab: ReleasedLab;
  let released;

  beforeAll(async () => {
    lab = await openReleasedLab(how, { format });
    released = lab.released;
  });
  afterAll(() => lab?.stop());

  test('all that the release answered is still answered', async () => {
    const found: string[] = [];
    for (const [path, answer] of Object.entries(answers)) {
      const now = await answerAt(lab, path);
      const changes = differences(answer, now, exemptionsAt(path, released, now, how === 'backup'));
      found.push(...changes.map((change) => `${path} ${change}`));
    }
    expect(found).toEqual([]);
  });

  test('tokens keep their roles, and a revoked one stays revoked', async () => {
    const { tokens } = released;
    for (const role of ['admin', 'read-only']) {
      expect(await answerAt(lab, '/whoami', tokens[role])).toMatchObject({ role });
    }
    const asService = { method: 'POST', token: tokens.service };
    expect((await callRest(lab, '/api/v1/front-end/checkEnrollment', asService)).status).toBe(200);
    expect(await answerAt(lab, '/tokens', tokens['read-only'])).toMatchObject({ status: 403 });
    expect(await answerAt(lab, '/whoami', tokens.revoked)).toMatchObject({ status: 401 });
  });

  test('front ends that run apart enroll a device with the service token', async () => {
    const tokensBefore = await lab.api.listTokens({});
    const apart = await lab.replica({ binding: 'grpc', serviceToken: released.tokens.service });
    const device = await enrolledScepDevice(apart, { password: released.secrets.default });
    expect(await verdictOn(lab, device.pem, chainOf('lab'))).toBe('OK');
    // A server stores a token that it is started with, which would hide the loss of this one.
    expect(await lab.api.listTokens({})).toEqual(tokensBefore);
  });

  test('a device made ahead enrolls with its own secret', async () => {
    const { deviceMadeAhead: holder } = released;
    const device = await scepDeviceOf(lab, holder, { password: holder.secret });
    expect(await device.enroll()).toMatchObject({ status: 'SUCCESS' });
    expect(await lab.api.getDevice({ name: holder.name })).toMatchObject({ serial: device.serial });
  });

  test('a limited credential has just the uses that it had left', async () => {
    const { uses, maxUses, authority } = answers['/credentials/limited'];
    const sender = { reference: 'limited', secret: released.secrets.limited };
    const enroll = (subject: string) =>
      new CmpTransaction(`${lab.url}/cmp/${authority}`, sender).complete('ir', { subject });
    for (let use = uses; use < maxUses; use++) await enroll(`CN=use-${use}`);
    await expect(enroll('CN=one-too-many')).rejects.toThrow(/limited/);
    expect(await lab.api.getCredential({ name: 'limited' })).toMatchObject({ uses: maxUses });
  });

  async function expectRenewed({ name, authority, serial: previousSerial }, serial, pem) {
    expect(await verdictOn(lab, pem, chainOf(authority))).toBe('OK');
    const { renewals } = await lab.api.getDevice({ name });
    expect(renewals).toMatchObject([
      ...answers[`/devices/${name}`].renewals,
      { previousSerial, serial },
    ]);
  }

  test.each(['scepDevice', 'raDevice'])('%s renews over SCEP by its certificate', async (which) => {
    const device = await scepDeviceOf(lab, released[which]);
    expect(await device.renew()).toMatchObject({ status: 'SUCCESS' });
    await expectRenewed(released[which], device.serial, device.pem);
  });

  test('cmpDevice renews over CMP by its certificate', async () => {
    const { cmpDevice: holder } = released;
    const renewed = await cmpRenew(`${lab.url}/cmp/${holder.authority}`, cmpSenderOf(holder));
    await expectRenewed(holder, renewed.serial, pemOf(renewed.certificate));
  });

  test('the disabled device is still refused', async () => {
    const device = await scepDeviceOf(lab, released.disabledDevice);
    const failInfoText = expect.stringContaining('disabled');
    expect(await device.renew()).toMatchObject({ status: 'FAILURE', failInfoText });
  });

  test('the open CMP transaction is confirmed', async () => {
    const { authority, serial, transactionId, reply } = released.openCmpTransaction;
    const sender = { reference: 'default', secret: released.secrets.default };
    const transaction = new CmpTransaction(`${lab.url}/cmp/${authority}`, sender);
    transaction.id = Buffer.from(transactionId, 'hex');
    transaction.last = readReply(Buffer.from(reply, 'base64'));
    transaction.certificate = transaction.last.certificate;
    expect((await transaction.confirm()).type).toBe('pkiConf');
    expect((await lab.api.getCertificate({ authority, serial })).confirmation).toBe('confirmed');
  });

  test('the pending request is approved and collected', async () => {
    const { id, authority } = released.pendingRequest;
    const device = await scepDeviceOf(lab, released.pendingRequest);
    expect(await device.poll()).toMatchObject({ status: 'PENDING' });
    const { serial } = await lab.api.approveRequest({ id });
    expect(await device.poll()).toMatchObject({ status: 'SUCCESS' });
    expect(device.serial).toBe(serial);
    expect(await verdictOn(lab, device.pem, chainOf(authority))).toBe('OK');
  });

  test('requests that were decided are answered as decided', async () => {
    const approved = await scepDeviceOf(lab, released.approvedRequest);
    expect(await approved.poll()).toMatchObject({ status: 'SUCCESS' });
    expect(approved.serial).toBe(answers[`/requests/${released.approvedRequest.id}`].serial);

    const rejected = await scepDeviceOf(lab, released.rejectedRequest);
    const { reason } = answers[`/requests/${released.rejectedRequest.id}`];
    const failInfoText = expect.stringContaining(reason);
    expect(await rejected.poll()).toMatchObject({ status: 'FAILURE', failInfoText });
  });

  test('OCSP shows each revocation, and a valid certificate as good', async () => {
    for (const { authority, certificate, reason } of [...released.revoked, released.cmpDevice]) {
      const answer = await askOcsp(lab, certificate, chainOf(authority));
      expect(answer, authority).toEqual({
        verified: true,
        status: reason ? 'revoked' : 'good',
        reason,
      });
    }
  });

  async function crlsOf(authority: string) {
    const hasDelta = answers[`/authorities/${authority}`].crl.delta;
    const complete = await downloadCrl(lab, authority);
    return hasDelta ? [complete, await downloadCrl(lab, `${authority}.delta`)] : [complete];
  }

  test('CRLs show each revocation, and not a valid certificate', async () => {
    for (const { authority, certificate, reason } of [...released.revoked, released.cmpDevice]) {
      if (answers[`/authorities/${authority}`].state === 'statusOnly') continue;
      const crls = (await crlsOf(authority)).join('');
      const verdict = await verdictOn(lab, certificate, chainOf(authority), crls);
      expect(verdict, authority).toBe(reason ? 'certificate revoked' : 'OK');
    }
  });

  test.each(['lab', 'branches', 'ec', 'imported'])(
    'the key of %s signs a certificate, and CRLs whose numbers go on upward',
    async (authority) => {
      const csr = await requestPem('CN=later.example.net,O=Example');
      const { serial, pem } = await lab.api.issueCertificate({ authority, csr });
      expect(await verdictOn(lab, pem, chainOf(authority))).toBe('OK');

      await lab.api.revokeCertificate({ authority, serial });
      const crls = await crlsOf(authority);
      const verdict = await verdictOn(lab, pem, chainOf(authority), crls.join(''));
      expect(verdict).toBe('certificate revoked');
      for (const crl of crls) {
        expect(await crlNumberOf(crl)).toBeGreaterThan(released.crlNumbers[authority]);
      }
    },
  );

  // Last, since the lab's own client does not follow it to TLS.
  test('a client that trusts the old server-ca.pem still trusts the admin port', async () => {
    await lab.restart({ tls: { force: true } });
    expect(await shakeHands(lab, released.serverCa)).toContain('Verification: OK');
  });
});
