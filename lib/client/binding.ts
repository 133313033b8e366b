import type { CaClient } from '../contract/index.js';
import type { CallOptions } from '../contract/operation.js';
import type { Message } from '../wire/fields.js';
import { OPERATIONS, type WireOperation } from '../wire/operations.js';

/** One way to carry calls to the CA. */
export interface Binding {
  call(operation: WireOperation, request: unknown, options: CallOptions): Promise<Message>;
  /** The stream starts when it is first read, and ends without an error when the signal aborts. */
  stream(operation: WireOperation, request: unknown, options: CallOptions): AsyncIterable<Message>;
}

/** Gives a binding one typed method for each operation of the contract. */
export function clientOver(binding: Binding): CaClient {
  const methodFor =
    (operation: WireOperation) =>
    (request: unknown, options: CallOptions = {}) =>
      binding[operation.streams ? 'stream' : 'call'](operation, request, options);
  const methods = OPERATIONS.map((operation) => [operation.name, methodFor(operation)]);
  return Object.fromEntries(methods) as CaClient;
}
