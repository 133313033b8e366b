// RSA keys from primes that are found beforehand.
import { createPrivateKey, generatePrime, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';

const EXPONENT = 65537n;

const searchPrime = promisify<number, { bigint: true }, bigint>(generatePrime);

/** OpenSSL sets the top two bits, so the product of two has the full size. */
export async function findPrime(bits: number): Promise<bigint> {
  const prime = await searchPrime(bits, { bigint: true });
  return prime % EXPONENT === 1n ? findPrime(bits) : prime;
}

/** RFC 8017 §3.2. */
export function rsaKeyFrom(p: bigint, q: bigint): KeyObject {
  const [divisor] = euclid(p - 1n, q - 1n);
  const d = inverse(EXPONENT, ((p - 1n) * (q - 1n)) / divisor);
  const numbers = {
    n: p * q,
    e: EXPONENT,
    d,
    p,
    q,
    dp: d % (p - 1n),
    dq: d % (q - 1n),
    qi: inverse(q, p),
  };
  const fields = Object.entries(numbers).map(([name, value]) => [name, base64Url(value)] as const);
  return createPrivateKey({ format: 'jwk', key: { kty: 'RSA', ...Object.fromEntries(fields) } });
}

function inverse(value: bigint, modulus: bigint): bigint {
  const [, factor] = euclid(value, modulus);
  return (factor + modulus) % modulus;
}

/** The greatest common divisor, and the factor by which `a` gives it modulo `b`. */
function euclid(a: bigint, b: bigint): [divisor: bigint, factor: bigint] {
  let [factor, nextFactor] = [1n, 0n];
  while (b !== 0n) {
    const quotient = a / b;
    [a, b] = [b, a - quotient * b];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  return [a, factor];
}

function base64Url(value: bigint): string {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex').toString('base64url');
}
