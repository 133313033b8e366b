// What a process uses, as Linux tells it.
import { readdirSync, readFileSync } from 'node:fs';

const MICROSECONDS_PER_TICK = 10_000;

interface ProcessTimes {
  pid: number;
  parent: number;
  ticks: number;
  ticksOfEndedChildren: number;
}

/** In microseconds. `children` covers all descendants: for pkilab, that is Postgres. */
export function cpuTimeOf(pid: number): { own: number; children: number } {
  const all = readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? timesOf(name) : []));
  const below = (parent: ProcessTimes): number =>
    all
      .filter((each) => each.parent === parent.pid)
      .reduce((sum, child) => sum + child.ticks + below(child), parent.ticksOfEndedChildren);
  const server = all.find((each) => each.pid === pid);
  if (!server) throw new Error(`The server with process id ${pid} has ended.`);
  return {
    own: server.ticks * MICROSECONDS_PER_TICK,
    children: below(server) * MICROSECONDS_PER_TICK,
  };
}

function timesOf(pid: string): ProcessTimes[] {
  let text: string;
  try {
    text = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    // It ended after the listing.
    return [];
  }
  // proc(5) numbers the fields from 1. The second is a name in brackets, which may hold spaces.
  const afterName = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const field = (number: number) => Number(afterName[number - 3]);
  const ticks = field(14) + field(15);
  return [
    { pid: Number(pid), parent: field(4), ticks, ticksOfEndedChildren: field(16) + field(17) },
  ];
}

/** In megabytes: what the process holds now, and the most that it has held. */
export function memoryOf(pid: number): { resident: number; peak: number } {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const megabytes = (label: string) =>
    (Number(new RegExp(`^${label}:\\s+(\\d+) kB`, 'm').exec(status)?.[1]) * 1024) / 1e6;
  return { resident: megabytes('VmRSS'), peak: megabytes('VmHWM') };
}
