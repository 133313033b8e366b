import { z } from 'zod';
import { isErrorCode, LAYERS, PkilabError, type ErrorKind } from '../base/errors.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** An RFC 9457 problem document, with the members of a PkilabError as extensions. */
export const Problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe('The cause.'),
    code: z.string().describe('Stable, for programs to act on.'),
    hint: z.string().optional().describe('The fix.'),
    layer: z.enum(LAYERS).describe('How far the request got.'),
    device: z.string().optional(),
  })
  .describe('An RFC 9457 problem.');
export type Problem = z.infer<typeof Problem>;

const HTTP_STATUSES: Record<ErrorKind, [status: number, title: string]> = {
  invalid: [400, 'Bad Request'],
  unauthenticated: [401, 'Unauthorized'],
  forbidden: [403, 'Forbidden'],
  notFound: [404, 'Not Found'],
  exists: [409, 'Conflict'],
  conflict: [409, 'Conflict'],
  tooLarge: [413, 'Content Too Large'],
  throttled: [429, 'Too Many Requests'],
  internal: [500, 'Internal Server Error'],
  unavailable: [503, 'Service Unavailable'],
};

export function toProblem({ kind, code, message, hint, layer, device }: PkilabError): Problem {
  const [status, title] = HTTP_STATUSES[kind];
  return {
    type: `urn:pkilab:error:${code}`,
    title,
    status,
    detail: message,
    code,
    hint,
    layer,
    device,
  };
}

/** The error that a server reported, or undefined if the text is not a pkilab problem document. */
export function parseProblem(text: string): PkilabError | undefined {
  try {
    const { code, detail, hint, layer, device } = Problem.parse(JSON.parse(text));
    return new PkilabError(isErrorCode(code) ? code : 'internal', detail, { hint, layer, device });
  } catch {
    return undefined;
  }
}
