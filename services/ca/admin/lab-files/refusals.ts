import { explain, PkilabError } from '../../../../lib/base/errors.js';
import type { LabItem } from '../../../../lib/contract/lab-files.js';
import { isMessage } from '../../../../lib/wire/fields.js';
import type { Mistakes } from '../../../../lib/yaml/mistakes.js';
import type { Path } from '../../../../lib/yaml/parse.js';
import type { Entry } from './entries.js';

/** Makes the lab's refusal of an entry a mistake on its line. Any other error is thrown again. */
export function addRefusal(
  mistakes: Mistakes,
  kind: LabItem['kind'],
  entry: Entry<{ name: string }>,
  error: unknown,
): void {
  if (!isRefusal(error)) throw error;
  const path = pathNamedIn(error.message, entry.fields);
  mistakes.add(entry.lineOf(...path), `In ${kind} "${entry.fields.name}": ${explain(error)}`);
}

function isRefusal(error: unknown): error is PkilabError {
  return error instanceof PkilabError && !['internal', 'unavailable'].includes(error.kind);
}

/** The field that a refusal speaks of: by its name, else by its value, else the entry as a whole. */
function pathNamedIn(message: string, fields: object): Path {
  const words = new Set(message.split(/[\s",]+/).map((word) => word.replace(/\.$/, '')));
  const leaves = leavesOf(fields).filter(({ path }) => path[0] !== 'name');
  const named = leaves.find(({ path }) => {
    const name = path.filter((step) => typeof step === 'string').join('.');
    const spelledOut = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    // A name that is an everyday word, such as "parent", counts only in quotation marks.
    if (/^[a-z]+$/.test(name)) return message.includes(`"${name}"`);
    return words.has(name) || message.includes(spelledOut);
  });
  return (named ?? leaves.find(({ value }) => words.has(String(value))))?.path ?? [];
}

function leavesOf(value: unknown, path: Path = []): { path: Path; value: unknown }[] {
  if (Array.isArray(value)) return value.flatMap((each, at) => leavesOf(each, [...path, at]));
  if (!isMessage(value)) return [{ path, value }];
  return Object.entries(value).flatMap(([name, each]) => leavesOf(each, [...path, name]));
}
