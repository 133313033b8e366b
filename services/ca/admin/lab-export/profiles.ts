import type { Catalog } from '../../../../lib/store/catalog.js';
import { SHIPPED_PROFILES } from '../../issuance/profiles/shipped.js';
import type { Draft } from './yaml.js';

/** A new lab has the shipped profiles, and a lab file takes nothing away from them. */
export function profileDrafts(catalog: Catalog): Draft[] {
  const shipped = new Map(Object.entries(SHIPPED_PROFILES));
  const present = catalog.profiles.map(({ name, settings }): Draft => {
    const cleared = Object.keys(shipped.get(name) ?? {}).filter((field) => !(field in settings));
    const notes = cleared.map((field) => `Its "${field}" was cleared, and a new lab has it again.`);
    return { name, fields: settings, notes };
  });
  const deleted = [...shipped.keys()]
    .filter((name) => !catalog.findProfile(name))
    .map((name) => ({ name, notes: ['It was deleted, and a new lab has it again.'] }));
  return [...present, ...deleted];
}
