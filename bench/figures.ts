import { SECOND } from '../lib/base/duration.js';
import type { Figure } from './row.js';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((one, other) => one - other);
  const place = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(place)] ?? NaN) + (sorted[Math.ceil(place)] ?? NaN)) / 2;
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function perSecond(rate: number): string {
  return `${whole(rate)}/s`;
}

export function milliseconds(time: number): string {
  return `${time < 10 ? time.toFixed(1) : whole(time)} ms`;
}

export function timeWithin(work: string, time: number, mostSeconds: number): Figure {
  const target = { text: `${mostSeconds} s or less`, isMet: time <= mostSeconds * SECOND };
  return { work, pkilab: milliseconds(time), target };
}

/** In milliseconds. An OCSP answer that takes longer counts as stalled. */
const STALL = 100;

export function withoutStall(work: string, slowest: number): Figure {
  const target = { text: `under ${STALL} ms`, isMet: slowest < STALL };
  return { work, pkilab: milliseconds(slowest), target };
}

/** Two rates side by side. `least` is the ratio to reach. */
export function rateBeside(
  work: string,
  rate: number,
  peer: { name: string; rate: number },
  least?: number,
): Figure {
  const ratio = rate / peer.rate;
  return {
    work,
    pkilab: perSecond(rate),
    beside: `${peer.name}: ${perSecond(peer.rate)}`,
    ratio,
    target: least === undefined ? undefined : { text: `${least}× or more`, isMet: ratio >= least },
  };
}

/** Two CPU times side by side, in milliseconds. `most` is the ratio to stay within. */
export function cpuBeside(
  work: string,
  cpu: number,
  other: { name: string; cpu: number },
  most: number,
): Figure {
  const ratio = cpu / other.cpu;
  return {
    work,
    pkilab: `${cpu.toFixed(1)} ms`,
    beside: `${other.name}: ${other.cpu.toFixed(1)} ms`,
    ratio,
    target: { text: `${most}× or less`, isMet: ratio <= most },
  };
}

/** How many milliseconds the work took, and what came of it. */
export async function timed<Result>(
  work: () => Promise<Result>,
): Promise<{ time: number; result: Result }> {
  const startedAt = performance.now();
  const result = await work();
  return { time: performance.now() - startedAt, result };
}
