import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';

export const MASTER_KEY_BYTES = 32;

// A sealed value is: format, nonce, GCM tag, ciphertext.
const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

/** What a check holds, followed by the digest key of each earlier master key, oldest first. */
const CHECK_TEXT = Buffer.from('pkilab');
const DERIVED_KEY_BYTES = 32;

/** Bound into the ciphertext, so that a key can never be opened, and shown, as a secret. */
export type SealedKind = 'key' | 'secret' | 'check' | 'ticket';

/** Keeps keys and secrets under the master key, with AES-256-GCM. */
export class Vault {
  private readonly sealingKey: Buffer;
  /** Apart, since GCM with random nonces wears a key out, and every CMP message gets a ticket. */
  private readonly ticketKey: Buffer;
  private readonly digestKey: Buffer;
  private readonly substituteKey: Buffer;
  private readonly nonceKey: Buffer;
  /** Stored with the lab. By it a wrong master key is noticed, and so is a rotation. */
  readonly check: Buffer;

  constructor(
    masterKey: Buffer,
    private readonly earlierDigestKeys: readonly Buffer[] = [],
    check?: Buffer,
  ) {
    const derive = (use: string) =>
      Buffer.from(hkdfSync('sha256', masterKey, '', use, DERIVED_KEY_BYTES));
    this.sealingKey = derive('pkilab sealing');
    this.ticketKey = derive('pkilab tickets');
    this.digestKey = derive('pkilab secret digests');
    this.substituteKey = derive('pkilab substitute content keys');
    this.nonceKey = derive('pkilab nonces');
    this.check = check ?? this.seal('check', Buffer.concat([CHECK_TEXT, ...earlierDigestKeys]));
  }

  /** The vault of the lab that has this check. Throws if the master key is not that lab's. */
  static open(masterKey: Buffer, check: Buffer): Vault {
    const content = new Vault(masterKey).open('check', check);
    const earlierDigestKeys: Buffer[] = [];
    for (let at = CHECK_TEXT.length; at < content.length; at += DERIVED_KEY_BYTES) {
      earlierDigestKeys.push(content.subarray(at, at + DERIVED_KEY_BYTES));
    }
    return new Vault(masterKey, earlierDigestKeys, check);
  }

  static fits(masterKey: Buffer, check: Buffer): boolean {
    try {
      Vault.open(masterKey, check);
      return true;
    } catch {
      return false;
    }
  }

  /** The vault that follows this one when the master key is rotated. */
  rotatedTo(masterKey: Buffer): Vault {
    return new Vault(masterKey, [...this.earlierDigestKeys, this.digestKey]);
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
        hint: 'Put back the master key of this lab. If it has been rotated, give the newest.',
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
    const keys = [...this.earlierDigestKeys, this.digestKey];
    return keys.reduce(hmac, Buffer.from(secret));
  }

  /**
   * A token is stored only as its digest, so a rotation cannot digest it afresh. It digests the
   * digest, after which the old master key alone is of no use for guessing.
   */
  carryDigestOver(digestUnderLastKey: Buffer): Buffer {
    return hmac(digestUnderLastKey, this.digestKey);
  }

  /** From which a key's answers to wrong padding are derived. It is the same on every replica. */
  substituteSecretFor(keyHash: Buffer): Buffer {
    return hmac(keyHash, this.substituteKey);
  }

  /** By this, every replica knows a nonce that any of them has handed out. */
  stampNonce(nonce: Buffer): Buffer {
    return hmac(nonce, this.nonceKey);
  }

  private keyFor(kind: SealedKind): Buffer {
    return kind === 'ticket' ? this.ticketKey : this.sealingKey;
  }
}

function hmac(data: Buffer, key: Buffer): Buffer {
  return createHmac('sha256', key).update(data).digest();
}
