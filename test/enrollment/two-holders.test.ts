// Somebody else has a certificate in a gateway's names. Neither may gain or lose by the other.
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { addCredential, addProfile, labForFile } from '../support/enrollment.js';
import { clientFor, grantOf, newNames, PROTOCOLS } from './clients.js';
import { CLIENT_FOR_AN_HOUR, GATEWAY_FOR_A_YEAR, NARROW, partiesIn } from './parties.js';

const lab = labForFile();
const { narrowCredential, gatewayMadeAhead, issuedByHand, deviceOf } = partiesIn(lab);

const idOf = ({ serial }) => ({ authority: 'lab', serial });

describe.each(PROTOCOLS)('over %s', (protocol) => {
  const { enroll, renew } = clientFor(protocol, lab);

  describe("the other's renewals stay aside, and a change to the device does not widen them", () => {
    async function expectStaysAside(other, real) {
      const { name } = await deviceOf(real);
      const renewed = await renew(other);
      expect((await deviceOf(real)).serial).toBe(real.serial);
      await lab.api.updateDevice({ name, profile: 'tls-server', lifetime: '90d' });
      expect(await grantOf(await renew(renewed))).toEqual(CLIENT_FOR_AN_HOUR);
      expect(await grantOf(await renew(other))).toEqual(CLIENT_FOR_AN_HOUR);
      expect(await grantOf(await renew(real))).toMatchObject({ server: true, lifetime: '90d' });
    }

    test('if its credential was deleted before the gateway came', async () => {
      const [gateway, narrow] = [await gatewayMadeAhead(), await narrowCredential()];
      const other = await enroll(narrow, gateway);
      await lab.api.deleteCredential({ name: narrow.name });
      await expectStaysAside(other, await enroll(gateway, gateway));
    });

    test("if it renewed while the gateway's certificate was revoked", async () => {
      const gateway = await gatewayMadeAhead();
      const first = await enroll(gateway, gateway);
      const other = await enroll(await narrowCredential(), gateway);
      await lab.api.revokeCertificate({ ...idOf(first), reason: 'superseded' });
      await expectStaysAside(await renew(other), await enroll(gateway, gateway));
    });

    test('if it was issued by hand', async () => {
      const gateway = await gatewayMadeAhead();
      const real = await enroll(gateway, gateway);
      const profile = await addProfile(lab, NARROW);
      await expectStaysAside(await issuedByHand(gateway, { profile }), real);
    });

    test("if it came while the gateway's certificate was on hold", async () => {
      const names = newNames();
      const real = await enroll(await addCredential(lab, { profile: 'ipsec-gateway' }), names);
      await lab.api.revokeCertificate({ ...idOf(real), reason: 'certificateHold' });
      const other = await enroll(await narrowCredential(), names);
      await lab.api.releaseCertificate(idOf(real));
      await expectStaysAside(other, real);
    });

    test('if it has the same credential as a device that an administrator has widened', async () => {
      const [names, narrow] = [newNames(), await narrowCredential()];
      const first = await enroll(narrow, names);
      await lab.api.updateDevice({ name: (await deviceOf(first)).name, profile: 'ipsec-gateway' });
      const real = await renew(first);
      const other = await enroll(narrow, names);

      lab.clock.advance(2 * MINUTE);
      const byPassword = await enroll(narrow, { ...names, key: real.key });
      expect(await grantOf(byPassword)).toEqual(GATEWAY_FOR_A_YEAR);
      await expectStaysAside(other, byPassword);
    });
  });

  test('widening a credential does not widen what an equal one authorized', async () => {
    const [names, first] = [newNames(), await narrowCredential()];
    const second = await addCredential(lab, { profile: first.profile });
    const other = await enroll(first, names);
    const real = await enroll(second, names);
    await lab.api.updateCredential({ name: second.name, profile: 'ipsec-gateway' });
    expect(await grantOf(await renew(other))).toEqual(CLIENT_FOR_AN_HOUR);
    expect(await grantOf(await renew(real))).toEqual(GATEWAY_FOR_A_YEAR);
  });

  test("the gateway does not wait for the renewal window of the other's certificate", async () => {
    const names = newNames();
    await enroll(await narrowCredential(), names);
    const profile = await addProfile(lab, { from: 'ipsec-gateway', renewalWindowPercent: 20 });
    const wide = await addCredential(lab, { profile });
    expect(await grantOf(await enroll(wide, names))).toEqual(GATEWAY_FOR_A_YEAR);
    await expect(enroll(wide, names)).rejects.toThrow(/allows renewal from 20%/);
  });

  test("the other's key does not get the gateway's spent credential past its limit", async () => {
    const [names, narrow] = [newNames(), await narrowCredential()];
    const once = await addCredential(lab, { profile: 'ipsec-gateway', maxUses: 1 });
    const real = await enroll(once, names);
    const other = await enroll(narrow, names);
    await lab.api.revokeCertificate({ ...idOf(real), reason: 'superseded' });
    const { key } = await renew(other);
    await lab.api.deleteCredential({ name: narrow.name });
    await lab.api.deleteProfile({ name: narrow.profile });
    lab.clock.advance(2 * MINUTE);
    await expect(enroll(once, { ...names, key })).rejects.toThrow(/no use left/);
  });

  test("a device under a narrow credential's terms still renews by password with new keys", async () => {
    const [gateway, narrow] = [await gatewayMadeAhead(), await narrowCredential()];
    const first = await enroll(narrow, gateway);
    const second = await enroll(narrow, gateway);
    expect((await deviceOf(first)).renewals).toMatchObject([{ serial: second.serial }]);
  });
});
