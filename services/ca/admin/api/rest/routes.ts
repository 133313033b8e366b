import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { toPkilabError } from '../../../../../lib/base/errors.js';
import type { SourceReader } from '../../../../../lib/runtime/addresses.js';
import { findField } from '../../../../../lib/wire/fields.js';
import { toJson } from '../../../../../lib/wire/json.js';
import {
  API_PREFIX,
  OPERATIONS,
  PATH_FIELD,
  type WireOperation,
} from '../../../../../lib/wire/operations.js';
import type { Admitted, Gateway } from '../gateway.js';
import { checkDownloadable, fileIn, offersDownload, sendFile } from './download.js';
import { EventStream } from './event-stream.js';
import { openApiDocument } from './openapi.js';
import { readRequest, type RestRequest } from './request.js';
import { presentedBy } from './shell.js';

/** One route for each operation of the contract, and their description. */
export function addApiRoutes(app: FastifyInstance, gateway: Gateway, sourceOf: SourceReader): void {
  app.decorateRequest('admitted', null);
  for (const operation of OPERATIONS) {
    app.route({
      method: operation.method,
      url: API_PREFIX + operation.path.replace(PATH_FIELD, ':$1'),
      // Before the body is read, so that only a token's holder can make the server take one in.
      async onRequest(request) {
        const admitted = await gateway.admit('rest', operation, presentedBy(request, sourceOf));
        request.setDecorator('admitted', admitted);
      },
      handler: (request, reply) =>
        operation.streams ? stream(gateway, request, reply) : answer(gateway, request, reply),
    });
  }

  let document: object | undefined;
  for (const url of [`${API_PREFIX}/openapi.json`, '/openapi.json']) {
    app.get(url, () => (document ??= openApiDocument()));
  }
}

async function answer(gateway: Gateway, request: FastifyRequest, reply: FastifyReply) {
  const admitted = request.getDecorator<Admitted>('admitted');
  const { operation } = admitted;
  const parts = partsOf(request);
  const download = offersDownload(operation) && takeDownloadFlag(parts);
  const response = await gateway.call(admitted, () => {
    const message = readRequest(operation, parts);
    if (download) checkDownloadable(operation, message);
    return message;
  });

  reply.code(operation.creates ? 201 : 200);
  const file = download && fileIn(operation, response);
  return file ? sendFile(reply, file) : reply.send(toJson(operation.response, response));
}

async function stream(gateway: Gateway, request: FastifyRequest, reply: FastifyReply) {
  const admitted = request.getDecorator<Admitted>('admitted');
  const { operation } = admitted;
  const parts = resumed(operation, partsOf(request), request.headers['last-event-id']);
  const events = new EventStream(operation, reply.raw);
  const failure = await gateway
    .stream(admitted, () => readRequest(operation, parts), events)
    .then(() => undefined, toPkilabError);

  if (failure && !reply.raw.headersSent) throw failure;
  reply.hijack();
  events.end(failure);
}

function partsOf(request: FastifyRequest): RestRequest {
  const { params, query, body } = request as RestRequest;
  return { params, query: { ...query }, body };
}

function takeDownloadFlag({ query }: RestRequest): boolean {
  const { download } = query;
  delete query.download;
  return download !== undefined && download !== 'false';
}

/** A client that reconnects repeats its first URL, so the header wins over `after` there. */
function resumed(
  operation: WireOperation,
  parts: RestRequest,
  lastEventId: string | string[] | undefined,
): RestRequest {
  if (!lastEventId || !findField(operation.request, 'after')) return parts;
  return { ...parts, query: { ...parts.query, after: lastEventId } };
}
