import { PkilabError } from './errors.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const YEAR = 365 * DAY;

const UNITS = new Map([
  ['y', YEAR],
  ['w', 7 * DAY],
  ['d', DAY],
  ['h', HOUR],
  ['m', MINUTE],
  ['s', SECOND],
  ['ms', 1],
]);
const TERM = /(\d+(?:\.\d+)?)(ms|[ywdhms])/g;
const LONGEST = 1000 * YEAR;

/** The form of a duration, for a JSON Schema. */
export const DURATION_PATTERN = `^(?:${TERM.source})+$`;

export function isDuration(text: string): boolean {
  return text !== '' && text.length <= 40 && text.replace(TERM, '') === '' && sum(text) <= LONGEST;
}

/** Parses a duration such as `90s`, `1h30m`, `30d` or `10y` into milliseconds. A year is 365 days. */
export function parseDuration(text: string): number {
  if (!isDuration(text)) {
    throw new PkilabError('invalidArgument', `"${text}" is not a duration.`, {
      hint: 'Write a number and a unit, such as 90s, 15m, 12h, 30d or 10y.',
    });
  }
  return sum(text);
}

function sum(text: string): number {
  let total = 0;
  for (const [, count, unit = ''] of text.matchAll(TERM)) {
    total += Number(count) * (UNITS.get(unit) ?? 0);
  }
  return Math.round(total);
}

/** Formats a duration for people, with only its two largest units, such as `3d4h` or `1m30s`. */
export function formatDuration(milliseconds: number): string {
  const length = Math.round(Math.abs(milliseconds));
  if (length < SECOND) return length === 0 ? '0s' : `${length}ms`;
  return termsOf(length).slice(0, 2).join('');
}

/** A duration of a second or more, which `parseDuration` reads back to the second. */
export function exactDuration(milliseconds: number): string {
  return termsOf(Math.max(milliseconds, SECOND)).join('');
}

function termsOf(milliseconds: number): string[] {
  let rest = milliseconds;
  const terms: string[] = [];
  for (const [unit, size] of UNITS) {
    if (unit === 'w' || unit === 'ms' || rest < size) continue;
    terms.push(`${Math.floor(rest / size)}${unit}`);
    rest %= size;
  }
  return terms;
}
