// Format 1 let revoked certificates verify. Its labs must not go on doing so.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { crlOf, entriesOf } from '../revocation/support.js';
import { needs } from '../support/programs.js';
import { requestPem } from '../support/requests.js';
import { downloadCrl } from './crl-download.js';
import { answersOf } from './formats.js';
import { openReleasedLab, WAYS, type ReleasedLab } from './open-lab.js';
import { crlNumberOf, verdictOn } from './openssl.js';

needs('openssl', 'openssl');

describe.each(WAYS)('a lab opened from its %s', (way) => {
  let lab: ReleasedLab;
  beforeAll(async () => void (lab = await openReleasedLab(way)));
  afterAll(() => lab?.stop());

  /** What OpenSSL makes of one of an intermediate's certificates, by its parent's CRL. */
  async function verdictOnCa({ certificate }, parent: string) {
    const { chain } = answersOf(1)[`/authorities/${parent}`];
    return verdictOn(lab, certificate, chain, await downloadCrl(lab, parent));
  }

  test("the successor's CRL lists what was revoked before the rollover", async () => {
    const { successor, revoked, crl, successorCrl } = lab.released.rolledOver;
    const mended = await crlOf(lab, successor);
    expect(entriesOf(mended)).toEqual([`${revoked.serial} keyCompromise`]);
    for (const earlier of [crl, successorCrl]) {
      expect(mended.number).toBeGreaterThan(await crlNumberOf(earlier));
    }
  });

  test("a compromise of an authority's earlier certificate reaches the current one", async () => {
    const { authority, parent, current, leaf } = lab.released.renewedCa;
    expect(await verdictOnCa(current, parent)).toBe('certificate revoked');
    expect(await lab.api.getAuthority({ name: authority })).toMatchObject({
      state: 'revoked',
      verifies: false,
    });
    expect(await lab.api.getCertificate({ authority, serial: leaf.serial })).toMatchObject({
      status: 'valid',
      usable: false,
    });
    await expect(
      lab.api.issueCertificate({ authority, csr: await requestPem('CN=too-late') }),
    ).rejects.toMatchObject({ code: 'authorityUnusable' });
  });

  test('an authority whose earlier certificate still verifies says so', async () => {
    const { authority, parent, earlier, current } = lab.released.halfRevokedCa;
    expect(await verdictOnCa(current, parent)).toBe('certificate revoked');
    expect(await verdictOnCa(earlier, parent)).toBe('OK');
    expect(await lab.api.getAuthority({ name: authority })).toMatchObject({
      state: 'revoked',
      verifies: true,
      certificates: [
        { serial: current.serial, verifies: false },
        { serial: earlier.serial, verifies: true },
      ],
    });
  });
});
