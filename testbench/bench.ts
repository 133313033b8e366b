import { PkilabError } from '../lib/base/errors.js';
import type { CaClient } from '../lib/contract/index.js';

/** The lab, as the test bench sees it: through the public API alone. */
export interface Bench {
  /** It is read at each use, so a getter can follow a server that restarts on another port. */
  readonly api: CaClient;
}

/** The server's time in milliseconds. It dates all records, and need not agree with this machine's. */
export async function serverClock({ api }: Bench): Promise<() => number> {
  const { time } = await api.getSystem({});
  const askedAt = performance.now();
  return () => Date.parse(time) + Math.round(performance.now() - askedAt);
}

/** For the `catch` of a call about something that need not be there. */
export function unlessMissing(error: unknown): undefined {
  if (error instanceof PkilabError && error.code === 'notFound') return undefined;
  throw error;
}
