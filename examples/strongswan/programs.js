// How strongSwan's own programs are run.
import { execFile } from 'node:child_process';
import { basename } from 'node:path';
import { promisify } from 'node:util';

/** All that certificates need. Naming them keeps out whatever else this machine has installed. */
export const PLUGINS =
  'random nonce openssl pem pkcs1 pkcs7 pkcs8 x509 pubkey hmac kdf constraints curl';

/** Resolves to what the program printed, or fails with the last thing that it complained of. */
export async function run(program, args, { env, signal }) {
  try {
    const options = { env: { ...process.env, ...env }, signal };
    return (await promisify(execFile)(program, args, options)).stdout;
  } catch (error) {
    const complaint = error.stderr?.trim().split('\n').slice(-2).join('; ') || error.code;
    throw new Error(`${basename(program)}: ${complaint}`, { cause: error });
  }
}
