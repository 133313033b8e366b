// What the exchange log is told of a request.
import type { PkilabError } from '../../lib/base/errors.js';
import type { AcmeOutcome, AcmeResource } from '../../lib/contract/acme.js';
import type { Budget } from '../../lib/contract/exchanges.js';
import type { FaultView } from '../../lib/contract/faults.js';
import type { Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceAnswer, DeviceRequest } from '../../lib/front-end/http.js';
import { decodedReply, decodedRequest, lookInto } from './decoded-view.js';
import type { Target } from './paths.js';
import { errorOf } from './problems.js';

/** How far a request got. */
export interface Course {
  answer: DeviceAnswer;
  outcome?: AcmeOutcome;
  /** The fault that the front end acted out. */
  fault?: FaultView;
  /** Why the CA was not asked, or did not answer. */
  error?: PkilabError;
}

/** A success at these took a secret, a key or a validated name. Anybody can reach the others. */
const EARNED: readonly AcmeResource[] = ['finalize', 'certificate', 'revoke-cert'];

export function exchangeOf(
  request: DeviceRequest,
  target: Target,
  course: Course,
): Omit<Exchange, 'startedAt'> {
  const { answer, outcome } = course;
  const faults = [course.fault, outcome?.fault].flatMap((fault) => fault ?? []);
  const error = course.error ?? (outcome && failureIn(target, outcome));
  const state =
    error || outcome?.interruption ? 'failed' : isWaiting(target, outcome) ? 'pending' : 'ok';
  const contents = lookInto(target.resource, request.body);
  return {
    protocol: 'acme',
    budget: budgetOf(target, state),
    operation: target.resource,
    request,
    answer,
    outcome: state,
    summary: outcome && state !== 'failed' ? summaryOf(target, outcome) : undefined,
    error,
    authority: outcome?.authority,
    device: outcome?.device ?? faults[0]?.device,
    algorithms: contents.algorithms,
    warnings: outcome?.warnings,
    fault: faults.length > 0 ? faults.map(({ kind }) => kind).join(', ') : undefined,
    withholdBytes: contents.holdsSecret,
    // Until the CA has taken a message, there is no telling what else it holds.
    hasHarmlessBytes:
      outcome !== undefined && !outcome.refusal && !outcome.interruption && contents.isRead,
    decode: () => ({
      request: decodedRequest(contents),
      reply: decodedReply(target, outcome),
    }),
  };
}

function budgetOf({ resource }: Target, state: Exchange['outcome']): Budget {
  if (state === 'failed') return 'refusals';
  return EARNED.includes(resource) ? 'enrollments' : 'other';
}

/** A failed challenge or order goes out as HTTP 200, and is a failure all the same. */
function failureIn({ index }: Target, { refusal, order }: AcmeOutcome): PkilabError | undefined {
  const inner = index === undefined ? order?.error : order?.authorizations[index]?.challenge?.error;
  const failure = refusal ?? inner;
  return failure && errorOf(failure);
}

function isWaiting({ index }: Target, outcome: AcmeOutcome | undefined): boolean {
  const order = outcome?.order;
  const subject = index === undefined ? order : order?.authorizations[index]?.challenge;
  return subject?.status === 'processing';
}

function summaryOf({ resource, index }: Target, outcome: AcmeOutcome): string | undefined {
  const { account, order, serial, window, isNew } = outcome;
  if (account) {
    const verb = resource === 'key-change' ? 'new key for' : isNew ? 'registered' : account.status;
    return `${verb} account ${account.id}${account.boundTo ? `, bound to ${account.boundTo}` : ''}`;
  }
  const authorization = index === undefined ? undefined : order?.authorizations[index];
  if (authorization) return `${authorization.value} is ${authorization.status}`;
  if (order?.requestId) return `request ${order.requestId} is waiting for approval`;
  if (order) {
    const names = order.authorizations.map(({ value }) => value).join(', ');
    return serial ? `issued ${serial} for ${names}` : `order for ${names} is ${order.status}`;
  }
  if (window) return `renew ${serial} from ${window.start} to ${window.end}`;
  return serial && `${resource === 'revoke-cert' ? 'revoked' : 'delivered'} ${serial}`;
}
