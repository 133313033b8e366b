import { counted } from '../../lib/base/wording.js';
import type { DeviceEvent } from '../../simulator/events.js';
import type { FleetReport } from '../../simulator/report.js';
import { show } from '../output/print.js';
import type { Output } from '../terminal.js';
import type { LabDevice } from './lab-run.js';
import { SMALL_FLEET, type Progress } from './progress.js';
import { describeEvent, describeProgress, describeVerdict, shareDone } from './wording.js';

const MOST_TROUBLE_LINES = 20;

/**
 * Progress for a log file. A small fleet gets a line for every step, and a large one a line for
 * each tenth of the run and for its first problems.
 */
export function plainProgress(output: Output, devices: readonly LabDevice[]): Progress {
  const isSmall = devices.length <= SMALL_FLEET;
  const width = devices.at(-1)?.name.length ?? 0;
  const start = performance.now();
  let tenths = 0;
  let troubles = 0;

  function say(text: string, device?: string): void {
    const elapsed = `${((performance.now() - start) / 1000).toFixed(1)}s`.padStart(6);
    show(output, [[elapsed, device?.padEnd(width), text].filter(Boolean).join('  ')]);
  }

  function sayOfFleet(event: DeviceEvent, soFar: FleetReport): void {
    const isTrouble = event.type === 'failed' || event.type === 'retrying';
    const isFirstWait =
      event.type === 'waiting' && event.device === devices[0]?.name && tenths === 0;
    if (isFirstWait || (isTrouble && ++troubles <= MOST_TROUBLE_LINES)) {
      say(describeEvent(event), event.device);
    }
    const reached = Math.floor(shareDone(soFar) * 10);
    if (reached > tenths) say(describeProgress(soFar));
    tenths = reached;
  }

  return {
    onEvent(event, soFar) {
      if (event.type === 'keys') {
        if (event.made === 0 && event.wanted > 0) say(`making ${counted(event.wanted, 'key')}`);
      } else if (isSmall) {
        say(describeEvent(event), event.device);
      } else {
        sayOfFleet(event, soFar);
      }
    },
    onVerdict(device, renewal) {
      if (isSmall) say(describeVerdict(renewal), device);
    },
    close: () => undefined,
  };
}
