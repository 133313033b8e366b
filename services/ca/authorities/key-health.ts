// Whether this process can reach the keys that are in tokens.
import { explain, toPkilabError, type PkilabError } from '../../../lib/base/errors.js';
import { listOf } from '../../../lib/base/wording.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import type { Keys } from '../keys/keys.js';

export interface KeyHealth {
  authority: string;
  trouble?: PkilabError;
}

/** One entry for each authority whose key is in a token. Asking also reconnects a token that is back. */
export function checkTokenKeys(keys: Keys, { authorities }: Catalog): Promise<KeyHealth[]> {
  return Promise.all(
    authorities.flatMap(({ name: authority, pkcs11Key }) => {
      if (!pkcs11Key) return [];
      return keys.pkcs11
        .open(pkcs11Key)
        .check()
        .then(
          () => ({ authority }),
          (error: unknown) => ({ authority, trouble: toPkilabError(error) }),
        );
    }),
  );
}

/** One for each cause. */
export async function tokenWarnings(keys: Keys, catalog: Catalog): Promise<string[]> {
  const byCause = new Map<string, string[]>();
  for (const { authority, trouble } of await checkTokenKeys(keys, catalog)) {
    const cause = trouble && explain(trouble);
    if (cause) byCause.set(cause, [...(byCause.get(cause) ?? []), `"${authority}"`]);
  }
  return [...byCause].map(([cause, names]) => `${listOf(names)} cannot sign. ${cause}`);
}
