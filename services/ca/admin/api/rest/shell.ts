// What every admin port has, with or without the CA: limits, headers, problems, health, metrics.
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { MINUTE, SECOND } from '../../../../../lib/base/duration.js';
import { messageOf, PkilabError, toPkilabError } from '../../../../../lib/base/errors.js';
import { renderMetrics, type Metrics } from '../../../../../lib/front-end/metrics.js';
import type { SourceReader } from '../../../../../lib/runtime/addresses.js';
import type { ServerIdentity } from '../../../../../lib/tls/identity.js';
import { PROBLEM_TYPE, toProblem } from '../../../../../lib/wire/problem.js';
import type { Presented } from '../../tokens/bearer.js';
import { LARGEST_REQUEST, type AdminLimits } from '../limits.js';

export const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; " +
    "frame-ancestors 'none'",
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

export interface ShellOptions {
  /** Undefined for plain HTTP. */
  identity: ServerIdentity | undefined;
  sourceOf: SourceReader;
  metrics: Metrics;
  /** Throws unless the caller may read the metrics. */
  admitScraper(presented: Presented): Promise<void> | void;
  checkReady: () => Promise<void>;
  limits: AdminLimits;
}

export function createShell(options: ShellOptions): FastifyInstance {
  const app = fastify({
    serverFactory: (listener) => httpServer(listener, options),
    bodyLimit: LARGEST_REQUEST,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 8192 },
    exposeHeadRoutes: false,
    return503OnClosing: false,
    frameworkErrors: (error, _, reply) => void sendProblem(reply, fromFramework(error)),
  });

  app.addHook('onRequest', (request, reply, done) => {
    reply.headers(SECURITY_HEADERS);
    // Every body is JSON, whatever it is called.
    delete request.headers['content-type'];
    done(request.is404 ? noRoute(request) : undefined);
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));
  app.setErrorHandler((error, _, reply) => sendProblem(reply, fromFramework(error)));

  const method = ['GET', 'HEAD'];
  app.route({ method, url: '/healthz', handler: () => 'ok\n' });
  app.route({ method, url: '/readyz', handler: () => readiness(options) });
  app.get('/metrics', async (request, reply) => {
    await options.admitScraper(presentedBy(request, options.sourceOf));
    const text = await renderMetrics(options.metrics);
    return reply.type(options.metrics.registry.contentType).send(text);
  });
  return app;
}

export function presentedBy(
  { headers, socket }: FastifyRequest,
  sourceOf: SourceReader,
): Presented {
  const source = sourceOf(socket.remoteAddress, headers['x-forwarded-for']);
  return { authorization: headers.authorization, source };
}

function httpServer(listener: RequestListener, { identity, limits }: ShellOptions): Server {
  const timeouts = {
    handshakeTimeout: limits.handshakeTime,
    headersTimeout: limits.headerTime,
    requestTimeout: limits.requestTime,
    keepAliveTimeout: limits.restIdleTime,
    connectionsCheckingInterval: Math.ceil(limits.headerTime / 5),
  };
  return identity
    ? identity.protect(createSecureServer(timeouts, listener))
    : createServer(timeouts, listener);
}

async function readiness(options: ShellOptions): Promise<string> {
  try {
    await options.checkReady();
    return 'ready\n';
  } catch (error) {
    throw new PkilabError('unavailable', `Not ready: ${messageOf(error)}`);
  }
}

function sendProblem(reply: FastifyReply, error: PkilabError): FastifyReply {
  const problem = toProblem(error);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer realm="pkilab"');
  if (problem.status === 429) reply.header('retry-after', MINUTE / SECOND);
  return reply.code(problem.status).type(PROBLEM_TYPE).send(problem);
}

function noRoute({ method, url }: FastifyRequest): PkilabError {
  const [path = ''] = url.split('?');
  const isForDevices = /^\/(scep|cmp|ocsp|crl|ca|certsrv|cgi-bin|\.well-known)(\/|$)/.test(path);
  return new PkilabError('notFound', `The admin port has no ${method} ${path.slice(0, 200)}.`, {
    layer: 'http',
    hint: isForDevices
      ? 'Devices use the device port (8080 unless changed).'
      : 'The CA service lists its calls at /api/v1/openapi.json.',
  });
}

function fromFramework(error: unknown): PkilabError {
  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode >= 500) return toPkilabError(error);
  if (statusCode === 413) {
    const message = `The body is larger than ${LARGEST_REQUEST / 1024 / 1024} MiB.`;
    return new PkilabError('tooLarge', message, { layer: 'http' });
  }
  return new PkilabError('malformed', 'The URL or the framing of the request is damaged.', {
    layer: 'http',
    hint: 'Write a percent sign in a URL as %25.',
  });
}
