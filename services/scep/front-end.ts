import type { FrontEnd, FrontEndContext } from '../../lib/runtime/front-end.js';

export function createScepFrontEnd(context: FrontEndContext): FrontEnd {
  void context;
  return { handle: () => undefined, checkReady: () => Promise.resolve() };
}
