// Debian's SoftHSM with tokens of the test's own, and OpenSC's pkcs11-tool to look into them.
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { binary } from '../support/process.js';
import { needs, run, skipUnless } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';

export const SOFTHSM = '/usr/lib/softhsm/libsofthsm2.so';
export const PIN = 'correct horse 4711';

/** Call it at the top of a file. It returns whether all is there. */
export function needsSoftHsm() {
  afterAll(() => void vi.unstubAllEnvs());
  const isBuilt = existsSync('node_modules/pkcs11js/build/Release/pkcs11.node');
  return [
    needs(SOFTHSM, 'softhsm2'),
    needs('pkcs11-tool', 'opensc'),
    needs('openssl', 'openssl'),
    skipUnless(isBuilt, 'pkcs11js is not built: run "npm rebuild pkcs11js"'),
  ].every(Boolean);
}

export async function succeed(program: string, ...args: string[]) {
  const { status, stdout, stderr } = await run(program, args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** Gives this process, and those that it starts, a SoftHSM of their own. Returns its folder. */
export async function startSoftHsm(...labels: string[]) {
  // The driver runs from the build.
  binary();
  const folder = scratchDirectory();
  vi.stubEnv('SOFTHSM2_CONF', save(`directories.tokendir = ${folder}\n`, 'conf'));
  for (const label of labels) await addToken(label);
  return folder;
}

export function addToken(label: string) {
  const pins = ['--pin', PIN, '--so-pin', 'officer'];
  return succeed('softhsm2-util', '--init-token', '--free', '--label', label, ...pins);
}

export function pkcs11Tool(token: string, ...args: string[]) {
  const login = ['--token-label', token, '--login', '--pin', PIN];
  return succeed('pkcs11-tool', '--module', SOFTHSM, ...login, ...args);
}

/** What pkcs11-tool says of each private key, by its label. */
export async function privateKeysIn(token: string) {
  const listing = await pkcs11Tool(token, '--list-objects', '--type', 'privkey');
  const blocks = listing.split(/^(?=Private Key Object)/m).filter((each) => /label:/.test(each));
  return blocks.map((text) => ({ label: /label: +(.*)/.exec(text)![1], text }));
}

/** Generous, since the machine may be busy with other tests. */
export function pkcs11Options(module = SOFTHSM) {
  return { module, pin: () => PIN, timeout: 50_000 };
}

/** See faulty-module.c. */
export async function buildFaultyModule() {
  const control = scratchDirectory();
  const module = join(control, 'faulty.so');
  const defines = [`-DCONTROL="${control}"`, `-DSOFTHSM="${SOFTHSM}"`];
  const flags = '-shared -fPIC -Inode_modules/pkcs11js/includes/pkcs11'.split(' ');
  await succeed('gcc', ...flags, ...defines, 'test/hsm/faulty-module.c', '-o', module);
  const fileOf = (token: string, name: string) => join(control, `${token}.${name}`);
  return {
    module,
    /** It lasts until the function that is returned is called, or the test ends. */
    inject(token: string, fault: string) {
      const end = () => rmSync(fileOf(token, fault), { force: true });
      writeFileSync(fileOf(token, fault), '');
      onTestFinished(end);
      return end;
    },
    count: (token: string, calls: string) =>
      statSync(fileOf(token, calls), { throwIfNoEntry: false })?.size ?? 0,
  };
}
