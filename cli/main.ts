import { Command, CommanderError } from 'commander';
import { explain, toPkilabError } from '../lib/base/errors.js';
import { packageVersion } from '../lib/runtime/version.js';
import { COMMANDS } from './command-table.js';
import { jsonLines, show } from './output/print.js';
import { CheckFailed, printLines, UsageError, type Terminal } from './terminal.js';

const DONE = 0;
const REFUSED = 1;
const WRONG_USAGE = 2;

const COMMON_FLAG = /^--(json|server|token|server-ca|data-dir|allow-plaintext)(?:(=)|$)/;

const FIRST_STEPS = `
First steps:
  pkilab serve                          start a lab
  pkilab device add gw1.example.net     print what to paste into an SRX
  pkilab exchange tail                  watch what devices send

Exit status: 0 done, 1 refused or check failed, 2 wrong usage.`;

/** Runs one command line, and returns its exit status. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    const ordered = commonFlagsLast(args);
    const program = await buildProgram(ordered, terminal);
    await program.parseAsync(ordered, { from: 'user' });
    return DONE;
  } catch (error) {
    return reportFailure(error, terminal, args.includes('--json'));
  }
}

/** `pkilab --server URL ca list` means `pkilab ca list --server URL`. */
function commonFlagsLast(args: readonly string[]): string[] {
  const rest = [...args];
  const moved: string[] = [];
  for (;;) {
    const [, name, hasValue] = COMMON_FLAG.exec(rest[0] ?? '') ?? [];
    if (!name) break;
    const standsAlone = hasValue ?? ['json', 'allow-plaintext'].includes(name);
    moved.push(...rest.splice(0, standsAlone ? 1 : 2));
  }
  const end = rest.includes('--') ? rest.indexOf('--') : rest.length;
  return [...rest.slice(0, end), ...moved, ...rest.slice(end)];
}

export async function runInProcess(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', stopWhenUnread);
  const status = await main(process.argv.slice(2), process);
  if (status !== DONE) process.exitCode = status;
}

/** A reader that has seen enough, as `head` does, is no failure. A server outlives its reader. */
function stopWhenUnread(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
  const outlivesReader = ['serve', 'wait', 'test', 'simulate'].includes(process.argv[2] ?? '');
  if (!outlivesReader) process.exit();
}

export async function buildProgram(args: readonly string[], terminal: Terminal): Promise<Command> {
  const program = new Command('pkilab')
    .description('A lab certificate authority with SCEP, CMPv2, ACME, EST, OCSP and CRL.')
    .version(packageVersion())
    .enablePositionalOptions()
    .configureHelp({ minWidthToWrap: 30 })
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

function reportFailure(error: unknown, { stderr, env }: Terminal, asJson: boolean): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_USAGE;
  if (error instanceof CheckFailed) return REFUSED;
  if (error instanceof UsageError) {
    show(stderr, [`error: ${error.message}`, 'Add --help to see how it is used.']);
    return WRONG_USAGE;
  }
  const { code, message, hint } = toPkilabError(error);
  // Further lines are indented, so that none can pass for a message of its own.
  const lines = `error: ${explain({ message, hint })}`.replaceAll('\n', '\n  ').split('\n');
  show(stderr, asJson ? jsonLines({ error: { code, message, hint } }) : lines);
  if (env.PKILAB_DEBUG && error instanceof Error) printLines(stderr, [error.stack ?? '']);
  return REFUSED;
}
