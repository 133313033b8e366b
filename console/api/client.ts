import { changes, signOut, token } from '../state/session.js';
import { ROUTES, type OperationName, type Reply, type Request } from './routes.js';

/** A refusal or failure: the message is the cause, and the hint is the fix. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    /** Absent where the server was not reached. */
    readonly status?: number,
  ) {
    super(message);
  }
}

export function toApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  return new ApiError(error instanceof Error ? error.message : String(error));
}

export async function call<Name extends OperationName>(
  name: Name,
  request: Request<Name> & object,
  signal?: AbortSignal,
): Promise<Reply<Name>> {
  const response = await send(name, request, signal);
  if (!ROUTES[name].startsWith('GET')) changes.set(changes.get() + 1);
  return (response.status === 204 ? {} : await response.json()) as Reply<Name>;
}

/** The token travels in a header and never in a cookie, so no other site can act with it. */
export async function send(
  name: OperationName,
  request: object,
  signal?: AbortSignal,
): Promise<Response> {
  const { method, url, body } = encode(ROUTES[name], request);
  const sentToken = token.get();
  const headers: Record<string, string> = { authorization: `Bearer ${sentToken}` };
  if (body) headers['content-type'] = 'application/json';

  const options = { method, headers, body, signal, credentials: 'omit' } as const;
  const response = await fetch(url, options).catch(() => {
    throw new ApiError('The server does not answer.', 'Check that pkilab serve is running.');
  });
  if (response.ok) return response;

  const error = await readProblem(response);
  if (response.status === 401 && sentToken === token.get()) signOut(error.message);
  throw error;
}

function encode(route: string, request: object): { method: string; url: string; body?: string } {
  const [method = '', template = ''] = route.split(' ');
  const fields = new Map<string, unknown>(Object.entries(request));
  const path = template.replace(/\{(\w+)\}/g, (_, name: string) => {
    const value = String(fields.get(name));
    fields.delete(name);
    return encodeURIComponent(value);
  });
  const url = `api/v1${path}`;
  if (method === 'POST' || method === 'PATCH') {
    return { method, url, body: JSON.stringify(Object.fromEntries(fields)) };
  }
  const given = [...fields].filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return { method, url: query.size > 0 ? `${url}?${query.toString()}` : url };
}

async function readProblem(response: Response): Promise<ApiError> {
  const problem = (await response.json().catch(() => ({}))) as { detail?: string; hint?: string };
  const cause = problem.detail ?? `The server answered HTTP ${response.status}.`;
  return new ApiError(cause, problem.hint, response.status);
}
