// The one way into a handler. REST, gRPC and direct calls all pass here, so they behave alike.
import { PkilabError, toPkilabError } from '../base/errors.js';
import type { CaHandlers } from '../contract/index.js';
import { rolesWith, type Call } from '../contract/operation.js';
import type { Message } from './fields.js';
import type { WireOperation } from './operations.js';
import { validateRequest } from './validate.js';

type Handler = (request: Message, call: Call) => unknown;

export function authorize({ name, access }: WireOperation, { role }: Call): void {
  const roles = rolesWith(access);
  if (roles.includes(role)) return;
  throw new PkilabError('forbidden', `A token with the ${role} role may not call ${name}.`, {
    hint: `Use a token with the ${roles.join(' or ')} role.`,
  });
}

export async function dispatch(
  handlers: CaHandlers,
  operation: WireOperation,
  request: unknown,
  call: Call,
): Promise<Message> {
  try {
    return (await invoke(handlers, operation, request, call)) as Message;
  } catch (error) {
    throw toPkilabError(error);
  }
}

/** The stream ends without an error once the caller has disconnected. */
export async function* dispatchStream(
  handlers: CaHandlers,
  operation: WireOperation,
  request: unknown,
  call: Call,
): AsyncGenerator<Message> {
  try {
    yield* invoke(handlers, operation, request, call) as AsyncIterable<Message>;
  } catch (error) {
    if (!call.signal?.aborted) throw toPkilabError(error);
  }
}

function invoke(
  handlers: CaHandlers,
  operation: WireOperation,
  request: unknown,
  call: Call,
): unknown {
  authorize(operation, call);
  const handler = handlers[operation.name as keyof CaHandlers] as Handler;
  return handler(validateRequest(operation.request, request), call);
}
