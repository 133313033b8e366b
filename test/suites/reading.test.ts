import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { CRL_FAULTS, OCSP_FAULTS } from '../../lib/protocols/fault-kinds.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { SPECIMEN_KIND_NAMES } from '../../lib/specimens/kinds.js';
import { Expectations } from '../../testbench/suites/expectations.js';
import { BUILT_IN_SUITES, loadSuites, readScenario } from '../../testbench/suites/read.js';
import { stepsOf } from '../../testbench/suites/scenario.js';
import { startCli } from '../support/cli.js';
import { save } from '../support/scratch.js';

describe('the built-in suites', () => {
  test('cover every specimen, in a case named by its kind', async () => {
    const cases = (await loadSuites(['chains', 'revocation'])).flatMap((suite) => suite.cases);
    const covered = cases.filter(({ name, steps }) => steps[0].probe?.as === name);
    expect(new Set(covered.map(({ name }) => name))).toEqual(new Set(SPECIMEN_KIND_NAMES));
  });

  test('cover every OCSP and CRL fault', async () => {
    const [revocation] = await loadSuites(['revocation']);
    const faults = stepsOf(revocation).map(({ probe }) => `${probe?.by} ${probe?.fault}`);
    for (const kind of OCSP_FAULTS) expect(faults).toContain(`ocsp ${kind}`);
    for (const kind of CRL_FAULTS) expect(faults).toContain(`crl ${kind}`);
  });

  test('give each Common Criteria case its number, and say that it is a rehearsal', async () => {
    const [{ cases, note }] = await loadSuites(['common-criteria']);
    const numbers = new Set(cases.map(({ reference }) => reference?.replace('FIA_X509_EXT.', '')));
    const ofPathValidation = '1a 1b 2 3 4a 4b 5 6 7 8a 8b 8c'
      .split(' ')
      .map((each) => `1.1/Rev ${each}`);
    expect([...numbers]).toEqual([...ofPathValidation, '1.2/Rev 1', '1.2/Rev 2', '2 1']);
    expect(note).toContain('a rehearsal, not an evaluation');
  });

  test.each(BUILT_IN_SUITES)(
    '%s prints, with no server, as a file that reads the same',
    async (name) => {
      const { stdout } = await startCli(`test ${name} --print`).ended;
      const windows = Buffer.from(`\ufeff${stdout.replaceAll('\n', '\r\n')}`, 'utf16le');
      expect(await loadSuites([save(windows, 'yaml')])).toEqual(await loadSuites([name]));
    },
  );
});

test('the published schemas take our own files, and refuse a mistake', () => {
  const read = (...path: string[]) => parse(readFileSync(packagePath(...path), 'utf8'));
  const isScenario = new Ajv().compile(read('schemas', 'scenario.schema.json'));
  for (const name of BUILT_IN_SUITES)
    expect(isScenario(read('suites', `${name}.yaml`)) || isScenario.errors).toBe(true);
  expect(isScenario({ cases: [{ name: 'one', steps: [{ probe: { as: 'rotten' } }] }] })).toBe(
    false,
  );
  const areExpectations = new Ajv().compile(read('schemas', 'expectations.schema.json'));
  expect(areExpectations(read('examples', 'strongswan', 'expectations.yaml'))).toBe(true);
  expect(areExpectations({ deviations: [{ case: 'chains/good' }] })).toBe(false);
});

describe('a mistake is told by its line', () => {
  const withSteps = (...steps: string[]) =>
    [
      'cases:',
      '  - name: one',
      '    steps:',
      '      - run: "true"',
      ...steps.map((step) => `      ${step}`),
    ].join('\n');

  test.each([
    [['- prob: { as: good }'], 5, 'prob'],
    [['- probe:', '    as: rotten'], 6, 'must be one of'],
    [['- probe: { fault: stale }'], 5, 'Say whose fault it is'],
    [['- probe: { by: crl, fault: try-later }'], 5, 'crl has no try-later fault'],
    [['- probe: { as: ec-chain, issuer: fresh }'], 5, 'takes no issuer'],
    [['- probe: { expect: distrusted }'], 5, 'nothing to distrust'],
    [['- probe: { under: successor }'], 5, 'No step before this one makes the successor'],
    [['- fault: { kind: stale }'], 5, 'has a stale fault. Give the protocol ocsp'],
    [['- fault: { protocol: est, kind: bad-nonce }'], 5, 'est has no bad-nonce fault'],
    [['- fault: { kind: drop, polls: 2 }'], 5, '"polls" is for the pending fault'],
    [['- wait: { for: fault }'], 5, 'No fault has been set'],
    [['- wait: { for: time }'], 5, 'Say how long'],
    [['- wait: { for: inUse, newKey: yes }'], 5, '"newKey" is for a wait for renewal'],
    [['- rollover: announce'], 5, 'Only a test CA is rolled over'],
    [['- hook: reboot'], 5, 'Say under "hooks" what "reboot" must do'],
    [['- revoke: keyCompromise', '  run: "true"'], 5, 'A step does one thing'],
    [['- timeout: 5s'], 5, 'A step does one of'],
    [['- run:'], 5, 'has no value'],
  ])('%j', (steps, line, complaint) => {
    const read = () => readScenario(withSteps(...steps), 'mine.yaml');
    expect(read).toThrow('so nothing was run');
    expect(read).toThrow(new RegExp(`mine.yaml:${line}: .*${complaint}`));
  });

  test('and so are all those of the cases, at once', () => {
    const text = [
      'cases:',
      '  - { name: one, steps: [{ wait: { for: time, duration: 1s } }] }',
      '  - { name: one, needs: [two], steps: [{ run: "true" }] }',
    ];
    expect(() => readScenario(text.join('\n'), 'mine.yaml')).toThrow(
      /:2: .*checks nothing.*\n.*:3: There is a case "one" already.*\n.*:3: No case before this one is named "two"/,
    );
  });

  test.each([
    ['', 'It is empty'],
    ['cases: []', 'cases'],
    ['- run: ls', 'not a set of fields'],
  ])('the file %j is refused', (text, complaint) => {
    expect(() => readScenario(text, 'mine.yaml')).toThrow(
      new RegExp(`mine.yaml:1: .*${complaint}`),
    );
  });

  test('in a file of expectations too', async () => {
    const file = save(
      'expect:\n  - { case: chains/weak, result: refused }\n  - { case: renewal/on-time, result: refused }',
      'yaml',
    );
    await expect(Expectations.read(file, await loadSuites(['chains', 'renewal']))).rejects.toThrow(
      /:2: The suite "chains" has no case "weak".\n.*:3: .* has no probe/,
    );
  });

  test('a name that is neither a suite nor a file lists the suites', async () => {
    await expect(loadSuites(['chain'])).rejects.toMatchObject({
      hint: expect.stringContaining('chains'),
    });
  });
});
