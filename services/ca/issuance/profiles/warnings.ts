import type { ProfileSettings } from '../../../../lib/contract/profiles.js';

/** What each list means when it is empty. One could take that for "none", which it is not. */
const MEANING_OF_EMPTY = {
  keyUsages: 'certificates get the default usages, digitalSignature and keyEncipherment',
  extendedKeyUsages: 'certificates have no extended key usage, and so are good for any purpose',
  policies: "certificates get their authority's policies",
  allowedKeys: 'every key is allowed, except RSA and DSA under 1024 bits',
  allowedNames: 'every name is allowed',
} satisfies Partial<Record<keyof ProfileSettings, string>>;

export function emptyListWarnings(given: ProfileSettings): string[] {
  return Object.entries(MEANING_OF_EMPTY)
    .filter(([list]) => given[list as keyof typeof MEANING_OF_EMPTY]?.length === 0)
    .map(([list, meaning]) => `${list} is empty, which means that ${meaning}.`);
}
