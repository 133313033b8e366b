import { JWS_CONTENT_TYPE } from '../../lib/acme/jws.js';
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { AcmeOutcome } from '../../lib/contract/acme.js';
import { outlookUnder } from '../../lib/front-end/delivery.js';
import { ownerOfUnclaimed } from '../../lib/front-end/extra-paths.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import { arrivalOf, type DeviceAnswer, type DeviceRequest } from '../../lib/front-end/http.js';
import { isTokenRefused } from '../../lib/front-end/refusals.js';
import { unlessLost } from '../../lib/front-end/transport-faults.js';
import { exchangeOf, type Course } from './exchange.js';
import { OPEN_RESOURCES, readPath, type Target } from './paths.js';
import { problemOf } from './problems.js';
import { problemReply, replyTo } from './replies.js';

const HOST = /^([\w.-]{1,255}|\[[\da-f:.]{2,45}\])(:\d{1,5})?$/i;

/** ACME (RFC 8555). It holds no state and checks no signature: all of that is the CA's. */
export function createAcmeFrontEnd(context: FrontEndContext): FrontEnd {
  return {
    handle(request) {
      const target = readPath(request.path);
      return target && serve(context, request, target);
    },
    async handleUnclaimed(request) {
      const authority = await ownerOfUnclaimed(context.ca, 'acme', request);
      return authority ? serve(context, request, { authority, resource: 'directory' }) : undefined;
    },
    async checkReady() {
      await context.ca.takeFault({ protocol: 'acme', kinds: [] });
    },
  };
}

async function serve(
  context: FrontEndContext,
  request: DeviceRequest,
  target: Target,
): Promise<DeviceAnswer> {
  const startedAt = performance.now();
  const course = refuseMisuse(request, target) ?? (await askCa(context, request, target));
  context.exchanges.record({ ...exchangeOf(request, target, course), startedAt });
  return course.answer;
}

function refuseMisuse(
  { method, headers }: DeviceRequest,
  { resource }: Target,
): Course | undefined {
  const refuse = (status: number, message: string, extra?: Record<string, string>) => {
    const error = new PkilabError('unsupportedMessage', message, { layer: 'http' });
    return { error, answer: problemReply({ ...problemOf(error), status }, extra) };
  };
  const allowed = OPEN_RESOURCES.includes(resource) ? ['GET', 'HEAD', 'POST'] : ['POST'];
  if (!allowed.includes(method)) {
    const wanted = allowed.includes('GET') ? 'GET' : 'a signed POST';
    return refuse(405, `${resource} takes ${wanted}, not ${method}.`, {
      Allow: allowed.join(', '),
    });
  }
  const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (method !== 'POST' || type === JWS_CONTENT_TYPE) return undefined;
  return refuse(415, `A POST must have the Content-Type ${JWS_CONTENT_TYPE}.`);
}

async function askCa(
  { ca }: FrontEndContext,
  request: DeviceRequest,
  target: Target,
): Promise<Course> {
  const message = OPEN_RESOURCES.includes(target.resource) ? Buffer.of() : request.body;
  const call = { ...target, ...arrivalOf(request), origin: originOf(request), message };
  let first: AcmeOutcome | undefined;
  try {
    first = await ca.actOnAcmeRequest(call);
    const fault = first.interruption;
    if (!fault) return { outcome: first, answer: replyTo(target, request, first) };

    const { interruption, spoiler } = await outlookUnder(fault, request);
    if (interruption) return { outcome: first, fault, answer: interruption };
    const outcome = await ca.actOnAcmeRequest({
      ...call,
      delivery: { fault: spoiler, warnings: [] },
    });
    return { outcome, fault, answer: unlessLost(replyTo(target, request, outcome), fault) };
  } catch (thrown) {
    const error = toPkilabError(thrown);
    // A device would take unauthorized as final, so a front end's bad token passes for an outage.
    const told = isTokenRefused(error) ? new PkilabError('unavailable', error.message) : error;
    return { error, fault: first?.interruption, answer: problemReply(problemOf(told)) };
  }
}

function originOf({ headers: { host }, tls }: DeviceRequest): string | undefined {
  return host && HOST.test(host) ? `${tls ? 'https' : 'http'}://${host}` : undefined;
}
