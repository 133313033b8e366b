import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ANY_POLICY } from '../../lib/pkix/extensions.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { reasonsOf } from './hierarchy.js';
import { REASONS } from './pkits-reasons.js';
import { CASES, needsPkits, PKITS_TIME, testPolicy, verifyCase } from './pkits.js';

needsPkits();

const valid = CASES.filter((name) => name.startsWith('Valid'));
const invalid = CASES.filter((name) => name.startsWith('Invalid'));
const unlabelled = CASES.filter((name) => !valid.includes(name) && !invalid.includes(name));

it('has the cases that the manual counts', () => {
  expect([valid.length, invalid.length, unlabelled.length]).toEqual([88, 115, 20]);
  expect(Object.keys(REASONS).sort()).toEqual(invalid.toSorted());
});

describe('accepts', () => {
  it.for(valid)('%s', async (name) => {
    const { failures, chain, standings } = await verifyCase(name);
    expect(failures.map(({ problem }) => problem)).toEqual([]);
    const statuses = chain.slice(0, -1).map((link) => standings.get(link)?.status);
    expect(new Set(statuses)).toEqual(new Set(['good']));
  });
});

describe('rejects, for its own reason alone,', () => {
  it.for(invalid)('%s', async (name) => {
    const reasons = new Set(reasonsOf(await verifyCase(name)));
    expect([...reasons].join(', ')).toBe(REASONS[name]);
  });
});

it('says that a CRL signer was revoked', async () => {
  const { failures } = await verifyCase('InvalidSeparateCertificateandCRLKeysTest21');
  expect(failures[0]?.problem).toMatch(/has a signer that fails.*It was revoked/);
});

describe('policies, whose outcome depends on what is asked for,', () => {
  needs('openssl', 'openssl');
  const names = [...unlabelled, ...valid.filter((name) => name.includes('PolicyMapping'))];
  const demands = [
    [],
    [ANY_POLICY],
    [testPolicy(1)],
    [testPolicy(2)],
    [testPolicy(3), testPolicy(6)],
  ];

  it.for(names)('agree with OpenSSL in %s', async (name) => {
    const cwd = scratchDirectory();
    const pems = (await verifyCase(name)).chain.map(({ der }) => certificatePem(der));
    writeFileSync(join(cwd, 'ee.pem'), pems[0]!);
    writeFileSync(join(cwd, 'root.pem'), pems.at(-1)!);
    writeFileSync(join(cwd, 'all.pem'), pems.join(''));

    for (const policyOids of demands) {
      const demand = policyOids.flatMap((oid) => ['-explicit_policy', '-policy', oid]);
      const { status } = await run(
        'openssl',
        [
          ...['verify', '-trusted', 'root.pem', '-untrusted', 'all.pem', '-policy_check'],
          ...['-attime', String(PKITS_TIME.getTime() / 1000)],
          ...(demand.length > 0 ? demand : ['-policy', ANY_POLICY]),
          'ee.pem',
        ],
        { cwd },
      );
      const { failures } = await verifyCase(name, { policyOids });
      const rules = failures.map(({ rule }) => rule);
      expect(rules, `with [${policyOids}]`).toEqual(status === 0 ? [] : ['policy']);
    }
  });
});
