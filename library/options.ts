// A caller may have no type checker, and an option that was misspelt must not make a test weaker.
import { z } from 'zod';
import { formatDuration, isDuration, parseDuration } from '../lib/base/duration.js';
import { PROBE_PROTOCOLS } from '../lib/contract/devices.js';
import * as field from '../lib/contract/fields.js';
import { validateRequest } from '../lib/wire/validate.js';

export interface Stoppable {
  /** Ends it early. */
  signal?: AbortSignal;
}

/** How a wait or a suite probes a device. */
export const ProbeWay = z.strictObject({
  /** IKE unless given. */
  protocol: z.enum(PROBE_PROTOCOLS).optional(),
  /** The authority that the device trusts for its peers. Its own, unless given. */
  authority: field.authorityName.optional(),
  /** The IKE identity that it expects of a peer. */
  identity: field.text.optional(),
});

export function checked<Schema extends z.ZodObject>(
  schema: Schema,
  options: z.infer<Schema>,
): z.infer<Schema> {
  return validateRequest(schema, options) as z.infer<Schema>;
}

export function durationWithin(shortest: number, longest: number): z.ZodString {
  const isWithin = (length: number) => length >= shortest && length <= longest;
  return field.duration.refine(
    (text) => !isDuration(text) || isWithin(parseDuration(text)),
    `must be from ${formatDuration(shortest)} to ${formatDuration(longest)}`,
  );
}

export function millisecondsOf(duration: string | undefined): number | undefined {
  return duration === undefined ? undefined : parseDuration(duration);
}
