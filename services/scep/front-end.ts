import { explain, toPkilabError, type ErrorKind, type PkilabError } from '../../lib/base/errors.js';
import { ownerOfPath, ownerOfUnclaimed } from '../../lib/front-end/extra-paths.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import {
  textReply,
  type DeviceAnswer,
  type DeviceReply,
  type DeviceRequest,
} from '../../lib/front-end/http.js';
import { isTokenRefused } from '../../lib/front-end/refusals.js';
import { discover } from './discovery.js';
import { ScepExchange } from './exchange.js';
import { pkiOperation } from './pki-operation.js';
import { checkRoute, routeOf, routeTo, type Route } from './route.js';

const HTTP_STATUSES: Partial<Record<ErrorKind, number>> = {
  notFound: 404,
  conflict: 409,
  tooLarge: 413,
  internal: 500,
};

/** Serves SCEP (RFC 8894 and the drafts before it). It holds no key and keeps no state. */
export function createScepFrontEnd(context: FrontEndContext): FrontEnd {
  return {
    handle(request) {
      const route = routeOf(request);
      return route && serve(context, request, route);
    },
    async handleUnclaimed(request) {
      const owner = await ownerOfUnclaimed(context.ca, 'scep', request);
      return owner ? serve(context, request, routeTo(owner, request)) : undefined;
    },
    async checkReady() {
      try {
        await context.ca.getScepAuthority({});
      } catch (thrown) {
        // What is wrong with the default authority does not keep the others from being served.
        const { kind } = toPkilabError(thrown);
        if (kind !== 'notFound' && kind !== 'conflict') throw thrown;
      }
    },
  };
}

/**
 * A path that names no authority, such as /certsrv/mscep, may be an extra path of any. One that names
 * an authority is looked up only if there is none of that name, which saves most requests a call.
 */
async function serve(
  context: FrontEndContext,
  request: DeviceRequest,
  route: Route,
): Promise<DeviceAnswer> {
  const { ca, exchanges } = context;
  let exchange = new ScepExchange(request, route);
  const tryAtOwner = async () => {
    const owner = await ownerOfPath(ca, 'scep', request);
    if (owner === undefined || owner === route.authority) return undefined;
    const rerouted = routeTo(owner, request);
    exchange = new ScepExchange(request, rerouted);
    return carryOut(context, request, rerouted, exchange);
  };

  let answer: DeviceAnswer;
  try {
    if (route.authority === undefined) {
      answer = (await tryAtOwner()) ?? (await carryOut(context, request, route, exchange));
    } else {
      answer = await carryOut(context, request, route, exchange).catch(async (thrown: unknown) => {
        const atOwner = toPkilabError(thrown).kind === 'notFound' && (await tryAtOwner());
        if (!atOwner) throw thrown;
        return atOwner;
      });
    }
  } catch (thrown) {
    const error = toPkilabError(thrown);
    exchange.fail(error);
    answer = httpFailure(error);
  }
  exchanges.record(exchange.toExchange(answer));
  return answer;
}

async function carryOut(
  { ca, clock }: FrontEndContext,
  request: DeviceRequest,
  route: Route,
  exchange: ScepExchange,
): Promise<DeviceAnswer> {
  const operation = checkRoute(route, request);
  const context = { ca, clock, http: request, route, exchange };
  return operation === 'PKIOperation' ? pkiOperation(context) : discover(context, operation);
}

/** For a request that no signed reply can answer. */
function httpFailure(error: PkilabError): DeviceReply {
  // SCEP has no failInfo that means "later", and a device takes any FAILURE as final.
  if (error.kind === 'unavailable' || isTokenRefused(error)) {
    const reply = textReply(503, 'The CA cannot answer just now. Try again.');
    return { ...reply, headers: { 'retry-after': '5' } };
  }
  const text = error.kind === 'internal' ? 'The server failed. See its log.' : explain(error);
  return textReply(HTTP_STATUSES[error.kind] ?? 400, text);
}
