import type { CaClient } from '../../lib/contract/index.js';
import { jsonLines, show } from '../output/print.js';
import type { Terminal } from '../terminal.js';
import { connect, type CommonFlags } from './connect.js';

/** What a command that talks to a server works with. All that it prints is made harmless. */
export interface Context<Flags = object> {
  /** Found afresh at each use, since a server that restarts may come back on another port. */
  readonly api: CaClient;
  terminal: Terminal;
  flags: Flags & CommonFlags;
  /** The result, on standard output: the value with `--json`, else the lines. */
  answer: (value: object, lines: readonly string[]) => void;
  /** Remarks for people, on standard error. */
  note: (...lines: string[]) => void;
  warn: (warnings: readonly string[]) => void;
}

export function createContext<Flags>(
  flags: Flags & CommonFlags,
  terminal: Terminal,
): Context<Flags> {
  return {
    get api() {
      return connect(flags, terminal);
    },
    terminal,
    flags,
    answer: (value, lines) => show(terminal.stdout, flags.json ? jsonLines(value, 2) : lines),
    note: (...lines) => show(terminal.stderr, lines),
    warn: (warnings) =>
      show(
        terminal.stderr,
        warnings.map((warning) => `warning: ${warning}`),
      ),
  };
}
