// All the key stores of a lab. The database's is the usual one, and an authority's key may be in a
// PKCS#11 token instead.
import type { Pkcs11KeyRecord } from '../../../lib/store/catalog.js';
import type { KeyStore, StoredKey } from './key-store.js';
import type { Pkcs11Key } from './pkcs11/key.js';
import type { Pkcs11KeyStore } from './pkcs11/store.js';
import { TransactionTurns } from './pkcs11/transaction-turns.js';
import { throwWithoutFix } from './pkcs11/troubles.js';

export type AuthorityKey = StoredKey | Pkcs11Key;

export class Keys implements KeyStore {
  constructor(
    private readonly database: KeyStore,
    readonly pkcs11: Pkcs11KeyStore,
    private readonly turns?: TransactionTurns,
  ) {}

  generate(label: string): Promise<StoredKey> {
    return this.database.generate(label);
  }

  import(...given: Parameters<KeyStore['import']>): Promise<StoredKey> {
    return this.database.import(...given);
  }

  open(handle: Buffer): Promise<StoredKey> {
    return this.database.open(handle);
  }

  openInToken(record: Pkcs11KeyRecord): Pkcs11Key {
    const key = this.pkcs11.open(record);
    const use = (work: () => Promise<Buffer>) =>
      (this.turns ? this.turns.use(key.token, work) : work()).catch(throwWithoutFix);
    const unwrap = key.unwrap?.bind(key);
    return {
      ...key,
      sign: (...given) => use(() => key.sign(...given)),
      unwrap: unwrap && ((...given) => use(() => unwrap(...given))),
    };
  }

  /** A key that was obtained ahead of a transaction, for use within it. */
  bind(key: AuthorityKey): AuthorityKey {
    return 'record' in key ? this.openInToken(key.record) : key;
  }

  /**
   * Runs a transaction that may sign, with the keys that it must use for that. It is run again if it
   * had to wait for a token, so it must change nothing outside the transaction.
   */
  forTransaction<Result>(transaction: (keys: Keys) => Promise<Result>): Promise<Result> {
    const turns = new TransactionTurns();
    return turns.run(() => transaction(new Keys(this.database, this.pkcs11, turns)));
  }
}
