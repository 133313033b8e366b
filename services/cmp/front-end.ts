import type { FrontEnd, FrontEndContext } from '../../lib/runtime/front-end.js';

/** CMP over HTTP (RFC 6712). It claims no path yet. */
export function createCmpFrontEnd(context: FrontEndContext): FrontEnd {
  void context;
  return { handle: () => undefined, checkReady: () => Promise.resolve() };
}
