// The step `wait`.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration, parseDuration, SECOND } from '../../../lib/base/duration.js';
import { sentences } from '../../../lib/base/wording.js';
import { describeRenewal } from '../../../lib/client/renewal-wording.js';
import { currentCertificate } from '../../../lib/client/standing.js';
import type { DeviceView } from '../../../lib/contract/devices.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { isEnrollmentProtocol } from '../../../lib/protocols/index.js';
import { LOOK_PAUSE, Lookout, pauseAfter, type Look } from '../../probes/lookout.js';
import { waitForEnrollments } from '../../waits/enrollment.js';
import { waitForRenewals } from '../../waits/renewal.js';
import type { WaitReport } from '../../waits/report.js';
import { waitForStatus } from '../../waits/status.js';
import type { WaitStep } from '../scenario.js';
import {
  NoEvidence,
  patienceWith,
  readDevice,
  timeToRenew,
  type Finding,
  type Scene,
  type Stage,
} from '../stage.js';

const FAULT_PAUSE = 250;
const LEAST_WATCH = 3 * SECOND;

/** Undefined for a wait that shows nothing of the device. */
export async function waitStep(
  stage: Stage,
  scene: Scene,
  step: WaitStep,
  timeout?: number,
): Promise<Finding | undefined> {
  const { bench, signal } = stage;
  const device = await readDevice(stage);
  const patience = timeout ?? patienceWith(device, stage);
  const kind = [step.for, step.from].join();
  const ended = (report: WaitReport) => {
    scene.waitsEnded.set(kind, Date.parse(report.endedAt));
    return report;
  };
  const plan = {
    target: { names: [device.name] },
    since: new Date(Math.max(scene.since, scene.waitsEnded.get(kind) ?? 0)).toISOString(),
    timeout: patience,
    signal,
  };
  switch (step.for) {
    case 'time':
      await sleep(parseDuration(step.duration ?? '0s'), undefined, { signal });
      scene.steps.push(`Waited ${step.duration}.`);
      return undefined;
    case 'fault':
      await awaitFault(stage, scene, device, timeout);
      return undefined;
    case 'enrollment':
      return findingOf(stage, scene, 'It enrolls.', ended(await waitForEnrollments(bench, plan)));
    case 'renewal': {
      const { verdicts, newKey, prompted } = step;
      const time = timeout ?? (prompted ? patience : timeToRenew(device, stage));
      const report = await waitForRenewals(bench, { ...plan, timeout: time, verdicts, newKey });
      const expected = `It renews${verdicts ? ` ${verdicts.join(' or ')}` : ''}${newKey ? ', with a new key' : ''}.`;
      return findingOf(stage, scene, expected, report);
    }
    case 'status': {
      const { from, status: expect = 'good' } = step;
      const report = await waitForStatus(bench, {
        ...plan,
        about: device.name,
        from,
        expect,
        crl: from !== undefined,
      });
      return findingOf(
        stage,
        scene,
        `${from ?? 'Somebody'} is told that it is ${expect}.`,
        ended(report),
      );
    }
    case 'inUse':
      return awaitInUse(stage, scene, patience);
    case 'keptInUse':
      return watchInUse(stage, scene, step.duration);
  }
}

function findingOf({ signal }: Stage, scene: Scene, expected: string, report: WaitReport): Finding {
  signal?.throwIfAborted();
  const [result] = report.devices;
  if (!result) throw new NoEvidence('inconclusive', report.summary);
  const { outcome, reason, renewals, warnings } = result;
  // The next wait must not count the same thing.
  scene.since = Math.max(
    scene.since,
    ...renewals.map(({ at, countedAt = at }) => Date.parse(countedAt)),
  );
  scene.steps.push(...renewals.map((renewal) => `Renewed: ${describeRenewal(renewal)}.`));
  scene.warnings.push(...warnings);
  return { result: outcome, expected, seen: reason };
}

/** Later waits count from just before it fired, so a renewal that slipped in earlier is left out. */
async function awaitFault(
  stage: Stage,
  scene: Scene,
  device: DeviceView,
  timeout: number | undefined,
): Promise<void> {
  const { faults } = scene;
  const group = faults.groups.at(-1);
  const [fault] = group?.faults ?? [];
  if (!group || !fault) return;
  const time =
    timeout ??
    (isEnrollmentProtocol(fault.protocol)
      ? timeToRenew(device, stage)
      : patienceWith(device, stage));
  const deadline = stage.now() + time;
  // It may have fired before the first look.
  scene.since = Math.max(scene.since, Date.parse(fault.createdAt));
  for (;;) {
    const lookedAt = stage.now();
    await faults.refresh();
    if (group.hasFired) break;
    if (lookedAt > deadline) {
      throw new NoEvidence(
        'inconclusive',
        `It sent nothing for the ${fault.kind} fault to fire on, in ${formatDuration(time)}.`,
      );
    }
    scene.since = Math.max(scene.since, lookedAt);
    await sleep(FAULT_PAUSE, undefined, { signal: stage.signal });
  }
  scene.steps.push(`The ${fault.kind} fault fired.`);
  if (isEnrollmentProtocol(fault.protocol)) await awaitFetch(stage, fault, timeout);
}

/** An ACME device fetches its certificate later. Until then it has not met one that is spoiled. */
async function awaitFetch(
  stage: Stage,
  { kind, createdAt }: FaultView,
  timeout?: number,
): Promise<void> {
  const startedAt = stage.now();
  for (;;) {
    const device = await readDevice(stage);
    const spoiled = device.certificates.filter(
      ({ fault, replyFault, issuedAt }) =>
        fault === kind && replyFault !== kind && Date.parse(issuedAt) >= Date.parse(createdAt),
    );
    if (spoiled.length === 0 || spoiled.some(({ deliveredAt }) => deliveredAt)) return;
    const patience = timeout ?? patienceWith(device, stage);
    if (stage.now() - startedAt > patience) {
      throw new NoEvidence(
        'inconclusive',
        `It did not fetch the certificate that the ${kind} fault spoiled, in ${formatDuration(patience)}.`,
      );
    }
    await sleep(FAULT_PAUSE, undefined, { signal: stage.signal });
  }
}

/** With the device's record as the probe has left it. */
async function look(stage: Stage, lookout: Lookout): Promise<Look & { device: DeviceView }> {
  const { signal = new AbortController().signal } = stage;
  const found = await lookout.look(await readDevice(stage), signal);
  signal.throwIfAborted();
  return { ...found, device: await readDevice(stage) };
}

function lookoutFor({ bench, probe, testCa }: Stage): Lookout {
  return new Lookout(bench, { ...probe, authority: testCa ? undefined : probe?.authority });
}

async function awaitInUse(stage: Stage, scene: Scene, patience: number): Promise<Finding> {
  const expected = 'It presents its current certificate.';
  const lookout = lookoutFor(stage);
  const startedAt = stage.now();
  for (;;) {
    const { device, finding, hasPresented } = await look(stage, lookout);
    const waited = stage.now() - startedAt;
    const current = currentCertificate(device);
    if (!finding && current) {
      const time = Date.parse(current.seenAt ?? current.issuedAt) - Date.parse(current.issuedAt);
      stage.loadingTime = Math.max(stage.loadingTime ?? 0, waited);
      const seen = `It presented ${current.serial}, first ${formatDuration(time)} after its issue.`;
      scene.steps.push(seen);
      return {
        result: current.usable ? 'passed' : 'failed',
        expected,
        seen: sentences(seen, current.unusableBecause),
      };
    }
    if (waited >= patience) {
      const seen = `After ${formatDuration(patience)}: ${finding}`;
      if (!hasPresented) throw new NoEvidence('inconclusive', seen);
      return { result: 'failed', expected, seen };
    }
    await sleep(pauseAfter(waited), undefined, { signal: stage.signal });
  }
}

/** Unless told how long, it watches for twice the time that the device took to load a certificate. */
async function watchInUse(
  stage: Stage,
  scene: Scene,
  duration: string | undefined,
): Promise<Finding> {
  const time = duration ? parseDuration(duration) : LEAST_WATCH + 2 * (stage.loadingTime ?? 0);
  const expected = 'It goes on presenting its current certificate.';
  const lookout = lookoutFor(stage);
  const deadline = stage.now() + time;
  for (;;) {
    const isLast = stage.now() >= deadline;
    const { device, finding, hasPresented } = await look(stage, lookout);
    if (finding && !hasPresented) throw new NoEvidence('inconclusive', finding);
    if (finding) return { result: 'failed', expected, seen: finding };
    if (isLast) {
      const seen = `It still presented ${device.serial} after ${formatDuration(time)}.`;
      scene.steps.push(seen);
      return { result: 'passed', expected, seen };
    }
    await sleep(Math.max(time / 10, LOOK_PAUSE.shortest), undefined, { signal: stage.signal });
  }
}
