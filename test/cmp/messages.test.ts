import { once } from 'node:events';
import { connect } from 'node:net';
import { beforeAll, describe, expect, test } from 'vitest';
import { directoryName } from '../../lib/pkix/cmp/header.js';
import { BODY_TYPES, parseMessage } from '../../lib/pkix/cmp/message.js';
import { isProtectedBySecret } from '../../lib/pkix/cmp/protection.js';
import * as der from '../../lib/pkix/der/writer.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { formatName } from '../../lib/pkix/names.js';
import { cmpEnroll, postCmp, readReply } from '../support/cmp.js';
import { expectRefusal, useBench } from './bench.js';

const bench = useBench();
const asked = () => ({ subject: `CN=${bench.name()}` });
const at = (path: string) => ({ server: bench.lab.url + path });

describe('finding the authority', () => {
  let sales;
  beforeAll(async () => void (sales = await bench.authority('sales', { parent: 'lab' })));

  test.each([
    '/cmp/sales',
    '/cmp/sales/',
    '/.well-known/cmp/p/sales',
    '/.well-known/cmp/p/sales/initialization',
    '/cmp',
    '/.well-known/cmp',
  ])('%s enrolls and renews', async (path) => {
    const made = await bench.enroll({ ...at(path), ...sales.secret });
    const { certificate } = await bench.renew(made, at(path));
    expect(formatName(certificate.issuer)).toBe(sales.subject);
  });

  test.each(['/O=test/CN=SALES', '/CN=Lab Root CA/O=pkilab', '/CN=anything'])(
    'where the path names it, the recipient may be %s',
    async (recipient) => {
      const { certificate } = await bench.enroll({ ...sales.flags, ...sales.secret, recipient });
      expect(formatName(certificate.issuer)).toBe(sales.subject);
    },
  );

  test('with no name in the path, a recipient that is an authority counts, in any order', async () => {
    const flags = { ...at('/cmp'), recipient: '/O=test/CN=SALES' };
    await bench.enroll({ ...flags, ...sales.secret });
    expectRefusal(await bench.tryEnroll(flags), 'badMessageCheck', /URL names their authority/);
  });

  test('a wrong name is told under the secret, to a device that has no CA certificate', async () => {
    const result = await bench.tryEnroll({ ...at('/cmp/Root'), trusted: undefined });
    expectRefusal(result, 'wrongAuthority', /no authority named "Root".*lab, sales/);
  });

  test('an authority that awaits its certificate, or is revoked, says so', async () => {
    const { api } = bench;
    await api.createAuthority({
      name: 'new',
      subject: 'CN=n',
      key: 'ec-p256',
      outsideParent: true,
    });
    expectRefusal(await bench.tryEnroll(at('/cmp/new')), 'wrongAuthority', /no certificate yet/);
    const gone = await bench.authority('gone', { parent: 'lab' });
    await api.revokeAuthority({ name: 'gone' });
    const result = await bench.tryEnroll({ ...gone.flags, ...gone.secret });
    expectRefusal(result, 'badRequest', /"gone" is revoked/);
  });
});

describe('HTTP', () => {
  test("HTTP/1.0 with a proxy's URL, no Host and no Content-Type is served", async () => {
    const ir = await bench.transaction().buildRequest('ir', asked());
    const socket = connect(Number(new URL(bench.url).port), '127.0.0.1');
    socket.write(`POST ${bench.url} HTTP/1.0\r\nContent-Length: ${ir.length}\r\n\r\n`);
    socket.write(ir);
    const chunks: Buffer[] = [];
    await once(
      socket.on('data', (chunk) => chunks.push(chunk)),
      'end',
    );
    const answer = Buffer.concat(chunks);
    const body = answer.subarray(answer.indexOf('\r\n\r\n') + 4);
    expect(answer.toString()).toMatch(/content-type: application\/pkixcmp\r\n/i);
    expect(answer.toString()).toMatch(new RegExp(`content-length: ${body.length}\r\n`, 'i'));
    expect(readReply(body).status?.status).toBe('accepted');
  });

  test('a GET is told what to do instead', async () => {
    const response = await fetch(bench.url);
    expect([response.status, response.headers.get('allow')]).toEqual([405, 'POST']);
    expect(await response.text()).toContain('local-certificate enroll cmpv2');
  });
});

describe('loose but usable messages', () => {
  test('version 3', async () => {
    const reply = await bench.transaction().request('ir', asked(), { version: 3 });
    expect(reply).toMatchObject({ header: { version: 3 }, status: { status: 'accepted' } });
  });

  test("the reference as the sender's name, or ending in a NUL", async () => {
    const sender = directoryName(parseNameText('CN=default'));
    for (const header of [
      { sender, senderKeyId: undefined },
      { senderKeyId: Buffer.from('default\0') },
    ]) {
      expect((await bench.transaction().request('ir', asked(), header)).serial).toBeDefined();
    }
  });

  test('no transactionID: the server chooses one', async () => {
    const transaction = bench.transaction();
    const reply = await transaction.request('ir', asked(), { transactionId: undefined });
    expect((await transaction.post(transaction.sent!)).serial).toBe(reply.serial);
    transaction.id = reply.header.transactionId!;
    expect((await transaction.confirm()).type).toBe('pkiConf');
  });

  test("a signer's certificate that is left out, or is not first", async () => {
    const held = await cmpEnroll(bench.url, bench.secret, asked());
    const other = await cmpEnroll(bench.url, bench.secret, asked());
    const misplaced = [other.certificate.der, der.sequence(), held.certificate.der];
    for (const extraCertificates of [[], misplaced]) {
      for (const type of ['kur', 'cr'] as const) {
        const transaction = bench.transaction({ ...held, extraCertificates });
        const anonymous = { sender: directoryName(der.sequence()) };
        const { certificate } = await transaction.request(
          type,
          {},
          type === 'kur' ? anonymous : {},
        );
        expect(certificate?.subject).toEqual(held.certificate.subject);
        expect((await transaction.confirm('rejection', anonymous)).type).toBe('pkiConf');
      }
    }
  });
});

describe('errors', () => {
  const SERVED = ['ir', 'cr', 'p10cr', 'kur', 'rr', 'genm', 'error', 'certConf', 'pollReq'];

  async function expectError(request: Buffer, failInfo: string, version = 2) {
    const { header } = parseMessage(request);
    const reply = await postCmp(bench.url, request);
    expect([reply.type, reply.failInfo]).toEqual(['error', failInfo]);
    expect(reply.header).toMatchObject({
      version,
      transactionId: header.transactionId,
      recipientNonce: header.senderNonce,
    });
    expect(reply.header.senderNonce).toHaveLength(16);
    expect(await isProtectedBySecret(reply, bench.secret.secret)).toBe(true);
  }

  test('every other body gets an error that keeps the version, transactionID and nonces', async () => {
    for (const type of BODY_TYPES.filter((each) => !SERVED.includes(each))) {
      const request = await bench.transaction().build(type, der.sequence(), { version: 3 });
      await expectError(request, 'badRequest', 3);
    }
  });

  test('a served body with nonsense inside', async () => {
    for (const type of SERVED) {
      await expectError(await bench.transaction().build(type, der.NULL), 'badDataFormat');
    }
  });

  test.each([
    [{ version: 1 }, 'unsupportedVersion', 2],
    [{ version: 4 }, 'unsupportedVersion', 3],
    [{ senderNonce: undefined }, 'badSenderNonce', 2],
    [{ transactionId: Buffer.alloc(129) }, 'badDataFormat', 2],
  ])('a header that will not do: %#', async (header, failInfo, version) => {
    await expectError(
      await bench.transaction().buildRequest('ir', asked(), header),
      failInfo,
      version,
    );
  });

  test('two requests in one ir', async () => {
    const transaction = bench.transaction();
    const one = parseMessage(await transaction.buildRequest('ir', asked())).content.content;
    await expectError(await transaction.build('ir', der.sequence(one, one)), 'badRequest');
  });

  test('a message cut short keeps its transactionID, under a signature', async () => {
    const transaction = bench.transaction();
    const ir = await transaction.buildRequest('ir', asked());
    const reply = await postCmp(bench.url, ir.subarray(0, -40));
    expect([reply.failInfo, reply.header.transactionId]).toEqual(['badDataFormat', transaction.id]);
    expect(reply.protection).toBeDefined();
  });

  test.each([Buffer.alloc(0), Buffer.from('hello'), der.sequence()])(
    'what is not a message at all: %#',
    async (bytes) => {
      expect((await postCmp(bench.url, bytes)).status).toMatchObject({
        failInfo: ['badDataFormat'],
        text: expect.stringContaining('PKIMessage'),
      });
    },
  );
});
