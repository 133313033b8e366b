import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { encodeConfirmation, hashCertificate } from '../../lib/pkix/cmp/confirmation.js';
import { FIRST_REQUEST_ID } from '../../lib/pkix/cmp/enrollment-request.js';
import { readPollReply } from '../../lib/pkix/cmp/polling.js';
import { encodeError } from '../../lib/pkix/cmp/status.js';
import * as der from '../../lib/pkix/der/writer.js';
import { cmpEnroll, postCmp } from '../support/cmp.js';
import { BINDINGS } from '../support/lab.js';
import { signedBy, useBench, type Bench } from './bench.js';

async function delivered(bench: Bench) {
  const name = bench.name();
  const transaction = bench.transaction();
  const { serial } = await transaction.request('ir', { subject: `CN=${name}` });
  return { name, transaction, serial: serial! };
}

async function waiting(bench: Bench) {
  const transaction = bench.transaction(await bench.credential({ approval: 'manual' }));
  const { status } = await transaction.request('ir', { subject: `CN=${bench.name()}` });
  expect(status?.status).toBe('waiting');
  return { transaction, id: /approve (\d+)/.exec(status!.text!)![1] };
}

describe.each(BINDINGS)('across servers, with the %s binding', (binding) => {
  const bench = useBench({ binding });
  let replica: string;
  beforeAll(async () => void (replica = `${(await bench.lab.replica()).url}/cmp/lab`));

  test('pollReq and certConf may each reach another replica', async () => {
    const { transaction, id } = await waiting(bench);
    transaction.url = replica;
    expect(readPollReply((await transaction.poll()).content).checkAfter).toBe(5);
    await bench.api.approveRequest({ id });
    transaction.url = bench.url;
    const { serial } = await transaction.poll();
    transaction.url = replica;
    expect((await transaction.confirm()).type).toBe('pkiConf');
    expect((await bench.stored(serial!)).confirmation).toBe('confirmed');
  });

  test('copies of one ir, sent at once to both, issue one certificate', async () => {
    const name = bench.name();
    const secret = await bench.credential({ maxUses: 1 });
    const ir = await bench.transaction(secret).buildRequest('ir', { subject: `CN=${name}` });
    const urls = [bench.url, replica, bench.url, replica, bench.url, replica];
    const replies = await Promise.all(urls.map((url) => postCmp(url, ir)));
    const [only, ...others] = await bench.issuedTo(name);
    expect(others).toEqual([]);
    expect(replies.map(({ serial }) => serial)).toEqual(urls.map(() => only.serial));
  });

  test('pollReq and certConf may follow a restart', async () => {
    const held = await waiting(bench);
    const { transaction, serial } = await delivered(bench);
    await bench.lab.restart();
    expect((await transaction.confirm()).type).toBe('pkiConf');
    expect((await bench.stored(serial)).confirmation).toBe('confirmed');
    const approved = await bench.api.approveRequest({ id: held.id });
    expect((await held.transaction.poll()).serial).toBe(approved.serial);
  });
});

describe('within a transaction', () => {
  const bench = useBench();
  const confirmationOf = (serial) => bench.stored(serial).then((each) => each.confirmation);

  test("a replay of OpenSSL's ir or kur issues nothing", async () => {
    const made = await bench.enroll();
    const renewed = await bench.renew(made);
    for (const { requests } of [made, renewed]) {
      const { replies } = await bench.tryEnroll({ reqin: bench.file(requests[0]) });
      expect(replies[0].failInfo).toBe('transactionIdInUse');
    }
    expect(await bench.issuedTo(made.name)).toHaveLength(2);
  });

  test('a replayed rr does not bring back a hold that was lifted', async () => {
    const made = await bench.enroll();
    const flags = { cmd: 'rr', ...signedBy(made), oldcert: made.cert, revreason: 6 };
    const [rr] = (await bench.openssl(flags)).requests;
    expect((await postCmp(bench.url, rr)).status?.status).toBe('accepted');
    await bench.api.releaseCertificate({ authority: 'lab', serial: made.serial });
    expect((await postCmp(bench.url, rr)).failInfo).toBe('transactionIdInUse');
    expect((await bench.stored(made.serial)).status).toBe('valid');
  });

  test('each message may be sent again when its reply is lost', async () => {
    const { transaction, id } = await waiting(bench);
    async function expectSameAgain(first) {
      const again = await transaction.post(transaction.sent!);
      expect([again.type, again.content.bytes]).toEqual([first.type, first.content.bytes]);
    }
    await expectSameAgain(transaction.last);
    await expectSameAgain(await transaction.poll());
    expect((await bench.api.approveRequest({ id })).polls).toBe(1);
    await expectSameAgain(await transaction.poll());
    await expectSameAgain(await transaction.confirm());
    expect(await confirmationOf(transaction.last!.serial)).toBe('confirmed');
  });

  test('a transactionID cannot be taken for another request, or by another sender', async () => {
    const { transaction, name } = await delivered(bench);
    const same = { subject: `CN=${name}`, key: transaction.key };
    const other = await transaction.request('ir', { subject: 'CN=other' });
    transaction.sender = await bench.credential();
    const foreign = await transaction.request('ir', same);
    expect([other.failInfo, foreign.failInfo]).toEqual(Array(2).fill('transactionIdInUse'));
    expect((await transaction.confirm('rejection')).failInfo).toBe('notAuthorized');
    expect((await transaction.poll()).failInfo).toBe('notAuthorized');
    expect(await bench.issuedTo(name)).toMatchObject([{ confirmation: 'awaiting' }]);
  });

  test('nonces are checked, and a refusal leaves the transaction open', async () => {
    const { transaction, serial } = await delivered(bench);
    const held = await waiting(bench);
    for (const recipientNonce of [randomBytes(16), undefined]) {
      const confirmation = await transaction.confirm('rejection', { recipientNonce });
      expect(confirmation.failInfo).toBe('badRecipientNonce');
      expect((await held.transaction.poll({ recipientNonce })).failInfo).toBe('badRecipientNonce');
    }
    await transaction.confirm();
    expect(await confirmationOf(serial)).toBe('confirmed');
    expect((await held.transaction.poll()).type).toBe('pollRep');
  });

  test('certConf must name the request and the certificate; version 3 may name the digest', async () => {
    const { transaction, serial } = await delivered(bench);
    const certificateHash = hashCertificate(transaction.certificate!.der, 'sha512');
    const confirm = (changes) => {
      const content = { certificateHash, requestId: FIRST_REQUEST_ID, ...changes };
      return transaction.send('certConf', encodeConfirmation(content), { version: 3 });
    };
    expect((await confirm({})).failInfo).toBe('badCertId');
    const wrongId = await confirm({ digest: 'sha512', requestId: der.integer(7) });
    expect(wrongId.failInfo).toBe('badCertId');
    expect(await confirm({ digest: 'sha512' })).toMatchObject({ header: { version: 3 } });
    expect(await confirmationOf(serial)).toBe('confirmed');
  });

  test('certConf and pollReq out of place', async () => {
    const { transaction, serial } = await delivered(bench);
    const elsewhere = { transactionId: randomBytes(16) };
    expect((await transaction.poll(elsewhere)).status?.text).toMatch(/No enrollment has/);
    expect((await transaction.confirm('accepted', elsewhere)).failInfo).toBe('badRequest');
    const early = await (await waiting(bench)).transaction.send('certConf', der.sequence());
    expect(early.status?.text).toMatch(/No certificate has been delivered/);

    await transaction.confirm();
    expect((await transaction.confirm('rejection')).failInfo).toBe('certConfirmed');
    expect((await bench.stored(serial)).status).toBe('valid');
  });

  test.each([
    ['certConf', der.sequence()],
    ['error', encodeError({ status: 'rejection', text: 'no space left' })],
  ] as const)('an empty certConf or an error turns the certificate down: %s', async (...body) => {
    const { transaction, serial } = await delivered(bench);
    expect((await transaction.send(...body)).type).toBe('pkiConf');
    expect(await bench.stored(serial)).toMatchObject({
      status: 'revoked',
      confirmation: 'rejected',
    });
    expect((await transaction.confirm()).failInfo).toBe('certRevoked');
  });

  test('certConf may be signed with the new certificate', async () => {
    const { transaction, serial } = await delivered(bench);
    transaction.sender = { certificate: transaction.certificate!, key: transaction.key! };
    await transaction.confirm();
    expect(await confirmationOf(serial)).toBe('confirmed');
  });

  test('a certificate revoked in mid-renewal cannot confirm its successor', async () => {
    const name = bench.name();
    const held = await cmpEnroll(bench.url, bench.secret, { subject: `CN=${name}` });
    const transaction = bench.transaction(held);
    await transaction.request('kur');
    await bench.api.revokeCertificate({ authority: 'lab', serial: held.serial });
    expect((await transaction.confirm()).failInfo).toBe('certRevoked');
    expect((await bench.api.getDevice({ name })).state).toBe('revoked');
  });

  test('where a renewal revokes what it replaces, that waits for certConf', async () => {
    await bench.api.createProfile({ name: 'replacing', revokeReplaced: true });
    const secret = await bench.credential({ profile: 'replacing' });
    const held = await cmpEnroll(bench.url, secret, { subject: `CN=${bench.name()}` });
    const transaction = bench.transaction(held);
    await transaction.request('kur');
    expect((await bench.stored(held.serial)).status).toBe('valid');
    expect([(await transaction.confirm()).type, (await transaction.confirm()).type]).toEqual([
      'pkiConf',
      'pkiConf',
    ]);
    expect((await bench.stored(held.serial)).reason).toBe('superseded');
  });
});
