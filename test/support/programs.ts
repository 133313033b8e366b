import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { beforeEach, TestRunner, type TestContext } from 'vitest';

const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/sbin'].join(delimiter);

export interface RunOptions {
  input?: string | Buffer;
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Milliseconds after which the program is killed. */
  timeout?: number;
}

interface RunResult {
  /** Null if a signal ended it. */
  status: number | null;
  stdout: string;
  stderr: string;
  /** Standard output as it was written, for DER. */
  bytes: Buffer;
}

/** No test trusts a public CA, and reading the system's list takes Node and OpenSSL 50 ms a start. */
const NO_PUBLIC_CAS = { NODE_EXTRA_CA_CERTS: undefined, SSL_CERT_FILE: '/dev/null' };

/** This process's environment, without what would send a program to a proxy or a real lab. */
export function testEnvironment(extra: RunOptions['env'] = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/_proxy$|^PKILAB_/i.test(name));
  return { ...Object.fromEntries(inherited), PATH: SEARCH_PATH, ...NO_PUBLIC_CAS, ...extra };
}

/** Asynchronous, because the lab that the program talks to lives in this process. */
export function run(program: string, args: readonly string[] = [], options: RunOptions = {}) {
  const { input, cwd, env, timeout = 120_000 } = options;
  return new Promise<RunResult>((resolve, reject) => {
    const child = spawn(program, args, { cwd, env: testEnvironment(env), timeout });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk) => stdout.push(chunk));
    child.stderr.on('data', (chunk) => stderr.push(chunk));
    child.on('error', reject);
    child.on('close', (status) => {
      const bytes = Buffer.concat(stdout);
      resolve({
        status,
        bytes,
        stdout: bytes.toString(),
        stderr: Buffer.concat(stderr).toString(),
      });
    });
    // A program need not read its input.
    child.stdin.on('error', () => undefined).end(input);
  });
}

/** `program` is a name on the PATH, or the absolute path of any file. */
export function isInstalled(program: string) {
  if (isAbsolute(program)) return existsSync(program);
  return SEARCH_PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));
}

/**
 * Call it in a test, or in a `describe` or file for all of its tests. Without the program they are
 * skipped, and with CI=true they fail. It returns whether the program is there, for `beforeAll`.
 */
export function needs(program: string, debianPackage: string) {
  const reason = `${program} is missing: install the Debian package ${debianPackage}`;
  return skipUnless(isInstalled(program), reason);
}

export function skipUnless(isMet: boolean, reason: string) {
  if (isMet) return true;
  const skip = (context: TestContext) => {
    if (process.env.CI === 'true') throw new Error(reason);
    console.warn(`Skipped: ${reason}`);
    context.skip(reason);
  };
  const test = TestRunner.getCurrentTest();
  if (test) skip(test.context);
  else beforeEach(skip);
  return false;
}
