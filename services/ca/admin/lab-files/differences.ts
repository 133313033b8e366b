import { isDeepStrictEqual } from 'node:util';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { LabItem } from '../../../../lib/contract/lab-files.js';
import type { Catalog } from '../../../../lib/store/catalog.js';
import { isMessage } from '../../../../lib/wire/fields.js';

/** What came of an entry. */
export type Result = Omit<LabItem, 'kind' | 'name'>;

export function created(warnings: string[] = []): Result {
  return { outcome: 'created', fields: [], warnings };
}

/** Runs the update only if there is something to change, so that no trace is left otherwise. */
export async function updateIfChanged(
  fields: string[],
  update: () => Promise<object>,
): Promise<Result> {
  if (fields.length === 0) return { outcome: 'unchanged', fields, warnings: [] };
  const { warnings = [] } = (await update()) as { warnings?: string[] };
  return { outcome: 'updated', fields, warnings };
}

/** The declared fields that are otherwise in the lab. What a file leaves out never differs. */
export function differences(declared: object, actual: unknown, prefix = ''): string[] {
  return Object.entries(declared).flatMap(([name, value]) => {
    const other = isMessage(actual) ? actual[name] : undefined;
    if (isMessage(value)) return differences(value, other, `${prefix}${name}.`);
    const isSame = isDeepStrictEqual(value, other ?? (Array.isArray(value) ? [] : undefined));
    return value === undefined || isSame ? [] : [prefix + name];
  });
}

/** After a rollover, the old name and the successor's both mean the same authority. */
export function isSameLineage(catalog: Catalog, name: string, id: number | null): boolean {
  return id !== null && catalog.lineageIds(catalog.authority(name)).includes(id);
}

export function checkAuthorityKept(catalog: Catalog, name: string | undefined, id: number): void {
  if (name === undefined || isSameLineage(catalog, name, id)) return;
  const own = catalog.authorityById(id).name;
  throw new PkilabError('conflict', `Its "authority" is ${own}, and cannot change.`, {
    hint: 'Delete it first, or give the new one another name.',
  });
}
