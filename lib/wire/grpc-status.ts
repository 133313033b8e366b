import { Metadata, status, type StatusObject } from '@grpc/grpc-js';
import { explain, type ErrorKind, type PkilabError } from '../base/errors.js';
import { parseProblem, toProblem } from './problem.js';

/** The key in a stream's initial metadata that holds the id after which the stream begins. */
export const LAST_ID_KEY = 'pkilab-last-id';
const CODE_KEY = 'pkilab-code';
const PROBLEM_KEY = 'pkilab-problem-bin';

/** Most clients refuse trailers of more than 8 KiB. */
const LONGEST_MESSAGE = 800;
const LONGEST_DETAIL = 3000;

const STATUSES: Record<ErrorKind, status> = {
  invalid: status.INVALID_ARGUMENT,
  unauthenticated: status.UNAUTHENTICATED,
  forbidden: status.PERMISSION_DENIED,
  notFound: status.NOT_FOUND,
  exists: status.ALREADY_EXISTS,
  conflict: status.FAILED_PRECONDITION,
  tooLarge: status.RESOURCE_EXHAUSTED,
  throttled: status.RESOURCE_EXHAUSTED,
  unavailable: status.UNAVAILABLE,
  internal: status.INTERNAL,
};

export function toGrpcStatus(error: PkilabError): StatusObject {
  const problem = {
    ...toProblem(error),
    detail: shorten(error.message, LONGEST_DETAIL),
    hint: error.hint && shorten(error.hint, LONGEST_MESSAGE),
  };
  const metadata = new Metadata();
  metadata.set(CODE_KEY, error.code);
  metadata.set(PROBLEM_KEY, Buffer.from(JSON.stringify(problem)));
  return {
    code: STATUSES[error.kind],
    details: shorten(explain(error), LONGEST_MESSAGE),
    metadata,
  };
}

/** The error that the server reported, or undefined if the call failed in transport. */
export function reportedError({ metadata }: Partial<StatusObject>): PkilabError | undefined {
  const [problem] = metadata?.get(PROBLEM_KEY) ?? [];
  return problem === undefined ? undefined : parseProblem(problem.toString());
}

function shorten(text: string, mostBytes: number): string {
  const bytes = Buffer.from(text);
  return bytes.length > mostBytes ? `${bytes.toString('utf8', 0, mostBytes)}…` : bytes.toString();
}
