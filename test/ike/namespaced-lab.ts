// A lab in a network namespace of its own, run by the command line as an operator would.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createNamespace } from '../support/namespace.js';
import { binary, serve } from '../support/process.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

const CHEAP_PKILAB = join(import.meta.dirname, 'cheap-pkilab.js');

export type NamespacedLab = Awaited<ReturnType<typeof startNamespacedLab>>;

export async function startNamespacedLab() {
  const command = binary();
  const namespace = await createNamespace();
  const server = await serve({
    command: [...namespace.prefix, process.execPath, CHEAP_PKILAB, 'serve'],
    args: ['--host', '127.0.0.1', '--database-url', await scratchDatabase()],
  });
  const env = { PKILAB_DATA_DIR: server.dataDir };

  /** Runs a program inside, and fails unless it succeeds. */
  async function succeed(program: string, args: string[], extra = {}) {
    const result = await namespace.run(program, args, { env: { ...env, ...extra } });
    if (result.status !== 0) throw new Error(`${program} ${args.join(' ')}: ${result.stderr}`);
    return result.stdout;
  }
  const pkilab = async (...args: string[]) =>
    JSON.parse(await succeed(process.execPath, [command, ...args, '--json']));

  const rootFile = join(scratchDirectory(), 'root.pem');
  writeFileSync(rootFile, (await pkilab('ca', 'show', 'lab')).pem);

  return {
    namespace,
    /** By which a command finds this lab. */
    env,
    url: server.url,
    rootFile,
    succeed,
    pkilab,
    async stop() {
      await server.stop();
      await namespace.close();
    },
  };
}
