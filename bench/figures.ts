import type { Figure } from './row.js';

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((one, other) => one - other);
  const place = (sorted.length - 1) * share;
  return ((sorted[Math.floor(place)] ?? NaN) + (sorted[Math.ceil(place)] ?? NaN)) / 2;
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function perSecond(rate: number): string {
  return `${whole(rate)}/s`;
}

export function milliseconds(time: number): string {
  return `${time < 100 ? time.toPrecision(2) : whole(time)} ms`;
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
