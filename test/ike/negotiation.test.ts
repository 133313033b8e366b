// Two strongSwan daemons under different intermediates of one lab, all in one network namespace.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { needsNamespaces } from '../support/namespace.js';
import { binary } from '../support/process.js';
import { needs } from '../support/programs.js';
import { CHARON, enrollGateway, startDaemon, type Daemon, type Gateway } from './gateway.js';
import { startNamespacedLab, type NamespacedLab } from './namespaced-lab.js';

const canRun = [
  needsNamespaces(),
  needs(CHARON, 'strongswan-charon'),
  needs('swanctl', 'strongswan-swanctl'),
  needs('pki', 'strongswan-pki'),
  needs('/usr/lib/ipsec/plugins/libstrongswan-curl.so', 'libstrongswan-extra-plugins'),
  needs('/usr/lib/ipsec/plugins/libstrongswan-openssl.so', 'libstrongswan-standard-plugins'),
].every(Boolean);

let lab: NamespacedLab;

beforeAll(async () => {
  if (canRun) lab = await startNamespacedLab();
});
afterAll(() => lab?.stop());

const METHODS = [
  { method: 'ocsp', used: /ocsp response is valid/, unused: /fetching crl/ },
  { method: 'crl', used: /crl is valid/, unused: /requesting ocsp status/ },
] as const;

describe.each(METHODS)('with strict checking by $method', ({ method, used, unused }) => {
  let east: Gateway;
  let west: Gateway;
  let initiator: Daemon;
  let responder: Daemon;

  async function gatewayUnderNewCa(side: string, port: number, ocspSigner: string) {
    const name = `${side}-${method}`;
    const settings = ['--parent', 'lab', '--subject', `CN=${name} CA`, '--ocsp-signer', ocspSigner];
    await lab.pkilab('ca', 'create', name, ...settings);
    return enrollGateway(lab, name, name, port);
  }

  beforeAll(async () => {
    if (!canRun) return;
    [east, west] = await Promise.all([
      gatewayUnderNewCa('east', 10500, 'delegated'),
      gatewayUnderNewCa('west', 11500, 'ca'),
    ]);
    initiator = await startDaemon(lab, east, west, method);
    responder = await startDaemon(lab, west, east, method);
  });
  afterAll(() => Promise.all([initiator?.stop(), responder?.stop()]));

  /** Whether a fresh IKE SA comes up on both sides. */
  async function negotiate() {
    await initiator.terminate();
    await expect.poll(responder.isEstablished).toBe(false);
    initiator.forget();
    responder.forget();
    const { status } = await initiator.initiate();
    return status === 0 && (await initiator.isEstablished()) && (await responder.isEstablished());
  }

  async function rulesBrokenBy({ certificateFile, caFile }: Gateway) {
    const files = [certificateFile, '--ca', lab.rootFile, '--chain', caFile];
    const args = [binary(), 'verify', ...files, '--online', '--revocation', method, '--json'];
    const { failures } = JSON.parse((await lab.namespace.run(process.execPath, args)).stdout);
    return failures.map(({ rule, depth }) => `${rule} at ${depth}`);
  }

  it('brings up an IKE SA, each side having checked the peer and its CA', async () => {
    expect([east.issuer, west.issuer]).toEqual([`CN=east-${method} CA`, `CN=west-${method} CA`]);
    expect(await negotiate(), initiator.log() + responder.log()).toBe(true);
    for (const { log } of [initiator, responder]) {
      await expect.poll(log).toMatch(/IKE_SA tunnel\[\d+\] established/);
      expect(log().match(/certificate status is good/g)?.length).toBeGreaterThanOrEqual(2);
      expect(log()).toMatch(used);
      expect(log()).not.toMatch(unused);
    }
    expect(await rulesBrokenBy(east)).toEqual([]);
  });

  it('fails while no status can be had', async () => {
    await lab.pkilab('fault', 'set', method, 'http-error');
    const isUp = await negotiate();
    await lab.pkilab('fault', 'clear');
    expect(isUp).toBe(false);
    await expect.poll(responder.log).toMatch(/constraint check failed: RULE_(CRL|OCSP)_VALIDATION/);
  });

  it("fails while the initiator's certificate is on hold, and not after", async () => {
    await lab.pkilab('cert', 'revoke', east.serial, '--reason', 'certificateHold');
    expect(await negotiate()).toBe(false);
    await expect.poll(responder.log).toMatch(/was revoked on .*reason: certificate hold/);

    await lab.pkilab('cert', 'release', east.serial);
    expect(await negotiate(), initiator.log() + responder.log()).toBe(true);
  });

  it("fails the next negotiation once the responder's certificate is revoked", async () => {
    expect(await negotiate(), initiator.log() + responder.log()).toBe(true);
    await lab.pkilab('cert', 'revoke', west.serial, '--reason', 'keyCompromise');
    expect(await negotiate()).toBe(false);
    await expect.poll(initiator.log).toMatch(/was revoked on .*reason: key compromise/);
    expect(initiator.log()).not.toMatch(unused);
    expect(await rulesBrokenBy(west)).toEqual(['revoked at 0']);
  });

  it("is refused by the responder once the initiator's CA is revoked", async () => {
    await lab.pkilab('ca', 'revoke', `east-${method}`, '--reason', 'cACompromise');
    await negotiate();
    await expect.poll(responder.log).toMatch(/was revoked on .*reason: ca compromise/);
    await expect.poll(initiator.log).toMatch(/received AUTHENTICATION_FAILED/);
    expect(await rulesBrokenBy(east)).toContain('revoked at 1');
  });
});
