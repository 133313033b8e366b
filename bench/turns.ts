// Contenders take turns, so that whatever else slows the machine slows each of them alike.
import { SECOND } from '../lib/base/duration.js';
import { median, perSecond, timed, whole } from './figures.js';
import type { Server } from './programs.js';
import type { Stage } from './stage.js';
import { cpuTimeOf } from './usage.js';

/** The timed part of a turn, and the check that follows it. */
export interface Turn {
  /** Resolves to how many requests were answered. */
  run(): Promise<number>;
  check?(): Promise<void> | void;
}

export interface Contender {
  server: Server;
  /** Makes the requests of one turn, before the clock starts. */
  prepare(): Promise<Turn> | Turn;
}

interface Score {
  rate: number;
  /** Microseconds of CPU for each request, in the server itself and in what it started. */
  own: number;
  children: number;
}

/** The median rate of each. The first rounds, in which V8 is still compiling, do not count. */
export async function ratesInTurn<Name extends string>(
  stage: Stage,
  contenders: Record<Name, Contender>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => {
    return { name, contender, scores: [] as Score[] };
  });
  for (let round = 1 - stage.size(3, 1); round <= stage.size(5, 2); round++) {
    for (const { contender, scores } of entries) {
      const score = await takeTurn(contender);
      if (round > 0) scores.push(score);
    }
  }
  for (const { contender, scores } of entries) console.error(describe(contender.server, scores));
  const rates = entries.map(({ name, scores }) => [name, median(scores.map(({ rate }) => rate))]);
  return Object.fromEntries(rates) as Record<Name, number>;
}

async function takeTurn(contender: Contender): Promise<Score> {
  const turn = await contender.prepare();
  const before = cpuTimeOf(contender.server.pid);
  const { time, result: count } = await timed(() => turn.run());
  const after = cpuTimeOf(contender.server.pid);
  await turn.check?.();
  return {
    rate: count / (time / SECOND),
    own: (after.own - before.own) / count,
    children: (after.children - before.children) / count,
  };
}

function describe({ name }: Server, scores: readonly Score[]): string {
  const rates = scores.map(({ rate }) => perSecond(rate)).join(' ');
  const own = whole(median(scores.map((score) => score.own)));
  const children = median(scores.map((score) => score.children));
  const rest = children > 0 ? ` + ${whole(children)} µs in its child processes` : '';
  return `  ${name}: ${rates}; CPU for each: ${own} µs${rest}`;
}
