import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';

export const MASTER_KEY_BYTES = 32;

// A sealed value is: format, nonce, GCM tag, ciphertext.
const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

/** Bound into the ciphertext, so that a key can never be opened, and shown, as a secret. */
export type SealedKind = 'key' | 'secret' | 'check' | 'ticket';

/** Keeps keys and secrets under the master key, with AES-256-GCM. */
export class Vault {
  private readonly sealingKey: Buffer;
  /** Apart, since GCM with random nonces wears a key out, and every CMP message gets a ticket. */
  private readonly ticketKey: Buffer;
  private readonly digestKey: Buffer;
  private readonly substituteKey: Buffer;

  constructor(masterKey: Buffer) {
    const derive = (use: string) => Buffer.from(hkdfSync('sha256', masterKey, '', use, 32));
    this.sealingKey = derive('pkilab sealing');
    this.ticketKey = derive('pkilab tickets');
    this.digestKey = derive('pkilab secret digests');
    this.substituteKey = derive('pkilab substitute content keys');
  }

  seal(kind: SealedKind, plain: Buffer): Buffer {
    const nonce = randomBytes(NONCE_END - 1);
    const cipher = createCipheriv('aes-256-gcm', this.keyFor(kind), nonce).setAAD(
      Buffer.from(kind),
    );
    const ciphertext = Buffer.concat([cipher.update(plain), cipher.final()]);
    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ciphertext]);
  }

  open(kind: SealedKind, sealed: Buffer): Buffer {
    try {
      const cipher = createDecipheriv(
        'aes-256-gcm',
        this.keyFor(kind),
        sealed.subarray(1, NONCE_END),
      )
        .setAAD(Buffer.from(kind))
        .setAuthTag(sealed.subarray(NONCE_END, TAG_END));
      return Buffer.concat([cipher.update(sealed.subarray(TAG_END)), cipher.final()]);
    } catch {
      throw new PkilabError('configuration', 'The master key does not open this database.', {
        hint: 'Put back the master key that the database was first started with.',
      });
    }
  }

  sealSecret(secret: string): { sealedSecret: Buffer; secretDigest: Buffer } {
    return {
      sealedSecret: this.seal('secret', Buffer.from(secret)),
      secretDigest: this.digestSecret(secret),
    };
  }

  openSecret(sealed: Buffer): string {
    return this.open('secret', sealed).toString();
  }

  /** Finds a secret in the store, and is of no use for guessing without the master key. */
  digestSecret(secret: string): Buffer {
    return createHmac('sha256', this.digestKey).update(secret).digest();
  }

  /** From which a key's answers to wrong padding are derived. It is the same on every replica. */
  substituteSecretFor(keyHash: Buffer): Buffer {
    return createHmac('sha256', this.substituteKey).update(keyHash).digest();
  }

  private keyFor(kind: SealedKind): Buffer {
    return kind === 'ticket' ? this.ticketKey : this.sealingKey;
  }
}
