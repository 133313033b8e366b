import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { deriveMacKey } from '../../lib/pkix/cmp/mac.js';
import { MAX_EXTRA_CERTIFICATES } from '../../lib/pkix/cmp/message.js';
import * as der from '../../lib/pkix/der/writer.js';
import { FAILURES_PER_MINUTE } from '../../lib/runtime/throttle.js';
import { Derivations, MOST_QUEUED_ROUNDS } from '../../services/ca/protocols/cmp/derivations.js';
import { cmpEnroll, cmpRenew, postCmp } from '../support/cmp.js';
import { expectRefusal, useBench } from './bench.js';

describe('a lab', () => {
  const bench = useBench();
  const asked = () => ({ subject: `CN=${bench.name()}` });
  beforeEach(() => bench.lab.clock.advance(MINUTE));

  test('throttles wrong secrets, sent at once, and spares certificates and other addresses', async () => {
    const held = await cmpEnroll(bench.url, bench.secret, asked());
    const guesses = Array.from({ length: FAILURES_PER_MINUTE + 10 }, (_, index) =>
      bench.transaction({ reference: index % 2 ? 'default' : 'nobody', secret: `${index}` }),
    );
    const replies = await Promise.all(guesses.map((each) => each.request('ir', asked())));
    const answered = replies.filter(({ failInfo }) => failInfo === 'badMessageCheck');
    expect(answered).toHaveLength(FAILURES_PER_MINUTE);

    expectRefusal(await bench.tryEnroll(), 'systemUnavail', /127.0.0.1 sent 20 wrong secrets/);
    await cmpRenew(bench.url, held);
    const message = await bench.transaction().buildRequest('ir', asked());
    expect(
      (await bench.api.checkCmpMessage({ message, source: '192.0.2.7' })).refusal,
    ).toBeUndefined();
    bench.lab.clock.advance(MINUTE);
    await cmpEnroll(bench.url, bench.secret, asked());
  });

  test.each([
    [{ iterations: 100_001 }, /100001 iterations. Use 1 to 100000/],
    [{ iterations: 0 }, /0 iterations/],
    [{ salt: Buffer.alloc(1025) }, /salt has over 1024 bytes/],
    [{ scheme: 'PBMAC1', keyBytes: 1 }, /key has 1 bytes/],
    [{ scheme: 'PBMAC1', keyBytes: 1000 }, /key has 1000 bytes/],
  ] as const)('refuses MAC parameters out of bounds: %#', async (mac, text) => {
    const { status } = await bench.transaction({ ...bench.secret, mac }).request('ir', asked());
    expect(status).toMatchObject({ failInfo: ['badAlg'], text: expect.stringMatching(text) });
  });

  test('refuses too many extraCerts, and nesting without end', async () => {
    const held = await cmpEnroll(bench.url, bench.secret, asked());
    const extraCertificates = Array(MAX_EXTRA_CERTIFICATES + 1).fill(held.certificate.der);
    const crowded = bench.transaction({ ...held, extraCertificates });
    expect((await crowded.request('kur')).status?.text).toMatch(/more than 50 elements/);
    const nested = await postCmp(bench.url, Buffer.from('3080'.repeat(50_000), 'hex'));
    expect(nested.status?.text).toMatch(/nests deeper/);
  });

  test('answers a genm that asks the same thing many times once', async () => {
    const question = der.sequence(der.oid('1.3.6.1.5.5.7.4.6'));
    const reply = await bench
      .transaction()
      .send('genm', der.sequence(...Array(1000).fill(question)));
    expect(reply.content.children()).toHaveLength(1);
  });
});

describe('costly MACs', () => {
  test('leave the event loop turning', async () => {
    const parameters = { salt: Buffer.alloc(16), digest: 'sha256', mac: 'sha1' } as const;
    let isDone = false;
    const deriving = deriveMacKey('secret', { ...parameters, scheme: 'PBM', iterations: 100_000 });
    void deriving.then(() => (isDone = true));
    let turns = 0;
    for (; !isDone; turns++) await nextTurn();
    expect(turns).toBeGreaterThan(90);
  });

  test('take turns, let cheap ones pass, and are refused past a bound', async () => {
    const derivations = new Derivations();
    const started: string[] = [];
    let release!: () => void;
    const blocked = new Promise<void>((resolve) => (release = resolve));
    const run = (name: string, rounds: number, until?: Promise<void>) =>
      derivations.run(rounds, async () => void (started.push(name), await until));

    const costly = [
      run('first', MOST_QUEUED_ROUNDS / 2, blocked),
      run('second', MOST_QUEUED_ROUNDS / 2),
    ];
    await expect(run('third', 10_000)).rejects.toMatchObject({ code: 'throttled' });
    await run('cheap', 500);
    expect(started).toEqual(['first', 'cheap']);
    release();
    await Promise.all(costly);
    await run('fourth', 10_000);
    expect(started).toEqual(['first', 'cheap', 'second', 'fourth']);
  });
});
