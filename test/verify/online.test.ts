// --online, on certificates of the lab that this file starts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { toPem } from '../../lib/pkix/pem.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { startLab, type Lab } from '../support/lab.js';
import { verifyJson } from './command.js';

let lab: Lab;
let count = 0;

beforeAll(async () => void (lab = await startLab()));
afterAll(() => lab.stop());
afterEach(() => lab.api.clearFaults({}));

function save(name: string, pem: string) {
  writeFileSync(join(lab.dir, name), pem);
  return join(lab.dir, name);
}

/** A certificate under an intermediate of its own. */
async function newPeer(settings = {}) {
  const authority = `ca${++count}`;
  const subject = `CN=${authority}`;
  const ca = await lab.api.createAuthority({
    name: authority,
    subject,
    parent: 'lab',
    key: 'ec-p256',
    ...settings,
  });
  const signer = softwareSigner(await generatePrivateKey('ec-p256'));
  const request = await signCertificateRequest(
    { subject: parseNameText(`CN=peer${count}`), extensions: [] },
    signer,
    'sha256',
  );
  const { serial, pem } = await lab.api.issueCertificate({
    authority,
    csr: toPem('CERTIFICATE REQUEST', request),
  });
  const alone = [save(`peer${count}.pem`, pem), '--ca', save('root.pem', lab.caPem)];
  const files = [...alone, '--chain', save(`${authority}.pem`, ca.pem!)];
  const check = (...flags: string[]) => verifyJson(...files, '--online', ...flags);
  return { authority, serial, alone, files, check };
}

it('uses the network only with --online', async () => {
  const { authority, files, alone, check } = await newPeer();
  for (const protocol of ['ocsp', 'crl'] as const) {
    await lab.api.createFault({ protocol, kind: 'http-error', authority });
  }
  const fired = async () => (await lab.api.listFaults({})).faults.map((fault) => fault.fired);
  expect(await verifyJson(...files, '--junos')).toMatchObject({
    valid: true,
    revocationChecked: false,
  });
  expect((await verifyJson(...alone)).reasons).toEqual(['noPath at 0']);
  expect(await fired()).toEqual([0, 0]);

  const { reasons, failures } = await check();
  expect(reasons).toEqual(['statusMissing at 0', 'statusMissing at 0']);
  expect(failures[0]?.problem).toMatch(/HTTP 503/);
  expect(await fired()).toEqual([1, 1]);
});

it.for(['ocsp', 'crl'])('sees a hold, its release and a revoked CA by %s', async (method) => {
  const { authority, serial, check } = await newPeer();
  const reasons = async () => (await check('--revocation', method)).reasons;
  const { chain } = await check('--revocation', method);
  expect(chain[0]?.revocation).toEqual({
    status: 'good',
    sources: [expect.stringContaining(`/${method}`)],
  });

  await lab.api.revokeCertificate({ authority, serial, reason: 'certificateHold' });
  expect(await reasons()).toEqual(['revoked at 0']);
  await lab.api.releaseCertificate({ authority, serial });
  expect(await reasons()).toEqual([]);
  await lab.api.revokeAuthority({ name: authority, reason: 'cACompromise' });
  expect(await reasons()).toContain('revoked at 1');
});

it('follows a CRL to its delta', async () => {
  const { authority, serial, check } = await newPeer({ crl: { delta: true } });
  expect(await check('--revocation', 'crl')).toMatchObject({ valid: true, warnings: [] });
  await lab.api.revokeCertificate({ authority, serial });
  expect((await check('--revocation', 'crl')).reasons).toEqual(['revoked at 0']);
});

it('fetches a missing intermediate, which an SRX would not', async () => {
  const { alone } = await newPeer();
  const { valid, chain, warnings } = await verifyJson(...alone, '--online');
  expect([valid, chain[1]?.source]).toEqual([true, expect.stringContaining(`${lab.url}/ca/`)]);
  expect(warnings[0]?.message).toMatch(/must send its intermediates/);
  expect((await verifyJson(...alone, '--online', '--junos')).reasons).toEqual(['noPath at 0']);
});

it('only warns of a responder that is down, while the CRL answers', async () => {
  const { authority, check } = await newPeer();
  await lab.api.createFault({ protocol: 'ocsp', kind: 'drop', authority });
  const { valid, warnings } = await check();
  expect([valid, warnings[0]?.message]).toEqual([true, expect.stringMatching(/was dropped/)]);
});

it.for<[string, string, string[]]>([
  ['ca', 'key', []],
  ['delegated', 'name', []],
  ['delegated', 'key', []],
  ['parent', 'name', ['ocspSigner at 0']],
])('takes the OCSP signer %s, by %s, as an SRX does', async ([signer, responderId, byRfc]) => {
  const { check } = await newPeer({ ocsp: { signer, responderId } });
  expect(await check('--junos')).toMatchObject({ reasons: [], warnings: [] });
  expect((await check()).reasons).toEqual(byRfc);
});

describe('names the fault', () => {
  let peer: Awaited<ReturnType<typeof newPeer>>;
  beforeAll(async () => void (peer = await newPeer({ ocsp: { signer: 'delegated' } })));

  it.for([
    ['ocsp', 'omit-nonce', 'junosNonce', /no nonce/],
    ['ocsp', 'wrong-nonce', 'ocspNonce', /another nonce/],
    ['ocsp', 'bad-signature', 'ocspSignature', /does not verify/],
    ['ocsp', 'stale', 'ocspTime', /went stale/],
    ['ocsp', 'not-yet-valid', 'ocspTime', /is dated/],
    ['ocsp', 'unknown', 'ocspUnknown', /does not know/],
    ['ocsp', 'try-later', 'ocspResponse', /tryLater/],
    ['ocsp', 'unauthorized', 'ocspResponse', /unauthorized/],
    ['ocsp', 'untrusted-signer', 'ocspSigner', /no CA of this chain certified/],
    ['ocsp', 'expired-signer', 'ocspSigner', /It expired/],
    ['ocsp', 'omit-signer-certificate', 'ocspSigner', /neither in the answer nor/],
    ['ocsp', 'internal-error', 'ocspResponse', /internalError/],
    ['ocsp', 'revoked', 'revoked', /revoked/],
    ['ocsp', 'signer-without-purpose', 'ocspSigner', /OCSPSigning/],
    ['crl', 'not-yet-valid', 'crlTime', /is dated/],
    ['crl', 'stale', 'crlTime', /went stale/],
    ['crl', 'bad-signature', 'crlSignature', /does not verify/],
    ['crl', 'oversize', 'junosCrlSize', /at most 5 MB/],
  ] as const)('%s %s', async ([protocol, kind, rule, problem]) => {
    await lab.api.createFault({ protocol, kind, authority: peer.authority });
    const { failures } = await peer.check('--junos');
    expect(failures).toMatchObject([{ rule, depth: 0, problem: expect.stringMatching(problem) }]);
    expect((await peer.check()).reasons).toEqual(rule.startsWith('junos') ? [] : [`${rule} at 0`]);
  });
});
