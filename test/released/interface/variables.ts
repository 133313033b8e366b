// The PKILAB_* variables: those that a flag's help names, and those that commands are seen to read.
import { Readable } from 'node:stream';
import { main } from '../../../cli/main.js';
import { ON_LOOPBACK } from '../../support/process.js';
import { save, scratchDirectory } from '../../support/scratch.js';
import { allCommands } from './commands.js';

export async function variableFacts() {
  const named = (await allCommands())
    .flatMap(({ command }) => command.options)
    .flatMap(({ description }) => description.match(/PKILAB_\w+/g) ?? []);
  // Both fail once they have read their settings: the lab file is empty, and no server runs.
  const read = [...(await readBy('serve', '--lab', save('', 'yaml'))), ...(await readBy('status'))];
  return [...named, ...read].map((name) => `variable ${name}`);
}

async function readBy(...args: string[]) {
  const names: string[] = [];
  const given = { ...ON_LOOPBACK, XDG_DATA_HOME: scratchDirectory() };
  const env = new Proxy(given, {
    get(_, name: string) {
      names.push(String(name));
      return given[name];
    },
  });
  const unread = { write: () => true };
  const signal = AbortSignal.abort();
  await main(args, { stdin: Readable.from([]), stdout: unread, stderr: unread, env, signal });
  return names.filter((name) => name.startsWith('PKILAB_'));
}
