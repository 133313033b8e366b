import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { DAY } from '../../lib/base/duration.js';
import { restClient } from '../../lib/client/rest.js';
import { enrollment, MESSAGE, recordsOf, refusal, statusCheck } from '../support/exchanges.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';

describe.each(BINDINGS)('over the %s binding', (binding) => {
  test('a wrong path is logged and listed with its fix, unasked', async (context) => {
    const lab = await startLab({ binding });
    context.onTestFinished(() => lab.stop());
    await fetch(`${lab.url}/enroll`);

    const list = async () => (await lab.api.listExchanges({})).exchanges;
    await expect.poll(list).toMatchObject([
      {
        protocol: 'http',
        source: '127.0.0.1',
        outcome: 'failed',
        httpStatus: 404,
        failure: { layer: 'http', fix: expect.stringContaining('/scep') },
      },
    ]);
    expect(lab.logs.filter((line) => line.includes('/enroll'))).toHaveLength(1);
  });
});

describe('the exchange log', () => {
  let lab: Lab;
  beforeAll(async () => void (lab = await startLab()));
  beforeEach(async () => void (await lab.database`delete from exchanges`));
  afterAll(() => lab.stop());

  const store = async (...exchanges) =>
    lab.api.recordExchanges({ exchanges: await recordsOf(...exchanges) });
  const summaries = async (filter = {}) =>
    (await lab.api.listExchanges(filter)).exchanges.map(({ summary }) => summary);
  const newestId = async () => (await lab.api.listExchanges({})).exchanges[0].id;

  test('lists newest first, filters and pages', async () => {
    await store(
      enrollment({ summary: 'a', device: 'gw1', authority: 'lab' }),
      statusCheck({ summary: 'b', request: { source: '2001:db8::1' } }),
      enrollment({ summary: 'c', outcome: 'pending' }),
    );
    expect(await summaries()).toEqual(['c', 'b', 'a']);
    expect(await summaries({ device: 'gw1' })).toEqual(['a']);
    expect(await summaries({ authority: 'lab' })).toEqual(['a']);
    expect(await summaries({ protocol: 'ocsp' })).toEqual(['b']);
    expect(await summaries({ source: '2001:db8::1' })).toEqual(['b']);
    expect(await summaries({ outcome: 'pending' })).toEqual(['c']);
    expect(await summaries({ since: '2999-01-01T00:00:00Z' })).toEqual([]);
    const { nextPageToken } = await lab.api.listExchanges({ pageSize: 2 });
    expect(await summaries({ pageToken: nextPageToken })).toEqual(['a']);
  });

  test('gives one whole, and its bytes to an admin only', async () => {
    const decode = () => ({ request: [['Subject', 'CN=gw1'] as const], reply: [] });
    await store(refusal({ algorithms: ['3DES'], decode }));
    const id = await newestId();
    expect(await lab.api.getExchange({ id })).toMatchObject({
      algorithms: ['3DES'],
      failure: { layer: 'authorization', cause: 'The secret is wrong.', fix: 'Copy it again.' },
      request: { startLine: 'POST /cmp/lab', bytes: MESSAGE, decoded: [{ value: 'CN=gw1' }] },
      reply: { startLine: '200 OK', bytes: Buffer.from('reply') },
    });

    const { token } = await lab.api.createToken({ name: 'viewer', role: 'read-only' });
    const viewer = restClient({ server: lab.adminUrl, token });
    const { request } = await viewer.getExchange({ id });
    expect([request.bytes, request.decoded.length]).toEqual([undefined, 1]);
    const { content } = await viewer.exportExchanges({});
    expect(content.toString()).not.toContain(MESSAGE.toString('base64'));
  });

  test.each(['999999', 'abc'])('has no exchange %s', async (id) => {
    await expect(lab.api.getExchange({ id })).rejects.toMatchObject({ code: 'notFound' });
  });

  test('stores text with NULs and broken characters', async () => {
    const text = 'a\0b\ud800c"\\u0000';
    const decode = () => ({ request: [[text, text] as const], reply: [] });
    const named = { summary: text, device: text, authority: text, operation: text, fault: text };
    await store(
      enrollment({ ...named, warnings: [text], decode, request: { path: text } }),
      enrollment({ summary: `${'x'.repeat(3999)}😀` }),
    );
    expect(await summaries()).toEqual([`${'x'.repeat(3999)}\ufffd…`, 'a\\0b\ufffdc"\\u0000']);
  });

  test('streams what matches, and resumes after an id', async () => {
    await store(enrollment({ summary: 'before' }));
    let seen;
    const after = await new Promise<string>((onLive) => {
      seen = take(lab.api.watchExchanges({ protocol: 'cmp' }, { onLive }), 2);
    });
    await store(enrollment({ summary: 'one' }), statusCheck(), enrollment({ summary: 'two' }));
    expect(await seen).toEqual(['one', 'two']);
    expect(await take(lab.api.watchExchanges({ after }), 1)).toEqual(['one']);
  });

  test('exports the newest, whole and in order, with the version', async () => {
    await store(...['a', 'b', 'c'].map((summary) => enrollment({ summary })));
    const report = async (request) =>
      JSON.parse(String((await lab.api.exportExchanges(request)).content));
    expect(await report({ limit: 2 })).toMatchObject({
      pkilab: (await lab.api.getSystem({})).version,
      exchanges: [{ summary: 'b', request: { bytes: 'MAQwAgUA' } }, { summary: 'c' }],
    });
    expect((await report({ id: await newestId() })).exchanges).toMatchObject([{ summary: 'c' }]);
  });

  test('is bounded by size, and an OCSP flood does not push out enrollments', async () => {
    await lab.api.updateExchangeRetention({ maxMegabytes: 1 });
    await store(enrollment({ summary: 'enrolled' }), refusal());
    const answer = {
      status: 200,
      contentType: 'application/ocsp-response',
      body: Buffer.alloc(9000),
    };
    for (let batch = 0; batch < 8; batch++) {
      await store(...Array(20).fill(statusCheck({ answer, summary: `batch ${batch}` })));
    }
    await lab.runJobs();

    const status = (await lab.api.getExchangeRetention({})).budgets.find(
      ({ name }) => name === 'status',
    );
    expect(status.maxBytes).toBe(200_000);
    expect(status.usedBytes).toBeLessThanOrEqual(200_000);
    expect(await summaries({ protocol: 'ocsp', pageSize: 20 })).toEqual(Array(20).fill('batch 7'));
    expect(await summaries({ protocol: 'cmp' })).toEqual(['The secret is wrong.', 'enrolled']);
  });

  test('counts exchanges in the metrics', async () => {
    await fetch(`${lab.url}/nowhere`);
    const headers = { authorization: `Bearer ${lab.token}` };
    const metrics = await (await fetch(`${lab.adminUrl}/metrics`, { headers })).text();
    expect(metrics).toMatch(/^pkilab_exchanges_total\{.*protocol="http".*\} 1$/m);
    await lab.flushExchanges();
  });

  test('is bounded by age', async () => {
    await store(enrollment());
    lab.clock.advance(6 * DAY);
    await lab.runJobs();
    expect(await summaries()).toHaveLength(1);
    await lab.api.updateExchangeRetention({ maxAge: '5d' });
    expect(await summaries()).toEqual([]);
  });
});

async function take(stream, count: number) {
  const summaries = [];
  for await (const { summary } of stream) {
    if (summaries.push(summary) === count) break;
  }
  return summaries;
}
