import { median, milliseconds, timed, timeWithin } from '../figures.js';
import type { Row } from '../row.js';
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
    return [
      timeWithin('The first start', median(first), 5),
      timeWithin('A later start', median(later), 2),
    ];
  },
};

async function timeToReady(stage: Stage, dataDir: string): Promise<number> {
  const { time, result: lab } = await timed(() => startPkilab(stage, dataDir));
  await lab.stop();
  return time;
}
