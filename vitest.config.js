import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SlowFirstSequencer } from './test/support/sequencer.ts';
import { ALL_TESTS, UNIT_TESTS } from './test/support/tiers.ts';

export const everyTier = {
  globalSetup: 'test/support/global-setup.ts',
  setupFiles: ['test/support/file-setup.ts'],
  // Each file has its own lab. Loading the modules afresh for each would only cost minutes.
  isolate: false,
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 30_000 } },
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...everyTier,
          name: 'server',
          include: ALL_TESTS,
          exclude: UNIT_TESTS,
          setupFiles: [...everyTier.setupFiles, 'test/support/server-setup.ts'],
        },
      },
      {
        test: {
          ...everyTier,
          name: 'unit',
          include: UNIT_TESTS,
          setupFiles: [...everyTier.setupFiles, 'test/support/unit-setup.ts'],
        },
      },
    ],
    // The default leaves a core idle, and many tests wait for a program or a timer.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowFirstSequencer },
    reporters: ['default', './test/support/tally-reporter.ts'],
    coverage: {
      provider: 'v8',
      include: ['{cli,services,lib,simulator,testbench,library,console}/**/*.{ts,tsx}'],
      reporter: ['text-summary', 'html'],
      reportOnFailure: true,
    },
  },
});
