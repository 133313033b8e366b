// The form of a scenario file. The built-in suites are such files too.
import { z } from 'zod';
import { renewalTerms } from '../../lib/contract/credentials.js';
import { PROBE_PROTOCOLS, VERDICTS } from '../../lib/contract/devices.js';
import { faultKind, faultsApi } from '../../lib/contract/faults.js';
import * as field from '../../lib/contract/fields.js';
import { REVOCATION_REASONS } from '../../lib/pkix/revocation-reasons.js';
import {
  ENROLLMENT_PROTOCOLS,
  isEnrollmentProtocol,
  PROTOCOLS,
  type EnrollmentProtocol,
} from '../../lib/protocols/index.js';
import { SPECIMEN_ISSUERS, SPECIMEN_KIND_NAMES } from '../../lib/specimens/kinds.js';

export const STATUS_METHODS = ['ocsp', 'crl'] as const;
export type StatusMethod = (typeof STATUS_METHODS)[number];

const name = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'must be up to 64 letters, digits, ".", "_" or "-"');

const { protocol, times, path, delay, status, polls, failInfo } =
  faultsApi.operations.createFault.request.shape;

const ProbeStep = z.strictObject({
  as: z.enum(SPECIMEN_KIND_NAMES).optional().describe('The specimen; good unless given.'),
  expect: z
    .enum(['accepted', 'refused', 'either', 'distrusted'])
    .optional()
    .describe(
      "The specimen's verdict unless given. either only reports. distrusted: the device must not go by the status that it is given.",
    ),
  by: z
    .enum([...STATUS_METHODS, 'none'])
    .optional()
    .describe('The only way in which its status can be had. Any other answers HTTP 503.'),
  fault: faultKind.optional().describe('A fault on that way, for this specimen alone.'),
  times,
  delay,
  spareResponder: z.boolean().optional().describe('The specimen names a second OCSP URL.'),
  issuer: z.enum(SPECIMEN_ISSUERS).optional().describe('Who signs the specimen.'),
  under: z
    .enum(['testCa', 'successor'])
    .optional()
    .describe(
      "The specimen's authority: the test CA or its successor. That of the device's certificate unless given.",
    ),
  protocol: z.enum(PROBE_PROTOCOLS).optional(),
});
export type ProbeStep = z.infer<typeof ProbeStep>;

const FaultStep = z.strictObject({
  kind: faultKind,
  protocol: protocol
    .optional()
    .describe('Every enrollment protocol that has the fault, unless given.'),
  times,
  path,
  delay,
  status,
  polls,
  failInfo,
});
export type FaultStep = z.infer<typeof FaultStep>;

const WaitStep = z.strictObject({
  for: z
    .enum(['renewal', 'enrollment', 'status', 'fault', 'inUse', 'keptInUse', 'time'])
    .describe(
      "fault: until one of the case's faults fires. inUse: until the device presents its current certificate. keptInUse: it must go on presenting it.",
    ),
  verdicts: z
    .array(z.enum(VERDICTS))
    .optional()
    .describe('For a renewal: those that pass; any but missed unless given.'),
  newKey: z.boolean().optional().describe('For a renewal: it must change the key.'),
  prompted: z
    .boolean()
    .optional()
    .describe('For a renewal: a step has asked for it, so it need not be due.'),
  status: z
    .enum(['good', 'revoked'])
    .optional()
    .describe("For a status: the answer about the device's certificate."),
  from: field.name.optional().describe('For a status: the device that must ask.'),
  duration: field.duration.optional().describe('For time and keptInUse: how long.'),
});
export type WaitStep = z.infer<typeof WaitStep>;

const DeviceStep = z.strictObject({ ...renewalTerms, disabled: z.boolean().optional() });
export type DeviceStep = z.infer<typeof DeviceStep>;

const ManualStep = z.strictObject({
  text: field.text.describe('What the operator is to do.'),
  issuerOf: z
    .enum(SPECIMEN_KIND_NAMES)
    .optional()
    .describe("The report gets the certificate of this specimen's issuer."),
});
export type ManualStep = z.infer<typeof ManualStep>;

const actions = {
  probe: ProbeStep.optional().describe('Present a specimen to the device.'),
  fault: FaultStep.optional().describe('Set a fault for this device, until the case ends.'),
  clear: z.enum(['faults']).optional().describe("Clear the case's faults."),
  wait: WaitStep.optional(),
  revoke: z
    .enum(REVOCATION_REASONS)
    .exclude(['removeFromCRL'])
    .optional()
    .describe("Revoke the device's current certificate for this reason."),
  release: z.enum(['hold']).optional().describe('Lift the hold on it.'),
  device: DeviceStep.optional().describe("Change the device's settings, until the case ends."),
  make: z
    .enum(['testCa'])
    .optional()
    .describe(
      'Make a root CA, and under it a stand-in for the device, which later steps are about.',
    ),
  rollover: z
    .enum(['announce', 'switch'])
    .optional()
    .describe("Make the test CA's successor, or hand issuance over to it."),
  run: field.text
    .optional()
    .describe('A shell command, which must exit 0. It finds the device in variables.'),
  hook: name.optional().describe("One of the scenario's hooks."),
  manual: ManualStep.optional().describe(
    'A test that only the operator can do. The case is skipped.',
  ),
};
export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

const Step = z.strictObject({
  ...actions,
  timeout: field.lifetime
    .optional()
    .describe('For a wait, a command or an answer to a probe: when to give up.'),
});
export type Step = z.infer<typeof Step>;

const Case = z.strictObject({
  name,
  title: field.text.optional(),
  reference: field.text.optional().describe('The number of the test in an outside standard.'),
  needs: z.array(name).optional().describe('Earlier cases that must have passed.'),
  slow: z
    .boolean()
    .optional()
    .describe("It waits out a device's timeout, and runs only with --slow."),
  withoutAddress: z
    .enum(['skip'])
    .optional()
    .describe('For a device that cannot be probed. Otherwise that is inconclusive.'),
  steps: z.array(Step).min(1),
});
export type Case = z.infer<typeof Case>;

export const Scenario = z.strictObject({
  name: name.optional().describe("The file's name unless given."),
  title: field.text.optional().describe('What it shows of a device.'),
  note: field.text.optional().describe('What a reader of the report must know.'),
  hooks: z
    .record(name, field.text)
    .optional()
    .describe('For each hook, what the operator or their command must do.'),
  setup: z.array(Step).optional().describe('Done for each device before its cases.'),
  cases: z.array(Case).min(1),
  teardown: z.array(Step).optional().describe('Done after them, even after a failure or Ctrl-C.'),
});

export type Suite = z.infer<typeof Scenario> & { name: string };

export function stepsOf({ setup = [], cases, teardown = [] }: Suite): Step[] {
  return [...setup, ...cases.flatMap(({ steps }) => steps), ...teardown];
}

/** A device that enrolls over another protocol then meets no fault, and its case is inconclusive. */
export function protocolsWith({ kind, failInfo }: FaultStep): EnrollmentProtocol[] {
  return ENROLLMENT_PROTOCOLS.filter((protocol) => {
    const { faultKinds, failInfos } = PROTOCOLS[protocol];
    return faultKinds.includes(kind) && (failInfo === undefined || failInfos.includes(failInfo));
  });
}

export function needsAddress({ probe, wait }: Step): boolean {
  return probe !== undefined || wait?.for === 'inUse' || wait?.for === 'keptInUse';
}

/** Whether another run on the same device could notice the step. */
export function disturbsDevice(step: Step): boolean {
  const { fault, revoke, release, device, make, hook } = step;
  return [fault, revoke, release, device, make, hook].some((each) => each !== undefined);
}

/** Whether the step could change what the device makes of another run's probes. */
export function disturbsProbes({ fault, hook, make }: Step): boolean {
  const isOnStatus = fault?.protocol !== undefined && !isEnrollmentProtocol(fault.protocol);
  return isOnStatus || hook !== undefined || make !== undefined;
}
