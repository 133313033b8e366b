import { changes } from '../state/session.js';
import { createStore } from '../state/store.js';
import { send } from './client.js';

const RECONNECT_DELAY = 2000;

export const connected = createStore(true);

/**
 * Follows the server's events, each of which makes what is on screen reload. A hidden tab lets go
 * of its stream, since a browser allows only six connections to one server. Returns how to stop.
 */
export function followEvents(): () => void {
  let following = new AbortController();

  function restart(): void {
    following.abort();
    following = new AbortController();
    if (!document.hidden) void keepFollowing(following.signal);
  }

  restart();
  document.addEventListener('visibilitychange', restart);
  return () => {
    document.removeEventListener('visibilitychange', restart);
    following.abort();
  };
}

async function keepFollowing(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await follow(signal).catch(() => {
      if (!signal.aborted) connected.set(false);
    });
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_DELAY));
  }
}

/** EventSource cannot send a token, so the stream is read by hand. */
async function follow(signal: AbortSignal): Promise<void> {
  const response = await send('watchEvents', {}, signal);
  const reader = response.body?.getReader();
  connected.set(true);
  do {
    changes.set(changes.get() + 1);
  } while (reader && !(await reader.read()).done);
}
