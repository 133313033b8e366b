// Where the private keys of authorities and their agents live. The rest of the CA only asks a key
// to sign or unwrap, and never holds the key itself.
import type { WrappedKey } from '../../../lib/pkix/cms/key-transport.js';
import type { PrivateKey } from '../../../lib/pkix/key-kinds.js';
import type { Signer } from '../../../lib/pkix/signatures.js';

/** A private key that stays in its store. */
export interface HeldKey extends Signer {
  /**
   * Decrypts a content key of `size` bytes. Wrong padding gives a substitute and no error (RFC 3218
   * §2.3.2). Only a key that can be encrypted to has this method.
   */
  unwrap?(wrapped: WrappedKey, size: number): Promise<Buffer>;
}

export interface StoredKey extends HeldKey {
  /** What the database keeps in order to open the key again. */
  readonly handle: Buffer;
}

export interface KeyStore {
  /** `label` is such as `rsa-2048` or `ec-p256`. */
  generate(label: string): Promise<StoredKey>;
  /** Takes in a key that was read from a user's file. */
  import(privateKey: PrivateKey): Promise<StoredKey>;
  open(handle: Buffer): Promise<StoredKey>;
}
