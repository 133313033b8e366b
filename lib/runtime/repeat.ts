export interface Repeater {
  /** Resolves once the run in progress, if any, has ended. */
  stop(): Promise<void>;
}

/** Runs `work` again and again, with `pause` milliseconds before each run. It must not reject. */
export function repeat(pause: number, work: () => Promise<void>): Repeater {
  let stopped = false;
  let running: Promise<void> | undefined;
  const timer = setTimeout(() => {
    running = work().then(() => {
      if (!stopped) timer.refresh();
    });
  }, pause).unref();

  return {
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await running;
    },
  };
}
