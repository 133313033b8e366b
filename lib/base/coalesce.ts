/**
 * Lets concurrent callers share one run of `read`, but never one that began before they asked:
 * each sees everything that was committed before its call.
 */
export function coalesce<Value>(read: () => Promise<Value>): () => Promise<Value> {
  let running: Promise<Value> | undefined;
  let waiting: Promise<Value> | undefined;

  function start(): Promise<Value> {
    waiting = undefined;
    running = read().finally(() => (running = undefined));
    return running;
  }

  return () => {
    if (waiting) return waiting;
    return running ? (waiting = running.then(start, start)) : start();
  };
}
