// The guards of the layout, as eslint.config.js sets them. No file of the project is written.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { scratchDirectory } from '../support/scratch.js';

/** What one rule says of these files, which are put into a tree of their own. */
async function complaints(rule: string, files: Record<string, string>) {
  const cwd = scratchDirectory();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const eslint = new ESLint({
    cwd,
    overrideConfigFile: packagePath('eslint.config.js'),
    // Neither rule needs types, and working them out takes seconds.
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
    ruleFilter: ({ ruleId }) => ruleId === rule,
  });
  const results = await eslint.lintFiles(Object.keys(files));
  return results.flatMap(({ messages }) => messages.map(({ message }) => message)).sort();
}

describe('import cycles', () => {
  const cycles = (files) => complaints('pkilab/no-import-cycles', files);
  const oneWay = {
    'lib/a/top.ts': "import '../b/bottom.js';",
    'lib/a/bottom.ts': '',
    'lib/b/bottom.ts': '',
  };

  test('an import that runs one way passes', async () => {
    expect(await cycles(oneWay)).toEqual([]);
  });

  test.each([
    "import '../a/bottom.js';",
    "import type { A } from '../a/bottom.js';",
    "export * from '../a/bottom.js';",
    "export { a } from '../a/bottom.js';",
    "await import('../a/bottom.js');",
  ])('a cycle between folders is refused, though no files form one: %s', async (back) => {
    expect(await cycles({ ...oneWay, 'lib/b/top.ts': back })).toEqual([
      'This import closes a cycle: lib/a → lib/b → lib/a.',
      'This import closes a cycle: lib/b → lib/a → lib/b.',
    ]);
  });

  test('so is one through a third folder, from any depth', async () => {
    const around = {
      'lib/b/inner/top.ts': "import '../../c/bottom.js';",
      'lib/c/top.ts': "import '../a/bottom.js';",
      'lib/c/bottom.ts': '',
    };
    expect(await cycles({ ...oneWay, ...around })).toContain(
      'This import closes a cycle: lib/a → lib/b → lib/c → lib/a.',
    );
  });

  test('so is one between two files', async () => {
    const files = { 'lib/x.ts': "import './y.js';", 'lib/y.ts': "import './x.js';" };
    expect(await cycles(files)).toContain(
      'This import closes a cycle: lib/x.ts → lib/y.ts → lib/x.ts.',
    );
  });
});

describe("comparing a protocol's name", () => {
  const comparisons = (path, code) => complaints('no-restricted-syntax', { [path]: code });

  test.each([
    "protocol === 'scep'",
    "request.protocol !== 'cmp'",
    "request?.protocol === 'ocsp'",
    "'scep' === protocol",
    "switch (request.protocol) { case 'scep': }",
  ])('%s is refused in a service', async (code) => {
    expect(await comparisons('services/ca/rule.ts', code)).toEqual([
      expect.stringContaining("Do not compare a protocol's name"),
    ]);
  });

  test.each([
    ['services/ca/rule.ts', "url.protocol === 'https:'"],
    ['services/ca/rule.ts', "source === 'crl'"],
    ['services/ca/rule.ts', 'fault.protocol === protocol'],
    ['services/ca/device-config/lines.ts', "protocol === 'scep'"],
  ])('%s may have %s', async (path, code) => {
    expect(await comparisons(path, code)).toEqual([]);
  });
});
