// What an ACME server sends (RFC 8555 §7.1), as far as a device reads it.
import { z } from 'zod';
import { base64url } from '../../lib/acme/jws.js';
import { PkilabError, type ErrorCode } from '../../lib/base/errors.js';
import { isHttpUrl, quoted, wrongContent, type HttpReply } from '../http.js';

const PROBLEM_PREFIX = 'urn:ietf:params:acme:error:';

/** The problems that a device acts on. */
const CODES = new Map<string, ErrorCode>([
  ['badNonce', 'badNonce'],
  ['alreadyReplaced', 'alreadyReplaced'],
]);

const url = z.string().refine(isHttpUrl);
const time = z.iso.datetime({ offset: true }).transform((text) => Date.parse(text));

export const Problem = z.object({
  type: z.string().transform((type) => quoted(type.replace(PROBLEM_PREFIX, ''))),
  detail: z.string().transform(quoted).optional(),
});
export type Problem = z.infer<typeof Problem>;

export const Directory = z.object({
  newNonce: url,
  newAccount: url,
  newOrder: url,
  renewalInfo: url.optional(),
});
export type Directory = z.infer<typeof Directory>;

const Order = z.object({
  status: z.enum(['pending', 'ready', 'processing', 'valid', 'invalid']),
  authorizations: z.array(url),
  finalize: url,
  certificate: url.optional(),
  error: Problem.optional(),
});
type Order = z.infer<typeof Order>;

const Authorization = z.object({
  status: z.enum(['pending', 'valid', 'invalid', 'deactivated', 'expired', 'revoked']),
  challenges: z
    .array(
      z.object({
        type: z.string(),
        url,
        status: z.string(),
        token: base64url.optional(),
        error: Problem.optional(),
      }),
    )
    .default([]),
});

/** RFC 9773 §4.2. The times are in milliseconds. */
export const RenewalInfo = z.object({
  suggestedWindow: z.object({ start: time, end: time }).refine(({ start, end }) => start < end),
});

export function findIn<Value>(reply: HttpReply, schema: z.ZodType<Value>): Value | undefined {
  try {
    return schema.parse(JSON.parse(reply.body.toString()));
  } catch {
    return undefined;
  }
}

/** `what` names it in the error, such as "an ACME order". */
export function read<Value>(reply: HttpReply, schema: z.ZodType<Value>, what: string): Value {
  const value = findIn(reply, schema);
  if (value === undefined) throw wrongContent(reply, what);
  return value;
}

/** The URL of the account or the order that the request has made. */
export function locationOf({ headers: { location }, place }: HttpReply): string {
  if (location && isHttpUrl(location)) return location;
  throw new PkilabError('malformed', `${place} answered with no URL in Location.`);
}

export function describeProblem({ type, detail }: Problem): string {
  return `(${type})${detail ? `: ${detail}` : '.'}`;
}

export function acmeRefusal(problem: Problem): PkilabError {
  const code = CODES.get(problem.type) ?? 'requestRejected';
  return new PkilabError(code, `The CA refused ${describeProblem(problem)}`);
}

export function orderIn(reply: HttpReply): Order {
  return read(reply, Order, 'an ACME order');
}

/** False while the authorization is pending. One that has failed throws the cause. */
export function isSettled(reply: HttpReply): boolean {
  const { status, challenges } = read(reply, Authorization, 'an ACME authorization');
  if (status === 'pending' || status === 'valid') return status === 'valid';
  const problem = challenges.find(({ error }) => error)?.error;
  if (problem) throw acmeRefusal(problem);
  throw new PkilabError('requestRejected', `The authorization is ${status}.`);
}

export function http01In(reply: HttpReply): { url: string; status: string; token: string } {
  const { challenges } = read(reply, Authorization, 'an ACME authorization');
  const challenge = challenges.find(({ type }) => type === 'http-01');
  if (challenge?.token) return { ...challenge, token: challenge.token };
  throw new PkilabError('unsupportedMessage', 'The CA offers no http-01 challenge.');
}
