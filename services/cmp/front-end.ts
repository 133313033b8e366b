import { explain, PkilabError } from '../../lib/base/errors.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import { textReply, type DeviceAnswer, type DeviceRequest } from '../../lib/front-end/http.js';
import { Conversation } from './conversation.js';
import { exchangeOf } from './exchange.js';
import { readPath } from './paths.js';

/** CMP over HTTP (RFC 6712). It holds no key, secret or state: all of that is the CA's. */
export function createCmpFrontEnd(context: FrontEndContext): FrontEnd {
  return {
    handle(request) {
      const path = readPath(request.path);
      if (!path) return undefined;
      if (request.method !== 'POST') return Promise.resolve(refuseMethod(context, request));
      return serve(context, request, path.authority);
    },
    async checkReady() {
      await context.ca.takeFault({ protocol: 'cmp', kinds: [] });
    },
  };
}

async function serve(
  context: FrontEndContext,
  request: DeviceRequest,
  authority: string | undefined,
): Promise<DeviceAnswer> {
  const startedAt = performance.now();
  const conversation = new Conversation(context, request);
  const answer = await conversation.answer(authority);
  context.exchanges.record({ ...exchangeOf(conversation, answer), startedAt });
  return answer;
}

function refuseMethod({ exchanges }: FrontEndContext, request: DeviceRequest): DeviceAnswer {
  const error = new PkilabError('unsupportedMessage', `CMP takes POST, not ${request.method}.`, {
    hint:
      'On Junos, use "request security pki local-certificate enroll cmpv2", which also brings ' +
      'the CA certificates. For SCEP, the enrollment URL is /scep/<ca>.',
    layer: 'http',
  });
  const answer = { ...textReply(405, explain(error)), headers: { allow: 'POST' } };
  exchanges.record({
    protocol: 'cmp',
    budget: 'refusals',
    operation: request.method,
    request,
    answer,
    startedAt: performance.now(),
    outcome: 'failed',
    error,
  });
  return answer;
}
