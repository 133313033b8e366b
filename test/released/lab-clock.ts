// A lab that lives at another date than today's.
import { startLab, type Lab, type LabOptions } from '../support/lab.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Its clock runs on from `start`, and `lab.clock` reads and advances it. */
export async function startLabAt(start: number, options: LabOptions) {
  let offset = start - Date.now();
  const clock = {
    now: () => new Date(Date.now() + offset),
    advance: (milliseconds: number) => void (offset += milliseconds),
  };
  const lab = await startLab({ ...options, host: '127.0.0.1', clock });
  // startLab hands back a clock of its own, even where it was given one.
  Object.assign(lab.clock, clock);
  return lab;
}

/** The flags that make OpenSSL judge at the lab's time. */
export function atLabTime(lab: Lab) {
  return ['-attime', String(Math.ceil(lab.clock.now().getTime() / 1000))];
}
