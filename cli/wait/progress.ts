import { formatDuration, SECOND } from '../../lib/base/duration.js';
import type { RenewalView } from '../../lib/contract/devices.js';
import type { EventView } from '../../lib/contract/events.js';
import { counted } from '../output/layout.js';
import { show } from '../output/print.js';
import type { Terminal } from '../terminal.js';
import { describeRenewal, describeStanding } from './judge.js';
import type { Tally } from './tally.js';

const CLEAR_LINE = '\r\u001b[K';
const REDRAW_EVERY = SECOND;
/** Some CI systems end a job that prints nothing for a while. */
const REMIND_EVERY = 30 * SECOND;

/** Writes to standard error a line for each event, and a status line for the wait as a whole. */
export class Progress {
  private readonly isLive: boolean;
  private readonly deadline: number;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly tally: Tally,
    timeout: number,
  ) {
    this.isLive = terminal.stderr.isTTY === true && terminal.env.TERM !== 'dumb';
    this.deadline = tally.startedAt + timeout;
  }

  begin(): void {
    if (this.tally.isSettled) return;
    this.timer = setInterval(() => this.tellStanding(), this.isLive ? REDRAW_EVERY : REMIND_EVERY);
    this.tellStanding();
  }

  renewal(name: string, renewal: RenewalView): void {
    const number = (this.tally.find(name)?.renewals.indexOf(renewal) ?? 0) + 1;
    const early = Date.parse(renewal.at) < this.tally.startedAt ? ', before this wait began' : '';
    const which = `renewal ${number} of ${this.tally.expected.count}${early}`;
    this.tell(`${timeOfDay(renewal.at)}  ${name}  ${which}: ${describeRenewal(renewal)}`);
  }

  event({ at, device, type, message }: EventView): void {
    this.tell(`${timeOfDay(at)}  ${device}  ${type}: ${message}`);
  }

  connection(isLost: boolean): void {
    this.tell(isLost ? 'Lost the server. Waiting for it to come back.' : 'The server is back.');
  }

  close(): void {
    clearInterval(this.timer);
    if (this.isLive) this.terminal.stderr.write(CLEAR_LINE);
  }

  private tell(line: string): void {
    if (this.isLive) this.terminal.stderr.write(CLEAR_LINE);
    show(this.terminal.stderr, [line]);
  }

  private tellStanding(): void {
    const { stderr } = this.terminal;
    const secondsLeft = Math.max(0, Math.round((this.deadline - this.tally.now()) / SECOND));
    const line = `${this.standing()} Timeout in ${formatDuration(secondsLeft * SECOND)}.`;
    // A line that wraps could not be drawn again in place.
    if (this.isLive) stderr.write(`${CLEAR_LINE}${line.slice(0, (stderr.columns || 80) - 1)}`);
    else this.tell(line);
  }

  private standing(): string {
    const { waiting, all, expected, now } = this.tally;
    const [only, another] = waiting;
    if (!only) return 'Waiting for a device to enroll.';
    if (!another) {
      const which = `renewal ${only.renewals.length + 1} of ${expected.count}`;
      return `Waiting for ${only.device.name}, ${which}: ${describeStanding(only.device, now())}.`;
    }
    const missing = waiting.reduce((sum, each) => sum + expected.count - each.renewals.length, 0);
    return `Waiting for ${counted(missing, 'renewal')} of ${waiting.length} of ${all.length} devices.`;
  }
}

function timeOfDay(time: string): string {
  return time.slice(11, 19);
}
