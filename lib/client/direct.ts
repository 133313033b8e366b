import type { CaClient, CaHandlers } from '../contract/index.js';
import type { Call } from '../contract/operation.js';
import { dispatch, dispatchStream } from '../wire/dispatch.js';
import { clientOver } from './binding.js';

/** Calls a CA in the same process, with the same roles, checks and errors as over the network. */
export function directClient(handlers: CaHandlers, caller: Call): CaClient {
  return clientOver({
    call: (operation, request, options) =>
      dispatch(handlers, operation, request, { ...caller, ...options }),
    stream: (operation, request, options) =>
      dispatchStream(handlers, operation, request, { ...caller, ...options }),
  });
}
