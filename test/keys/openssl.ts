// OpenSSL as the judge of the newer kinds of key. ML-DSA takes 3.5, and Debian's does for the rest.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext } from 'vitest';
import { run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

const prefix = process.env.PKILAB_TEST_OPENSSL_35;
const program = prefix ? join(prefix, 'bin', 'openssl') : 'openssl';

/** Skips the test, also with CI=true, if one of these kinds is ML-DSA and OpenSSL 3.5 is missing. */
export function needsOpensslFor(context: TestContext, ...kinds: string[]) {
  if (prefix || !kinds.some((kind) => kind.startsWith('ml-dsa'))) return;
  context.skip('PKILAB_TEST_OPENSSL_35 names no install of OpenSSL 3.5');
}

/** What `genpkey` takes for a label. */
function algorithmOf(label: string) {
  const [, prefix, size] = /^(.*?)(\d+)$/.exec(label)!;
  if (prefix === 'rsa-' || prefix === 'rsa-pss-') {
    return `${prefix.slice(0, -1).toUpperCase()} -pkeyopt rsa_keygen_bits:${size}`;
  }
  if (prefix === 'brainpool-p') return `EC -pkeyopt group:brainpoolP${size}r1`;
  return prefix === 'ec-p' ? `EC -pkeyopt group:P-${size}` : label.toUpperCase();
}

/** A folder in which OpenSSL works. */
export function workshop() {
  const cwd = scratchDirectory();
  const attempt = (line: string, input?: string) =>
    run(program, line.trim().split(/\s+/), { cwd, input });
  /** All that it printed. It must succeed. */
  async function openssl(line: string, input?: string) {
    const { status, stdout, stderr } = await attempt(line, input);
    expect(status, `openssl ${line}\n${stdout}${stderr}`).toBe(0);
    return stdout + stderr;
  }
  return {
    openssl,
    attempt,
    path: (name: string) => join(cwd, name),
    read: (name: string) => readFileSync(join(cwd, name)),
    write: (name: string, content: string | Buffer) => writeFileSync(join(cwd, name), content),
    newKey: (file: string, label: string, options = '') =>
      openssl(`genpkey -out ${file} -algorithm ${algorithmOf(label)} ${options}`),
  };
}
