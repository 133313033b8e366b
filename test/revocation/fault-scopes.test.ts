// Faults that strike only one source, or one path.
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { PROTOCOL_NAMES, PROTOCOLS } from '../../lib/protocols/index.js';
import { cliFor } from '../support/cli.js';
import { cmpEnroll } from '../support/cmp.js';
import { addDevice, labForFile, uniqueName } from '../support/enrollment.js';
import { BINDINGS } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { check, deviceWithCertificate } from '../support/status-checks.js';
import { downloadCrl, openssl, send } from './clients.js';

needs('openssl', 'openssl');

const HUB = '127.0.0.2';
const OTHER = '127.0.1.2';
const PROXY = '127.0.0.9';

describe.each(BINDINGS)('fault scopes over the %s binding', (binding) => {
  const lab = labForFile({ binding, trustedProxies: [PROXY] });
  const cli = cliFor(lab);
  let hub, spoke;
  beforeAll(async () => {
    hub = await addDevice(lab, { address: `${HUB}:500` });
    spoke = await deviceWithCertificate(lab);
    await lab.api.updateAuthority({
      name: 'lab',
      ocsp: { extraPaths: ['/pki/status', '/ocsp/lab2'] },
      crl: { extraPaths: ['/CertEnroll/Lab CA.crl'] },
    });
  });
  afterEach(async () => void (await lab.api.clearFaults({})));

  const setFault = (fault) => lab.api.createFault({ protocol: 'ocsp', kind: 'unknown', ...fault });
  const firedOf = async ({ id }) => (await lab.api.getFault({ id })).fired;
  const statusFor = (asking) => check(lab, [spoke], asking);

  describe('source', () => {
    test.each([HUB, '::ffff:127.0.0.2', '127.0.0.77/24', '::ffff:127.0.0.0/120', 'the device'])(
      '%s is struck, and others neither use the fault up nor get its answer',
      async (given) => {
        const source = given === 'the device' ? hub.name : given;
        const fault = await setFault({ source, times: 2 });
        expect(fault.warnings).toEqual([]);
        const answers = [];
        for (const from of [OTHER, HUB, OTHER, HUB, HUB]) answers.push(await statusFor({ from }));
        expect(answers).toEqual(['good', 'unknown', 'good', 'unknown', 'good']);
      },
    );

    test('a device stands for its address at the time of the request', async () => {
      const { name } = await addDevice(lab, { address: '127.0.0.3' });
      await setFault({ source: name });
      await lab.api.updateDevice({ name, address: '127.0.0.4' });
      expect(await statusFor({ from: '127.0.0.3' })).toBe('good');
      expect(await statusFor({ from: '127.0.0.4' })).toBe('unknown');
    });

    test('an IPv6 network strikes what a trusted proxy forwards from it', async () => {
      expect((await setFault({ source: '2001:DB8:0::5/64' })).source).toBe('2001:db8::/64');
      const forwarded = (source) =>
        statusFor({ from: PROXY, headers: { 'x-forwarded-for': source } });
      expect(await forwarded('2001:db8::99')).toBe('unknown');
      expect(await forwarded('2001:db8:1::99')).toBe('good');
      expect(await forwarded('fe80::1%eth0')).toBe('good');
    });

    test('one hub gets a spoiled CRL, and OpenSSL elsewhere a true one', async () => {
      const fault = await setFault({ protocol: 'crl', kind: 'not-yet-valid', source: hub.name });
      const lastUpdate = async (file: string) =>
        Date.parse((await openssl('crl', '-in', file, '-noout', '-lastupdate')).split('=')[1]);
      const spoiled = await send(lab.url, '/crl/lab.crl', { from: HUB });
      const { file, text } = await downloadCrl(lab.url, '/crl/lab.crl', save(lab.caPem));
      expect(text).toContain('verify OK');
      expect(await lastUpdate(save(spoiled.body))).toBeGreaterThan(Date.now());
      expect(await lastUpdate(file)).toBeLessThanOrEqual(Date.now());
      expect(await firedOf(fault)).toBe(1);
    });

    test('a front end that tells no source or path fires no scoped fault', async () => {
      await setFault({ source: '0.0.0.0/0' });
      await setFault({ path: '/ocsp' });
      expect(await lab.api.takeFault({ protocol: 'ocsp', kinds: ['unknown'] })).toEqual({});
    });
  });

  describe('path', () => {
    const PATHS = ['/ocsp', '/ocsp/lab', '/ocsp/lab2', '/pki/status'];

    test.each(PATHS)('%s is struck by POST and by GET, and no other', async (scope) => {
      expect((await setFault({ path: scope })).warnings).toEqual([]);
      for (const method of ['POST', 'GET']) {
        const answers = await Promise.all(PATHS.map((path) => statusFor({ path, method })));
        expect(answers).toEqual(PATHS.map((path) => (path === scope ? 'unknown' : 'good')));
      }
    });

    test('spellings of one path are one, and other paths leave the fault alone', async () => {
      const fault = await setFault({ kind: 'http-error', path: '/OCSP//lab/' });
      for (const path of ['/ocsp/typo', '/ocsp/lab/%00', `/ocsp/lab/${'x'.repeat(5000)}`]) {
        expect(await statusFor({ path })).toMatch(/^(good|HTTP 404)$/);
      }
      expect((await send(lab.url, '/ocsp/garbage')).status).toBe(200);
      expect(await firedOf(fault)).toBe(0);
      expect(await statusFor({ path: '//Ocsp/lab/' })).toBe('HTTP 503');
      expect((await send(lab.url, '/ocsp/lab/garbage')).status).toBe(503);
    });

    test('one URL of a CRL fails, and the other is served', async () => {
      const path = '/CertEnroll/Lab%20CA.crl';
      expect((await setFault({ protocol: 'crl', kind: 'http-error', path })).warnings).toEqual([]);
      expect((await send(lab.url, path)).status).toBe(503);
      expect((await send(lab.url, '/crl/lab.crl')).status).toBe(200);
    });

    const overHttp = PROTOCOL_NAMES.filter((name) => !PROTOCOLS[name].needsTls);
    test.each(overHttp)('a fault fires at each path that %s lists', async (protocol) => {
      await setFault({ protocol, kind: 'http-error', status: 418 });
      await lab.api.updateAuthority({ name: 'lab', crl: { delta: true }, acme: { enabled: true } });
      for (const pattern of PROTOCOLS[protocol].servedPaths) {
        const path = pattern
          .replace('<ca>', 'lab')
          .replace('*', protocol === 'acme' ? 'new-nonce' : 'more');
        const query = protocol === 'scep' ? '?operation=GetCACaps' : '';
        const method = protocol === 'cmp' || protocol === 'ocsp' ? 'POST' : 'GET';
        expect((await send(lab.url, path + query, { method })).status, path).toBe(418);
      }
    });
  });

  describe.each([
    ['scep', 'reject'],
    ['scep', 'bad-signature'],
    ['cmp', 'reject'],
    ['cmp', 'drop-reply'],
  ])('%s %s', (protocol, kind) => {
    async function enrollsAt(path: string) {
      const url = lab.url + path;
      const secret = { reference: 'default', secret: lab.password };
      const attempt =
        protocol === 'scep'
          ? (await scepDevice(lab, { url })).enroll().then(({ status }) => status === 'SUCCESS')
          : cmpEnroll(url, secret, { subject: `CN=${uniqueName('gw')}` }).then(() => true);
      return attempt.catch(() => false);
    }

    test('keeps to its source and its path', async () => {
      const elsewhere = await setFault({ protocol, kind, source: hub.name });
      const here = await setFault({
        protocol,
        kind,
        source: '127.0.0.1',
        path: `/${protocol}/lab`,
      });
      expect(await enrollsAt(`/${protocol}`)).toBe(true);
      expect(await enrollsAt(`/${protocol}/lab`)).toBe(false);
      expect([await firedOf(elsewhere), await firedOf(here)]).toEqual([0, 1]);
    });
  });

  test('revoked lies only about the good certificates in its scope', async () => {
    const [bystander, gone] = [await deviceWithCertificate(lab), await deviceWithCertificate(lab)];
    await lab.api.revokeCertificate({ authority: 'lab', serial: gone.serial });
    await setFault({ kind: 'revoked', device: spoke.name, times: 1 });
    expect(await check(lab, [bystander, spoke])).toBe('good,revoked');

    const fault = await setFault({ kind: 'revoked' });
    expect(await check(lab, [gone])).toBe('revoked');
    expect(await firedOf(fault)).toBe(0);
  });

  test('a scope that cannot match warns on standard error, and is set all the same', async () => {
    const named = await addDevice(lab, { address: 'gw.example.net' });
    const [twin] = await Promise.all([1, 2].map(() => addDevice(lab, { address: '192.0.2.7' })));
    for (const [flags, warning] of [
      ['ocsp drop --device nobody', 'There is no device "nobody"'],
      ['crl drop --source nobody', 'There is no device "nobody"'],
      [`scep drop --source ${named.name}`, 'has no IP address'],
      [`cmp drop --source ${twin.name}`, 'has the address 192.0.2.7 too'],
      ['ocsp drop --path /ocsp/lab3', 'No OCSP request is served at /ocsp/lab3'],
      ['crl drop --path /ca/lab.crt', 'No CRL request is served at /ca/lab.crt'],
    ]) {
      const { status, stderr } = await cli.run(`fault set ${flags}`);
      expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining(warning) });
    }
    const sound = await cli.run(`fault set ocsp drop --source ${hub.name} --path /ocsp/lab`);
    expect(sound.stderr).toBe('');
    expect(await cli.ok('fault list')).toContain(`from ${hub.name} at /ocsp/lab`);
  });

  test.each([
    [{ source: '10.0.0.0/33' }, '"source" must be an IP address, a network'],
    [{ path: 'http://pki.example.net/ocsp' }, '"path" must be the path of a URL'],
    [{ path: '/scep?operation=GetCACaps' }, 'with no host or query'],
  ])('%o is refused', async (scope, message) => {
    await expect(setFault(scope)).rejects.toThrow(message);
  });
});
