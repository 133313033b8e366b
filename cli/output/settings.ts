import { isMessage } from '../../lib/wire/fields.js';
import { details, kebab, type Cell } from './layout.js';

/** Settings under the names of the flags that change them. */
export function settingLines(settings: object): string[] {
  return details(flatten(settings, ''));
}

function flatten(settings: object, prefix: string): [string, Cell | Cell[]][] {
  return Object.entries(settings).flatMap(([name, value]) => {
    const label = `${prefix}${kebab(name)}`;
    return isMessage(value) ? flatten(value, `${label}-`) : [[label, value as Cell]];
  });
}
