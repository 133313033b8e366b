import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    reporters: ['default', './test/support/tally-reporter.ts'],
    // The default leaves a core idle, and many tests wait for a program or a timer.
    maxWorkers: availableParallelism() + 1,
    // Each file has its own lab. Loading the modules afresh for each would only cost minutes.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
