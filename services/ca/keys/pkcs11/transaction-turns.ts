// A transaction that waits for a token holds a connection and locks, which other authorities need.
// So only a few may wait for each token. Any other is rolled back, waits for its turn while it
// holds nothing, and runs again.
import type { Token } from './token.js';
import { throwWithoutFix, tokenTrouble } from './troubles.js';

/** In milliseconds. A token that works has a turn free long before this. */
const PATIENCE = 100;

/** The turns of one transaction, over all its attempts. */
export class TransactionTurns {
  private readonly held = new Set<Token>();
  private wanted: Token | undefined;

  /** Calls `attempt` again for as long as it fails for want of a turn. */
  async run<Result>(attempt: () => Promise<Result>): Promise<Result> {
    try {
      for (;;) {
        try {
          return await attempt();
        } catch (error) {
          const token = this.wanted;
          if (!token) throw error;
          this.wanted = undefined;
          await token.awaitTurn().catch(throwWithoutFix);
          this.held.add(token);
        }
      }
    } finally {
      for (const token of this.held) token.transactions.giveBack();
    }
  }

  /** Uses the token from within the transaction, or throws to have that rolled back. */
  async use<Result>(token: Token, work: () => Promise<Result>): Promise<Result> {
    if (this.held.has(token)) return work();
    if (!token.isConnected || !(await token.transactions.take(PATIENCE))) {
      this.wanted = token;
      throw tokenTrouble(token.label, 'is busy', 'Try again.');
    }
    return work().finally(() => token.transactions.giveBack());
  }
}
