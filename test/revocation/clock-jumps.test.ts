import { X509Certificate } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../cli/serve/server.js';
import { addTime } from '../../lib/base/clock.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../lib/base/duration.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import {
  encodeInfoList,
  InfoType,
  readInfoList,
  readRootUpdate,
} from '../../lib/pkix/cmp/information.js';
import { crlEntries } from '../../lib/pkix/crl/reader.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { createLogger } from '../../lib/runtime/log.js';
import { FAILURES_PER_MINUTE, Throttle } from '../../lib/runtime/throttle.js';
import { Pool } from '../../lib/store/pool.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { makeKeyPair, renewing } from '../../lib/tls/server-certificate.js';
import { createAuthority } from '../../services/ca/authorities/create.js';
import { change } from '../../services/ca/context.js';
import { CmpTransaction } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer } from '../support/scep.js';
import { freePort } from '../support/scratch.js';
import { certificateOf, send } from './clients.js';
import { addCa, crlOf, entriesOf, expectRising, leafOf, listedBy } from './support.js';
import { askJava, needsJava } from './validators.js';

const JUMPS = [
  ['60d', 60 * DAY],
  ['2h', 2 * HOUR],
] as const;

const lab = labForFile();

function expectPast(date: Date | string | undefined, clock = lab.clock) {
  expect(new Date(date!).getTime()).toBeLessThanOrEqual(clock.now().getTime());
}

describe.each(JUMPS)('after the clock jumps %s forward and back', (label, jump) => {
  async function whileAhead<Result>(work: () => Promise<Result>) {
    lab.clock.advance(jump);
    return work().finally(() => lab.clock.advance(-jump));
  }

  /** What lasts this long seems to have expired while the clock is ahead. */
  const lifetime = `${jump / 2 / SECOND}s`;

  async function ocspAbout(issuerPem: string, serial: string) {
    const certId = certIdFor(certificateOf(issuerPem), Buffer.from(serial, 'hex'));
    return (await send(lab.url, '/ocsp', { body: encodeOcspRequest([certId]) })).body;
  }

  test('a revocation that seemed expired is back on the CRL, and no date is in the future', async () => {
    const { name } = await addCa(lab, `dropped-${label}`, { crl: { delta: true } });
    const { id, serial } = await leafOf(lab, name, { lifetime });
    await lab.api.revokeCertificate(id);
    const before = await crlOf(lab, name);
    const without = await whileAhead(async () => {
      for (const validity of ['2d', '1d']) {
        await lab.api.updateAuthority({ name, crl: { validity } });
        await crlOf(lab, `${name}.delta`);
      }
      return crlOf(lab, name);
    });
    expect(entriesOf(without)).toEqual([]);

    const [complete, delta] = [await crlOf(lab, name), await crlOf(lab, `${name}.delta`)];
    expect(entriesOf(complete)).toEqual([`${serial} unspecified`]);
    for (const crl of [complete, delta]) {
      expectPast(crl.thisUpdate);
      expectPast(crl.lastModified);
    }
    expectRising([before.thisUpdate, complete.thisUpdate, delta.thisUpdate]);
    expectRising([without.number, complete.number, delta.number]);
    // A delta that applies to the CRL from the jump has to supply what that one left out.
    const appliesToIt = delta.baseNumber! <= without.number!;
    expect(appliesToIt).toBe(jump < DAY);
    expect(entriesOf(delta)).toEqual(appliesToIt ? [`${serial} unspecified`] : []);
  });

  test('Java takes a revocation from the jump as in force, by CRL and by delegated OCSP', async () => {
    needsJava();
    const { name, pem: root } = await addCa(lab, `dated-${label}`, {
      ocsp: { signer: 'delegated' },
    });
    const [revoked, good] = [await leafOf(lab, name), await leafOf(lab, name)];
    await whileAhead(async () => {
      const invalidSince = lab.clock.now().toISOString();
      await lab.api.revokeCertificate({ ...revoked.id, reason: 'superseded', invalidSince });
      await lab.api.updateAuthority({ name, ocsp: { signerLifetime: '20d' } });
      await expect.poll(() => newestAgentOf(name)).toBeGreaterThan(Date.now() + HOUR);
      await ocspAbout(root!, good.serial);
      await crlOf(lab, name);
    });

    const crl = await crlOf(lab, name);
    const cases = [];
    for (const { pem, serial } of [revoked, good]) {
      const path = { pem, roots: [root!] };
      cases.push({ ...path, crl: crl.der }, { ...path, ocsp: await ocspAbout(root!, serial) });
    }
    expect(await askJava(cases)).toEqual(['REVOKED', 'REVOKED', 'OK', 'OK']);
    expectPast([...crlEntries(crl)][0].invalidSince);
    expectPast((await lab.api.getCertificate(revoked.id)).revokedAt);
  });

  async function newestAgentOf(authority: string) {
    const [agent] = (await lab.api.listCertificates({ authority, name: 'responder' })).certificates;
    return Date.parse(agent?.notBefore);
  }

  test('the SCEP RA gets new certificates for the same keys', async () => {
    const { name, urls } = await addCa(lab, `ra-${label}`);
    const { secret } = await lab.api.createCredential({ name, authority: name });
    const ahead = await whileAhead(() => fetchScepServer(urls.scep));
    const server = await fetchScepServer(urls.scep);
    for (const duty of ['signer', 'recipient'] as const) {
      expectPast(server[duty].notBefore);
      expect(server[duty].publicKey.spki).toEqual(ahead[duty].publicKey.spki);
    }
    const device = await enrolledScepDevice(lab, { url: urls.scep, password: secret, server });
    expect(device.certificate.issuer).toEqual(server.ca.subject);
  });

  test('the CMP signer gets a new certificate', async () => {
    needs('openssl', 'openssl');
    const name = `signer-${label}`;
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -days 365`;
    const own = `-subj /CN=${name} -addext keyUsage=keyCertSign,cRLSign`;
    const { stdout: pem } = await run('openssl', `${request} ${own}`.split(' '));
    const { urls } = await lab.api.importAuthority({ name, pem });
    // A sender that is not known gets a signed refusal.
    const signerOfReply = async () => {
      const stranger = new CmpTransaction(urls.cmp, { reference: 'nobody', secret: 'wrong' });
      return parseCertificate(
        (await stranger.send('genm', encodeInfoList([]))).extraCertificates[0],
      );
    };
    const ahead = await whileAhead(signerOfReply);
    const signer = await signerOfReply();
    expect(signer.publicKey.spki).toEqual(ahead.publicKey.spki);
    expectPast(signer.notBefore);
  });

  test('the link to a new root is made again, once', async () => {
    const { name, urls } = await addCa(lab, `link-${label}`);
    const { secret } = await lab.api.createCredential({ name, authority: name });
    const newWithOld = async () => {
      const question = encodeInfoList([{ type: InfoType.rootCaCert }]);
      const client = new CmpTransaction(urls.cmp, { reference: name, secret: secret! });
      const [{ value }] = readInfoList((await client.send('genm', question)).content);
      return parseCertificate(readRootUpdate(value!).newWithOld!);
    };
    await whileAhead(() => lab.api.rollOverAuthority({ name }).then(newWithOld));
    const link = await newWithOld();
    expectPast(link.notBefore);
    expect((await newWithOld()).serial).toEqual(link.serial);
  });

  test("the admin side's TLS certificate is replaced, and its authority is valid", async () => {
    const source = renewing(lab.clock, () => makeKeyPair(['localhost'], lab.clock.now()));
    await whileAhead(source);
    const pair = await source();
    expectPast(new X509Certificate(pair.cert).validFrom);
    expect(await source()).toBe(pair);

    const request = { name: `tls-${label}`, subject: 'CN=TLS' };
    const key = await lab.ca.keys.generate('ec-p256');
    const { authority } = await whileAhead(() =>
      change(lab.ca, 'test', (each) =>
        createAuthority(each, request, { purpose: 'internal', key }),
      ),
    );
    expectPast(authority.certificate!.notBefore);
  });

  test('the throttle forgets what it counted meanwhile, and counts afresh', async () => {
    const throttle = new Throttle('secrets', lab.clock);
    const guess = async () => {
      for (let count = 0; count < FAILURES_PER_MINUTE; count++) throttle.recordFailure('gw');
    };
    await whileAhead(guess);
    expect(() => throttle.check('gw')).not.toThrow();
    await guess();
    const hint = expect.stringMatching(/try again in (1m|\d+s)\./);
    expect(() => throttle.check('gw')).toThrow(expect.objectContaining({ hint }));
  });

  test('a full disk is no longer remembered', async () => {
    const pool = new Pool({
      url: lab.databaseUrl,
      connections: 1,
      timeout: MINUTE,
      clock: lab.clock,
    });
    onTestFinished(() => pool.close());
    await whileAhead(async () => {
      const write = inTransaction(pool.database, (tx) => tx`do 'begin raise disk_full; end'`);
      await expect(write).rejects.toThrow('disk_full');
      await expect(pool.checkWritable()).rejects.toThrow('disk_full');
    });
    await expect(pool.checkWritable()).resolves.toBeUndefined();
  });
});

test('replicas whose clocks differ by seconds keep what the other has issued', async () => {
  const slow = await startLab();
  onTestFinished(() => slow.stop());
  const fast = await slow.replica({ clock: { now: () => addTime(slow.clock.now(), 3 * SECOND) } });
  const { urls } = await addCa(slow, 'skewed', { crl: { validity: '1h' } });
  const [first, second] = [await leafOf(slow, 'skewed'), await leafOf(slow, 'skewed')];

  await fast.api.revokeCertificate(first.id);
  const byFast = await crlOf(fast, 'skewed');
  const ra = await fetchScepServer(urls.scep.replace(slow.url, fast.url));
  for (const replica of [slow, fast, slow]) {
    expect((await crlOf(replica, 'skewed')).number).toBe(byFast.number);
  }
  expect((await fetchScepServer(urls.scep)).signer.serial).toEqual(ra.signer.serial);

  await slow.api.revokeCertificate(second.id);
  const bySlow = await crlOf(slow, 'skewed');
  expectRising([byFast.thisUpdate, bySlow.thisUpdate]);
  expectPast(bySlow.thisUpdate, slow.clock);
  expect(await listedBy(fast, 'skewed')).toHaveLength(2);
});

test('a responder whose clock stays far behind the CA does not ask for a signer at each request', async () => {
  const ahead = await startLab({ services: ['ca'] });
  onTestFinished(() => ahead.stop());
  const clock = { now: () => addTime(ahead.clock.now(), -HOUR) };
  const { pem } = await addCa(ahead, 'apart', { ocsp: { signer: 'delegated' } });
  const port = await freePort();
  const responder = await startServer({
    ...frontEndOptions(ahead),
    services: ['ocsp'],
    port,
    clock,
  });
  onTestFinished(() => responder.stop());

  const body = encodeOcspRequest([certIdFor(certificateOf(pem!), Buffer.of(1))]);
  for (let count = 0; count < 3; count++) await send(`http://127.0.0.1:${port}`, '/ocsp', { body });
  expect((await ahead.api.listCertificates({ authority: 'apart' })).certificates).toHaveLength(1);
});

function frontEndOptions({ databaseUrl, grpcAddress, serviceToken, dataDir, clock }: Lab) {
  return {
    databaseUrl,
    serviceToken,
    dataDir,
    caAddress: grpcAddress,
    host: '127.0.0.1',
    adminHost: '127.0.0.1',
    adminPort: 0,
    grpcPort: 0,
    databaseTimeout: MINUTE,
    databaseConnections: 2,
    log: createLogger({ format: 'text', clock, write: () => undefined }),
  };
}
