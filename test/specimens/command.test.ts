import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { SPECIMEN_KINDS } from '../../lib/specimens/kinds.js';
import { cliFor, startCli } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { save, scratchDirectory } from '../support/scratch.js';

const lab = labForFile();
const cli = cliFor(lab);
const newFolder = () => join(scratchDirectory(), 'new', 'folder');

test('list shows every kind with its verdicts, and needs no server', async () => {
  const { stdout } = await startCli('specimen list').ended;
  expect(stdout).toMatch(/^chain-too-long +chain +accepted +refused +junosChainLength +Its/m);
  expect(stdout).toMatch(/^unknown-serial +status +refused\* .*^ {2}unknown-serial +A CRL/ms);
  const { kinds } = JSON.parse((await startCli('specimen list --json').ended).stdout);
  expect(kinds).toEqual(SPECIMEN_KINDS);
  expect(kinds).toHaveLength(33);
});

test.each([
  ['good', 0, /^Valid/],
  ['ec-chain', 0, /^Valid/],
  ['missing-intermediate', 1, /noPath/],
  ['damaged-encoding', 1, /Rule +encoding/],
])('make %s writes three files that verify can be given', async (kind, status, verdict) => {
  const folder = newFolder();
  const reply = await cli.json(`specimen make ${kind} --ca lab --key ec-p256 --out ${folder}`);
  expect(reply).not.toHaveProperty('keyPem');
  expect(readdirSync(folder).sort()).toEqual(['cert.pem', 'chain.pem', 'key.pem']);
  expect(statSync(join(folder, 'key.pem')).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(folder, 'chain.pem'), 'utf8')).toBe(reply.chainPem || lab.caPem);

  const files = `${folder}/cert.pem --ca ${save(lab.caPem)} --chain ${folder}/chain.pem`;
  const result = await cli.run(`verify ${files} --online`);
  expect([result.status, result.stdout]).toEqual([status, expect.stringMatching(verdict)]);
  expect(await cli.ok('specimen list --made')).toMatch(
    new RegExp(`^${reply.serial} +${kind}`, 'm'),
  );
});

test('make replaces no key, and leaves no file when it is refused', async () => {
  const folder = newFolder();
  const line = `specimen make good --key ec-p256 --out ${folder}`;
  expect((await cli.run(`${line} --ca nope`)).stderr).toContain('no authority named "nope"');
  expect(readdirSync(folder)).toEqual([]);

  expect(await cli.ok(line)).toMatch(/^RFC 5280 +accepted$/m);
  const before = readFileSync(join(folder, 'cert.pem'));
  expect((await cli.run(line)).stderr).toContain('key.pem: it exists already');
  expect(readFileSync(join(folder, 'cert.pem'))).toEqual(before);
});

test('an unknown kind is wrong usage, and the kinds are named', async () => {
  const { status, stderr } = await cli.run(`specimen make rotten --out ${newFolder()}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining('must be one of: good,')]);
});

test("the manual's tables are those of the code", () => {
  const manual = readFileSync(packagePath('docs', 'specimens.md'), 'utf8');
  const rows = manual.split('\n').map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  const verdict = (rule: string | undefined) => (rule ? `\`${rule}\`` : 'accepted');
  for (const {
    name,
    summary,
    rfc5280Rule,
    junosRule,
    issuer = 'fixed',
    caveat,
  } of SPECIMEN_KINDS) {
    const kind = `\`${name}\``;
    expect(rows.filter(([first]) => first === kind)).toEqual([
      [kind, summary, verdict(rfc5280Rule), verdict(junosRule), issuer],
      ...(caveat ? [[kind, caveat]] : []),
    ]);
  }
});
