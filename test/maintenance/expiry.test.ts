import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { DAY } from '../../lib/base/duration.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { outsideCa } from '../revocation/outside-ca.js';
import { addCa, leafOf } from '../revocation/support.js';
import { cliFor } from '../support/cli.js';
import { addCredential, labForFile } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';

const hasOpenssl = needs('openssl', 'openssl');
const lab = labForFile();
const cli = cliFor(lab);

const warnings = async (): Promise<string[]> => (await cli.json('status')).warnings;
const subjects = async (flags: string) =>
  (await cli.json(`cert list ${flags}`)).certificates.map(({ subject }) => subject);

beforeAll(async () => {
  if (!hasOpenssl) return;
  await addCa(lab, 'short', { subject: 'CN=Short', lifetime: '10d' });
  await addCa(lab, 'sub', { subject: 'CN=Sub', parent: 'lab', lifetime: '40d' });
  // OpenSSL's root lasts 30 days, and gives two CAs here far longer.
  const outside = await outsideCa('/CN=Outside');
  for (const name of ['east', 'west']) {
    const { csr } = await addCa(lab, name, { subject: `CN=${name}`, outsideParent: true });
    const signer = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-copy_extensions', 'copy'];
    const pem = await outside.openssl('x509', '-req', '-in', save(csr!), '-days', '900', ...signer);
    await lab.api.installAuthorityCertificate({ name, pem: pem + outside.read('ca.pem') });
  }
});

test('cert list finds roots and outside CAs, once each and before the rest', async () => {
  const { subject: leaf } = await leafOf(lab, 'short');
  expect(await subjects('--expires-within 5d')).toEqual([]);
  expect(await subjects('--expires-within 20d')).toEqual(['CN=Short', leaf]);
  const all = ['CN=Short', 'CN=Outside', leaf, 'CN=Sub'];
  expect(await subjects('--expires-within 60d --status valid --usable')).toEqual(all);
  expect(await subjects('--expires-within 60d --ca west')).toEqual(['CN=Outside']);
  expect(await subjects('--expires-within 60d --name OUTS')).toEqual(['CN=Outside']);
  expect(await subjects('--expires-within 60d --status revoked')).toEqual([]);
  expect(await subjects('--expires-within 60d --device gw1')).toEqual([]);
  expect(await subjects('')).toEqual([leaf, 'CN=Sub']);

  const paged: string[] = [];
  let pageToken = '';
  do {
    const page = await lab.api.searchCertificates({ expiresWithin: '60d', pageSize: 1, pageToken });
    paged.push(...page.certificates.map(({ subject }) => subject));
    pageToken = page.nextPageToken;
  } while (pageToken);
  expect(paged).toEqual(all);
});

test('status names each CA and its fix', async () => {
  expect(await warnings()).toEqual([
    expect.stringMatching(/^The authority "short" expires at .*: pkilab ca renew short$/),
    expect.stringMatching(/^The authority "sub" expires at .*: pkilab ca renew sub$/),
    expect.stringMatching(/^The outside CA "CN=Outside" above "east" .*ca install east FILE$/),
    expect.stringMatching(/^The outside CA "CN=Outside" above "west" .*ca install west FILE$/),
  ]);
});

describe('the alert rules', () => {
  const rulesFile = packagePath('deploy', 'prometheus', 'alerts.yaml');
  const promtool = process.env.PKILAB_PROMTOOL ?? 'promtool';
  needs(promtool, 'prometheus');

  /** A real scrape, as series that stay as they are. promtool's clock begins at zero. */
  async function scrape() {
    const headers = { authorization: `Bearer ${lab.token}` };
    const text = await (await fetch(`${lab.adminUrl}/metrics`, { headers })).text();
    return [...text.matchAll(/^(pkilab_\w+)(?:\{(.*)\})? (\S+)$/gm)].map(
      ([, name, labels, value]) => {
        const shift = name.endsWith('_timestamp_seconds') ? Math.round(+lab.clock.now() / 1000) : 0;
        const series = `${name}{job="pkilab",instance="ca"${labels ? `,${labels}` : ''}}`;
        return { series, values: `${Number(value) - shift}+0x200` };
      },
    );
  }

  /** Has promtool check that exactly these alerts fire after 13 hours. */
  async function expectFiring(series, alerts: string[]) {
    const check = {
      expr: 'count by (alertname, authority) (ALERTS{alertstate="firing"})',
      eval_time: '13h',
      exp_samples: alerts.map((alert) => {
        const [name, authority] = alert.split(' ');
        return {
          labels: `{alertname="${name}"${authority ? `,authority="${authority}"` : ''}}`,
          value: 1,
        };
      }),
    };
    const tests = [{ interval: '4m', input_series: series, promql_expr_test: [check] }];
    const file = save(
      stringify({ rule_files: [rulesFile], evaluation_interval: '4m', tests }),
      'yaml',
    );
    const { status, stdout, stderr } = await run(promtool, ['test', 'rules', file]);
    expect(status, stdout + stderr).toBe(0);
  }

  const up = { series: 'up{job="pkilab",instance="ca"}', values: '1+0x200' };
  const ofExpiry = [
    'PkilabAuthorityExpiring short',
    'PkilabAuthorityExpiresSoon sub',
    'PkilabAuthorityExpiresSoon east',
    'PkilabAuthorityExpiresSoon west',
  ];

  test('each fires on what the server exports, and only then', async () => {
    expect((await run(promtool, ['check', 'rules', '--lint-fatal', rulesFile])).status).toBe(0);
    await expectFiring([up, ...(await scrape())], ofExpiry);

    await enrolledScepDevice(lab, await addCredential(lab, { lifetime: '1h' }));
    await (await scepDevice(lab, await addCredential(lab, { approval: 'manual' }))).enroll();
    await lab.api.createFault({ protocol: 'cmp', kind: 'drop' });
    lab.clock.advance(DAY);
    const ofDevices = [
      'PkilabDevicesNotRenewing lab',
      'PkilabRequestsWaiting lab',
      'PkilabFaultLeftOn',
    ];
    const scraped = await scrape();
    await expectFiring([up, ...scraped], [...ofExpiry, ...ofDevices]);

    // The series are real, and their values those of an outage.
    const seriesOf = (name: string) =>
      scraped.find(({ series }) => series.startsWith(name))!.series;
    const failing = seriesOf('pkilab_exchanges_total').replace(
      /outcome="\w+"/,
      'outcome="unavailable"',
    );
    const outage = [
      { series: seriesOf('pkilab_database_up'), values: '0+0x200' },
      // The tests of PKCS#11 scrape this one.
      { series: 'pkilab_authority_key_available{authority="hsm"}', values: '0+0x200' },
      { series: failing, values: '0+5x200' },
    ];
    const ofOutage = [
      'PkilabDown',
      'PkilabDatabaseDown',
      'PkilabKeyUnavailable hsm',
      'PkilabServerErrors',
    ];
    await expectFiring(outage, ofOutage);

    const tried = [...ofExpiry, ...ofDevices, ...ofOutage].map((alert) => alert.split(' ')[0]);
    const { rules } = parse(readFileSync(rulesFile, 'utf8')).groups[0];
    expect(new Set(tried)).toEqual(new Set(rules.map(({ alert }) => alert)));
  });
});

test('a renewal, a revocation or a switch in time ends the warning, and expiry does not', async () => {
  const aboutOurs = async () =>
    (await warnings()).filter((each) => each.startsWith('The authority'));
  await cli.ok('ca renew sub --lifetime 2y');
  await addCa(lab, 'dropped', { parent: 'lab', lifetime: '5d' });
  await cli.ok('ca revoke dropped');
  await cli.ok('ca rollover short --lifetime 5y --switch-in 20d');
  expect(await aboutOurs()).toEqual([expect.stringContaining('"short" expires')]);
  await cli.ok('ca switch short --switch-in 2d');
  expect(await aboutOurs()).toEqual([]);

  lab.clock.advance(31 * DAY);
  await lab.restart();
  await expect
    .poll(() => lab.logs.join('\n'))
    .toContain('The outside CA "CN=Outside" above "east" expired at');
  const expired = await lab.api.searchCertificates({
    expiresBefore: lab.clock.now().toISOString(),
    name: 'outside',
  });
  expect(expired.certificates).toMatchObject([
    { authority: 'east', status: 'expired', usable: false },
  ]);
});
