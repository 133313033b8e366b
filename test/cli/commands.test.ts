import { readdirSync } from 'node:fs';
import type { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../cli/command-table.js';
import { buildProgram } from '../../cli/main.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { startCli } from '../support/cli.js';

const files = readdirSync(packagePath('cli', 'nouns'));
const nouns = COMMANDS.map(({ name }) => name).filter((name) => files.includes(`${name}.ts`));

async function leavesOf(name: string) {
  const program = await buildProgram([name], process);
  const below = (command: Command, path: string): { path: string; command: Command }[] =>
    command.commands.length === 0
      ? [{ path, command }]
      : command.commands.flatMap((each) => below(each, `${path} ${each.name()}`));
  return below(
    program.commands.find((command) => command.name() === name)!,
    name,
  );
}

const leaves = (await Promise.all([...nouns, 'wait', 'probe', 'test'].map(leavesOf))).flat();
const run = (line: string) => startCli(line).ended;

test('every routed operation has a command', async () => {
  const modules = await Promise.all(nouns.map((name) => import(`../../cli/nouns/${name}.ts`)));
  const offered = modules.flatMap(({ command }) => command.operations);
  const routed = OPERATIONS.filter(({ route }) => route).map(({ name }) => name);
  const ofTheTestBench = ['recordInUse'];
  expect(routed.filter((name) => !offered.includes(name))).toEqual(ofTheTestBench);
});

test('every flag says what it is for', () => {
  const silent = leaves.flatMap(({ path, command }) =>
    command.options
      .filter(({ negate, description }) => !negate && /^(\(|$)/.test(description))
      .map(({ long }) => `${path} ${long}`),
  );
  expect(silent).toEqual([]);
});

test.each(leaves.map(({ path }) => path))('the examples of %s are right usage', async (path) => {
  const help = await run(`${path} --help`);
  expect(help.status).toBe(0);
  const examples = [...help.stdout.matchAll(/^ {2}pkilab ([^>\n]+)/gm)].map(([, line]) => line!);
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    expect(example.startsWith(path)).toBe(true);
    // With no server or file there, right usage gets as far as missing one.
    const { status, stderr } = await run(example.replace(/--(junit|html) \S+/g, ''));
    expect(stderr, example).toMatch(/No server runs|Cannot read|Expected a certificate request/);
    expect(status).toBe(1);
  }
});

describe('wrong usage exits 2, before any server is looked for', () => {
  test.each([
    ['', 'Usage: pkilab'],
    ['cert', 'Usage: pkilab cert'],
    ['certs list', 'Did you mean cert?'],
    ['cert list --colour', "unknown option '--colour'"],
    ['cert show', "missing required argument 'serial'"],
    ['cert issue --ca lab', "required option '--csr <file>'"],
    ['ca show a.b', '<name> must be 1 to 32'],
    ['ca update lab --ocsp-signer me', '--ocsp-signer must be one of: ca, delegated, parent.'],
    ['device add gw --trigger-percent 100', '--trigger-percent must be at most 99.'],
    ['device add gw --trigger-percent 2x', 'Give a whole number.'],
    ['device list --ca a.b', '--ca must be 1 to 32'],
    ['token create ci', '--role is required.'],
    ['credential create c --expires-in 10', '--expires-in must be a duration'],
    ['junos gw --ca lab', 'drop --ca'],
    ['ca list --server http://127.0.0.1:1', '--server needs --token'],
    ['wait renewal', 'Name devices, or give --ca'],
    ['wait renewal gw --ca lab', 'Name devices, or give --ca'],
    ['wait renewal gw --expect soon', 'Choose among early, onTime, late, missed.'],
    ['wait renewal gw --count 0', 'Give 1 or more.'],
    ['wait renewal gw --timeout 1y', 'up to 24d'],
  ])('pkilab %s', async (line, message) => {
    const { status, stdout, stderr } = await run(line);
    expect(stderr).toContain(message);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  });
});
