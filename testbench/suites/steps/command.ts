// The steps `run` and `hook`. What is known of the device reaches a command as variables, and never
// as part of its text. Neither the text nor the output goes into the report: both may hold a secret.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseAddress } from '../../../lib/base/address.js';
import { formatDuration, MINUTE } from '../../../lib/base/duration.js';
import { currentCertificate } from '../../../lib/client/standing.js';
import type { AuthorityView } from '../../../lib/contract/authorities.js';
import type { DeviceView } from '../../../lib/contract/devices.js';
import {
  ENROLLMENT_PROTOCOLS,
  isEnrollmentProtocol,
  type EnrollmentProtocol,
} from '../../../lib/protocols/index.js';
import type { Bench } from '../../bench.js';
import { NoEvidence, readDevice, type Finding, type Scene, type Stage } from '../stage.js';

export const COMMAND_TIMEOUT = 10 * MINUTE;
const OUTPUT_KEPT = { characters: 8000, lines: 20 };
const LAST_OUTPUT = 100;

type Variables = Record<string, string>;

export async function runStep(
  stage: Stage,
  scene: Scene,
  command: string,
  timeout?: number,
): Promise<Finding> {
  const failure = await withVariables(stage, (variables) =>
    execute(stage, command, variables, timeout),
  );
  const seen = `The command ${failure ?? 'exited with 0'}.`;
  scene.steps.push(seen);
  return { result: failure ? 'failed' : 'passed', expected: 'The command exits with 0.', seen };
}

/** A hook prepares a test, so its failure says nothing of the device. */
export async function hookStep(
  stage: Stage,
  scene: Scene,
  name: string,
  timeout?: number,
): Promise<void> {
  const { hooks = {}, suite, device, ask, signal } = stage;
  const command = Object.hasOwn(hooks, name) ? hooks[name] : undefined;
  const failure = await withVariables(stage, async (variables) => {
    if (command !== undefined) return execute(stage, command, variables, timeout);
    const text = suite.hooks?.[name] ?? name;
    await ask?.(
      `${device.name}: ${text.replace(/\$(PKILAB_\w+)/g, (whole, key: string) => variables[key] ?? whole)}`,
      signal,
    );
    return undefined;
  });
  if (failure) throw new NoEvidence('inconclusive', `The hook "${name}" ${failure}.`);
  scene.steps.push(
    `The hook "${name}" was done${command === undefined ? ' by the operator' : ''}.`,
  );
}

async function withVariables<Result>(
  stage: Stage,
  work: (variables: Variables) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'pkilab-step-'));
  try {
    return await work(await variablesOf(stage, folder));
  } finally {
    stage.examiner.forget();
    await rm(folder, { recursive: true, force: true });
  }
}

async function variablesOf(stage: Stage, folder: string): Promise<Variables> {
  const { bench, device, testCa } = stage;
  const record = await readDevice(stage);
  const address = device.address ? parseAddress(device.address) : undefined;
  const authority = await bench.api.getAuthority({ name: record.authority });
  const successor = authority.successor
    ? await bench.api.getAuthority({ name: authority.successor })
    : undefined;
  const protocol = await protocolOf(bench, device);
  const tlsRoot = await tlsRootOf(bench);
  async function saved(name: string, pem = ''): Promise<string> {
    await writeFile(join(folder, name), pem);
    return join(folder, name);
  }

  const labels = Object.entries(device.labels).map(([key, value]) => {
    return [`PKILAB_LABEL_${key.toUpperCase().replace(/[^A-Z0-9]/g, '_')}`, value] as const;
  });
  return {
    ...Object.fromEntries(labels),
    PKILAB_DEVICE: device.name,
    PKILAB_DEVICE_ADDRESS: device.address ?? '',
    PKILAB_DEVICE_HOST: address?.host ?? '',
    PKILAB_DEVICE_PORT: String(address?.port ?? ''),
    PKILAB_DEVICE_SUBJECT: record.subject,
    PKILAB_DEVICE_DNS: record.dns[0] ?? '',
    PKILAB_DEVICE_SERIAL: record.serial ?? '',
    PKILAB_DEVICE_REFERENCE: record.name,
    PKILAB_DEVICE_PROTOCOL: protocol,
    PKILAB_DEVICE_SECRET: testCa?.secret ?? '',
    PKILAB_AUTHORITY: authority.name,
    ...urlVariables('PKILAB', authority, protocol),
    PKILAB_CA_FILE: await saved('ca.pem', authority.pem),
    PKILAB_TLS_CA_FILE: tlsRoot ? await saved('tls-ca.pem', tlsRoot) : '',
    ...urlVariables('PKILAB_SUCCESSOR', successor, protocol),
    PKILAB_SUCCESSOR_FILE: successor ? await saved('successor.pem', successor.pem) : '',
  };
}

/** One for each protocol, and one more for the device's own. */
function urlVariables(
  prefix: string,
  authority: AuthorityView | undefined,
  own: EnrollmentProtocol,
): Variables {
  const urlOf = (protocol: EnrollmentProtocol) => authority?.urls[protocol] ?? '';
  const each = ENROLLMENT_PROTOCOLS.map(
    (protocol) => [`${prefix}_${protocol.toUpperCase()}_URL`, urlOf(protocol)] as const,
  );
  return { ...Object.fromEntries(each), [`${prefix}_ENROLLMENT_URL`]: urlOf(own) };
}

/** The one that brought its certificate, or SCEP if none did. */
async function protocolOf({ api }: Bench, device: DeviceView): Promise<EnrollmentProtocol> {
  const current = currentCertificate(device);
  const id = current && { authority: current.authority, serial: current.serial };
  const { protocol = '' } = id ? await api.getCertificate(id) : {};
  return isEnrollmentProtocol(protocol) ? protocol : 'scep';
}

/** The default authority certifies the HTTPS port, also for those who enroll under a test CA. */
async function tlsRootOf({ api }: Bench): Promise<string | undefined> {
  const { tlsUrl, defaultAuthority: name } = await api.getSystem({});
  return tlsUrl && name ? (await api.getAuthority({ name })).chain.at(-1) : undefined;
}

/** Returns how it failed, if it did. The end of its output then goes to the progress. */
async function execute(
  stage: Stage,
  command: string,
  variables: Variables,
  timeout = COMMAND_TIMEOUT,
): Promise<string | undefined> {
  const { env = process.env, signal, progress, device, testCa } = stage;
  signal?.throwIfAborted();
  // In a group of its own, so that its children can be ended with it, and Ctrl-C spares a teardown.
  const child = spawn('/bin/sh', ['-c', command], {
    env: { ...env, ...variables },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream
      .setEncoding('utf8')
      .on('data', (text: string) => (output = (output + text).slice(-OUTPUT_KEPT.characters)));
  }

  let hasTimedOut = false;
  const kill = () =>
    child.pid &&
    child.exitCode === null &&
    !child.signalCode &&
    process.kill(-child.pid, 'SIGKILL');
  const deadline = setTimeout(() => {
    hasTimedOut = true;
    kill();
  }, timeout);
  signal?.addEventListener('abort', kill);
  try {
    await once(child, 'exit');
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', kill);
  }
  // A daemon that it started may keep its output open for ever.
  await Promise.race([once(child, 'close'), sleep(LAST_OUTPUT)]);
  for (const stream of [child.stdout, child.stderr]) (stream as Socket).unref();
  signal?.throwIfAborted();
  if (child.exitCode === 0) return undefined;

  const shown = testCa ? output.replaceAll(testCa.secret, '[secret]') : output;
  for (const line of shown.split('\n').filter(Boolean).slice(-OUTPUT_KEPT.lines))
    progress?.tell(`${device.name} | ${line}`);
  if (hasTimedOut) return `did not end within ${formatDuration(timeout)}`;
  return child.signalCode ? `was ended by ${child.signalCode}` : `exited with ${child.exitCode}`;
}
