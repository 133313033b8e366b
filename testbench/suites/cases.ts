// Takes one device through one suite: the set-up, each case step by step, and the teardown.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseDuration, SECOND } from '../../lib/base/duration.js';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { sentences } from '../../lib/base/wording.js';
import { isOutage } from '../../lib/client/follow.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { CaseReport } from '../../lib/contract/run-report.js';
import { isEnrollmentProtocol } from '../../lib/protocols/index.js';
import type { Expectations } from './expectations.js';
import { OwnFaults } from './own-faults.js';
import { needsAddress, type Case, type Step } from './scenario.js';
import { NoEvidence, readDevice, type Finding, type Scene, type Stage } from './stage.js';
import { hookStep, runStep } from './steps/command.js';
import {
  changeDevice,
  leaveToOperator,
  makeTestCa,
  releaseCurrent,
  revokeCurrent,
  rollOver,
  setFault,
} from './steps/lab.js';
import { passControlsAhead, probeStep } from './steps/probe.js';
import { waitStep } from './steps/wait.js';

const MOST_EXCHANGES = 20;
/** Long enough for the lab to restart. */
const UNDO_RETRY = { pause: SECOND / 2, time: 30 * SECOND };

export interface SuiteOptions {
  expectations: Expectations;
  slow?: boolean;
  onCase(report: CaseReport): void;
  /** Something could not be undone. */
  onTrouble(what: string): void;
}

export async function runSuite(stage: Stage, options: SuiteOptions): Promise<void> {
  const { suite, device, signal } = stage;
  const reports = new Map<string, CaseReport>();
  const setup = newScene(stage);
  const hasBegun = !signal?.aborted && obstacleToAll(stage) === undefined;
  const setupFailure = hasBegun ? await failureOf(stage, setup, suite.setup) : undefined;

  for (const each of suite.cases) {
    const needed = (each.needs ?? []).flatMap((name) => reports.get(name) ?? []);
    const unmet =
      needed.find(({ result }) => result !== 'passed' && result !== 'skipped') ??
      needed.find(({ result }) => result === 'skipped');
    const obstacle = obstacleTo(stage, each, options, setupFailure) ?? (unmet && lackOf(unmet));
    const found = await runCase(stage, each, options, obstacle);
    const inherited =
      found.result === 'inconclusive' && !signal?.aborted ? unmet?.knownDeviation : undefined;
    const report = options.expectations.withDeviation(
      { ...found, knownDeviation: inherited },
      device,
    );
    reports.set(each.name, report);
    options.onCase(report);
  }

  if (!hasBegun) return;
  const closing = { ...stage, signal: undefined };
  const teardown = newScene(closing);
  const failure = await failureOf(closing, teardown, suite.teardown);
  if (failure)
    options.onTrouble(`${device.name}: the teardown of ${suite.name} failed. ${failure}`);
  for (const scene of [teardown, setup]) await undo(stage, scene, options);
}

/** So that a set-up does not change a device which no case can then be run on. */
function obstacleToAll(stage: Stage): NoEvidence | undefined {
  const obstacles = stage.suite.cases.map((each) => lackOfAddress(stage, each));
  return obstacles.every(Boolean) ? obstacles[0] : undefined;
}

function obstacleTo(
  stage: Stage,
  each: Case,
  { slow }: SuiteOptions,
  setupFailure: string | undefined,
): NoEvidence | undefined {
  if (each.slow && !slow)
    return new NoEvidence('skipped', "It waits out the device's timeout, and runs with --slow.");
  if (stage.signal?.aborted) return new NoEvidence('inconclusive', 'The run was interrupted.');
  if (setupFailure) return new NoEvidence('inconclusive', `The set-up failed. ${setupFailure}`);
  return lackOfAddress(stage, each);
}

function lackOfAddress({ device }: Stage, { steps, withoutAddress }: Case): NoEvidence | undefined {
  if (device.address || !steps.some(needsAddress)) return undefined;
  const why = `It has no address to probe. Give it one with: pkilab device update ${device.name} --address HOST`;
  return new NoEvidence(withoutAddress ? 'skipped' : 'inconclusive', why);
}

function lackOf({ name, result, seen }: CaseReport): NoEvidence {
  return result === 'skipped'
    ? new NoEvidence('skipped', `It needs the case ${name}, which was skipped. ${seen}`)
    : new NoEvidence('inconclusive', `It needs the case ${name}, which did not pass.`);
}

async function runCase(
  stage: Stage,
  each: Case,
  options: SuiteOptions,
  obstacle: NoEvidence | undefined,
): Promise<CaseReport> {
  const { suite, device } = stage;
  const { name, title, reference } = each;
  const startedAt = stage.now();
  const scene = newScene(stage);
  const stated = options.expectations.verdictFor(suite.name, name, device);
  let finding: Finding;
  try {
    if (obstacle) throw obstacle;
    finding = await play(stage, scene, each.steps, stated);
    if (finding.result === 'passed') await closeFaults(scene);
  } catch (error) {
    finding = { ...lackOfEvidence(stage, error), expected: title ?? name };
  }
  await undo(stage, scene, options);
  // Or a release that loses a whole method of checking would pass, whatever was stated for it.
  if (stated && finding.result === 'skipped' && (options.slow || !each.slow)) {
    const seen = sentences(finding.seen, `So the stated result, ${stated}, could not be checked.`);
    finding = { ...finding, result: 'inconclusive', seen };
  }

  const { isUnjudged = false, ...outcome } = finding;
  const isWorthALook =
    !obstacle && (isUnjudged || outcome.result === 'failed' || outcome.result === 'inconclusive');
  return {
    suite: suite.name,
    name,
    device: device.name,
    ...outcome,
    title,
    reference,
    judged: !isUnjudged,
    steps: scene.steps,
    exchanges: isWorthALook ? await exchangesOf(stage, scene, each, startedAt) : [],
    files: scene.files,
    warnings: [...new Set(scene.warnings)],
    seconds: (stage.now() - startedAt) / SECOND,
  };
}

/** Stops at the first step that does not pass. */
async function play(
  stage: Stage,
  scene: Scene,
  steps: readonly Step[],
  stated?: Scene['stated'],
): Promise<Finding> {
  const lastProbe = steps.findLastIndex(({ probe }) => probe);
  const findings: Finding[] = [];
  for (const [index, step] of steps.entries()) {
    stage.signal?.throwIfAborted();
    scene.stated = index === lastProbe ? stated : undefined;
    const finding = await perform(stage, scene, step, steps.slice(index + 1));
    if (finding && finding.result !== 'passed') return finding;
    if (finding) findings.push(finding);
  }
  return {
    result: 'passed',
    expected: sentences(...findings.map(({ expected }) => expected)),
    seen: sentences(...findings.map(({ seen }) => seen)),
    behaviour: findings.flatMap(({ behaviour }) => behaviour ?? []).join(', ') || undefined,
    isUnjudged: findings.some(({ isUnjudged }) => isUnjudged),
  };
}

async function perform(
  stage: Stage,
  scene: Scene,
  step: Step,
  later: readonly Step[],
): Promise<Finding | undefined> {
  const timeout = step.timeout === undefined ? undefined : parseDuration(step.timeout);
  if (step.probe) return probeStep(stage, scene, step.probe, timeout);
  if (step.wait) return waitStep(stage, scene, step.wait, timeout);
  if (step.run !== undefined) return runStep(stage, scene, step.run, timeout);
  if (step.manual) return leaveToOperator(stage, scene, step.manual);

  if (step.fault?.protocol && !isEnrollmentProtocol(step.fault.protocol)) {
    for (const { probe } of later) if (probe) await passControlsAhead(stage, scene, probe);
  }
  if (step.fault) await setFault(stage, scene, step.fault, later, timeout);
  if (step.clear) await closeFaults(scene);
  if (step.revoke) await revokeCurrent(stage, scene, step.revoke);
  if (step.release) await releaseCurrent(stage, scene);
  if (step.device) await changeDevice(stage, scene, step.device);
  if (step.make) await makeTestCa(stage, scene);
  if (step.rollover) await rollOver(stage, scene, step.rollover);
  if (step.hook) await hookStep(stage, scene, step.hook, timeout);
  return undefined;
}

/** Clears the faults. Each must have fired, and any refusal under them needs its second control. */
async function closeFaults({ faults, owedControls }: Scene): Promise<void> {
  await faults.clear();
  const idle = faults.groups.find(({ hasFired }) => !hasFired)?.faults[0];
  if (idle) throw new NoEvidence('inconclusive', `The ${idle.kind} fault never fired.`);
  for (const pass of owedControls.splice(0)) await pass();
}

/** For a set-up or teardown, which has no result of its own. */
async function failureOf(
  stage: Stage,
  scene: Scene,
  steps: readonly Step[] = [],
): Promise<string | undefined> {
  try {
    const { result, seen } = await play(stage, scene, steps);
    return result === 'passed' ? undefined : seen;
  } catch (error) {
    return lackOfEvidence(stage, error).seen;
  }
}

function lackOfEvidence({ signal }: Stage, error: unknown): Pick<Finding, 'result' | 'seen'> {
  if (error instanceof NoEvidence) return { result: error.result, seen: error.message };
  const seen = signal?.aborted ? 'The run was interrupted.' : explain(toPkilabError(error));
  return { result: 'inconclusive', seen };
}

function newScene(stage: Stage): Scene {
  const faults = new OwnFaults(stage.bench);
  return {
    since: stage.now(),
    waitsEnded: new Map(),
    faults,
    undoings: [],
    owedControls: [],
    steps: [],
    exchangeReaders: [],
    files: [],
    warnings: [],
  };
}

async function undo(
  stage: Stage,
  { faults, undoings }: Scene,
  options: SuiteOptions,
): Promise<void> {
  const { device } = stage;
  const deadline = stage.now() + UNDO_RETRY.time;
  async function despiteOutages(undoing: () => Promise<unknown>): Promise<unknown> {
    return undoing().catch(async (error: unknown) => {
      if (!isOutage(error) || stage.now() > deadline) throw error;
      await sleep(UNDO_RETRY.pause);
      return despiteOutages(undoing);
    });
  }
  for (const undoing of [() => faults.clear(), ...undoings.toReversed()]) {
    await despiteOutages(undoing).catch((error: unknown) => {
      options.onTrouble(
        `${device.name}: a change could not be undone. ${explain(toPkilabError(error))}`,
      );
    });
  }
}

/** The status requests of its probes, and what the device sent to enroll. Oldest first. */
async function exchangesOf(
  stage: Stage,
  scene: Scene,
  { steps }: Case,
  startedAt: number,
): Promise<ExchangeSummary[]> {
  async function ofDevice(): Promise<ExchangeSummary[]> {
    if (steps.every(({ probe }) => probe)) return [];
    const filter = {
      device: (await readDevice(stage)).name,
      since: new Date(startedAt).toISOString(),
    };
    return (await stage.bench.api.listExchanges({ ...filter, pageSize: MOST_EXCHANGES })).exchanges;
  }
  // The result stands even if the log cannot be read.
  const lists = await Promise.all(
    [...scene.exchangeReaders, ofDevice].map((read) => read().catch(() => [])),
  );
  const byId = new Map(lists.flat().map((exchange) => [Number(exchange.id), exchange]));
  return [...byId]
    .sort(([one], [other]) => one - other)
    .slice(-MOST_EXCHANGES)
    .map(([, exchange]) => exchange);
}
