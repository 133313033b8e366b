// Format 1 let certificates renew into more than they were. Its labs must not go on doing so.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { clientFor, grantOf, newNames } from '../enrollment/clients.js';
import { CLIENT_FOR_AN_HOUR, GATEWAY_FOR_A_YEAR, NARROW } from '../enrollment/parties.js';
import { addCredential, addProfile } from '../support/enrollment.js';
import { startLab } from '../support/lab.js';
import { cmpSenderOf } from './holders.js';
import { openReleasedLab, WAYS, type ReleasedLab } from './open-lab.js';

const CLIENT_FOR_A_MONTH = { server: false, client: true, lifetime: '30d' };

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

  test('a device that enrolled by CMP keeps its profile', async () => {
    const { cmpDevice } = lab.released;
    const { configuration } = await lab.api.getDeviceJunos({ name: cmpDevice.name });
    expect(configuration.join('\n')).toMatch(
      /ca-profile branches enrollment url \S+\/cmp\/branches\n/,
    );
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

test('a certificate from before an administrator narrowed its device is not widened again', async () => {
  const lab = await startLab();
  onTestFinished(() => lab.stop());
  const { enroll, renew } = clientFor('scep', lab);
  const credential = await addCredential(lab, { profile: 'ipsec-gateway' });
  const first = await enroll(credential, newNames());
  await lab.api.updateCredential({ name: credential.name, profile: await addProfile(lab, NARROW) });
  await renew(await renew(first));

  // The released lab has no such device, so the migration's statement is run on this one.
  const migration = readFileSync('migrations/010_enrollment.sql', 'utf8');
  await lab.database.unsafe(/with recursive[^;]+/.exec(migration)![0]);
  expect(await grantOf(await renew(first))).toEqual(CLIENT_FOR_AN_HOUR);
});
