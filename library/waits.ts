// The waits, with the options of `pkilab wait` as plain values.
import { z } from 'zod';
import { PkilabError } from '../lib/base/errors.js';
import { VERDICTS } from '../lib/contract/devices.js';
import * as field from '../lib/contract/fields.js';
import { waitForEnrollments } from '../testbench/waits/enrollment.js';
import { waitForRenewals } from '../testbench/waits/renewal.js';
import type { WaitReport } from '../testbench/waits/report.js';
import { waitForStatus as watchStatus } from '../testbench/waits/status.js';
import { isSince, LONGEST_TIMEOUT } from '../testbench/waits/wait.js';
import type { DeviceWaitPlan, Target } from '../testbench/waits/watch.js';
import type { Client } from './connect.js';
import { checked, durationWithin, millisecondsOf, ProbeWay, type Stoppable } from './options.js';

const AnyWait = z.strictObject({
  /** When to give up. `10m` unless given, and `0s` looks once. */
  timeout: durationWithin(0, LONGEST_TIMEOUT).optional(),
  /** Also count what happened since this time, or this long ago. `1m` unless given. */
  since: z.string().refine(isSince, 'must be a duration or an RFC 3339 time').optional(),
});

const DeviceWait = AnyWait.extend({
  /** By name. Give these, or `authority`. */
  devices: z.array(field.name).min(1).optional(),
  /** All of this authority's devices. */
  authority: field.authorityName.optional(),
  /** A probe must see each device present its new certificate. */
  inUse: z.boolean().optional(),
  /** How to probe, which implies `inUse`. */
  probe: ProbeWay.optional(),
});
export type EnrollmentWaitOptions = z.infer<typeof DeviceWait> & Stoppable;

const RenewalWait = DeviceWait.extend({
  /** How many renewals each device must make. One unless given. */
  count: z.int().min(1).optional(),
  /** The verdicts that pass. Any but `missed` unless given. */
  expect: z.array(z.enum(VERDICTS)).min(1).optional(),
  /** Each renewal must change the key. */
  newKey: z.boolean().optional(),
});
export type RenewalWaitOptions = z.infer<typeof RenewalWait> & Stoppable;

const StatusWait = AnyWait.extend({
  /** The device whose current certificate is asked about. */
  about: field.name,
  /** The device that must ask. Anybody may, unless it is given. */
  from: field.name.optional(),
  expect: z.enum(['good', 'revoked']),
  /** Also count a CRL that `from` downloads. */
  crl: z.boolean().optional(),
});
export type StatusWaitOptions = z.infer<typeof StatusWait> & Stoppable;

/** Waits for devices to get a certificate. See `passed` in the report. */
export async function waitForEnrollment(
  api: Client,
  { signal, ...options }: EnrollmentWaitOptions,
): Promise<WaitReport> {
  return waitForEnrollments({ api }, { ...planOf(checked(DeviceWait, options)), signal });
}

/** Waits for devices to renew, and judges each renewal. See `passed` in the report. */
export async function waitForRenewal(
  api: Client,
  { signal, ...options }: RenewalWaitOptions,
): Promise<WaitReport> {
  const { count, expect: verdicts, newKey, ...rest } = checked(RenewalWait, options);
  return waitForRenewals({ api }, { ...planOf(rest), count, verdicts, newKey, signal });
}

/** Waits until somebody is told the status of a device's certificate. See `passed` in the report. */
export async function waitForStatus(
  api: Client,
  { signal, ...options }: StatusWaitOptions,
): Promise<WaitReport> {
  const { timeout, ...plan } = checked(StatusWait, options);
  if (plan.crl && !plan.from) {
    throw new PkilabError(
      'invalidArgument',
      '"crl" needs "from", since a download does not say whom it is for.',
    );
  }
  return watchStatus({ api }, { ...plan, timeout: millisecondsOf(timeout), signal });
}

function planOf(options: z.infer<typeof DeviceWait>): DeviceWaitPlan {
  const { since, timeout, inUse, probe } = options;
  return {
    target: targetOf(options),
    since,
    timeout: millisecondsOf(timeout),
    inUse: probe ?? (inUse ? {} : undefined),
  };
}

function targetOf({ devices, authority }: z.infer<typeof DeviceWait>): Target {
  if (devices && !authority) return { names: devices };
  if (authority && !devices) return { authority };
  throw new PkilabError('invalidArgument', 'Give either "devices" or "authority".');
}
