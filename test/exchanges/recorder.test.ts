import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { MOST_WAITING } from '../../lib/exchange-log/outbox.js';
import { BURST, PER_SECOND } from '../../lib/exchange-log/sampler.js';
import {
  enrollment,
  recordsOf,
  refusal,
  startRecorder,
  statusCheck,
} from '../support/exchanges.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const repeat = (count: number, action: () => void) => Array.from({ length: count }, action);
const standingFor = (stored) => stored.reduce((sum, { skipped }) => sum + 1 + skipped, 0);

describe('the log line', () => {
  test('tells who, what, the outcome, the fault and any warning', () => {
    const { record, logs } = startRecorder();
    const facts = { device: 'gw1', authority: 'lab', summary: 'issued 4f09', fault: 'drop-san' };
    record(enrollment({ ...facts, warnings: ['MD5 is broken.'] }));
    expect(logs.map((line) => line.slice(9))).toEqual([
      'warn  CMP ir from gw1 (192.0.2.1) to lab: issued 4f09 [fault: drop-san] [warning: MD5 is broken.]',
    ]);
  });

  test('tells the layer, the cause and the fix of a failure, also as JSON', () => {
    const { record, logs } = startRecorder('json');
    record(refusal());
    expect(JSON.parse(logs[0])).toMatchObject({
      level: 'warn',
      message:
        'CMP ir from 192.0.2.1 failed at the authorization layer: The secret is wrong. Copy it again.',
      code: 'badSecret',
      source: '192.0.2.1',
    });
  });

  test('stays one line whatever the device sent', () => {
    const { record, logs } = startRecorder();
    record(enrollment({ summary: 'CN=a\n12:00:00 info  forged' }));
    expect(logs[0]).toContain('CN=a\\u000a12:00:00');
  });
});

describe('recording', () => {
  test('decodes and sends after the call has returned, unasked', async () => {
    const { record, stored } = startRecorder();
    const decode = vi.fn(() => ({ request: [['Subject', 'CN=gw1'] as const], reply: [] }));
    record(enrollment({ decode }));
    expect(decode).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(50);
    expect(stored[0].request.decoded).toEqual([{ label: 'Subject', value: 'CN=gw1' }]);
  });

  test('keeps an exchange whose decoding throws', async () => {
    const [stored] = await recordsOf(enrollment({ decode: () => JSON.parse('{') }));
    expect(stored.request.decoded[0].label).toBe('Not decoded');
  });

  test('never throws, and one bad exchange costs no other', async () => {
    const { record, flush, stored, logs } = startRecorder();
    record(undefined);
    record(enrollment({ request: { headers: undefined } }));
    record(enrollment());
    await flush();
    expect(stored).toHaveLength(1);
    expect(logs.filter((line) => line.includes('could not be recorded'))).toHaveLength(2);
  });

  test('bounds long texts, long decoded views and large messages', async () => {
    const lines = Array.from({ length: 500 }, () => ['Name', 'x'.repeat(9000)] as const);
    const [stored] = await recordsOf(
      enrollment({
        summary: 'y'.repeat(9000),
        decode: () => ({ request: lines, reply: [] }),
        answer: { status: 200, contentType: 'application/pkix-crl', body: Buffer.alloc(270_000) },
      }),
    );
    expect(stored.request.decoded.at(-1).value).toBe('and 400 more lines');
    expect(stored.reply).toMatchObject({
      size: 270_000,
      withheld: expect.stringContaining('256 KiB'),
    });
    expect(stored.reply.bytes).toBeUndefined();
  });

  test('records a dropped connection', async () => {
    const [stored] = await recordsOf(enrollment({ answer: 'drop', fault: 'drop' }));
    expect(stored).toMatchObject({ fault: 'drop', summary: 'dropped the connection' });
    expect(stored.httpStatus).toBeUndefined();
  });
});

describe('under load', () => {
  test('status checks are sampled, and kept and skipped add up to all', async () => {
    const { record, stored, logs, counts } = startRecorder();
    const decode = vi.fn(() => ({ request: [], reply: [] }));
    for (let second = 0; second < 3; second++) {
      repeat(20_000, () => record(statusCheck({ decode })));
      await vi.advanceTimersByTimeAsync(1000);
    }
    await vi.advanceTimersByTimeAsync(50);

    const kept = BURST + 2 * PER_SECOND + 3;
    expect([stored.length, logs.length, decode.mock.calls.length]).toEqual([kept, kept, kept]);
    expect(standingFor(stored)).toBe(60_000);
    expect(counts).toEqual({ all: 60_000, unrecorded: 60_000 - kept });
    expect(logs.at(-1)).toContain(`[sampled: stands for ${20_000 - PER_SECOND - 1} more]`);
  });

  test.each([
    ['refusals', () => refusal()],
    ['wrong paths', () => refusal({ protocol: 'http' })],
    ['GetCACaps', () => enrollment({ protocol: 'scep', operation: 'GetCACaps', budget: 'other' })],
  ])('a flood of %s is bounded too', async (_, make) => {
    const { record, flush, stored } = startRecorder();
    repeat(5000, () => record(make()));
    await flush();
    expect(stored.length).toBeLessThanOrEqual(BURST + 2);
    expect(standingFor(stored)).toBe(5000);
  });

  test("a flood hides neither another address's failure, nor enrollments, nor faults", async () => {
    const { record, flush, stored } = startRecorder();
    repeat(1000, () => record(refusal()));
    record(refusal({ request: { source: '192.0.2.2' } }));
    repeat(1000, () => record(refusal()));
    repeat(500, () => record(enrollment()));
    repeat(500, () => record(statusCheck({ fault: 'stale' })));
    await flush();
    expect(stored.filter(({ source }) => source === '192.0.2.2')).toHaveLength(1);
    expect(stored.filter(({ budget }) => budget === 'enrollments')).toHaveLength(500);
    expect(stored.filter(({ fault }) => fault)).toHaveLength(500);
  });
});

describe('while the CA is away', () => {
  const away = new PkilabError('unavailable', 'The CA does not answer.');

  test('exchanges wait, with one warning, and are stored when it is back', async () => {
    const { record, ca, stored, logs } = startRecorder();
    ca.failure = away;
    record(enrollment());
    await vi.advanceTimersByTimeAsync(5000);
    ca.failure = undefined;
    await vi.advanceTimersByTimeAsync(1000);
    expect(stored).toHaveLength(1);
    expect(logs.filter((line) => line.includes('cannot be stored'))).toHaveLength(1);
  });

  test('the queue is bounded for each budget, and what it lost is told', async () => {
    const { record, flush, ca, stored, counts } = startRecorder();
    ca.failure = away;
    repeat(MOST_WAITING + 7, () => record(statusCheck({ fault: 'stale' })));
    record(enrollment());
    ca.failure = undefined;
    await flush();
    expect(stored).toHaveLength(MOST_WAITING + 1);
    expect(stored.at(-1).budget).toBe('enrollments');
    expect(counts.unrecorded).toBe(7);

    record(statusCheck({ fault: 'stale' }));
    await flush();
    expect(stored.at(-1).skipped).toBe(7);
  });

  test('a batch that the CA refuses does not block those after it', async () => {
    const { record, flush, ca, stored } = startRecorder();
    ca.failure = new PkilabError('invalidArgument', 'No such field.');
    record(enrollment({ summary: 'first' }));
    await flush();
    ca.failure = undefined;
    record(enrollment({ summary: 'second' }));
    await flush();
    expect(stored.map(({ summary }) => summary)).toEqual(['second']);
  });
});

describe('watched checks', () => {
  const watched = (changes = {}) => statusCheck({ isWatched: true, ...changes });

  test('are sent with no delay, after what came before them', async () => {
    const { record, stored } = startRecorder();
    record(enrollment({ summary: 'first' }));
    record(watched({ summary: 'second' }));
    await vi.advanceTimersByTimeAsync(0);
    expect(stored.map(({ summary }) => summary)).toEqual(['first', 'second']);
  });

  test('are not sampled, find room in a full queue, and leave with the first batch', async () => {
    const { record, flush, stored } = startRecorder();
    repeat(BURST, () => record(statusCheck()));
    repeat(MOST_WAITING, () => record(statusCheck({ fault: 'stale' })));
    repeat(50, () => record(watched()));
    await flush();
    expect(stored.slice(0, 150).filter(({ isWatched }) => isWatched)).toHaveLength(50);
    expect(stored).toHaveLength(MOST_WAITING + 50);
  });

  test('are bounded too, and what a flood of them loses is counted', async () => {
    const { record, flush, stored, counts } = startRecorder();
    repeat(MOST_WAITING + 7, () => record(watched()));
    await flush();
    expect([stored.length, counts.unrecorded]).toEqual([MOST_WAITING, 7]);
    record(watched());
    await flush();
    expect(stored.at(-1).skipped).toBe(7);
  });
});
