import { describe, expect, test } from 'vitest';
import { altNamesFromLists, encodeAltNames } from '../../lib/pkix/alt-names.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { refuseServerNames } from '../../services/ca/devices/server-names.js';
import { addCredential, labForFile } from '../support/enrollment.js';
import { issue } from '../support/requests.js';
import { scepDevice } from '../support/scep.js';

describe('the rule', () => {
  const serverNames = ['pki.lab.example', '192.0.2.10', '2001:db8::10'];
  const check =
    ({ cn = 'gw1', ...lists }) =>
    () => {
      const names = {
        subject: parseNameText(`CN=gw0,CN=${cn}`),
        altNames: encodeAltNames(altNamesFromLists(lists)),
      };
      refuseServerNames({ address: { serverNames } } as never, names);
    };

  test.each([
    { dns: ['gw1.lab.example', 'PKI.Lab.Example.'] },
    { dns: ['*.lab.example'] },
    { dns: ['p*i.lab.example'] },
    { dns: ['*.*.example'] },
    { dns: ['192.0.2.10'] },
    { ip: ['192.0.2.10'] },
    { ip: ['::ffff:192.0.2.10'] },
    { ip: ['2001:db8:0:0:0:0:0:10'] },
    { cn: 'pki.lab.example', dns: ['gw1.lab.example'] },
    { cn: 'pki.lab.example\\00.gw1.example' },
    { cn: 'ｐｋｉ.lab.example' },
    { cn: '*' },
    { cn: '0xc000020a' },
    { cn: '192.0.522' },
    { cn: '[2001:DB8:0::10]' },
  ])('refuses %j', (names) => expect(check(names)).toThrow("this server's own"));

  test.each([
    { dns: ['gw1.pki.lab.example', 'lab.example', 'xpki.lab.example'] },
    { dns: ['*.pki.lab.example', 'gw*.lab.example'] },
    { ip: ['192.0.2.100', '2001:db8::1'] },
    { cn: 'admin@pki.lab.example', email: ['admin@pki.lab.example'] },
  ])('allows %j', (names) => expect(check(names)).not.toThrow());
});

describe('in a lab that turns HTTPS on', () => {
  const lab = labForFile();

  test('no authority enrolls, renews or approves its names, and earlier holders are named', async () => {
    await lab.api.createAuthority({ name: 'other', subject: 'CN=Other', key: 'rsa-2048' });
    const atOther = async (settings = {}) => ({
      url: `${lab.url}/scep/other`,
      ...(await addCredential(lab, { authority: 'other', ...settings })),
    });
    const earlier = await scepDevice(lab, { ...(await atOther()), dns: ['*.lab.example'] });
    const serial = formatSerial((await earlier.enroll()).certificate!.serial);
    const manual = await atOther({ approval: 'manual' });
    await (await scepDevice(lab, { ...manual, ip: ['127.0.0.1'] })).enroll();

    await lab.restart({ publicTlsUrl: 'https://pki.lab.example' });
    const refusal = { failInfoText: expect.stringContaining('covers pki.lab.example') };
    expect(await earlier.renew()).toMatchObject(refusal);
    const newcomer = await scepDevice(lab, { subject: 'CN=pki.lab.example' });
    expect(await newcomer.enroll()).toMatchObject(refusal);
    const [{ id }] = (await lab.api.listRequests({})).requests;
    await expect(lab.api.approveRequest({ id })).rejects.toThrow('covers 127.0.0.1');

    // A proxy needs one, and an administrator may issue it.
    await issue(lab.api, 'CN=pki.lab.example');
    const warnings = async () => (await lab.api.getSystemWarnings({})).warnings;
    expect(await warnings()).toEqual([expect.stringContaining(`${serial} covers pki.lab.example`)]);
    await lab.api.revokeCertificate({ authority: 'other', serial });
    expect(await warnings()).toEqual([]);
  });
});
