// New keys for specimens and their CAs. A probe waits for them, and a suite wants hundreds.
import { DEFAULT_KEY, type PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../../../lib/pkix/keys.js';
import { findPrime, rsaKeyFrom } from '../../../lib/pkix/rsa-primes.js';

const PRIME_BITS = 1024;
/** Enough for the longest chain, or for several probes in a row. */
const SPARE_PRIMES = 24;
/** Node's pool has four threads, and OCSP answers are signed on it too. */
const MOST_SEARCHES = 2;

/**
 * Makes RSA-2048 keys from two primes that are found side by side, in about a third of the time
 * that `generateKeyPair` takes. From its first use on it keeps some primes ready. Each is used once.
 */
export class KeySupply {
  private readonly spare: bigint[] = [];
  private readonly waiting: ((prime: bigint | Promise<bigint>) => void)[] = [];
  private searches = 0;

  async take(label: string): Promise<PrivateKey> {
    if (label !== DEFAULT_KEY) return generatePrivateKey(label);
    const [p, q] = await Promise.all([this.takePrime(), this.takePrime()]);
    return rsaKeyFrom(p, q);
  }

  private takePrime(): Promise<bigint> {
    const spare = this.spare.pop();
    const prime = new Promise<bigint>((resolve) => {
      if (spare === undefined) this.waiting.push(resolve);
      else resolve(spare);
    });
    this.search();
    return prime;
  }

  /** While nobody waits it uses one thread, and leaves the other cores to the probe. */
  private search(): void {
    const isWanted =
      this.waiting.length > 0
        ? this.searches < MOST_SEARCHES
        : this.searches === 0 && this.spare.length < SPARE_PRIMES;
    if (!isWanted) return;
    this.searches++;
    const found = findPrime(PRIME_BITS).finally(() => this.searches--);
    found.then(
      (prime) => this.deliver(prime),
      // Whoever waits gets the error, and the search is not tried again without a caller.
      () => this.waiting.splice(0).forEach((resolve) => resolve(found)),
    );
  }

  private deliver(prime: bigint): void {
    const next = this.waiting.shift();
    if (next) next(prime);
    else this.spare.push(prime);
    if (this.waiting.length > 0) this.search();
    // A timer that does not count, so that filling the stock keeps no server from stopping.
    else setTimeout(() => this.search()).unref();
  }
}
