import { createHash } from 'node:crypto';

/** The choices behind one input. They depend on the seed and the input's number alone. */
export class Dice {
  private readonly state: Uint32Array;

  constructor(seed: string, number: number) {
    const hash = createHash('sha256').update(`${seed} ${number}`).digest();
    this.state = Uint32Array.from([0, 4, 8, 12], (offset) => hash.readUInt32LE(offset));
  }

  /** From 0 up to, and not including, `limit`. The generator is Marsaglia's xorshift128. */
  below(limit: number) {
    const { state } = this;
    const oldest = state[0] ^ (state[0] << 11);
    state.copyWithin(0, 1);
    state[3] ^= (state[3] >>> 19) ^ oldest ^ (oldest >>> 8);
    return Math.floor((state[3] / 2 ** 32) * limit);
  }

  oneIn(count: number) {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  weighted<Item extends { weight: number }>(items: readonly Item[]) {
    let rest = this.below(items.reduce((sum, { weight }) => sum + weight, 0));
    return items.find(({ weight }) => (rest -= weight) < 0)!;
  }

  bytes(length: number) {
    const bytes = Buffer.allocUnsafe(length);
    for (let index = 0; index < length; index++) bytes[index] = this.below(256);
    return bytes;
  }
}
