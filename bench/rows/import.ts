import { equal } from 'node:assert/strict';
import { SECOND } from '../../lib/base/duration.js';
import { milliseconds, timed, whole } from '../figures.js';
import type { Figure, Row } from '../row.js';
import { startPkilab } from '../servers/pkilab.js';

const LONGEST = 30 * SECOND;

/** Each is the same fleet, with this firmware. */
const ROUNDS = [
  { outcome: 'created', firmware: '23.4R2' },
  { outcome: 'unchanged', firmware: '23.4R2' },
  { outcome: 'updated', firmware: '24.4R1' },
];

export const deviceImport: Row = {
  name: 'import',
  needs: [],
  async measure(stage) {
    const { api } = await startPkilab(stage);
    const count = stage.size(10_000, 1000);
    const figures: Figure[] = [];
    for (const { outcome, firmware } of ROUNDS) {
      const content = fleetCsv(count, firmware);
      const { time, result } = await timed(() => api.importDevices({ content }));
      equal(result.devices.filter((device) => device.outcome === outcome).length, count);
      figures.push({
        work: `An import of ${whole(count)} rows, all ${outcome}`,
        pkilab: milliseconds(time),
        target: { text: `under ${LONGEST / SECOND} s`, isMet: time < LONGEST },
      });
    }
    return figures;
  },
};

function fleetCsv(count: number, firmware: string): Buffer {
  const row = (_: unknown, index: number) =>
    `gw${index}.example.net,10.0.${index >> 8}.${index & 0xff},20%,srx345,${firmware}`;
  const rows = Array.from({ length: count }, row);
  return Buffer.from(['name,address,trigger,model,firmware', ...rows].join('\n'));
}
