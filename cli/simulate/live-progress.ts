import type { RenewalView } from '../../lib/contract/devices.js';
import { printable } from '../../lib/runtime/log.js';
import type { DeviceEvent, FleetEvent } from '../../simulator/events.js';
import type { FleetReport } from '../../simulator/report.js';
import { table } from '../output/layout.js';
import type { Output } from '../terminal.js';
import type { LabDevice } from './lab-run.js';
import { SMALL_FLEET, type Progress } from './progress.js';
import {
  describeEvent,
  describeProgress,
  describeWait,
  shareDone,
  VERDICT_WORDS,
} from './wording.js';

const FRAME_TIME = 100;
const BAR_WIDTH = 24;
const USUAL_COLUMNS = 80;

interface Row {
  device: LabDevice;
  renewals: number;
  status?: string;
  verdict?: string;
  latest?: DeviceEvent;
}

/** For a terminal: a bar, and for a small fleet a table, drawn again in place. */
export class LiveProgress implements Progress {
  private readonly rows: Map<string, Row>;
  private readonly frames = setInterval(() => this.draw(), FRAME_TIME);
  private keys = { made: 0, wanted: 0 };
  private soFar: FleetReport | undefined;
  /** The event that is shown instead of the table when the fleet is large. */
  private notable: DeviceEvent | undefined;
  private drawn: string[] = [];

  constructor(
    private readonly output: Output,
    devices: readonly LabDevice[],
  ) {
    this.rows = new Map(devices.map((device) => [device.name, { device, renewals: 0 }]));
  }

  onEvent = (event: FleetEvent, soFar: FleetReport): void => {
    this.soFar = soFar;
    if (event.type === 'keys') {
      this.keys = event;
      return;
    }
    const row = this.rows.get(event.device);
    if (!row) return;
    if (event.type === 'renewed') row.renewals = event.cycle;
    if (event.type === 'checked') row.status = `${event.source.toUpperCase()} good`;
    else row.latest = event;
    if (['waiting', 'retrying', 'failed'].includes(event.type)) this.notable = event;
    if (event.type === 'failed') row.status = undefined;
  };

  onVerdict = (device: string, { verdict }: RenewalView): void => {
    const row = this.rows.get(device);
    if (row && verdict) row.verdict = VERDICT_WORDS[verdict];
  };

  /** Leaves the last frame on the screen. */
  close(): void {
    clearInterval(this.frames);
    this.draw();
  }

  private draw(): void {
    // A wrapped line would throw off the number of lines that the cursor moves up to redraw.
    const width = (this.output.columns || USUAL_COLUMNS) - 1;
    const lines = this.frame().map((line) => printable(line).slice(0, width));
    if (lines.join('\n') === this.drawn.join('\n')) return;
    const up = this.drawn.length > 0 ? `\x1b[${this.drawn.length}F` : '';
    this.output.write(`${up}${lines.map((line) => `${line}\x1b[K\n`).join('')}\x1b[J`);
    this.drawn = lines;
  }

  private frame(): string[] {
    const { soFar, notable } = this;
    const { made, wanted } = this.keys;
    if (!soFar) return [];
    if (made < wanted) return [`${bar(made / wanted)}  making keys, ${made}/${wanted}`];

    const progress = `${bar(shareDone(soFar))}  ${describeProgress(soFar)}`;
    if (this.rows.size <= SMALL_FLEET) return [...this.table(), '', progress];
    return notable ? [progress, `${notable.device}  ${activityOf(notable)}`] : [progress];
  }

  private table(): string[] {
    return table([...this.rows.values()], {
      device: ({ device }) => device.name,
      by: ({ device }) => device.protocol.toUpperCase(),
      key: ({ device }) => (device.newKey ? 'new' : 'same'),
      renewals: ({ device, renewals }) => `${renewals}/${device.cycles}`,
      status: ({ status }) => status,
      "CA's verdict": ({ verdict }) => verdict,
      now: ({ latest }) => latest && activityOf(latest),
    });
  }
}

function activityOf(event: DeviceEvent): string {
  if (event.type !== 'waiting') return describeEvent(event);
  return describeWait(event.until.getTime() - Date.now());
}

function bar(share: number): string {
  return '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
}
