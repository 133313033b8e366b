// The REST client without its HTTP transport, so that it needs none of Node's modules.
import { PkilabError } from '../base/errors.js';
import type { CallOptions } from '../contract/operation.js';
import { isMessage, type Message } from '../wire/fields.js';
import { fromJson, toJson } from '../wire/json.js';
import { API_PREFIX, PATH_FIELD, type WireOperation } from '../wire/operations.js';
import { parseProblem } from '../wire/problem.js';
import { validateRequest } from '../wire/validate.js';
import type { Binding } from './binding.js';
import { readServerSentEvents } from './server-sent-events.js';

export interface HttpRequest {
  method: string;
  /** The path, including the query string. */
  path: string;
  json?: string;
  signal?: AbortSignal;
}

export interface HttpResponse {
  status: number;
  contentType: string;
  body: AsyncIterable<Uint8Array>;
}

/** Sends a request to the server with the token. It and the reply's body fail with PkilabErrors. */
export type HttpTransport = (request: HttpRequest) => Promise<HttpResponse>;

export function restBinding(server: string, transport: HttpTransport): Binding {
  async function send(operation: WireOperation, request: unknown, { signal }: CallOptions) {
    const response = await transport({ ...httpRequestFor(operation, request), signal });
    const expectedType = operation.streams ? 'text/event-stream' : 'application/json';
    if (response.status < 300 && response.contentType.startsWith(expectedType)) return response;
    throw parseProblem(await readText(response)) ?? notTheApi(server, response);
  }

  return {
    async call(operation, request, options) {
      const response = await send(operation, request, options);
      const json = parseMessage(await readText(response));
      if (!json) throw notTheApi(server, response);
      return fromJson(operation.response, json);
    },

    async *stream(operation, request, options) {
      try {
        const response = await send(operation, request, options);
        for await (const { event, id, data = '' } of readServerSentEvents(response.body)) {
          if (options.signal?.aborted) return;
          if (event === 'error') throw parseProblem(data) ?? notTheApi(server, response);
          if (event === 'live') options.onLive?.(id);
          const json = event === undefined && parseMessage(data);
          if (json) yield fromJson(operation.response, json);
        }
      } catch (error) {
        if (!options.signal?.aborted) throw error;
      }
    },
  };
}

function httpRequestFor(operation: WireOperation, request: unknown): HttpRequest {
  const { method, pathFields, request: schema } = operation;
  const json = toJson(schema, validateRequest(schema, request));
  const fill = (_: string, name: string) => pathSegment(name, json[name]);
  const path = API_PREFIX + operation.path.replace(PATH_FIELD, fill);
  const rest = Object.entries(json).filter(([name]) => !pathFields.includes(name));
  if (operation.hasBody) return { method, path, json: JSON.stringify(Object.fromEntries(rest)) };

  const pairs = rest.flatMap(([name, value]) => [value].flat().map((each) => [name, String(each)]));
  const query = new URLSearchParams(pairs).toString();
  return { method, path: query ? `${path}?${query}` : path };
}

/** An empty segment, `.` or `..` would be normalized away, and the URL would name another call. */
function pathSegment(name: string, value: unknown): string {
  const text = String(value);
  if (value !== undefined && !/^\.{0,2}$|\p{Cs}/u.test(text)) return encodeURIComponent(text);
  throw new PkilabError('invalidArgument', `"${name}" must name something.`);
}

async function readText({ body }: HttpResponse): Promise<string> {
  const decoder = new TextDecoder();
  let text = '';
  for await (const chunk of body) text += decoder.decode(chunk, { stream: true });
  return text;
}

function parseMessage(text: string): Message | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return isMessage(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

function notTheApi(server: string, { status }: HttpResponse): PkilabError {
  const message = `${server} answered HTTP ${status}, and not as pkilab's admin API does.`;
  if (status >= 500) return new PkilabError('unavailable', message, { hint: 'Try again shortly.' });
  return new PkilabError('configuration', message, {
    hint: 'Give the URL of the admin port (8081 unless changed), not that of the device port.',
  });
}
