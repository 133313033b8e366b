import { SECOND } from '../../lib/base/duration.js';
import type { Progress } from '../../testbench/waits/wait.js';
import { show } from '../output/print.js';
import type { Terminal } from '../terminal.js';

const CLEAR_LINE = '\r\u001b[K';
const REDRAW_EVERY = SECOND;
/** Some CI systems end a job that prints nothing for a while. */
const REMIND_EVERY = 30 * SECOND;

/** Writes to standard error a line for each event, and a status line for the wait as a whole. */
export class TerminalProgress implements Progress {
  private readonly isLive: boolean;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly terminal: Terminal) {
    this.isLive = terminal.stderr.isTTY === true && terminal.env.TERM !== 'dumb';
  }

  begin(standing: () => string): void {
    const every = this.isLive ? REDRAW_EVERY : REMIND_EVERY;
    this.timer = setInterval(() => this.tellStanding(standing()), every);
    this.tellStanding(standing());
  }

  tell(line: string): void {
    if (this.isLive) this.terminal.stderr.write(CLEAR_LINE);
    show(this.terminal.stderr, [line]);
  }

  close(): void {
    clearInterval(this.timer);
    if (this.isLive) this.terminal.stderr.write(CLEAR_LINE);
  }

  private tellStanding(line: string): void {
    const { stderr } = this.terminal;
    // A line that wraps could not be drawn again in place.
    if (this.isLive) stderr.write(`${CLEAR_LINE}${line.slice(0, (stderr.columns || 80) - 1)}`);
    else this.tell(line);
  }
}
