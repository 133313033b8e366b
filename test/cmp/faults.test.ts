import { afterEach, describe, expect, test } from 'vitest';
import { CMP_FAIL_INFOS } from '../../lib/pkix/fail-infos.js';
import { formatName } from '../../lib/pkix/names.js';
import { expectRefusal, useBench } from './bench.js';

describe('faults as OpenSSL sees them', () => {
  const bench = useBench({ binding: 'grpc' });
  afterEach(() => bench.api.clearFaults({}));

  const set = (kind, options = {}) =>
    bench.api.createFault({ protocol: 'cmp', kind, times: 1, ...options });
  const verifying = () => ({ out_trusted: bench.file(bench.lab.caPem) });

  async function expectFailure(result, text: RegExp, kind: string, exchanges = 1) {
    expect(result.output).toMatch(text);
    expect(result.status).toBe(1);
    expect((await bench.exchanges(exchanges))[0].fault).toBe(kind);
  }

  test('delay holds one request back, and no other', async () => {
    const { id } = await set('delay', { delay: '10m' });
    const giveUp = new AbortController();
    const ir = await bench.transaction().buildRequest('ir', { subject: 'CN=delayed' });
    const delayed = fetch(bench.url, { method: 'POST', body: ir, signal: giveUp.signal });
    await expect.poll(async () => (await bench.api.getFault({ id })).fired).toBe(1);
    await set('delay', { delay: '0s' });
    await bench.enroll();
    expect((await bench.exchanges(2))[0].fault).toBe('delay');
    giveUp.abort();
    await expect(delayed).rejects.toThrow('aborted');
    expect(await bench.issuedTo('delayed')).toEqual([]);
  });

  test('http-error', async () => {
    await set('http-error', { status: 502 });
    expect((await fetch(`${bench.lab.url}/readyz`)).status).toBe(200);
    await expectFailure(await bench.tryEnroll(), /code=502/, 'http-error');
  });

  test.each([
    ['drop', 0],
    ['drop-reply', 1],
  ])('%s leaves %i certificates issued', async (kind, count) => {
    await set(kind);
    const result = await bench.tryEnroll();
    await expectFailure(result, /transfer error/, kind);
    expect(await bench.issuedTo(result.name)).toHaveLength(count);
  });

  test('bad-signature spoils a MAC, and a signature', async () => {
    const made = await bench.enroll();
    await set('bad-signature', { times: 2 });
    await expectFailure(await bench.tryEnroll(), /wrong pbm value/, 'bad-signature');
    await expectFailure(await bench.tryRenew(made), /error validating/, 'bad-signature');
    expect((await bench.api.getDevice({ name: made.name })).serial).toBe(made.serial);
  });

  test('wrong-nonce', async () => {
    await set('wrong-nonce');
    await expectFailure(await bench.tryEnroll(), /recipnonce unmatched/, 'wrong-nonce');
  });

  test('pending, for ir and for kur', async () => {
    await bench.api.updateAuthority({ name: 'lab', cmp: { pollInterval: '0s' } });
    await set('pending', { polls: 2, times: 2 });
    const made = await bench.enroll();
    const { replies } = await bench.renew(made);
    const types = [...made.replies, ...replies].map(({ type }) => type).join(' ');
    expect(types).toBe('ip pollRep pollRep ip pkiConf kup pollRep pollRep kup pkiConf');
    expect((await bench.exchanges(5))[0]).toMatchObject({ fault: 'pending', outcome: 'pending' });
  });

  test.each([CMP_FAIL_INFOS[0], CMP_FAIL_INFOS[15], CMP_FAIL_INFOS[26]])(
    'reject with %s',
    async (failInfo) => {
      await set('reject', { failInfo });
      expectRefusal(await bench.tryEnroll(), failInfo, /on purpose/);
      expect((await bench.exchanges())[0].fault).toBe('reject');
    },
  );

  test('change-subject and drop-san, which do not become the current certificate', async () => {
    const made = await bench.enroll({ sans: 'gw.example.net' });
    await set('change-subject');
    expect(formatName((await bench.renew(made)).certificate.subject)).toContain(
      'changed by a fault',
    );
    await set('drop-san');
    expect((await bench.renew(made)).certificate.altNames).toBeUndefined();
    expect((await bench.exchanges(2))[0].fault).toBe('drop-san');
    expect((await bench.api.getDevice({ name: made.name })).serial).toBe(made.serial);
  });

  test.each([
    ['expired-certificate', /certificate has expired/],
    ['not-yet-valid', /certificate is not yet valid/],
  ])('%s', async (kind, text) => {
    await set(kind);
    await expectFailure(await bench.tryEnroll(verifying()), text, kind, 2);
  });

  test("one device's fault spares the others, and reaches its certConf too", async () => {
    await set('http-error', { device: 'aimed-at' });
    await bench.enroll();
    expect((await bench.tryEnroll({ subject: '/CN=aimed-at' })).output).toContain('code=503');

    const transaction = bench.transaction();
    await transaction.request('ir', { subject: 'CN=aimed-at' });
    await set('http-error', { device: 'aimed-at' });
    await expect(transaction.confirm()).rejects.toThrow('HTTP 503');
  });

  test('no fault lets a wrong secret through', async () => {
    const kinds = ['drop-reply', 'bad-signature', 'wrong-nonce', 'pending', 'change-subject'];
    for (const kind of kinds) {
      await set(kind);
      const result = await bench.tryEnroll({ secret: 'pass:mistyped' });
      expect([result.status, await bench.issuedTo(result.name)]).toEqual([1, []]);
    }
    expect((await bench.api.listRequests({})).requests).toEqual([]);
  });
});
