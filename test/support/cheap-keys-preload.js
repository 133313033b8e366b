// Loaded into a Node program with --import. The RSA keys that it awaits from generateKeyPair share primes.
import { createPublicKey, generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import * as rsaPrimes from '../../dist/lib/pkix/rsa-primes.js';
import { sharedPrimeKeys } from './shared-primes.js';

const cheapKey = sharedPrimeKeys(rsaPrimes);
const generate = promisify(generateKeyPair);

generateKeyPair[promisify.custom] = async (type, options) => {
  if (type !== 'rsa') return generate(type, options);
  const privateKey = await cheapKey(options.modulusLength);
  return { privateKey, publicKey: createPublicKey(privateKey) };
};
