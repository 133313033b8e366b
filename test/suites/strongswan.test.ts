// Each suite passes a strongSwan gateway that behaves, and catches one that does not.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { startNamespacedLab, type NamespacedLab } from '../ike/namespaced-lab.js';
import { binary } from '../support/process.js';
import { save } from '../support/scratch.js';
import { needsGateway, startGateway, type Gateway, type GatewayOptions } from './gateway.js';

const LONG = 300_000;
const canRun = needsGateway();
let lab: NamespacedLab;

beforeAll(async () => {
  if (canRun) lab = await startNamespacedLab();
});
afterAll(() => lab?.stop());

/** The gateways last for one test. */
async function withGateways(
  wanted: Record<string, GatewayOptions>,
  work: (gateways: Gateway[]) => Promise<void>,
) {
  const gateways = await Promise.all(
    Object.entries(wanted).map(([name, options]) => startGateway(lab, name, options)),
  );
  await work(gateways).finally(() => Promise.all(gateways.map((gateway) => gateway.stop())));
}

async function run(line: string, ...more: string[]) {
  const args = [binary(), 'test', ...line.split(' '), ...more, '--json'];
  const { status, stdout, stderr } = await lab.namespace.run(process.execPath, args, {
    env: lab.env,
    timeout: LONG,
  });
  expect(stdout, stderr).not.toBe('');
  const { cases } = JSON.parse(stdout);
  return {
    status,
    cases,
    /** The result of each of the device's cases that has not passed. */
    flaws: (device: string) =>
      Object.fromEntries(
        cases
          .filter((each) => each.device === device && each.result !== 'passed')
          .map(({ name, result }) => [name, result]),
      ),
    named: (name: string, device = cases[0].device) =>
      cases.find((each) => each.name === name && each.device === device),
  };
}

test(
  'chains, revocation and common-criteria pass a sound gateway, run all at once',
  () =>
    withGateways({ sound: {} }, async ([gateway]) => {
      const known = packagePath('examples', 'strongswan', 'expectations.yaml');
      const [chains, revocation, criteria] = await Promise.all(
        ['chains', 'revocation', 'common-criteria'].map((suite) =>
          run(`${suite} --device sound --expectations ${known}`),
        ),
      );
      expect(gateway.log()).toContain('fragmented IKE message is too large');
      expect(chains.flaws('sound')).toEqual({
        'longest-chain': 'inconclusive',
        'issuer-without-cert-sign': 'failed',
        'explicit-curve-issuer': 'failed',
        'no-common-policy': 'failed',
        'chain-too-long': 'inconclusive',
      });
      expect(revocation.flaws('sound')).toEqual({
        'ocsp-delay': 'skipped',
        'crl-delay': 'skipped',
      });
      expect(criteria.flaws('sound')).toEqual({
        'issuer-without-crl-sign': 'failed',
        'explicit-curve-issuer': 'failed',
        'explicit-curve-in-trust-store': 'skipped',
      });
      expect([chains.status, revocation.status, criteria.status]).toEqual([0, 0, 0]);

      expect(revocation.named('no-status')).toMatchObject({ judged: false, behaviour: 'refused' });
      expect(revocation.named('ocsp-failover').seen).toMatch(
        /accepted.*OCSP \(http-error\), then OCSP \(answered\)/,
      );
      expect(criteria.named('explicit-curve-in-trust-store').files).toMatchObject([
        { content: expect.stringContaining('BEGIN CERTIFICATE') },
      ]);
      expect((await lab.pkilab('fault', 'list')).faults).toEqual([]);
    }),
  LONG,
);

test(
  'they catch one that never checks revocation, and one that trusts another CA',
  async () => {
    const other = await lab.pkilab('ca', 'create', 'other', '--key', 'ec-p256');
    await withGateways(
      {
        blind: { flags: ['--no-revocation-check'] },
        lenient: { flags: ['--fail-open'] },
        stranger: { flags: ['--trust-only', save(other.pem)] },
      },
      async () => {
        const cases = 'revoked ocsp-bad-signature no-status'
          .split(' ')
          .flatMap((name) => ['--case', `revocation/${name}`]);
        const others = ['--case', 'chains/expired', '--case', 'common-criteria/revoked-by-crl'];
        const { status, flaws, named } = await run(
          'revocation chains common-criteria --device blind lenient stranger',
          ...cases,
          ...others,
        );
        expect(flaws('blind')).toEqual({
          revoked: 'failed',
          'revoked-by-crl': 'failed',
          'no-status': 'inconclusive',
          'ocsp-bad-signature': 'inconclusive',
        });
        expect(Object.values(flaws('stranger'))).toEqual(Array(5).fill('inconclusive'));
        expect(flaws('lenient')).toEqual({});
        expect(named('no-status', 'lenient')).toMatchObject({
          judged: false,
          behaviour: 'accepted',
        });
        expect(named('ocsp-bad-signature', 'lenient').seen).toContain('It ignored the answer');
        expect(status).toBe(1);
      },
    );
  },
  LONG,
);

test(
  'renewal passes a sound gateway, and catches each way to get it wrong',
  () => {
    const renewing = (...flags: string[]) => ({
      dueIn: '5s',
      flags,
      deviceFlags: ['--tolerance', '20s'],
    });
    const wanted = {
      punctual: renewing(),
      stale: renewing('--never-reload'),
      credulous: renewing('--take-any-certificate'),
      quitter: renewing('--give-up'),
    };
    return withGateways(wanted, async () => {
      const [patient, hasty] = await Promise.all([
        run('renewal --device punctual credulous --patience 2m'),
        run(
          'renewal --device stale quitter --patience 15s --case keeps-old-certificate --case after-outage',
        ),
      ]);
      expect(patient.flaws('punctual')).toEqual({});
      expect(patient.flaws('credulous')).toEqual({ 'keeps-old-certificate': 'failed' });
      expect(hasty.flaws('stale')).toEqual({
        'uses-new-certificate': 'failed',
        'keeps-old-certificate': 'inconclusive',
      });
      expect(hasty.flaws('quitter')).toMatchObject({ 'after-outage': 'failed' });
      expect(hasty.named('after-outage', 'quitter').exchanges).toContainEqual(
        expect.objectContaining({ fault: 'http-error' }),
      );
    });
  },
  LONG,
);

test(
  'rollover passes a sound gateway, and catches one that is not given the new CA',
  () =>
    withGateways({ rolling: {}, left: {} }, async ([rolling]) => {
      const [sound, forgotten] = await Promise.all([
        run('rollover --device rolling', ...rolling.hookFlags),
        run(
          'rollover --device left --case both-cas',
          ...rolling.hookFlags,
          '--hook',
          'trust-successor=true',
        ),
      ]);
      expect([sound.status, sound.flaws('rolling'), sound.cases.length]).toEqual([0, {}, 6]);
      expect([forgotten.status, forgotten.flaws('left')]).toEqual([1, { 'both-cas': 'failed' }]);

      // The stand-ins are gone, and the gateway has its own certificate again.
      const { devices } = await lab.pkilab('device', 'list');
      expect(devices.filter(({ name }) => name.includes('.test-'))).toEqual([]);
      expect(await lab.pkilab('probe', 'ike', '--device', 'rolling')).toMatchObject({
        passed: true,
      });
    }),
  LONG,
);
