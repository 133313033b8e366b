// Finding primes would be a large part of the tests' time. So the RSA keys that the server tests make
// in their own process share primes: no two keys are the same, and none is secret. Unit tests,
// specimens and programs that a test starts still generate theirs.
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import { findPrime, rsaKeyFrom } from '../../lib/pkix/rsa-primes.js';

/** Each new prime is paired with every earlier one. */
function* pairsOf(bits: number): Generator<Promise<bigint>[], never> {
  const primes = [findPrime(bits)];
  for (;;) {
    const newest = findPrime(bits);
    for (const earlier of primes) yield [earlier, newest];
    primes.push(newest);
  }
}

const supplies = new Map([1024, 2048].map((size) => [size, pairsOf(size / 2)]));
const { generate } = KEY_KINDS.rsa;

/** Until the function that it returns is called. */
export function useCheapKeys() {
  KEY_KINDS.rsa.generate = async (size) => {
    const supply = supplies.get(size);
    if (!supply) return generate(size);
    const [p, q] = await Promise.all(supply.next().value);
    return { privateKey: rsaKeyFrom(p, q) };
  };
  return () => void (KEY_KINDS.rsa.generate = generate);
}
