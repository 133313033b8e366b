// Format 1 let certificates renew into more than they were. Its labs must not go on doing so.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientFor, grantOf } from '../enrollment/clients.js';
import { cmpSenderOf } from './holders.js';
import { openReleasedLab, WAYS, type ReleasedLab } from './open-lab.js';

const CLIENT_FOR_A_MONTH = { server: false, client: true, lifetime: '30d' };
const GATEWAY_FOR_A_YEAR = { server: true, client: true, lifetime: '1y' };

describe.each([
  [WAYS[0], 'scep'],
  [WAYS[1], 'cmp'],
] as const)('a lab opened from its %s, over %s', (way, protocol) => {
  let lab: ReleasedLab;
  beforeAll(async () => void (lab = await openReleasedLab(way)));
  afterAll(() => lab?.stop());

  const renew = (holder) =>
    clientFor(protocol, lab).renew({ ...cmpSenderOf(holder), authority: holder.authority });

  test('the certificate of a device that was deleted renews nothing', async () => {
    await expect(renew(lab.released.deletedDevice)).rejects.toThrow(/deleted/);
  });

  test.each(['squatted', 'takenOver'])(
    'both holders of a name keep their terms: %s',
    async (state) => {
      const { narrow, gateway } = lab.released[state];
      expect(await grantOf(await renew(narrow))).toEqual(CLIENT_FOR_A_MONTH);
      expect(await grantOf(await renew(gateway))).toEqual(GATEWAY_FOR_A_YEAR);
    },
  );
});
