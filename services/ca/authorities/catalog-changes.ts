import { PkilabError } from '../../../lib/runtime/errors.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { lockUntilCommit } from '../../../lib/store/database.js';
import { reloadCatalog, type Change } from '../context.js';

/** An authority as a change left it. */
export interface Outcome {
  authority: Authority;
  warnings: string[];
}

/** Makes changes to authorities and profiles take turns, each seeing what the last one left. */
export async function lockCatalog(change: Change): Promise<void> {
  await lockUntilCommit(change.tx, 'authorities and profiles');
  await reloadCatalog(change);
}

export async function outcomeFor(
  change: Change,
  id: number,
  warnings: string[] = [],
): Promise<Outcome> {
  await reloadCatalog(change);
  return { authority: change.catalog.authorityById(id), warnings };
}

export function checkNameIsFree(catalog: Catalog, name: string): void {
  if (catalog.authorities.some((each) => each.name === name)) {
    throw new PkilabError('alreadyExists', `There is already an authority named "${name}".`, {
      hint: 'Choose another name.',
    });
  }
}
