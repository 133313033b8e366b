// Finding primes would be a large part of the tests' time. So the RSA keys that the server tests make
// in their own process share primes. Unit tests still generate theirs.
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import * as rsaPrimes from '../../lib/pkix/rsa-primes.js';
import { KeySupply } from '../../services/ca/specimens/keys.js';
import { sharedPrimeKeys } from './shared-primes.js';

const CHEAP_SIZES = [1024, 2048];
const cheapKey = sharedPrimeKeys(rsaPrimes);
const { generate } = KEY_KINDS.rsa;
const { take } = KeySupply.prototype;

/** Until the function that it returns is called. */
export function useCheapKeys({ forSpecimens }: { forSpecimens: boolean }) {
  KEY_KINDS.rsa.generate = async (size) =>
    CHEAP_SIZES.includes(size) ? { privateKey: await cheapKey(size) } : generate(size);
  if (forSpecimens) KeySupply.prototype.take = generatePrivateKey;
  return () => {
    KEY_KINDS.rsa.generate = generate;
    KeySupply.prototype.take = take;
  };
}
