// A caller may have no type checker, and an option that was misspelt must not make a test weaker.
import { z } from 'zod';
import { formatDuration, isDuration, parseDuration } from '../lib/base/duration.js';
import * as field from '../lib/contract/fields.js';
import { validateRequest } from '../lib/wire/validate.js';

export interface Stoppable {
  /** Ends it early. */
  signal?: AbortSignal;
}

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
