// Entries refer to each other by name, and may come in any order.
import type { Catalog } from '../../../../lib/store/catalog.js';
import type { Mistakes } from '../../../../lib/yaml/mistakes.js';
import type { Entry, LabFile } from './entries.js';

type Referring<Field extends string> = Entry<{ name: string } & { [Name in Field]?: string }>;

export function checkReferences(lab: LabFile, catalog: Catalog, mistakes: Mistakes): void {
  const declared = (entries: Entry<{ name: string }>[]) => entries.map(({ fields }) => fields);
  const visible = catalog.authorities.filter(({ purpose }) => purpose !== 'internal');
  const known = {
    authority: [...visible, ...declared(lab.authorities)],
    profile: [...catalog.profiles, ...declared(lab.profiles)],
  };

  function check<Field extends string>(
    entries: Referring<Field>[],
    field: Field,
    kind: keyof typeof known,
  ): void {
    const names = new Set(known[kind].map(({ name }) => name));
    for (const entry of entries) {
      const name: string | undefined = entry.fields[field];
      if (name === undefined || names.has(name)) continue;
      const choices = [...names].join(', ');
      mistakes.add(entry.lineOf(field), `There is no ${kind} "${name}". Choose among ${choices}.`);
    }
  }

  const holders = [...lab.credentials, ...lab.devices];
  check(lab.authorities, 'parent', 'authority');
  check(lab.authorities, 'defaultProfile', 'profile');
  check(lab.profiles, 'from', 'profile');
  check(holders, 'authority', 'authority');
  check(holders, 'profile', 'profile');
}

/** The file's order, except that each entry comes after the one that its field names. */
export function inDependencyOrder<Field extends string, Each extends Referring<Field>>(
  entries: readonly Each[],
  field: Field,
  mistakes: Mistakes,
): Each[] {
  const byName = new Map<string | undefined, Each>(entries.map((each) => [each.fields.name, each]));
  const ordered = new Set<Each>();
  for (const entry of entries) {
    const chain = new Set<Each>();
    let next: Each | undefined = entry;
    while (next && !ordered.has(next) && !chain.has(next)) {
      chain.add(next);
      next = byName.get(next.fields[field]);
    }
    if (next && chain.has(next)) {
      mistakes.add(next.lineOf(field), `"${field}" leads back to "${next.fields.name}" itself.`);
    }
    for (const link of [...chain].reverse()) ordered.add(link);
  }
  return [...ordered];
}
