// Contenders take turns, so that whatever else slows the machine slows each of them alike.
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../lib/base/duration.js';
import { messageOf } from '../lib/base/errors.js';
import { median, perSecond, timed, whole } from './figures.js';
import type { Server } from './programs.js';
import type { Stage } from './stage.js';
import { cpuTimeOf } from './usage.js';

/** Milliseconds for work that follows the last answer, such as writing the exchange log. */
const AFTERMATH = 100;

/** The timed part of a turn, and the check that follows it. */
export interface Turn {
  /** Resolves to how many requests were answered. */
  run(): Promise<number>;
  check?(): Promise<void> | void;
}

export interface Contender {
  server: Server;
  /** The server's name unless given. */
  name?: string;
  /** How often a turn that has failed is taken again. Only for a peer that is known to hang. */
  retakes?: number;
  /** Makes the requests of one turn, before the clock starts. */
  prepare(): Promise<Turn> | Turn;
}

interface Score {
  rate: number;
  /** Microseconds of CPU for each request, in the server itself and in what it started. */
  own: number;
  children: number;
}

export interface Medians {
  rate: number;
  /** Milliseconds for each request, in the server and all that it started. */
  cpu: number;
}

export async function ratesInTurn<Name extends string>(
  stage: Stage,
  contenders: Record<Name, Contender>,
): Promise<Record<Name, number>> {
  const medians = Object.entries<Medians>(await mediansInTurn(stage, contenders));
  return Object.fromEntries(medians.map(([name, { rate }]) => [name, rate])) as Record<
    Name,
    number
  >;
}

/** The first rounds, in which V8 is still compiling, do not count. */
export async function mediansInTurn<Name extends string>(
  stage: Stage,
  contenders: Record<Name, Contender>,
): Promise<Record<Name, Medians>> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => {
    return { name, contender, scores: [] as Score[] };
  });
  for (let round = 1 - stage.size(3, 1); round <= stage.size(5, 2); round++) {
    for (const { contender, scores } of entries) {
      const score = await takeWholeTurn(contender);
      if (round > 0) scores.push(score);
    }
  }
  for (const { contender, scores } of entries) console.error(describe(contender, scores));
  const medians = entries.map(({ name, scores }) => [name, mediansOf(scores)]);
  return Object.fromEntries(medians) as Record<Name, Medians>;
}

function mediansOf(scores: readonly Score[]): Medians {
  return {
    rate: median(scores.map(({ rate }) => rate)),
    cpu: median(scores.map(({ own, children }) => own + children)) / 1000,
  };
}

async function takeWholeTurn(contender: Contender): Promise<Score> {
  for (let left = contender.retakes ?? 0; left > 0; left--) {
    try {
      return await takeTurn(contender);
    } catch (error) {
      console.error(`  ${contender.server.name} takes its turn again. ${messageOf(error)}`);
    }
  }
  return takeTurn(contender);
}

async function takeTurn(contender: Contender): Promise<Score> {
  const turn = await contender.prepare();
  const before = cpuTimeOf(contender.server.pid);
  const { time, result: count } = await timed(() => turn.run());
  await sleep(AFTERMATH);
  const after = cpuTimeOf(contender.server.pid);
  await turn.check?.();
  return {
    rate: count / (time / SECOND),
    own: (after.own - before.own) / count,
    children: (after.children - before.children) / count,
  };
}

function describe({ server, name = server.name }: Contender, scores: readonly Score[]): string {
  const rates = scores.map(({ rate }) => perSecond(rate)).join(' ');
  const own = whole(median(scores.map((score) => score.own)));
  const children = median(scores.map((score) => score.children));
  const rest = children > 0 ? ` + ${whole(children)} µs in its child processes` : '';
  return `  ${name}: ${rates}; CPU for each: ${own} µs${rest}`;
}
