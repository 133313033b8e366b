// The steps that change the lab: faults, revocations, a device's settings, and a CA made for the test.
import { randomBytes } from 'node:crypto';
import { MINUTE, parseDuration } from '../../../lib/base/duration.js';
import { currentAuthority, currentCertificate } from '../../../lib/client/standing.js';
import { RENEWAL_TERM_NAMES } from '../../../lib/contract/credentials.js';
import { isEnrollmentProtocol } from '../../../lib/protocols/index.js';
import {
  protocolsWith,
  type DeviceStep,
  type FaultStep,
  type ManualStep,
  type Step,
} from '../scenario.js';
import {
  LONGEST_CYCLE,
  NoEvidence,
  patienceWith,
  readDevice,
  type Scene,
  type Stage,
} from '../stage.js';
import { COMMAND_TIMEOUT } from './command.js';

/** A fault outlasts what it is set for by this much, and then ends even if the run was killed. */
const FAULT_MARGIN = 5 * MINUTE;

/** An enrollment fault is for what the device asks for, and a status fault for what it asks about. */
export async function setFault(
  stage: Stage,
  scene: Scene,
  { protocol, ...fault }: FaultStep,
  later: readonly Step[],
  timeout?: number,
): Promise<void> {
  const device = await readDevice(stage);
  const requests = (protocol ? [protocol] : protocolsWith(fault)).map((each) => ({
    ...fault,
    protocol: each,
    ...(isEnrollmentProtocol(each) ? { device: device.name } : { source: stage.device.name }),
  }));
  const untilDue = Date.parse(device.renewalDueAt ?? '') - stage.now();
  const usualWait =
    (untilDue > 0 && untilDue <= LONGEST_CYCLE ? untilDue : 0) + patienceWith(device, stage);
  const end = later.findIndex(({ clear }) => clear);
  const time = (end < 0 ? later : later.slice(0, end)).reduce(
    (sum, step) => sum + longestTimeOf(step, usualWait),
    0,
  );
  const { faults } = await scene.faults.set(requests, timeout ?? time + FAULT_MARGIN);
  scene.warnings.push(...faults.flatMap(({ warnings = [] }) => warnings));
  scene.steps.push(`Set the fault ${protocol ? `${protocol} ` : ''}${fault.kind}.`);
}

/** A probe's usual time is within the margin. */
function longestTimeOf({ timeout, wait, run, hook }: Step, usualWait: number): number {
  const given = wait?.duration ?? timeout;
  if (given !== undefined) return parseDuration(given);
  if (wait) return usualWait;
  return (run ?? hook) ? COMMAND_TIMEOUT : 0;
}

/** A hold is lifted when the case ends. Any other revocation is for good. */
export async function revokeCurrent(
  stage: Stage,
  scene: Scene,
  reason: NonNullable<Step['revoke']>,
): Promise<void> {
  const id = await currentId(stage);
  await countFromNow(stage, scene);
  await stage.bench.api.revokeCertificate({ ...id, reason });
  if (reason === 'certificateHold') {
    scene.undoings.push(async () => {
      const { status } = await stage.bench.api.getCertificate(id);
      if (status === 'onHold') await stage.bench.api.releaseCertificate(id);
    });
  }
  scene.steps.push(`Revoked ${id.serial} (${reason}).`);
}

export async function releaseCurrent(stage: Stage, scene: Scene): Promise<void> {
  const id = await currentId(stage);
  await countFromNow(stage, scene);
  await stage.bench.api.releaseCertificate(id);
  scene.steps.push(`Lifted the hold on ${id.serial}.`);
}

/** An answer from before a change of status shows nothing of it. `stage.now` may trail the server. */
async function countFromNow({ bench }: Stage, scene: Scene): Promise<void> {
  scene.since = Date.parse((await bench.api.getSystem({})).time);
}

async function currentId(stage: Stage): Promise<{ authority: string; serial: string }> {
  const current = currentCertificate(await readDevice(stage));
  if (!current) throw new NoEvidence('inconclusive', 'It has not enrolled.');
  return { authority: current.authority, serial: current.serial };
}

/** Afterwards each setting is put back, unless somebody else has changed it meanwhile. */
export async function changeDevice(stage: Stage, scene: Scene, changes: DeviceStep): Promise<void> {
  const { bench } = stage;
  const before = await readDevice(stage);
  const { name } = before;
  const inherited = before.credential
    ? await bench.api.getCredential({ name: before.credential })
    : undefined;
  const after = await bench.api.updateDevice({ name, ...changes });
  scene.undoings.push(async () => {
    const now = await bench.api.getDevice({ name });
    const isOurs = (setting: keyof DeviceStep) =>
      (setting in changes || after[setting] !== before[setting]) && now[setting] === after[setting];
    const terms = RENEWAL_TERM_NAMES.filter(isOurs);
    // What it had from its credential is cleared, so that it follows the credential again.
    const clear = terms.filter(
      (term) => before[term] === undefined || before[term] === inherited?.[term],
    );
    const restored = terms
      .filter((term) => !clear.includes(term))
      .map((term) => [term, before[term]] as const);
    const disabled = isOurs('disabled') ? before.disabled : undefined;
    await bench.api.updateDevice({ name, ...Object.fromEntries(restored), clear, disabled });
  });
  const settings = Object.entries(changes).map(([setting, value]) => `${setting} ${value}`);
  scene.steps.push(`Changed the device: ${settings.join(', ')}.`);
}

/**
 * The CA stays in the lab, since it has to answer for what it issued. The stand-in is deleted.
 * It serves ACME and EST as the device's own authority does, but ACME only until the suite ends.
 */
export async function makeTestCa(stage: Stage, scene: Scene): Promise<void> {
  const { bench, device, runId } = stage;
  const name = `test-${runId}-${randomBytes(3).toString('hex')}`;
  const { acme, est } = await bench.api.getAuthority({ name: currentAuthority(device) });
  await bench.api.createAuthority({
    name,
    subject: `CN=${name},OU=pkilab test`,
    lifetime: '30d',
    acme: acme?.enabled ? { ...acme, extraPaths: undefined } : undefined,
    est: { pollInterval: est?.pollInterval, wrapBase64: est?.wrapBase64 },
  });
  if (acme?.enabled) scene.undoings.push(() => turnAcmeOff(stage, name));
  const { subject, dns, email, ip } = device;
  const standIn = `${device.name.slice(0, 90)}.${name}`;
  const { secret = '' } = await bench.api.createDevice({
    name: standIn,
    authority: name,
    subject,
    dns,
    email,
    ip,
    // A challenge may have no other way to find the device.
    address: acme?.enabled ? device.address : undefined,
    lifetime: '7d',
  });
  scene.undoings.push(() => bench.api.deleteDevice({ name: standIn }));
  stage.testCa = { name, standIn, secret };
  stage.examiner.forget();
  scene.steps.push(`Made the CA ${name}.`);
}

async function turnAcmeOff({ bench }: Stage, testCa: string): Promise<void> {
  const { successor } = await bench.api.getAuthority({ name: testCa });
  for (const name of successor ? [testCa, successor] : [testCa]) {
    await bench.api.updateAuthority({ name, acme: { enabled: false } });
  }
}

export async function rollOver(
  stage: Stage,
  scene: Scene,
  move: NonNullable<Step['rollover']>,
): Promise<void> {
  const { bench, testCa, examiner } = stage;
  if (!testCa) throw new NoEvidence('inconclusive', 'The step that makes the test CA has not run.');
  const { name } = testCa;
  if (move === 'announce') {
    testCa.successor = `${name}-new`;
    await bench.api.rollOverAuthority({ name, successor: testCa.successor });
    scene.steps.push(`Made the successor ${testCa.successor}, with the same name and a new key.`);
  } else {
    await bench.api.switchAuthority({ name });
    scene.steps.push(`Switched issuance to ${testCa.successor}.`);
  }
  examiner.forget();
}

export async function leaveToOperator(
  stage: Stage,
  scene: Scene,
  { text, issuerOf }: ManualStep,
): Promise<never> {
  if (issuerOf) {
    const device = await readDevice(stage);
    const authority = stage.probe?.authority ?? currentAuthority(device);
    const [issuer] = (await stage.bench.api.createSpecimen({ kind: issuerOf, authority })).cas;
    if (issuer) scene.files.push({ name: `${issuerOf}.pem`, content: issuer.pem });
  }
  throw new NoEvidence('skipped', `This is done by hand. ${text}`);
}
