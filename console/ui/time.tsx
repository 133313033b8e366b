import type { VNode } from 'preact';
import { useNow } from '../state/clock.js';

const UNITS = [
  ['y', 365 * 86_400],
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

/** The largest unit and the one after it, such as `3d 4h` or `1m 30s`. */
export function formatSpan(milliseconds: number): string {
  const seconds = Math.round(Math.abs(milliseconds) / 1000);
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  const [unit, size] = UNITS[index] ?? ['s', 1];
  const [nextUnit, nextSize] = UNITS[index + 1] ?? ['s', 1];
  const rest = Math.floor((seconds % size) / nextSize);
  const first = `${Math.floor(seconds / size)}${unit}`;
  return rest > 0 ? `${first} ${rest}${nextUnit}` : first;
}

const twoDigits = (value: number) => String(value).padStart(2, '0');

/** Local time as `2027-01-31 14:05:09`. */
export function formatMoment(time: string | number): string {
  const date = new Date(time);
  const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()];
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()];
  return `${day.map(twoDigits).join('-')} ${clock.map(twoDigits).join(':')}`;
}

export function RelativeTime({ time }: { time: string }): VNode {
  const ahead = Date.parse(time) - useNow();
  const span = formatSpan(ahead);
  const text = ahead > 0 ? `in ${span}` : `${span} ago`;
  return (
    <time dateTime={time} title={formatMoment(time)}>
      {Math.abs(ahead) < 2000 ? 'just now' : text}
    </time>
  );
}

export function Moment({ time }: { time: string }): VNode {
  return (
    <>
      <time dateTime={time} title={time}>
        {formatMoment(time)}
      </time>{' '}
      <span class="muted">
        (<RelativeTime time={time} />)
      </span>
    </>
  );
}
