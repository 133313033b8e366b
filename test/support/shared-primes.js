// RSA keys that share primes: no two are the same, and none is secret. It is plain JavaScript, and
// is given lib/pkix/rsa-primes, so that it serves the sources and the built code alike.

/** Returns a function that makes a key of the given size. */
export function sharedPrimeKeys({ findPrime, rsaKeyFrom }) {
  /** Each new prime is paired with every earlier one. */
  function* pairsOf(bits) {
    const primes = [findPrime(bits)];
    for (;;) {
      const newest = findPrime(bits);
      for (const earlier of primes) yield [earlier, newest];
      primes.push(newest);
    }
  }

  const supplies = new Map();
  return async (size) => {
    if (!supplies.has(size)) supplies.set(size, pairsOf(size / 2));
    const [p, q] = await Promise.all(supplies.get(size).next().value);
    return rsaKeyFrom(p, q);
  };
}
