// The keys of authorities that are about to be made. They are obtained ahead of the transaction,
// since that can take seconds, and a token cannot roll back.
import { messageOf, PkilabError } from '../../../lib/base/errors.js';
import { DATABASE_KEY_STORE } from '../../../lib/contract/authorities.js';
import { DEFAULT_KEY } from '../../../lib/pkix/key-kinds.js';
import type { Logger } from '../../../lib/runtime/log.js';
import type { CatalogReader } from '../../../lib/store/catalog.js';
import type { AuthorityKey, Keys } from './keys.js';
import type { Pkcs11Key } from './pkcs11/key.js';
import { namesKey, parsePkcs11Uri, type Pkcs11Uri } from './pkcs11/uri.js';

export interface KeyRequest {
  /** The authority's. */
  name: string;
  /** The kind of key. An adopted one must be of it. */
  key?: string;
  /** What to generate if `key` does not say. */
  usualKey?: string;
  keyStore?: string;
  /** The transaction will be rolled back, so nothing is written to a token. */
  dryRun?: boolean;
}

export type KeySupply = (request: KeyRequest) => Promise<AuthorityKey>;

/** Undefined for the database. */
export function readKeyStore(keyStore = DATABASE_KEY_STORE): Pkcs11Uri | undefined {
  return keyStore === DATABASE_KEY_STORE ? undefined : parsePkcs11Uri(keyStore);
}

/** Afterwards, any key that `work` had generated in a token and no authority got is destroyed. */
export async function withNewKeys<Result>(
  { keys, catalog, log }: { keys: Keys; catalog: CatalogReader; log: Logger },
  work: (obtain: KeySupply) => Promise<Result>,
): Promise<Result> {
  const generated: Pkcs11Key[] = [];

  async function obtain(request: KeyRequest): Promise<AuthorityKey> {
    const kind = request.key ?? request.usualKey ?? DEFAULT_KEY;
    const uri = readKeyStore(request.keyStore);
    if (!uri) return keys.generate(kind);
    if (namesKey(uri)) return checkKind(await keys.pkcs11.adopt(uri), request.key);
    if (request.dryRun) {
      await keys.pkcs11.checkCanGenerate(uri, kind);
      return keys.generate(kind);
    }
    const key = await keys.pkcs11.generate(uri, kind, request.name);
    generated.push(key);
    return key;
  }

  async function destroyUnused(key: Pkcs11Key): Promise<void> {
    const { uri } = key.record;
    try {
      const { authorities } = await catalog();
      if (!authorities.some(({ pkcs11Key }) => pkcs11Key?.uri === uri)) {
        await keys.pkcs11.destroy(key);
      }
    } catch (error) {
      log.warn(`The key ${uri} may be left in its token unused. ${messageOf(error)}`);
    }
  }

  let result: Result;
  try {
    result = await work(obtain);
  } catch (error) {
    for (const key of generated) {
      // Only a refusal of our own is sure not to have committed.
      if (error instanceof PkilabError) await destroyUnused(key);
      else log.warn(`The key ${key.record.uri} may be left in its token unused.`);
    }
    throw error;
  }
  for (const key of generated) await destroyUnused(key);
  return result;
}

function checkKind(key: Pkcs11Key, wanted: string | undefined): Pkcs11Key {
  const { label } = key.publicKey;
  if ((wanted ?? label) === label) return key;
  throw new PkilabError('invalidArgument', `The key in the token is ${label}, not ${wanted}.`, {
    hint: 'Leave "key" out, since a key that exists has its kind.',
  });
}
