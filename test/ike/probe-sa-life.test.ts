// Loss, fragments, the gateway's own requests and the end of the SA, against a mock gateway.
import { describe, expect, test } from 'vitest';
import type { Piece } from '../../testbench/probes/ike/encryption.js';
import { split } from '../../testbench/probes/ike/fragments.js';
import type { Payload } from '../../testbench/probes/ike/message.js';
import { Exchange, Notify } from '../../testbench/probes/ike/numbers.js';
import { deletePayload, notifyPayload } from '../../testbench/probes/ike/payloads.js';
import type { Script } from './mock-gateway.js';
import { BULKY, makeParty } from './parties.js';
import { adding, gatewayParty, root, stage } from './scripted.js';

const silence = () => undefined;

test('is accepted, and deletes its SA, although every fourth datagram is lost each way', async () => {
  let arriving = 0;
  let leaving = 0;
  const gateway = await stage({
    fragmentLength: 150,
    loses: () => arriving++ % 4 === 0,
    datagrams: (sound) => sound.filter(() => leaving++ % 4 !== 0 || leaving > 12),
  });
  const presented = await makeParty('bulky', root, BULKY);
  expect((await gateway.attempt({ presented })).result).toBe('accepted');
  expect(gateway.sas().map(({ isDeleted }) => isDeleted)).toEqual([true]);
});

describe('fragments', () => {
  const wholeOf = (pieces: Piece[]) => {
    const bytes = Buffer.concat(pieces.map((piece) => piece.bytes));
    return { firstType: pieces[0].firstType, bytes };
  };
  const numbered = (number: number, total: number, length = 10) => {
    return { firstType: 0, bytes: Buffer.alloc(length), fragment: { number, total } };
  };

  test.each<[string, Script['pieces']]>([
    ['in reverse', (sound) => sound.toReversed()],
    ['twice each', (sound) => sound.flatMap((piece) => [piece, piece])],
    [
      'cut smaller on a second try, among stale ones',
      ([first, second, ...rest]) => {
        const [smaller, ...others] = split(wholeOf([first, second, ...rest]), 40);
        return [first, smaller, second, ...others];
      },
    ],
  ])('are joined when they come %s', async (_, pieces) => {
    expect(await (await stage({ fragmentLength: 100, pieces })).attempt()).toMatchObject({
      result: 'accepted',
      peerCertificates: [gatewayParty.certificate],
      negotiated: { fragmentation: 'yes' },
    });
  });

  test('are counted when one never comes', async () => {
    const gateway = await stage({ pieces: () => [numbered(1, 3), numbered(3, 3)] });
    expect(await gateway.attempt()).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringContaining('Only 2 of 3 fragments'),
    });
    expect(gateway.sas()[0].isDeleted).toBe(true);
  });

  test.each([
    ['fragment 0 of 2', [numbered(0, 2)]],
    ['fragment 3 of 2', [numbered(3, 2)]],
    ['65535 fragments', [numbered(1, 65_535)]],
    ['more than 131072 bytes', [1, 2, 3].map((number) => numbered(number, 9, 45_000))],
  ])('are an error when they say: %s', async (problem, pieces) => {
    const gateway = await stage({ pieces: () => pieces });
    expect((await gateway.failure()).message).toContain(problem);
    expect(gateway.sas()[0].isDeleted).toBe(true);
  });
});

describe('silence after IKE_AUTH', () => {
  test('is no refusal, and the SA may be left', async () => {
    const gateway = await stage({ auth: silence, delete: silence });
    expect(await gateway.attempt()).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringMatching(/answered IKE_SA_INIT, but not IKE_AUTH.*OCSP or a CRL/),
      negotiated: { group: '14', signature: 'rfc7427' },
      warnings: [expect.stringContaining('did not confirm that the SA is deleted')],
    });
  });

  test('that ends late still ends with the SA deleted', async () => {
    let answer: Payload[];
    const gateway = await stage({
      auth: (sound) => void (answer = sound),
      delete: (sa) => (sa.authAnswer ? [] : void sa.answerAuth(answer)),
    });
    expect(await gateway.attempt()).toMatchObject({
      result: 'noAnswer',
      reason: expect.stringContaining('Its answer came later'),
      peerCertificates: [],
      warnings: [],
    });
    expect(gateway.sas()[0].isDeleted).toBe(true);
  });

  test('names the port that a NAT has moved it to', async () => {
    const nat = notifyPayload(Notify.NAT_DETECTION_SOURCE_IP, Buffer.alloc(20));
    const gateway = await stage({ init: adding(nat) });
    const blocked = await stage({ loses: () => true });
    const { port } = blocked.address;
    expect(await gateway.attempt({ natPort: port })).toMatchObject({
      result: 'noAnswer',
      fix: expect.stringContaining(`Let UDP port ${port} through`),
    });
    expect(gateway.received(Exchange.auth)).toEqual([]);
    expect(blocked.received(Exchange.auth)).not.toEqual([]);
  });
});

describe('an abort', () => {
  test('before the start sends nothing', async () => {
    const gateway = await stage();
    const signal = AbortSignal.abort(new Error('enough'));
    await expect(gateway.attempt({ signal })).rejects.toThrow('enough');
    expect(gateway.received(Exchange.saInit)).toEqual([]);
  });

  test('during IKE_SA_INIT stops the repeats', async () => {
    const stop = new AbortController();
    const gateway = await stage({ init: () => void stop.abort(new Error('enough')) });
    await expect(gateway.attempt({ signal: stop.signal })).rejects.toThrow('enough');
    expect(gateway.received(Exchange.saInit)).toHaveLength(1);
  });

  test('during IKE_AUTH deletes the SA first', async () => {
    const stop = new AbortController();
    const gateway = await stage({
      auth(sound) {
        stop.abort(new Error('enough'));
        return sound;
      },
    });
    await expect(gateway.attempt({ signal: stop.signal })).rejects.toThrow('enough');
    expect(gateway.sas()[0].isDeleted).toBe(true);
  });
});

describe("the gateway's own requests", () => {
  test('are answered: a liveness check, its repeat, and a call for a child SA', async () => {
    const gateway = await stage({
      auth(sound, sa) {
        sa.request(Exchange.informational, 0, []);
        sa.request(Exchange.informational, 0, []);
        sa.request(Exchange.informational, 7, []);
        sa.request(Exchange.createChildSa, 1, []);
        return sound;
      },
    });
    expect((await gateway.attempt()).result).toBe('accepted');
    expect(gateway.sas()[0].responses).toEqual([
      { messageId: 0, payloads: [] },
      { messageId: 0, payloads: [] },
      { messageId: 1, payloads: [notifyPayload(Notify.NO_ADDITIONAL_SAS)] },
    ]);
  });

  test('may delete the SA first', async () => {
    const gateway = await stage({
      delete: (sa) => void sa.request(Exchange.informational, 0, [deletePayload()]),
    });
    expect(await gateway.attempt()).toMatchObject({
      result: 'accepted',
      warnings: ['The gateway deleted the SA before the probe could.'],
    });
    await expect.poll(() => gateway.sas()[0].responses).toEqual([{ messageId: 0, payloads: [] }]);
  });
});

test('repeats a Delete that is not confirmed, and then warns', async () => {
  const gateway = await stage({ delete: silence });
  expect(await gateway.attempt()).toMatchObject({
    result: 'accepted',
    warnings: [expect.stringContaining('did not confirm')],
  });
  expect(gateway.received(Exchange.informational).length).toBeGreaterThan(2);
});
