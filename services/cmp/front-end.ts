import { explain, PkilabError } from '../../lib/base/errors.js';
import { ownerOfPath, ownerOfUnclaimed } from '../../lib/front-end/extra-paths.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import { textReply, type DeviceAnswer, type DeviceRequest } from '../../lib/front-end/http.js';
import { CMP_CONTENT_TYPE } from '../../lib/pkix/cmp/message.js';
import { Conversation } from './conversation.js';
import { exchangeOf } from './exchange.js';
import { readPath } from './paths.js';

/** CMP over HTTP (RFC 6712). It holds no key, secret or state: all of that is the CA's. */
export function createCmpFrontEnd(context: FrontEndContext): FrontEnd {
  async function serveIfOwned(request: DeviceRequest, finding: Promise<string | undefined>) {
    const owner = await finding;
    return owner ? serve(context, request, owner) : undefined;
  }

  return {
    handle(request) {
      // The CA notices by itself if a path of this form is among the extra ones.
      const path = readPath(request.path);
      if (path) return serve(context, request, path.authority);
      // OCSP or a download may have the same extra path.
      if (!request.headers['content-type']?.toLowerCase().startsWith(CMP_CONTENT_TYPE)) {
        return undefined;
      }
      return serveIfOwned(request, ownerOfPath(context.ca, 'cmp', request));
    },
    handleUnclaimed: (request) =>
      serveIfOwned(request, ownerOfUnclaimed(context.ca, 'cmp', request)),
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
  if (request.method !== 'POST') return refuseMethod(context, request);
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
