import type { FleetEvent } from '../../simulator/events.js';
import type { FleetReport } from '../../simulator/report.js';
import type { OnVerdict } from './ledger.js';

/** Up to this many devices are shown one by one. */
export const SMALL_FLEET = 10;

/** How a run is shown while it lasts. */
export interface Progress {
  onEvent: (event: FleetEvent, soFar: FleetReport) => void;
  onVerdict: OnVerdict;
  close(): void;
}
