import { SECOND } from '../../lib/base/duration.js';
import { median, milliseconds, timed } from '../figures.js';
import type { Figure, Row } from '../row.js';
import { startPkilab } from '../servers/pkilab.js';
import type { Stage } from '../stage.js';

export const start: Row = {
  name: 'start',
  needs: [],
  async measure(stage) {
    const first: number[] = [];
    const later: number[] = [];
    for (let round = 0; round < stage.size(5, 1); round++) {
      const dataDir = stage.newFolder('data');
      first.push(await timeToReady(stage, dataDir));
      later.push(await timeToReady(stage, dataDir));
    }
    console.error(`  First: ${first.map(milliseconds).join(', ')}`);
    console.error(`  Later: ${later.map(milliseconds).join(', ')}`);
    return [figure('The first start', first, 5), figure('A later start', later, 2)];
  },
};

async function timeToReady(stage: Stage, dataDir: string): Promise<number> {
  const { time, result: lab } = await timed(() => startPkilab(stage, dataDir));
  await lab.stop();
  return time;
}

function figure(work: string, times: readonly number[], mostSeconds: number): Figure {
  const time = median(times);
  const target = { text: `${mostSeconds} s or less`, isMet: time <= mostSeconds * SECOND };
  return { work, pkilab: milliseconds(time), target };
}
