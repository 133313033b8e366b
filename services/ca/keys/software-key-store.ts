import { KeyObject } from 'node:crypto';
import { memoize } from '../../../lib/base/memoize.js';
import { unwrapKey } from '../../../lib/pkix/cms/key-transport.js';
import { encodePkcs8, readPrivateKey } from '../../../lib/pkix/key-files/private-keys.js';
import type { PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../../../lib/pkix/keys.js';
import { softwareSigner } from '../../../lib/pkix/signatures.js';
import type { KeyStore, StoredKey } from './key-store.js';
import type { Vault } from './vault.js';

/** Keeps keys in the database: a handle is the key itself, sealed under the master key. */
export class SoftwareKeyStore implements KeyStore {
  /** Keys stay open, because reading one costs more than signing with it. */
  private readonly opened = memoize((id) => {
    const handle = Buffer.from(id, 'latin1');
    const pkcs8 = this.vault.open('key', handle);
    return this.enclose(handle, readPrivateKey(pkcs8, 'pkcs8'));
  });

  constructor(private readonly vault: Vault) {}

  async generate(label: string): Promise<StoredKey> {
    return this.import(await generatePrivateKey(label));
  }

  import(privateKey: PrivateKey): Promise<StoredKey> {
    const handle = this.vault.seal('key', encodePkcs8(privateKey));
    return Promise.resolve(this.enclose(handle, privateKey));
  }

  open(handle: Buffer): Promise<StoredKey> {
    return Promise.resolve(this.opened(handle.toString('latin1')));
  }

  private enclose(handle: Buffer, privateKey: PrivateKey): StoredKey {
    const key = { handle, ...softwareSigner(privateKey) };
    if (!key.publicKey.canEncrypt || !(privateKey instanceof KeyObject)) return key;
    const secret = this.vault.substituteSecretFor(key.publicKey.hash);
    return {
      ...key,
      unwrap: (wrapped, size) => Promise.resolve(unwrapKey(wrapped, privateKey, size, secret)),
    };
  }
}
