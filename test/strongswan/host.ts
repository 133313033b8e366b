// A machine that runs what `pkilab strongswan` prints, unchanged.
import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PLUGINS } from '../ike/gateway.js';
import type { Side } from '../ike/network.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';

export type Host = ReturnType<typeof hostAt>;

/** Like `needs`. */
export function needsPki() {
  return [needs('pki', 'strongswan-pki'), needs('openssl', 'openssl')].every(Boolean);
}

/** Its swanctl finds no daemon, and so never the one of the machine that runs the tests. */
export function hostWithoutDaemon() {
  const dir = scratchDirectory();
  const settings = `pki {\n load = ${PLUGINS}\n}\nswanctl {\n load = pem\n socket = unix://${dir}/vici\n}\n`;
  const env = { STRONGSWAN_CONF: save(settings, 'conf'), SWANCTL_DIR: join(dir, 'swan ctl') };
  return hostAt({ run }, env);
}

export function hostAt(
  side: Pick<Side, 'run'>,
  env: { STRONGSWAN_CONF: string; SWANCTL_DIR: string },
) {
  const dir = env.SWANCTL_DIR;
  const cwd = scratchDirectory();
  const file = join(cwd, 'script.sh');
  const read = (path: string) => readFileSync(join(dir, path), 'utf8');
  const attempt = (args: string[] = [], extra = {}) =>
    side.run('sh', [file, ...args], { cwd, env: { ...env, ...extra } });

  async function ok(args: string[] = [], extra = {}) {
    const { status, stdout, stderr } = await attempt(args, extra);
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  }

  return {
    dir,
    cwd,
    read,
    attempt,
    ok,
    save: (script: string) => writeFileSync(file, script),
    setUp(script: string, extra = {}) {
      writeFileSync(file, script);
      return ok([], extra);
    },
    key: (device: string) => read(`private/pkilab-${device}.key`),
    certificate: (device: string) => new X509Certificate(read(`x509/pkilab-${device}.pem`)),
    /** The content of each file, but for the script's own notes. */
    files() {
      const paths = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter(
        (path) => !path.startsWith('pkilab/') && statSync(join(dir, path)).isFile(),
      );
      return Object.fromEntries(paths.map((path) => [path, read(path)]));
    },
  };
}
