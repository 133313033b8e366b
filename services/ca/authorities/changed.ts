import { PkilabError } from '../../../lib/base/errors.js';
import { isThrowawayName } from '../../../lib/specimens/marks.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { reloadCatalog, type Change } from '../context.js';

/** An authority as a change left it. */
export interface ChangedAuthority {
  authority: Authority;
  warnings: string[];
}

export async function changedAuthority(
  change: Change,
  id: number,
  warnings: string[] = [],
): Promise<ChangedAuthority> {
  await reloadCatalog(change);
  return { authority: change.catalog.authorityById(id), warnings };
}

export function checkNameIsFree(catalog: Catalog, name: string): void {
  if (isThrowawayName(name)) {
    throw new PkilabError('invalidArgument', `Names like "${name}" are kept for specimens.`, {
      hint: 'Choose another name.',
    });
  }
  if (catalog.authorities.some((each) => each.name === name)) {
    throw new PkilabError('alreadyExists', `There is already an authority named "${name}".`, {
      hint: 'Choose another name.',
    });
  }
}
