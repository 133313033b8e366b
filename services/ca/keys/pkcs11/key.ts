// A private key that stays in a token.
import { toPkilabError } from '../../../../lib/base/errors.js';
import { unwrapKeyByRawRsa } from '../../../../lib/pkix/cms/key-transport.js';
import type { Digest } from '../../../../lib/pkix/digests.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { verifyBytes } from '../../../../lib/pkix/signatures.js';
import type { Pkcs11KeyRecord } from '../../../../lib/store/catalog.js';
import type { HeldKey } from '../key-store.js';
import type { Vault } from '../vault.js';
import { signatureFrom, signingInput } from './encoding.js';
import { failedWith, type KeyName } from './messages.js';
import type { Token } from './token.js';
import { tokenTrouble } from './troubles.js';
import { parsePkcs11Uri } from './uri.js';

export interface Pkcs11Key extends HeldKey {
  /** What the database keeps in order to find the key again. */
  readonly record: Pkcs11KeyRecord;
  readonly token: Token;
  /** Rejects with the reason if the key cannot sign now. */
  check(): Promise<void>;
}

/** What is signed to try a key. No certificate, CRL or message begins so. */
export const TRIAL: Buffer = Buffer.from('pkilab tries this key');

/** It asks nothing of the token until it is used, and so outlasts any outage. */
export function pkcs11Key(token: Token, record: Pkcs11KeyRecord, vault: Vault): Pkcs11Key {
  const { id, object } = parsePkcs11Uri(record.uri);
  const name = { id, object };
  const publicKey = new PublicKey(Buffer.from(record.publicKey, 'base64'));
  let isProven = false;
  const key: Pkcs11Key = {
    record,
    token,
    publicKey,
    async sign(data, digest) {
      let signature: Buffer | undefined;
      try {
        signature = await signAs(token, name, publicKey, data, digest);
      } finally {
        isProven = signature !== undefined;
      }
      if (signature) return signature;
      const hint = "Put the authority's own key back under that id and label.";
      throw tokenTrouble(token.label, "signs with another key than the authority's", hint);
    },
    // A token may log or charge for each signature, so one is spent only where there is doubt.
    async check() {
      await token.call('checkKey', name);
      if (!isProven) await key.sign(TRIAL, 'sha256');
    },
  };
  if (!record.canDecrypt) return key;

  const secret = vault.substituteSecretFor(publicKey.hash);
  const decrypt = (ciphertext: Buffer) => decryptRaw(token, name, ciphertext);
  return {
    ...key,
    unwrap: (wrapped, size) => unwrapKeyByRawRsa(wrapped, publicKey, size, secret, decrypt),
  };
}

/**
 * Undefined if the signature is not that of this public key. Each is checked, since whoever keeps
 * the token can put another key in its place, and a faulty RSA signature can give the key away.
 */
export async function signAs(
  token: Token,
  key: KeyName,
  publicKey: PublicKey,
  data: Buffer,
  digest: Digest,
): Promise<Buffer | undefined> {
  const output = await token.call('useKey', { key, ...signingInput(publicKey, data, digest) });
  const signature = signatureFrom(publicKey, output);
  const scheme = { keyType: publicKey.type, digest };
  return verifyBytes(data, signature, publicKey, scheme) ? signature : undefined;
}

/** Raw RSA has no padding to object to, so a refusal rests on nothing but the ciphertext itself. */
export async function decryptRaw(
  token: Token,
  key: KeyName,
  input: Buffer,
): Promise<Buffer | undefined> {
  try {
    return await token.call('useKey', { key, use: 'decryptRsa', input });
  } catch (error) {
    const { cause } = toPkilabError(error);
    if (failedWith(cause, 'CKR_ENCRYPTED_DATA_INVALID', 'CKR_DATA_INVALID')) return undefined;
    throw error;
  }
}
