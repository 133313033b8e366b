// Compares an answer with the released one. Fields and list entries may be added, and no more.

/** Says what has changed or is lost, such as `authorities[lab].state: "active" is now "retired"`. */
export function differences(released, now, isExempt?: (owner, field: string) => boolean) {
  function compare(was, is, path: string, depth: number): string[] {
    if (typeof was !== 'object' || was === null || typeof is !== 'object' || is === null) {
      if (was === is) return [];
      const outcome = is === undefined ? 'lost' : `now ${JSON.stringify(is)}`;
      return [`${path}: ${typeof was === 'object' ? 'it' : JSON.stringify(was)} is ${outcome}`];
    }
    if (Array.isArray(was) !== Array.isArray(is)) return [`${path}: its type has changed`];
    if (Array.isArray(was) && depth === 1 && was.every(idOf) && was.length > 0) {
      return compareEntries(was, is, path);
    }
    if (Array.isArray(was) && was.length !== is.length) {
      return [`${path}: ${was.length} entries are now ${is.length}`];
    }
    return Object.keys(was)
      .filter((field) => !isExempt?.(was, field))
      .flatMap((field) =>
        compare(was[field], is[field], path ? `${path}.${field}` : field, depth + 1),
      );
  }

  /** A list may have grown: an upgrade may write to the audit trail, or ship a profile. */
  function compareEntries(was, is, path: string) {
    const ids = was.map(idOf);
    const kept = new Map(is.map((entry) => [idOf(entry), entry]));
    const found = was.flatMap((entry, at) =>
      compare(entry, kept.get(ids[at]), `${path}[${ids[at]}]`, 2),
    );
    const order = is.map(idOf).filter((id) => ids.includes(id));
    const isInOrder = String(order) === String(ids.filter((id) => kept.has(id)));
    return isInOrder ? found : [...found, `${path}: entries are repeated or in another order`];
  }

  return compare(released, now, '', 0);
}

function idOf(entry) {
  const { id, name, authority, serial, state } = entry ?? {};
  return id ?? name ?? (authority && `${authority} ${serial ?? state}`);
}
