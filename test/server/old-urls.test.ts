// Extra paths and ports, with the front ends apart from the CA.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { certificateOf, issue, newRequest, openssl, post, send } from '../revocation/clients.js';
import { addCa } from '../revocation/support.js';
import { cliFor, startCli } from '../support/cli.js';
import { cmpEnroll } from '../support/cmp.js';
import { lastExchange } from '../support/exchanges.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { freePort, save } from '../support/scratch.js';

let lab: Lab;
let oldUrl: string;
let oldPem: string;
let secret: string;

beforeAll(async () => {
  const extraPort = await freePort();
  oldUrl = `http://127.0.0.1:${extraPort}`;
  lab = await startLab({ binding: 'grpc', extraPorts: [extraPort] });
  oldPem = (await addCa(lab, 'old')).pem!;
  await cliFor(lab).ok([
    ...['ca', 'update', 'old', '--crl-delta'],
    ...['--scep-extra-paths', '/CertSrv/mscep/mscep.dll,/scep/Root,/scep/a.b,/ca,/'],
    ...['--cmp-extra-paths', '/pkix/,/cmp/alias,/,/ca/cmp'],
    ...['--ocsp-extra-paths', '/', '--crl-extra-paths', '/CertEnroll/Old CA(1).crl,/'],
    ...['--crl-extra-delta-paths', '/CertEnroll/Old CA(1)+.crl'],
    ...['--extra-issuer-paths', '/CertEnroll/dc1_Old%2C CA(1).crt,/cacert.pem'],
  ]);
  ({ secret } = await lab.api.createCredential({ name: 'old', authority: 'old' }));
});
afterAll(() => lab.stop());

const subjectOf = (pem: string) => certificateOf(pem).subject;

test.each([
  '/certsrv/mscep/mscep.dll',
  '/CERTSRV/mscep/mscep.dll/pkiclient.exe',
  '/scep/Root/',
  '/scep/a.b',
  '/ca/cgi-bin/pkiclient.exe',
  '/',
])('SCEP enrolls and renews at %s', async (path) => {
  const device = await enrolledScepDevice(lab, { url: oldUrl + path, password: secret });
  expect((await device.renew({ method: 'POST' })).status).toBe('SUCCESS');
  expect(device.certificate.issuer).toEqual(subjectOf(oldPem));
  expect(await lastExchange(lab)).toMatchObject({
    authority: 'old',
    request: { startLine: expect.stringContaining(path) },
  });
});

test('built-in paths lead where they did', async () => {
  for (const path of ['/scep/lab', '/scep']) {
    expect((await fetchScepServer(oldUrl + path)).ca.subject).toEqual(subjectOf(lab.caPem));
  }
  expect(String((await send(oldUrl, '/scep/typo?operation=GetCACert')).body)).toContain('"typo"');
  expect((await send(oldUrl, '/elsewhere?operation=GetCACert')).status).toBe(404);
});

test.each(['/pkix', '/cmp/alias', '/', '/ca/cmp'])('openssl cmp enrolls at %s', async (path) => {
  needs('openssl', 'openssl');
  const [{ key }, out] = [await newRequest(), save('')];
  const output = await openssl(
    ...[
      'cmp',
      '-config',
      '',
      '-cmd',
      'ir',
      '-server',
      oldUrl + path,
      '-ref',
      'old',
      '-secret',
      `pass:${secret}`,
    ],
    ...['-newkey', key, '-subject', `/CN=gw${path.length}`, '-certout', out],
  );
  expect(await openssl('verify', '-CAfile', save(oldPem), out), output).toContain(': OK');
  expect((await lastExchange(lab)).authority).toBe('old');
});

test("a request that shows no sign of its protocol gets that protocol's answer", async () => {
  await lab.api.updateAuthority({ name: 'lab', scep: { extraPaths: ['/bare'] } });
  const { der } = await (await scepDevice(lab)).build();
  await send(oldUrl, '/bare', { body: der });
  expect(await lastExchange(lab)).toMatchObject({ protocol: 'scep', outcome: 'ok' });
  expect(String((await send(oldUrl, '/pkix')).body)).toContain('CMP takes POST');
});

test("AD CS's files are served however their paths are spelled", async () => {
  const bodyAt = async (path: string) => (await send(oldUrl, path)).body;
  expect(parseCrl(await bodyAt('/certenroll/old%20ca(1).crl')).baseNumber).toBeUndefined();
  for (const path of ['/CertEnroll/Old%20CA(1)+.crl', '/CERTENROLL/old%20ca%281%29%2B.CRL']) {
    expect(parseCrl(await bodyAt(path)).baseNumber).toBeDefined();
  }
  expect(await bodyAt('/CertEnroll/dc1_Old,%20CA(1).crt')).toEqual(certificateOf(oldPem).der);
  expect(String(await bodyAt('/cacert.pem'))).toBe(oldPem);
});

test('OCSP shares a path with SCEP, CMP and a CRL', async () => {
  const { certId } = await issue(lab, 'old');
  expect((await post(oldUrl, encodeOcspRequest([certId]), '/')).answers[0].status).toBe('good');
  expect(parseCrl((await send(oldUrl, '/')).body).issuer).toEqual(subjectOf(oldPem));
});

test('a fault fires at one extra path alone', async () => {
  const path = '/CertEnroll/Old%20CA(1)+.crl';
  const { warnings } = await lab.api.createFault({
    protocol: 'crl',
    kind: 'http-error',
    path,
    times: 1,
  });
  expect(warnings).toEqual([]);
  expect((await send(oldUrl, '/crl/old.delta.crl')).status).toBe(200);
  expect((await send(oldUrl, path)).status).toBe(503);

  const scep = {
    protocol: 'scep',
    kind: 'http-error',
    path: '/ca/pkiclient.exe',
    times: 1,
  } as const;
  expect((await lab.api.createFault(scep)).warnings).toEqual([]);
  expect((await send(oldUrl, '/ca/pkiclient.exe?operation=GetCACaps')).status).toBe(503);
});

test.each([
  [{ scep: { extraPaths: ['/scep/ROOT/'] } }, 'The SCEP service of "old" is served'],
  [{ scep: { extraPaths: ['/scep/old/x'] } }, 'The SCEP service of "old" is served'],
  [{ cmp: { extraPaths: ['/.well-known/cmp/p/old'] } }, 'The CMP service of "old" is served'],
  [{ cmp: { extraPaths: ['/scep/x'] } }, 'below /scep'],
  [{ scep: { extraPaths: ['/healthz'] } }, 'below /healthz'],
  [{ extraIssuerPaths: ['/certenroll/old ca(1)%2b.crl'] }, 'The delta CRL of "old" is served'],
  [{ crl: { extraDeltaPaths: ['/crl/lab.crl'] } }, 'The CRL of "lab" is served'],
  [{ crl: { extraPaths: ['/ca/old.cer'] } }, 'The certificate of "old" is served'],
  [{ crl: { extraPaths: ['/x'], extraDeltaPaths: ['/X'] } }, 'is served at /X'],
])('%j is refused', async (settings, reason) => {
  await expect(lab.api.updateAuthority({ name: 'lab', ...settings })).rejects.toThrow(reason);
});

test("a new authority cannot take another's extra path by its name", async () => {
  await expect(addCa(lab, 'Root')).rejects.toThrow(
    'The SCEP service of "old" is served at /scep/Root, so the SCEP service of "Root" cannot be.',
  );
});

test('a clash that is already stored stands in the way of nothing', async () => {
  await addCa(lab, 'clashing');
  await lab.database`
    update authorities set settings = '{"crl": {"extraPaths": ["/ca/lab.crt"]}}' where name = 'clashing'`;
  const { crl } = await lab.api.updateAuthority({ name: 'clashing', crl: { delta: true } });
  expect(crl).toMatchObject({ delta: true, extraPaths: ['/ca/lab.crt'] });
  await lab.api.deleteAuthority({ name: 'clashing' });
});

test('an export makes a lab with the same paths', async () => {
  const copy = await startLab();
  try {
    await cliFor(copy).ok(['lab', 'apply', save(await cliFor(lab).ok('lab export'), 'yaml')]);
    const { pem, crl, cmp } = await copy.api.getAuthority({ name: 'old' });
    expect([crl?.extraDeltaPaths, cmp?.extraPaths?.[0]]).toEqual([
      ['/CertEnroll/Old CA(1)+.crl'],
      '/pkix/',
    ]);
    expect(String((await send(copy.url, '/cacert.pem')).body)).toBe(pem);
    expect((await fetchScepServer(`${copy.url}/scep/Root`)).ca.der).toEqual(
      certificateOf(pem!).der,
    );
  } finally {
    await copy.stop();
  }
});

test('after a rollover, enrollment reaches the successor and the files stay', async () => {
  const { pem } = await lab.api.rollOverAuthority({
    name: 'old',
    subject: 'CN=New',
    switchIn: '0s',
  });
  const device = await enrolledScepDevice(lab, { url: `${oldUrl}/scep/Root`, password: secret });
  const reply = await cmpEnroll(
    `${oldUrl}/pkix`,
    { reference: 'old', secret },
    { subject: 'CN=later' },
  );
  expect([device.certificate.issuer, reply.certificate.issuer]).toEqual([
    subjectOf(pem!),
    subjectOf(pem!),
  ]);
  expect(String((await send(oldUrl, '/cacert.pem')).body)).toBe(oldPem);
  expect(parseCrl((await send(oldUrl, '/CertEnroll/Old%20CA(1)+.crl')).body).issuer).toEqual(
    subjectOf(oldPem),
  );
});

test.each(['--extra-port', '--ldap-port'])('a port in use is blamed on %s', async (flag) => {
  const { port } = new URL(oldUrl);
  const { status, stderr } = await startCli(`serve --host 127.0.0.1 --port 0 ${flag} ${port}`)
    .ended;
  expect(status).not.toBe(0);
  expect(stderr).toContain(`Port ${port} is already in use.`);
  expect(stderr).toContain(flag);
});

test('--ldap-port without the ocsp service is refused', async () => {
  const { stderr } = await startCli('serve --host 127.0.0.1 --services ca --ldap-port 0').ended;
  expect(stderr).toContain('--ldap-port needs the ocsp service');
});
