import type { Command } from 'commander';
/** What a command may touch of the process that it runs in. Tests supply their own. */
export interface Terminal {
  stdin: AsyncIterable<Buffer | string>;
  stdout: Output;
  stderr: Output;
  env: Record<string, string | undefined>;
  /** Ends a command that would otherwise run until Ctrl-C. */
  signal?: AbortSignal;
}

export interface Output {
  write(content: string | Buffer): unknown;
  isTTY?: boolean;
  columns?: number;
}

export function printLines(output: Output, lines: readonly string[]): void {
  if (lines.length > 0) output.write(`${lines.join('\n')}\n`);
}

/** Ends a command with status 1, once it has printed why. */
export class CheckFailed extends Error {}

/** Ends a command with status 2. */
export class UsageError extends Error {}

/** Each command is added to the program by one of these. */
export type AddCommand = (program: Command, terminal: Terminal) => void;
