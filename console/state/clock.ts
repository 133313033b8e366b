import { createStore, useStore } from './store.js';

/** How far the server's clock is ahead of the browser's. */
let offset = 0;

const now = createStore(Date.now());
const tick = () => now.set(Date.now() + offset);
setInterval(tick, 1000);

export function setServerTime(time: string): void {
  offset = Date.parse(time) - Date.now();
  tick();
}

/** The server's time, by which certificates expire, to the second. */
export function useNow(): number {
  return useStore(now);
}
