// Reads scenario files, and refuses every mistake that can be told before anything runs.
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { z } from 'zod';
import { PkilabError } from '../../lib/base/errors.js';
import { KIND_OF_OPTION } from '../../lib/contract/faults.js';
import { decodeText } from '../../lib/pkix/files.js';
import {
  PROTOCOL_NAMES,
  PROTOCOLS,
  type FaultKind,
  type Protocol,
} from '../../lib/protocols/index.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { specimenKind } from '../../lib/specimens/kinds.js';
import { Mistakes } from '../../lib/yaml/mistakes.js';
import { parseYaml, type Path } from '../../lib/yaml/parse.js';
import { isBlank, readMessage } from '../../lib/yaml/values.js';
import {
  ACTIONS,
  protocolsWith,
  Scenario,
  type FaultStep,
  type ProbeStep,
  type Step,
  type Suite,
  type WaitStep,
} from './scenario.js';

export const BUILT_IN_SUITES = ['renewal', 'revocation', 'chains', 'rollover', 'common-criteria'];

/** `name` is that of a built-in suite, or the path of a file. */
export async function suiteText(name: string): Promise<string> {
  const isBuiltIn = BUILT_IN_SUITES.includes(name);
  return readUserFile(
    isBuiltIn ? packagePath('suites', `${name}.yaml`) : name,
    `The built-in suites are: ${BUILT_IN_SUITES.join(', ')}.`,
  );
}

export async function loadSuites(names: readonly string[]): Promise<Suite[]> {
  const suites: Suite[] = [];
  for (const name of new Set(names)) {
    const suite = readScenario(await suiteText(name), name);
    if (suites.some((other) => other.name === suite.name)) {
      throw new PkilabError('invalidArgument', `Two suites are named "${suite.name}".`, {
        hint: `Give ${name} another name.`,
      });
    }
    suites.push(suite);
  }
  return suites;
}

export interface YamlFile<Content> {
  content: Content;
  /** Notes a mistake at a place in the file. */
  complain: (path: Path, text: string) => void;
  mistakes: Mistakes;
}

/** Throws if the file does not fit the schema. Further mistakes are the caller's to throw. */
export function readYamlFile<Schema extends z.ZodObject>(
  schema: Schema,
  text: string,
  fileName: string,
): YamlFile<z.infer<Schema>> {
  const mistakes = new Mistakes(fileName, 'nothing was run');
  const { root, lineOf } = parseYaml(text, mistakes);
  if (!(root instanceof Map)) {
    const fields = Object.keys(schema.shape).join(', ');
    mistakes.add(
      1,
      `${isBlank(root) ? 'It is empty' : 'It is not a set of fields'}. Its fields are: ${fields}.`,
    );
    throw mistakes.toError();
  }
  // As in a lab file, a key that begins with x- is a place for anchors.
  const written = new Map(
    [...(root as Map<unknown, unknown>)].filter(([key]) => !String(key).startsWith('x-')),
  );
  const content = readMessage(schema, written, (...path) => lineOf(path), mistakes);
  if (!content) throw mistakes.toError();
  return { content, mistakes, complain: (path, problem) => mistakes.add(lineOf(path), problem) };
}

export function readScenario(text: string, fileName: string): Suite {
  const { content, complain, mistakes } = readYamlFile(Scenario, text, fileName);
  const suite = { ...content, name: content.name ?? basename(fileName).replace(/\.ya?ml$/i, '') };
  const checker = new StepChecker(suite, complain);
  checker.checkAll(suite.setup, ['setup']);
  for (const [index, { name, needs = [], steps }] of suite.cases.entries()) {
    const earlier = suite.cases.slice(0, index).map((each) => each.name);
    if (earlier.includes(name))
      complain(['cases', index, 'name'], `There is a case "${name}" already.`);
    for (const needed of needs.filter((each) => !earlier.includes(each))) {
      complain(['cases', index, 'needs'], `No case before this one is named "${needed}".`);
    }
    if (!steps.some(checksSomething)) {
      complain(
        ['cases', index],
        `The case "${name}" checks nothing. Give it a probe, a wait or a command.`,
      );
    }
    checker.checkAll(steps, ['cases', index, 'steps']);
  }
  checker.checkAll(suite.teardown, ['teardown']);
  mistakes.throwIfAny();
  return suite;
}

function checksSomething({ probe, wait, run, manual }: Step): boolean {
  return Boolean(probe ?? run ?? manual ?? (wait && wait.for !== 'time' && wait.for !== 'fault'));
}

/** Which wait each option is for. */
const WAITS_OF_OPTION: Record<Exclude<keyof WaitStep, 'for'>, WaitStep['for'][]> = {
  verdicts: ['renewal'],
  newKey: ['renewal'],
  prompted: ['renewal'],
  status: ['status'],
  from: ['status'],
  duration: ['time', 'keptInUse'],
};

/** Goes through the steps in the order in which they run, since some need an earlier one. */
class StepChecker {
  private readonly has = { testCa: false, successor: false, fault: false };

  constructor(
    private readonly suite: Suite,
    private readonly complain: YamlFile<Suite>['complain'],
  ) {}

  checkAll(steps: readonly Step[] = [], path: Path): void {
    this.has.fault = false;
    for (const [index, step] of steps.entries()) {
      for (const problem of this.problemsOf(step, path[0] === 'cases'))
        this.complain([...path, index], problem);
    }
  }

  private *problemsOf(step: Step, isInCase: boolean): Generator<string> {
    const { has } = this;
    const { probe, fault, wait, make, rollover, hook } = step;
    const given = ACTIONS.filter((action) => step[action] !== undefined);
    if (given.length === 0) yield `A step does one of: ${ACTIONS.join(', ')}.`;
    if (given.length > 1)
      yield `A step does one thing, and this has ${given.join(' and ')}. Begin each with "- ".`;
    if (!isInCase && (probe ?? fault ?? step.manual)) yield `A ${given[0]} step belongs in a case.`;

    if (probe) yield* probeProblems(probe);
    if (probe?.under && !has[probe.under])
      yield `No step before this one makes the ${probe.under}.`;
    if (fault) yield* faultProblems(fault);
    if (wait) yield* waitProblems(wait);
    if (wait?.for === 'fault' && !has.fault) yield 'No fault has been set in this case.';
    if (make && has.testCa) yield 'There is a test CA already.';
    if (rollover && !has.testCa)
      yield 'Only a test CA is rolled over. Put "make: testCa" before this.';
    if (rollover === 'switch' && !has.successor) yield 'Put "rollover: announce" before this.';
    if (hook && !Object.hasOwn(this.suite.hooks ?? {}, hook))
      yield `Say under "hooks" what "${hook}" must do.`;

    has.fault = step.clear ? false : has.fault || fault !== undefined;
    has.testCa ||= make !== undefined;
    has.successor ||= rollover === 'announce';
  }
}

function* probeProblems({
  as = 'good',
  by,
  fault,
  times,
  delay,
  issuer,
  expect,
}: ProbeStep): Generator<string> {
  if (fault && (!by || by === 'none')) yield 'Say whose fault it is, with "by: ocsp" or "by: crl".';
  else if (fault && by && by !== 'none') yield* kindProblems(by, fault);
  if (!fault && times !== undefined) yield '"times" is for a fault.';
  if (fault !== 'delay' && delay !== undefined) yield '"delay" is for the delay fault.';
  if (by && issuer === 'authority')
    yield '"by" needs a CA that the specimen has to itself, and so no "issuer: authority".';
  if (issuer && !specimenKind(as).issuer)
    yield `The ${as} specimen has its own chain, and takes no issuer.`;
  if (expect === 'distrusted' && !fault && as === 'good')
    yield 'There is nothing to distrust. Give a fault.';
}

function* faultProblems({ protocol, kind, ...options }: FaultStep): Generator<string> {
  if (protocol) yield* kindProblems(protocol, kind);
  else if (protocolsWith({ kind }).length === 0) {
    const owners = PROTOCOL_NAMES.filter((each) => PROTOCOLS[each].faultKinds.includes(kind));
    yield `No enrollment protocol has a ${kind} fault. Give the protocol ${owners.join(' or ')}.`;
  }
  for (const [option, itsKind] of Object.entries(KIND_OF_OPTION)) {
    if (option in options && kind !== itsKind) yield `"${option}" is for the ${itsKind} fault.`;
  }
}

function* kindProblems(protocol: Protocol, kind: FaultKind): Generator<string> {
  const { faultKinds } = PROTOCOLS[protocol];
  if (!faultKinds.includes(kind))
    yield `${protocol} has no ${kind} fault. It has: ${faultKinds.join(', ')}.`;
}

function* waitProblems(wait: WaitStep): Generator<string> {
  for (const [option, waits] of Object.entries(WAITS_OF_OPTION)) {
    if (option in wait && !waits.includes(wait.for))
      yield `"${option}" is for a wait for ${waits.join(' or ')}.`;
  }
  if (wait.for === 'time' && !wait.duration) yield 'Say how long, with "duration".';
  if (wait.for === 'status' && !wait.status)
    yield 'Say which answer, with "status: good" or "status: revoked".';
}

export async function readUserFile(path: string, hint?: string): Promise<string> {
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'ENOENT' ? 'there is no such file' : message;
    throw new PkilabError('notFound', `Cannot read ${path}: ${why}.`, { hint, cause: error });
  }
}
