// The pkilab command in this process, which is much quicker than starting the binary.
import { Readable } from 'node:stream';
import { expect, vi } from 'vitest';
import { main } from '../../cli/main.js';
import { scratchDirectory } from './scratch.js';

export interface CliOptions {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
  isTTY?: boolean;
}

/** A line is split as a shell would, knowing double quotation marks only. */
export type CommandLine = string | readonly string[];

export function wordsOf(line: CommandLine) {
  if (typeof line !== 'string') return line;
  return [...line.matchAll(/"([^"]*)"|\S+/g)].map(([whole, quoted]) => quoted ?? whole);
}

/** Starts a command and returns at once. Unless told of a data directory it finds an empty one. */
export function startCli(line: CommandLine, { input = '', env, isTTY }: CliOptions = {}) {
  const written = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const outputTo = (chunks: Buffer[]) => ({
    write: (content: string | Buffer) => chunks.push(Buffer.from(content)),
    isTTY,
  });
  const soFar = () => {
    const bytes = Buffer.concat(written.stdout);
    return { bytes, stdout: String(bytes), stderr: String(Buffer.concat(written.stderr)) };
  };
  const interrupt = new AbortController();
  const ended = main(wordsOf(line), {
    stdin: Readable.from([input]),
    stdout: outputTo(written.stdout),
    stderr: outputTo(written.stderr),
    env: { XDG_DATA_HOME: scratchDirectory(), ...env },
    signal: interrupt.signal,
  }).then((status) => ({ status, ...soFar() }));

  return {
    ended,
    /** Resolves once it has printed this, on either stream. */
    printed: (text: string) =>
      vi.waitFor(() => expect(soFar().stdout + soFar().stderr).toContain(text), 30_000),
    /** As Ctrl-C does. */
    stop() {
      interrupt.abort();
      return ended;
    },
  };
}

/** Commands that find a lab as a user's do, through its data directory. */
export function cliFor(lab: { dataDir: string; token: string }) {
  // Read at each command, since the lab may not have started yet.
  const found = () => ({ PKILAB_DATA_DIR: lab.dataDir, PKILAB_TOKEN: lab.token });
  const start = (line: CommandLine, options: CliOptions = {}) =>
    startCli(line, { ...options, env: { ...found(), ...options.env } });
  const run = (line: CommandLine, options?: CliOptions) => start(line, options).ended;

  /** The standard output of a command that must succeed. */
  async function ok(line: CommandLine, options?: CliOptions) {
    const { status, stdout, stderr } = await run(line, options);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  const json = async (line: CommandLine) => JSON.parse(await ok([...wordsOf(line), '--json']));
  return { start, run, ok, json };
}

export type Cli = ReturnType<typeof cliFor>;
