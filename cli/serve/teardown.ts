import { messageOf } from '../../lib/base/errors.js';
import type { Logger } from '../../lib/runtime/log.js';

/** Undoes what a start has done, last thing first, whether the start got to its end or not. */
export class Teardown {
  private readonly steps: (() => unknown)[] = [];
  private running: Promise<void> | undefined;

  constructor(private readonly log: Logger) {}

  add(step: () => unknown): void {
    this.steps.push(step);
  }

  run(): Promise<void> {
    return (this.running ??= this.runSteps());
  }

  private async runSteps(): Promise<void> {
    for (const step of this.steps.toReversed()) {
      try {
        await step();
      } catch (error) {
        this.log.error(`While stopping: ${messageOf(error)}`);
      }
    }
  }
}
