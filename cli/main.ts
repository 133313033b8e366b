import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { toPkilabError } from '../lib/runtime/errors.js';
import { printable } from '../lib/runtime/log.js';
import { packagePath } from '../lib/runtime/package-files.js';
import { COMMANDS } from './command-table.js';
import { CheckFailed, printLines, UsageError, type Terminal } from './terminal.js';

const DONE = 0;
const REFUSED = 1;
const WRONG_USAGE = 2;

const FIRST_STEPS = `
First steps:
  pkilab serve                          start a lab
  pkilab device add gw1.example.net     print what to paste into an SRX
  pkilab exchange tail                  watch what devices send

Exit status: 0 done, 1 refused or check failed, 2 wrong usage.`;

/** Runs one command line, and returns its exit status. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    const program = await buildProgram(args, terminal);
    await program.parseAsync(args, { from: 'user' });
    return DONE;
  } catch (error) {
    return reportFailure(error, terminal);
  }
}

export async function runInProcess(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', stopWhenUnread);
  const status = await main(process.argv.slice(2), process);
  if (status !== DONE) process.exitCode = status;
}

/** A reader that has seen enough, as `head` does, is no failure. A server outlives its reader. */
function stopWhenUnread(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
  const outlivesReader = ['serve', 'wait', 'simulate'].includes(process.argv[2] ?? '');
  if (!outlivesReader) process.exit();
}

export async function buildProgram(args: readonly string[], terminal: Terminal): Promise<Command> {
  const program = new Command('pkilab')
    .description('A lab certificate authority with SCEP, CMPv2, OCSP and CRL.')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help to see how it is used.')
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
    })
    .addHelpText('after', FIRST_STEPS);

  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const entry of COMMANDS) {
    if (entry.name === wanted) (await entry.load())(program, terminal);
    else program.command(entry.name).summary(entry.summary).helpGroup(`${entry.group}:`);
  }
  return program;
}

function packageVersion(): string {
  const manifest = readFileSync(packagePath('package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function reportFailure(error: unknown, { stderr, env }: Terminal): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_USAGE;
  if (error instanceof CheckFailed) return REFUSED;
  if (error instanceof UsageError) {
    printLines(stderr, [`error: ${printable(error.message)}`, 'Add --help to see how it is used.']);
    return WRONG_USAGE;
  }
  const { message, hint } = toPkilabError(error);
  const lines = `error: ${message}${hint ? ` ${hint}` : ''}`.split('\n');
  printLines(stderr, lines.map(printable));
  if (env.PKILAB_DEBUG && error instanceof Error) printLines(stderr, [error.stack ?? '']);
  return REFUSED;
}
