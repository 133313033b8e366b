// The keys of an IKE SA (RFC 7296 §2.13, §2.14), and what each side signs (§2.15).
import { createHmac } from 'node:crypto';
import type { Hash, Suite } from './algorithms.js';
import { NOTHING } from './octets.js';

/** What one side put into IKE_SA_INIT. */
export interface Contribution {
  spi: Buffer;
  nonce: Buffer;
  /** The whole message, as it travelled. */
  message: Buffer;
}

/** What one side protects its messages and proves itself with. */
export interface SideKeys {
  suite: Suite;
  integrityKey: Buffer;
  encryptionKey: Buffer;
  /** What this side's AUTH payload signs, given the body of its ID payload. */
  signedOctets(identity: Buffer): Buffer;
}

export interface SaKeys {
  initiator: SideKeys;
  responder: SideKeys;
}

export function hmac(hash: Hash, key: Buffer, ...parts: Buffer[]): Buffer {
  return createHmac(hash.name, key).update(Buffer.concat(parts)).digest();
}

/** prf+, as a function that hands out the next so many bytes. */
function keyStream(prf: Hash, key: Buffer, seed: Buffer): (length: number) => Buffer {
  let block = NOTHING;
  let unused = NOTHING;
  let counter = 0;
  return (length) => {
    while (unused.length < length) {
      block = hmac(prf, key, block, seed, Buffer.of(++counter));
      unused = Buffer.concat([unused, block]);
    }
    const taken = unused.subarray(0, length);
    unused = unused.subarray(length);
    return taken;
  };
}

export function deriveKeys(
  suite: Suite,
  sharedSecret: Buffer,
  initiator: Contribution,
  responder: Contribution,
): SaKeys {
  const { prf, integrity, cipher } = suite;
  const nonces = Buffer.concat([initiator.nonce, responder.nonce]);
  const seed = Buffer.concat([nonces, initiator.spi, responder.spi]);
  const next = keyStream(prf, hmac(prf, nonces, sharedSecret), seed);
  const pair = (length: number) => ({ initiator: next(length), responder: next(length) });

  // SK_d comes first. Only child SAs need it.
  next(prf.length);
  const integrityKeys = pair(integrity?.length ?? 0);
  const encryptionKeys = pair(cipher.keyLength);
  const identityKeys = pair(prf.length);

  const keysOf = (side: keyof SaKeys, own: Contribution, other: Contribution): SideKeys => ({
    suite,
    integrityKey: integrityKeys[side],
    encryptionKey: encryptionKeys[side],
    signedOctets: (identity) =>
      Buffer.concat([own.message, other.nonce, hmac(prf, identityKeys[side], identity)]),
  });
  return {
    initiator: keysOf('initiator', initiator, responder),
    responder: keysOf('responder', responder, initiator),
  };
}
