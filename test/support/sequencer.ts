// With no earlier run to go by, as in CI, vitest starts the largest files first.
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These are small and slow. Started last, one would leave the other cores idle. */
const STARTED_FIRST = [
  'test/resilience/crashes.test.ts',
  'test/deployment/install.test.ts',
  'test/bench/bench.test.ts',
  'test/suites/demo.test.ts',
  'test/simulator/example.test.ts',
  'test/server/users.test.ts',
  'test/suites/libreswan.test.ts',
  'test/library/examples.test.ts',
];

export class SlowFirstSequencer extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isSlow = ({ moduleId }: TestSpecification) =>
      STARTED_FIRST.some((path) => moduleId.endsWith(path));
    const sorted = await super.sort(files);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}
