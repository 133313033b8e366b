// A run from start to end: read and check everything, test the devices side by side, and report.
import { setMaxListeners } from 'node:events';
import { formatTime } from '../../lib/base/clock.js';
import { formatDuration, MINUTE, SECOND } from '../../lib/base/duration.js';
import { explain, messageOf, PkilabError, toPkilabError } from '../../lib/base/errors.js';
import { counted, sentences } from '../../lib/base/wording.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { CaseReport, RunReport } from '../../lib/contract/run-report.js';
import { compareRuns } from '../../lib/reports/compare.js';
import { conclusionOf, countGrades, isSuccess, untestedDevices } from '../../lib/reports/grades.js';
import { storableReport } from '../../lib/reports/storable.js';
import { caseName, describeCounts, describeGrade } from '../../lib/reports/wording.js';
import { packageVersion } from '../../lib/runtime/version.js';
import { serverClock, type Bench } from '../bench.js';
import { chooseDevices } from '../fleet.js';
import { runSuite } from './cases.js';
import { estimateRun } from './estimate.js';
import { Examiner } from './examiner.js';
import { Expectations } from './expectations.js';
import { loadSuites } from './read.js';
import { disturbsDevice, disturbsProbes, stepsOf, type Suite } from './scenario.js';
import type { RunSettings } from './stage.js';

export interface RunPlan extends RunSettings {
  /** The names of built-in suites, and the paths of scenario files. */
  suites: readonly string[];
  /** The devices: by name, or by labels as `K=V`. */
  names?: readonly string[];
  labels?: readonly string[];
  /** Only the cases with these names, and those that they need. */
  cases?: readonly string[];
  /** Also run the cases that wait out a device's timeouts. */
  slow?: boolean;
  /** The path of a file of stated expectations and known deviations. */
  expectations?: string;
  /** An earlier run, to show what has changed since. */
  earlier?: RunReport;
}

/** A run that has been checked, and has not begun. */
export interface PreparedRun {
  suites: Suite[];
  devices: DeviceView[];
  expectations: Expectations;
  /** What will be done, and about how long it will take. */
  outlook: string;
  now: () => number;
}

const RENEW_EVERY = 10 * SECOND;
const MOST_AT_ONCE = 100;

/** Throws for whatever is wrong with the plan or its files. It changes nothing. */
export async function prepareRun(bench: Bench, plan: RunPlan): Promise<PreparedRun> {
  const whole = await loadSuites(plan.suites);
  const expectations = plan.expectations
    ? await Expectations.read(plan.expectations, whole)
    : new Expectations();
  const suites = plan.cases ? narrow(whole, plan.cases) : whole;
  checkHooks(whole, suites, plan);
  const devices = await chooseDevices(bench, plan);
  const now = await serverClock(bench);

  const cases = suites.flatMap((suite) => suite.cases).length;
  const time = estimateRun(suites, devices, plan.slow ?? false, now());
  const unit = time > 2 * MINUTE ? MINUTE : 5 * SECOND;
  const outlook = sentences(
    `${counted(cases, 'case')} on ${counted(devices.length, 'device')}.`,
    `It should take about ${formatDuration(Math.max(1, Math.round(time / unit)) * unit)}`,
  );
  const hasCommands = suites.flatMap(stepsOf).some(({ run, hook }) => run ?? hook);
  return {
    suites,
    devices,
    expectations,
    now,
    outlook: `${outlook}${hasCommands ? ', and what your own steps take' : ''}.`,
  };
}

export async function runSuites(bench: Bench, plan: RunPlan): Promise<RunReport> {
  const prepared = await prepareRun(bench, plan);
  const { suites, devices, expectations, now } = prepared;
  const names = devices.map(({ name }) => name);
  const claims = suites.flatMap(stepsOf).some(disturbsDevice) ? names : [];
  const { id } = await bench.api.beginRun({
    suites: suites.map(({ name }) => name),
    devices: names,
    claims,
    exclusive: suites.flatMap(stepsOf).some(disturbsProbes),
  });
  const startedAt = formatTime(new Date(now()));
  const warnings = expectations.warningsFor(suites, devices);

  const lease = keepLive(bench, id);
  const signal = AbortSignal.any([lease.lost, plan.signal ?? lease.lost]);
  const cases = await testDevices(bench, { ...plan, signal }, prepared, id, warnings).finally(
    lease.stop,
  );

  const whyStopped = lease.lost.aborted ? messageOf(lease.lost.reason) : 'The run was interrupted.';
  const error = signal.aborted ? whyStopped : undefined;
  const report: RunReport = {
    id,
    ...verdictOn({ cases, devices, error }),
    error,
    version: packageVersion(),
    startedAt,
    endedAt: formatTime(new Date(now())),
    suites: suites.map(({ name, title = name, note }) => ({ name, title, note })),
    devices: await readAgain(bench, devices),
    cases,
    warnings,
  };
  if (plan.earlier) report.comparison = compareRuns(plan.earlier, report);
  try {
    await bench.api.finishRun({ id, report: storableReport(report) });
  } catch (failure) {
    warnings.push(`The lab has not stored this run. ${explain(toPkilabError(failure))}`);
  }
  return report;
}

/** `lost` aborts if the run has lapsed and another has claimed its devices, which spoils its results. */
function keepLive(bench: Bench, id: string): { lost: AbortSignal; stop: () => void } {
  const loss = new AbortController();
  async function renew(): Promise<void> {
    try {
      await bench.api.renewRun({ id });
    } catch (failure) {
      // If the server is only away for a moment, the next renewal makes up for it.
      if (failure instanceof PkilabError && failure.code === 'conflict') loss.abort(failure);
    }
  }
  const heartbeat = setInterval(() => void renew(), RENEW_EVERY);
  return { lost: loss.signal, stop: () => clearInterval(heartbeat) };
}

/** A device that has been deleted, or cannot be read now, is reported as it was. */
async function readAgain(bench: Bench, devices: readonly DeviceView[]): Promise<DeviceView[]> {
  const read = async ({ name }: DeviceView) => bench.api.getDevice({ name });
  const latest: DeviceView[] = [];
  for (const device of devices) latest.push(await read(device).catch(() => device));
  return latest;
}

/** The report for a run that an error kept from beginning. */
export function brokenRun(failure: unknown): RunReport {
  const error = explain(toPkilabError(failure));
  const now = formatTime(new Date());
  const nothing = { suites: [], devices: [], cases: [], warnings: [] };
  return {
    passed: false,
    summary: error,
    error,
    version: packageVersion(),
    startedAt: now,
    endedAt: now,
    ...nothing,
  };
}

/** Each device goes through the suites in order, and the devices go side by side. */
async function testDevices(
  bench: Bench,
  plan: RunPlan,
  prepared: PreparedRun,
  runId: string,
  warnings: string[],
): Promise<CaseReport[]> {
  const { suites, devices, expectations, now, outlook } = prepared;
  const { progress, slow, signal } = plan;
  if (signal) setMaxListeners(0, signal);
  const reports = new Map(devices.map(({ name }) => [name, [] as CaseReport[]]));
  const total = devices.length * suites.flatMap((suite) => suite.cases).length;
  progress?.tell(outlook);
  progress?.begin(() => {
    const done = [...reports.values()].flat();
    return `${done.length} of ${total} cases are done${done.length > 0 ? `: ${describeCounts(countGrades(done))}` : ''}.`;
  });

  function onCase(report: CaseReport): void {
    reports.get(report.device)?.push(report);
    if (!signal?.aborted)
      progress?.tell(`${report.device}  ${caseName(report)}  ${describeGrade(report)}`);
  }

  const waiting = [...devices];
  async function work(): Promise<void> {
    for (let device = waiting.shift(); device; device = waiting.shift()) {
      for (const suite of suites) {
        const stage = {
          ...plan,
          bench,
          runId,
          now,
          suite,
          device,
          examiner: new Examiner(bench, device, plan),
        };
        await runSuite(stage, {
          expectations,
          slow,
          onCase,
          onTrouble: (what) => warnings.push(what),
        });
      }
    }
  }
  await Promise.all(Array.from({ length: MOST_AT_ONCE }, work));
  return [...reports.values()].flat();
}

function verdictOn(
  results: Pick<RunReport, 'cases' | 'devices' | 'error'>,
): Pick<RunReport, 'passed' | 'summary'> {
  const untested = untestedDevices(results);
  return {
    passed: isSuccess(conclusionOf(results)),
    summary: sentences(
      results.error,
      `${describeCounts(countGrades(results.cases))}.`,
      untested.length > 0 && `Every case was skipped for ${untested.join(', ')}.`,
    ),
  };
}

/** A name may be `CASE` or `SUITE/CASE`. */
function narrow(suites: readonly Suite[], wanted: readonly string[]): Suite[] {
  const namesOf = (suite: Suite, name: string) => [name, `${suite.name}/${name}`];
  const known = suites.flatMap((suite) => suite.cases.flatMap(({ name }) => namesOf(suite, name)));
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new PkilabError('invalidArgument', `None of these suites has a case "${unknown}".`, {
      hint: 'See its cases with: pkilab test SUITE --print',
    });
  }
  const narrowed = suites.map((suite) => {
    const kept = new Set<string>();
    for (const { name, needs = [] } of suite.cases.toReversed()) {
      if (!kept.has(name) && !namesOf(suite, name).some((each) => wanted.includes(each))) continue;
      for (const each of [name, ...needs]) kept.add(each);
    }
    return { ...suite, cases: suite.cases.filter(({ name }) => kept.has(name)) };
  });
  return narrowed.filter(({ cases }) => cases.length > 0);
}

function checkHooks(
  whole: readonly Suite[],
  chosen: readonly Suite[],
  { hooks = {}, ask }: RunPlan,
): void {
  const declared = whole.flatMap((suite) => Object.keys(suite.hooks ?? {}));
  const stray = Object.keys(hooks).find((name) => !declared.includes(name));
  if (stray !== undefined) {
    throw new PkilabError('invalidArgument', `None of these suites has a hook "${stray}".`, {
      hint: declared.length > 0 ? `They have: ${declared.join(', ')}.` : undefined,
    });
  }
  for (const suite of ask ? [] : chosen) {
    const used = new Set(stepsOf(suite).flatMap(({ hook }) => hook ?? []));
    const missing = [...used].filter((name) => !Object.hasOwn(hooks, name));
    if (missing.length === 0) continue;
    throw new PkilabError(
      'invalidArgument',
      `The suite ${suite.name} needs a command for: ${missing.join(', ')}.`,
      {
        hint: `Give each as --hook NAME=COMMAND, or run it on a terminal to be asked. See what each must do with: pkilab test ${suite.name} --print`,
      },
    );
  }
}
