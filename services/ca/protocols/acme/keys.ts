// The keys that sign requests, and checking what they have signed.
import { calculateJwkThumbprint, flattenedVerify, importJWK, type JWK } from 'jose';
import { z } from 'zod';
import { base64url, JWS_ALGORITHMS, type Jws } from '../../../../lib/acme/jws.js';
import { messageOf, PkilabError } from '../../../../lib/base/errors.js';
import { memoize } from '../../../../lib/base/memoize.js';
import type { PublicKey } from '../../../../lib/pkix/keys.js';

/** In base64url: 8192 bits for a number and 64 for an exponent, as for any key that is certified. */
const number = base64url.min(1).max(1368);
const exponent = base64url.min(1).max(11);
const curve = z.enum(['P-256', 'P-384', 'P-521', 'Ed25519']);

/** Only the members that make the key. Those of RFC 7638, in its order. */
const PublicJwk = z.discriminatedUnion('kty', [
  z.object({ e: exponent, kty: z.literal('RSA'), n: number }),
  z.object({ crv: curve, kty: z.literal('EC'), x: number, y: number }),
  z.object({ crv: curve, kty: z.literal('OKP'), x: number }),
]);

export interface AccountKey {
  /** A JWK, in JSON. */
  key: string;
  thumbprint: string;
}

export async function readKey(jwk: Record<string, unknown>): Promise<AccountKey> {
  if ('d' in jwk) throw badKey('The JWK holds a private key.');
  const { data } = PublicJwk.safeParse(jwk);
  if (!data) throw badKey('The JWK is not a public key of a supported type and size.');
  return { key: JSON.stringify(data), thumbprint: await calculateJwkThumbprint(data) };
}

/** An order takes several requests, and importing a key costs more than checking a signature. */
const importedKey = memoize((text) => {
  const [algorithm, jwk] = JSON.parse(text) as [string, JWK];
  return importJWK(jwk, algorithm);
});

export async function verifyJws({ flattened, header }: Jws, { key }: AccountKey): Promise<void> {
  const { alg } = header;
  if (!JWS_ALGORITHMS.includes(alg)) {
    throw new PkilabError('unsupportedAlgorithm', `A request cannot be signed with "${alg}".`, {
      hint: 'Sign with RS256 or ES256.',
      layer: 'message',
    });
  }
  try {
    await flattenedVerify(flattened, await importedKey(`["${alg}",${key}]`));
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED') {
      throw badKey(`The key cannot be used with ${alg}: ${messageOf(error).replace(/\.$/, '')}.`);
    }
    throw new PkilabError('badSignature', 'The signature of the request does not match its key.', {
      hint: 'Sign with the key that the account has now.',
    });
  }
}

/** RFC 8555 §11.1. A modulus or an x coordinate is in the key's bytes, however those are spelled. */
export function refuseAccountKey({ keyBytes }: PublicKey, { key }: AccountKey): void {
  const jwk = JSON.parse(key) as z.infer<typeof PublicJwk>;
  if (!keyBytes.includes(Buffer.from(jwk.kty === 'RSA' ? jwk.n : jwk.x, 'base64url'))) return;
  throw new PkilabError('keyNotAllowed', 'The request is for the key of the account.', {
    hint: 'Generate another key for the certificate.',
    layer: 'request',
  });
}

function badKey(cause: string): PkilabError {
  return new PkilabError('keyNotAllowed', cause, {
    hint: 'Use RSA with 2048 to 8192 bits, P-256, P-384, P-521 or Ed25519.',
    layer: 'message',
  });
}
