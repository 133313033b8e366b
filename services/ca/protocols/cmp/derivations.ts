import { PkilabError } from '../../../../lib/base/errors.js';

/** A millisecond or two. OpenSSL asks for 500 rounds, and Bouncy Castle for 1,000. */
const CHEAP_ROUNDS = 2048;
/** Some seconds of work. */
export const MOST_QUEUED_ROUNDS = 5_000_000;

/**
 * The sender chooses how long deriving a MAC key takes, before it has proved anything. So costly
 * derivations take turns, and leave the event loop and the thread pool to everybody else.
 */
export class Derivations {
  private last: Promise<unknown> = Promise.resolve();
  private queuedRounds = 0;

  async run<Result>(rounds: number, work: () => Promise<Result>): Promise<Result> {
    if (rounds <= CHEAP_ROUNDS) return work();
    if (this.queuedRounds + rounds > MOST_QUEUED_ROUNDS) {
      throw new PkilabError('throttled', 'Too many MACs with a high iteration count are waiting.', {
        hint: `Try again shortly, or use at most ${CHEAP_ROUNDS} iterations.`,
      });
    }
    this.queuedRounds += rounds;
    const turn = this.last.then(work).finally(() => (this.queuedRounds -= rounds));
    this.last = turn.catch(() => undefined);
    return turn;
  }
}
