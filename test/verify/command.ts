import { Readable } from 'node:stream';
import { main } from '../../cli/main.js';
import type { Report } from '../../cli/verify/report.js';

/** Runs `pkilab verify` in this process. */
export async function verifyCommand(args: readonly string[], input: Buffer | string = '') {
  const output = { stdout: '', stderr: '' };
  const status = await main(['verify', ...args], {
    stdin: Readable.from([input]),
    stdout: { write: (text) => (output.stdout += text) },
    stderr: { write: (text) => (output.stderr += text) },
    env: {},
  });
  return { status, ...output };
}

/** With the failures in short, such as `revoked at 0`. */
export async function verifyJson(...args: string[]) {
  const { status, stdout, stderr } = await verifyCommand([...args, '--json']);
  if (stderr) throw new Error(stderr);
  const report: Report = JSON.parse(stdout);
  return {
    status,
    ...report,
    reasons: report.failures.map(({ rule, depth }) => `${rule} at ${depth}`),
  };
}
