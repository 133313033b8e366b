import { useEffect, useState } from 'preact/hooks';
import { changes } from '../state/session.js';
import { call, toApiError, type ApiError } from './client.js';
import type { OperationName, Reply, Request } from './routes.js';

/** Not every change raises an event, so what is on screen also reloads this often. */
const POLL_INTERVAL = 5000;
/** However many events come, a query rests this long between two loads. */
const REST = 300;

export interface Query<Data> {
  /** The latest that loaded. It stays while the next loads, so that nothing flickers. */
  data?: Data;
  error?: ApiError;
  retry: () => void;
}

export interface QueryOptions {
  /** Milliseconds between reloads, or `once` to load only when the request changes. */
  every?: number | 'once';
}

/** Loads an operation's reply, and keeps it fresh. */
export function useQuery<Name extends OperationName>(
  name: Name,
  request: Request<Name> & object,
  { every = POLL_INTERVAL }: QueryOptions = {},
): Query<Reply<Name>> {
  const [result, setResult] = useState<{ data?: Reply<Name>; error?: ApiError }>({});
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;

    async function load(): Promise<void> {
      try {
        const data = await call(name, request, signal);
        if (!signal.aborted) setResult({ data });
      } catch (thrown) {
        const error = toApiError(thrown);
        // While the server is away, what it last said is better than nothing.
        const isAway = error.status === undefined || error.status >= 500;
        if (!signal.aborted) setResult(({ data }) => ({ data: isAway ? data : undefined, error }));
      }
    }

    void (every === 'once' ? load() : keepLoading(load, every, signal));
    return () => controller.abort();
  }, [name, JSON.stringify(request), every, attempt]);

  return { ...result, retry: () => setAttempt(attempt + 1) };
}

async function keepLoading(
  load: () => Promise<void>,
  every: number,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const seen = changes.get();
    await load();
    await new Promise((resolve) => setTimeout(resolve, REST));
    if (changes.get() === seen) await nextChange(every - REST);
    while (document.hidden && !signal.aborted) await nextChange(every);
  }
}

function nextChange(timeout: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(finish, timeout);
    const unsubscribe = changes.subscribe(finish);
    function finish(): void {
      clearTimeout(timer);
      unsubscribe();
      resolve();
    }
  });
}
