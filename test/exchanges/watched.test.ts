// Checks from or about a watched device are evidence, so none is sampled away or pushed out.
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { restClient } from '../../lib/client/rest.js';
import { MOST_IN_LEASE } from '../../lib/contract/exchanges.js';
import { BURST } from '../../lib/exchange-log/sampler.js';
import { MOST_LEASES } from '../../services/ca/records/exchanges/leases.js';
import { send } from '../revocation/clients.js';
import { cliFor } from '../support/cli.js';
import { addDevice, labForFile } from '../support/enrollment.js';
import { recordsOf, statusCheck } from '../support/exchanges.js';
import { BINDINGS, type Lab } from '../support/lab.js';
import { check, deviceWithCertificate } from '../support/status-checks.js';

const times = (count: number, action) => Promise.all(Array.from({ length: count }, action));

async function emptyLog(lab: Lab) {
  await lab.flushExchanges();
  await lab.database`delete from exchanges`;
}

async function watchedCount(lab: Lab) {
  await lab.flushExchanges();
  return (await lab.api.getExchangeRetention({})).watched.count;
}

describe.each(BINDINGS)('over the %s binding', (binding) => {
  const lab = labForFile({ binding });
  let stranger;
  beforeAll(async () => void (stranger = await deviceWithCertificate(lab)));
  afterEach(() => emptyLog(lab));

  test('in a flood, every check from or about a device with an address is kept', async () => {
    const hub = await addDevice(lab, { address: '127.0.0.2' });
    const spoke = await deviceWithCertificate(lab, { address: 'spoke.example.net' });
    await times(BURST, () => check(lab, [stranger]));
    await times(25, async () => {
      await times(4, () => check(lab, [stranger]));
      await check(lab, [stranger], { from: '127.0.0.2' });
      await check(lab, [stranger, spoke]);
      await send(lab.url, '/crl/lab.crl', { from: '127.0.0.2' });
    });
    expect(await watchedCount(lab)).toBe(75);
    const count = async (filter) => (await lab.api.listExchanges(filter)).exchanges.length;
    expect([await count({ askedBy: hub.name }), await count({ device: spoke.name })]).toEqual([
      50, 25,
    ]);
  });

  test('a lease holds from the next request on every replica, and ends by itself', async () => {
    const replica = await lab.replica();
    const spoke = await deviceWithCertificate(lab);
    async function newlyWatched() {
      const before = await watchedCount(lab);
      for (const each of [lab, replica]) {
        await check(each, [spoke]);
        await check(each, [stranger], { from: '127.0.0.5' });
        await check(each, [stranger]);
        await each.flushExchanges();
      }
      return (await watchedCount(lab)) - before;
    }
    expect(await newlyWatched()).toBe(0);

    const { token } = await lab.api.createToken({ name: 'viewer', role: 'read-only' });
    const viewer = restClient({ server: lab.adminUrl, token });
    await viewer.keepStatusChecks({ devices: [spoke.name, 'not-there-yet'], for: '30m' });
    await cliFor(lab).ok('exchange keep --sources ::ffff:127.0.0.5 --for 10m');
    expect(await newlyWatched()).toBe(4);

    await viewer.keepStatusChecks({ devices: [spoke.name], for: '1s' });
    lab.clock.advance(11 * MINUTE);
    expect(await newlyWatched()).toBe(2);
    lab.clock.advance(20 * MINUTE);
    expect(await newlyWatched()).toBe(0);
  });
});

describe('limits', () => {
  const lab = labForFile();

  test('leases are bounded in time and in number', async () => {
    const keep = (request) => lab.api.keepStatusChecks({ for: '1m', ...request });
    await expect(keep({ for: '61m' })).rejects.toThrow('The longest lease is 1h.');
    await expect(keep({ sources: ['gw1'] })).rejects.toThrow('must be an IPv4 or IPv6 address');
    for (let first = 0; first < MOST_LEASES; first += MOST_IN_LEASE) {
      await keep({ devices: Array.from({ length: MOST_IN_LEASE }, (_, at) => `gw${first + at}`) });
    }
    await expect(keep({ devices: ['one-more'] })).rejects.toMatchObject({ code: 'tooLarge' });
    lab.clock.advance(MINUTE);
    await expect(keep({ devices: ['one-more'] })).resolves.toHaveProperty('until');
  });

  test('neither kind of check pushes the other out, and together they fit their budget', async () => {
    await lab.api.updateExchangeRetention({ maxMegabytes: 1 });
    const answer = { status: 200, contentType: 'any', body: Buffer.alloc(9000) };
    async function store(count: number, isWatched: boolean) {
      const exchanges = await recordsOf(...Array(count).fill(statusCheck({ answer, isWatched })));
      await lab.api.recordExchanges({ exchanges });
      await lab.runJobs();
      const { budgets, watched } = await lab.api.getExchangeRetention({});
      const status = budgets.find(({ name }) => name === 'status');
      expect(status.usedBytes).toBeLessThanOrEqual(status.maxBytes);
      return { watched: watched.count, others: status.count - watched.count };
    }
    await store(5, true);
    expect(await store(100, false)).toEqual({ watched: 5, others: 16 });
    expect(await store(100, true)).toEqual({ watched: 15, others: 5 });
  });
});
