import { explain, PkilabError, toPkilabError } from '../../lib/base/errors.js';
import { counted } from '../../lib/base/wording.js';
import type { EstAuthority } from '../../lib/contract/est.js';
import type { CaClient } from '../../lib/contract/index.js';
import { ownerOfUnclaimed } from '../../lib/front-end/extra-paths.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import {
  arrivalOf,
  textReply,
  type DeviceAnswer,
  type DeviceReply,
  type DeviceRequest,
} from '../../lib/front-end/http.js';
import { interruptionBy } from '../../lib/front-end/transport-faults.js';
import { TRANSPORT_FAULTS } from '../../lib/protocols/fault-kinds.js';
import { enroll } from './enrollment.js';
import { EstExchange } from './exchange.js';
import { attributesReply, certificatesReply, refusalReply } from './replies.js';
import { checkOperation, operationOf, routeOf, type Route } from './route.js';

/** A lost reply is saved for an enrollment, or the cacerts ahead of that would use it up. */
const DISCOVERY_FAULTS = TRANSPORT_FAULTS.filter((kind) => kind !== 'drop-reply');

const UNGUARDED =
  "The ca service does not know that HTTPS is on, so a device could enroll for the server's " +
  'own name. Start it with --public-tls-url.';

/** Serves EST (RFC 7030 and 8951). It holds no key and keeps no state. */
export function createEstFrontEnd(context: FrontEndContext): FrontEnd {
  return {
    handle(request) {
      const route = routeOf(request.path);
      return route && serve(context, request, route);
    },
    async handleUnclaimed(request) {
      const operation = operationOf(request.path);
      const label = operation && (await ownerOfUnclaimed(context.ca, 'est', request));
      return label ? serve(context, request, { label, operation }) : undefined;
    },
    async checkReady() {
      await context.ca.takeFault({ protocol: 'est', kinds: [] });
    },
  };
}

async function serve(
  { ca, exchanges }: FrontEndContext,
  request: DeviceRequest,
  route: Route,
): Promise<DeviceAnswer> {
  const exchange = new EstExchange(request, route);
  const answer = await carryOut(ca, exchange).catch((thrown: unknown) => {
    const error = toPkilabError(thrown);
    return exchange.fail(error, refusalReply(error));
  });
  exchanges.record(exchange.toExchange(answer));
  return answer;
}

async function carryOut(ca: CaClient, exchange: EstExchange): Promise<DeviceAnswer> {
  const { request, route } = exchange;
  const operation = checkOperation(route);
  const authority = await ca.getEstAuthority({ label: route.label, path: arrivalOf(request).path });
  exchange.authority = authority.name;
  if (!request.tls) return refusePlainHttp(exchange, authority);
  if (authority.tlsUrl === undefined) exchange.warnings.push(UNGUARDED);

  const isDiscovery = operation === 'cacerts' || operation === 'csrattrs';
  const methods = isDiscovery ? ['GET', 'HEAD'] : ['POST'];
  if (!methods.includes(request.method)) return refuseMethod(exchange, methods);
  return isDiscovery
    ? discover(ca, exchange, authority, operation)
    : enroll(ca, exchange, authority, operation);
}

async function discover(
  ca: CaClient,
  exchange: EstExchange,
  authority: EstAuthority,
  operation: 'cacerts' | 'csrattrs',
): Promise<DeviceAnswer> {
  const asked = { authority: authority.name };
  if (authority.mayHaveFault) {
    const scope = { ...asked, ...arrivalOf(exchange.request), kinds: DISCOVERY_FAULTS };
    const { fault } = await ca.takeFault({ protocol: 'est', ...scope });
    exchange.noteFault(fault);
    const interruption = await interruptionBy(fault);
    if (interruption) return interruption;
  }
  if (operation === 'csrattrs') {
    const { attributes, advice } = await ca.getEstCsrAttributes(asked);
    exchange.result = { outcome: 'ok', summary: `asked for ${advice}` };
    return attributesReply(authority, attributes);
  }
  const { certificates } = await ca.getEstCaCertificates(asked);
  exchange.result = {
    outcome: 'ok',
    summary: `sent ${counted(certificates.length, 'CA certificate')}`,
  };
  exchange.certificatesSent = certificates;
  return certificatesReply(authority, certificates);
}

/** No redirect and no challenge, since either would have the client send its password once more. */
function refusePlainHttp(exchange: EstExchange, { tlsUrl }: EstAuthority): DeviceReply {
  const exposed = exchange.request.headers.authorization
    ? ' This password has travelled in the clear, so change it.'
    : '';
  const where = tlsUrl ? `Use ${tlsUrl}.` : 'Start the server with --tls-port.';
  const error = new PkilabError(
    'wrongProtection',
    `EST is not served over plain HTTP, since only TLS protects its passwords and replies.${exposed}`,
    {
      layer: 'http',
      hint: `${where} A proxy that ends TLS must be a --trusted-proxy, and send X-Forwarded-Proto.`,
    },
  );
  return exchange.fail(error, refusalReply(error));
}

function refuseMethod(exchange: EstExchange, methods: string[]): DeviceReply {
  const { request, route } = exchange;
  const message = `${route.operation} takes ${methods[0]}, not ${request.method}.`;
  const error = new PkilabError('unsupportedMessage', message, { layer: 'http' });
  const reply = { ...textReply(405, explain(error)), headers: { Allow: methods.join(', ') } };
  return exchange.fail(error, reply);
}
