// A transaction that waits for a token holds a connection and locks, which other authorities need.
// So only a few may wait for each token. Any other is rolled back, waits for its turn while it
// holds nothing, and runs again.
import type { Token } from './token.js';
import { throwWithoutFix, tokenTrouble } from './troubles.js';

/** In milliseconds. A token that signs quickly has a turn free before the patience is out. */
const PATIENCE = 100;
const QUICK = PATIENCE / 4;

/** Tokens for which a transaction has waited in vain, and which have not signed quickly since. */
const slowTokens = new WeakSet<Token>();

/** The turns of one transaction, over all its attempts. */
export class TransactionTurns {
  private readonly held = new Set<Token>();
  private wanted: Token | undefined;

  /** Calls `attempt` again for as long as it fails for want of a turn. */
  async run<Result>(attempt: () => Promise<Result>): Promise<Result> {
    try {
      for (let isFirst = true; ; isFirst = false) {
        try {
          return await attempt();
        } catch (error) {
          const token = this.wanted;
          if (!token) throw error;
          this.wanted = undefined;
          await token.awaitTurn().catch(throwWithoutFix);
          // A turn that is kept for a whole transaction would hold a quick token back.
          if (isFirst && !slowTokens.has(token)) token.transactions.giveBack();
          else this.held.add(token);
        }
      }
    } finally {
      for (const token of this.held) token.transactions.giveBack();
    }
  }

  /** Uses the token from within the transaction, or throws to have that rolled back. */
  async use<Result>(token: Token, work: () => Promise<Result>): Promise<Result> {
    const isHeld = this.held.has(token);
    if (!isHeld && !(await takeTurn(token))) {
      this.wanted = token;
      throw tokenTrouble(token.label, 'is busy', 'Try again.');
    }
    try {
      const startedAt = performance.now();
      const result = await work();
      if (performance.now() - startedAt < QUICK) slowTokens.delete(token);
      return result;
    } finally {
      if (!isHeld) token.transactions.giveBack();
    }
  }
}

async function takeTurn(token: Token): Promise<boolean> {
  if (!token.isConnected) return false;
  const hasTurn = await token.transactions.take(slowTokens.has(token) ? 0 : PATIENCE);
  if (!hasTurn) slowTokens.add(token);
  return hasTurn;
}
