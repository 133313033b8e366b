// That the benchmark runs and refuses what it should. Its figures are never judged here.
import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { median } from '../../bench/figures.js';
import { needsNamespaces } from '../support/namespace.js';
import { binary } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

function bench(args: string[], env = {}) {
  binary();
  return run(process.execPath, ['--import', 'tsx', 'bench/main.ts', ...args], { env });
}

test('a median is the middle value, or halfway between the two', () => {
  expect(median([30, 100, 2])).toBe(30);
  expect(median([30, 100, 2, 10])).toBe(20);
});

test('an unknown row is wrong usage, and the rows are named', async () => {
  const { status, stderr } = await bench(['scepp']);
  expect(status).toBe(2);
  expect(stderr).toMatch(/no row "scepp".* scep, cmp/);
});

test('a missing peer is named with its Debian package', async () => {
  needsNamespaces();
  const PATH = scratchDirectory();
  for (const program of ['unshare', 'sh', 'ip']) {
    const place = execFileSync('sh', ['-c', `PATH=$PATH:/sbin command -v ${program}`]);
    symlinkSync(place.toString().trim(), join(PATH, program));
  }
  const { status, stdout } = await bench(['scep'], { PATH });
  expect(status).toBe(1);
  expect(stdout).toContain('scepserver is missing: install the Debian package scep.');
});

test('a chosen row runs pkilab and its peer, and prints their ratio', async () => {
  needsNamespaces();
  needs('openssl', 'openssl');
  const { status, stdout } = await bench(['--quick', 'crl']);
  expect(stdout).toMatch(/A CRL of 20,000 entries .* ms +openssl ca -gencrl: .* ms +\d+\.\d\d×/);
  expect(stdout).not.toContain('SCEP');
  expect(status).toBe(0);
}, 120_000);
