// A certificate is never wider, in usages, lifetime, keys or names, than whatever authorized it.
import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import {
  addCredential,
  addProfile,
  labForFile,
  newKey,
  uniqueName,
} from '../support/enrollment.js';
import { clientFor, grantOf, newNames, PROTOCOLS } from './clients.js';
import { CLIENT_FOR_AN_HOUR, GATEWAY_FOR_A_YEAR, NARROW, partiesIn } from './parties.js';

const lab = labForFile();

const { narrowCredential, gatewayMadeAhead, issuedByHand, deviceOf } = partiesIn(lab);

describe.each(PROTOCOLS)('over %s', (protocol) => {
  const { enroll, renew } = clientFor(protocol, lab);

  describe("a narrow credential with a device's names", () => {
    test('gets its own terms from a device made ahead, and so do its renewals', async () => {
      const gateway = await gatewayMadeAhead();
      const narrow = await narrowCredential();
      await expect(enroll(narrow, { ...gateway, key: await newKey() })).rejects.toThrow(/rsa-2048/);

      const first = await enroll(narrow, gateway);
      expect(await grantOf(first)).toEqual(CLIENT_FOR_AN_HOUR);
      const { warnings } = await lab.api.getCertificate({ authority: 'lab', serial: first.serial });
      expect(warnings.join()).toContain("not for the device's own terms");

      await expect(renew(first, await newKey())).rejects.toThrow(/rsa-2048/);
      expect(await grantOf(await renew(await renew(first)))).toEqual(CLIENT_FOR_AN_HOUR);
    });

    test('takes nothing from a device made ahead that enrolls later', async () => {
      const gateway = await gatewayMadeAhead();
      const squatter = await enroll(await narrowCredential(), gateway);
      const real = await enroll(gateway, { ...gateway, key: await newKey() });
      expect(await grantOf(real)).toEqual(GATEWAY_FOR_A_YEAR);

      expect(await grantOf(await renew(squatter))).toEqual(CLIENT_FOR_AN_HOUR);
      expect((await deviceOf(real)).serial).toBe(real.serial);
      expect(await grantOf(await renew(real))).toEqual(GATEWAY_FOR_A_YEAR);
    });

    test("leaves an enrolled gateway's terms, certificate and verdicts alone", async () => {
      const names = newNames();
      const wide = await addCredential(lab, { profile: 'ipsec-gateway', triggerPercent: 20 });
      const real = await enroll(wide, names);
      const before = await deviceOf(real);

      const other = await enroll(await narrowCredential({ triggerPercent: 50 }), names);
      expect(await grantOf(other)).toEqual(CLIENT_FOR_AN_HOUR);
      expect(await grantOf(await renew(other))).toEqual(CLIENT_FOR_AN_HOUR);
      const { credential, serial, renewalDueAt, triggerPercent } = before;
      const unchanged = { credential, serial, renewalDueAt, triggerPercent, renewals: [] };
      expect(await deviceOf(real)).toMatchObject(unchanged);

      const renewed = await renew(real);
      expect(await grantOf(renewed)).toEqual(GATEWAY_FOR_A_YEAR);
      expect((await deviceOf(real)).renewals).toMatchObject([{ previousSerial: real.serial }]);
    });

    test("does not get the gateway's certificate revoked as replaced", async () => {
      const names = newNames();
      const real = await enroll(await addCredential(lab, { profile: 'ipsec-gateway' }), names);
      await renew(await enroll(await narrowCredential({}, { revokeReplaced: true }), names));
      const { status } = await lab.api.getCertificate({ authority: 'lab', serial: real.serial });
      expect(status).toBe('valid');
    });

    test('does not renew into wider terms after it took the name first', async () => {
      const names = newNames();
      const squatter = await enroll(await narrowCredential(), names);
      const real = await enroll(await addCredential(lab, { profile: 'ipsec-gateway' }), names);
      expect(await grantOf(real)).toEqual(GATEWAY_FOR_A_YEAR);

      await expect(renew(squatter, await newKey())).rejects.toThrow(/rsa-2048/);
      expect(await grantOf(await renew(await renew(squatter)))).toEqual(CLIENT_FOR_AN_HOUR);
      expect(await grantOf(await renew(real))).toEqual(GATEWAY_FOR_A_YEAR);
    });

    test('is held to the names that its profile allows', async () => {
      const narrow = await narrowCredential({}, { allowedNames: ['dns:example.org'] });
      await expect(enroll(narrow, await gatewayMadeAhead())).rejects.toThrow(/example\.org/);
    });

    test('gets no more when an administrator approves its request', async () => {
      const gateway = await gatewayMadeAhead();
      const narrow = await narrowCredential({ approval: 'manual' });
      await expect(enroll(narrow, gateway)).rejects.toThrow(/waiting/);
      const [{ id }] = (await lab.api.listRequests({})).requests;
      const { serial } = await lab.api.approveRequest({ id });
      const { pem } = await lab.api.getCertificate({ authority: 'lab', serial: serial! });
      const certificate = { der: new X509Certificate(pem!).raw };
      expect(await grantOf({ certificate })).toEqual(CLIENT_FOR_AN_HOUR);
    });
  });

  describe('a certificate renews into no wider one', () => {
    test('after its credential is deleted, and its profile then cannot be', async () => {
      const narrow = await narrowCredential();
      const first = await enroll(narrow, newNames());
      await lab.api.deleteCredential({ name: narrow.name });
      await expect(lab.api.deleteProfile({ name: narrow.profile })).rejects.toThrow(/device/);
      expect(await grantOf(await renew(first))).toEqual(CLIENT_FOR_AN_HOUR);
    });

    test('after the profile of a squatter is deleted', async () => {
      const narrow = await narrowCredential();
      const gateway = await gatewayMadeAhead();
      const squatter = await enroll(narrow, gateway);
      await lab.api.deleteCredential({ name: narrow.name });
      await lab.api.deleteProfile({ name: narrow.profile });

      await expect(renew(squatter, await newKey())).rejects.toThrow(/rsa-2048/);
      expect(await grantOf(await renew(await renew(squatter)))).toEqual(CLIENT_FOR_AN_HOUR);
    });

    test('if it was issued by hand with a profile that is gone', async () => {
      const profile = await addProfile(lab, NARROW);
      const held = await issuedByHand(newNames(), { profile });
      await lab.api.deleteProfile({ name: profile });
      await expect(renew(held, await newKey())).rejects.toThrow(/rsa-2048/);
      expect(await grantOf(await renew(await renew(held)))).toEqual(CLIENT_FOR_AN_HOUR);
    });

    test('if it was issued by hand for less than its profile allows', async () => {
      const held = await issuedByHand(newNames(), { profile: 'ipsec-gateway', lifetime: '2h' });
      expect((await grantOf(await renew(await renew(held)))).lifetime).toBe('2h');
    });

    test("if it was issued by hand in a gateway's names", async () => {
      const { subject, dns } = await gatewayMadeAhead();
      const held = await issuedByHand({ subject, dns }, { profile: await addProfile(lab, NARROW) });
      expect(await grantOf(await renew(await renew(held)))).toEqual(CLIENT_FOR_AN_HOUR);
    });
  });

  describe('what is meant to widen or narrow still does', () => {
    test("a credential that names no profile takes the device's", async () => {
      const profile = await addProfile(lab, { extendedKeyUsages: ['serverAuth'], lifetime: '90d' });
      const first = await enroll(await addCredential(lab), await gatewayMadeAhead({ profile }));
      const expected = { server: true, client: false, lifetime: '90d' };
      expect(await grantOf(first)).toEqual(expected);
      expect(await grantOf(await renew(first))).toEqual(expected);
    });

    test("but its lifetime still bounds the device's", async () => {
      const gateway = await gatewayMadeAhead({ lifetime: '90d' });
      const first = await enroll(await addCredential(lab, { lifetime: '2h' }), gateway);
      expect(await grantOf(first)).toEqual({ ...GATEWAY_FOR_A_YEAR, lifetime: '2h' });
      expect((await grantOf(await renew(first))).lifetime).toBe('2h');
    });

    test("a device's shorter lifetime holds under a wider credential", async () => {
      const gateway = await gatewayMadeAhead({ lifetime: '30m' });
      const first = await enroll(await narrowCredential(), gateway);
      expect(await grantOf(first)).toEqual({ ...CLIENT_FOR_AN_HOUR, lifetime: '30m' });
    });

    test("an administrator's change to a device holds from its next renewal", async () => {
      const narrow = await narrowCredential();
      const first = await enroll(narrow, newNames());
      const { name } = await deviceOf(first);
      await lab.api.updateDevice({ name, profile: 'ipsec-gateway' });
      const widened = await renew(first);
      expect(await grantOf(widened)).toEqual(GATEWAY_FOR_A_YEAR);

      await lab.api.updateDevice({ name, profile: narrow.profile, lifetime: '10m' });
      expect(await grantOf(await renew(widened))).toEqual({
        ...CLIENT_FOR_AN_HOUR,
        lifetime: '10m',
      });
    });

    test("and does not reach another's certificate in its names", async () => {
      const names = newNames();
      const real = await enroll(await addCredential(lab, { profile: 'ipsec-gateway' }), names);
      const other = await enroll(await narrowCredential(), names);
      await lab.api.updateDevice({ name: (await deviceOf(real)).name, lifetime: '90d' });
      expect((await grantOf(await renew(real))).lifetime).toBe('90d');
      expect(await grantOf(await renew(other))).toEqual(CLIENT_FOR_AN_HOUR);
    });

    test("a change to a credential reaches its devices' renewals", async () => {
      const narrow = await narrowCredential();
      const first = await enroll(narrow, newNames());
      await lab.api.updateCredential({ name: narrow.name, profile: 'ipsec-gateway' });
      expect(await grantOf(await renew(first))).toEqual(GATEWAY_FOR_A_YEAR);
    });

    test('also where the credential was narrower than the device', async () => {
      const gateway = await gatewayMadeAhead();
      const credential = await addCredential(lab, { profile: 'vpn-user', lifetime: '90d' });
      const first = await enroll(credential, gateway);
      await lab.api.updateCredential({ name: credential.name, lifetime: '1h' });
      const second = await renew(first);
      expect((await grantOf(second)).lifetime).toBe('1h');
      lab.clock.advance(2 * MINUTE);
      const byPassword = await enroll(credential, { ...gateway, key: second.key });
      expect((await grantOf(byPassword)).lifetime).toBe('1h');
    });

    test('a certificate that its CA cut short renews for as long as it was meant to', async () => {
      const authority = uniqueName('ca');
      await lab.api.createAuthority({
        name: authority,
        subject: `CN=${authority}`,
        lifetime: '30d',
      });
      const held = await issuedByHand(newNames(), { authority, lifetime: '90d' });
      expect((await grantOf(held)).lifetime).toBe('30d');
      await lab.api.renewAuthority({ name: authority, lifetime: '10y' });
      expect((await grantOf(await renew(await renew(held)))).lifetime).toBe('90d');
    });

    test('a device that keeps its key may move to a narrower credential', async () => {
      const names = newNames();
      const first = await enroll(await addCredential(lab, { profile: 'ipsec-gateway' }), names);
      const narrow = await narrowCredential();
      lab.clock.advance(2 * MINUTE);
      const second = await enroll(narrow, { ...names, key: first.key });
      expect(await grantOf(second)).toEqual(CLIENT_FOR_AN_HOUR);
      expect(await deviceOf(first)).toMatchObject({
        credential: narrow.name,
        serial: second.serial,
      });
    });
  });

  test('the ceiling of a certificate outlasts a rollover of its authority', async () => {
    const authority = uniqueName('ca');
    await lab.api.createAuthority({ name: authority, subject: `CN=${authority}` });
    const gateway = await gatewayMadeAhead({ authority });
    const squatter = await enroll(await narrowCredential({ authority }), { ...gateway, authority });
    await lab.api.rollOverAuthority({ name: authority, switchIn: '0s' });
    expect(await grantOf(await renew(squatter))).toEqual(CLIENT_FOR_AN_HOUR);
  });
});

describe('of credentials with one password', () => {
  const { enroll } = clientFor('scep', lab);

  test("one that names no profile does not give the device's longer lifetime", async () => {
    const older = await addCredential(lab, { profile: 'ipsec-gateway' });
    await addCredential(lab, { secret: older.password });
    const held = await enroll(older, await gatewayMadeAhead({ lifetime: '3y' }));
    expect(await grantOf(held)).toEqual(GATEWAY_FOR_A_YEAR);
  });

  test('the shorter lifetime decides where neither is narrower', async () => {
    const older = await narrowCredential();
    await addCredential(lab, { secret: older.password, profile: 'tls-server' });
    expect(await grantOf(await enroll(older, newNames()))).toEqual(CLIENT_FOR_AN_HOUR);
  });
});
