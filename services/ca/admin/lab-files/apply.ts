import { explain, PkilabError } from '../../../../lib/base/errors.js';
import type { LabItem } from '../../../../lib/contract/lab-files.js';
import { isMessage } from '../../../../lib/wire/fields.js';
import { Mistakes } from '../../../../lib/yaml/mistakes.js';
import type { Path } from '../../../../lib/yaml/parse.js';
import { lockCatalog, type Change } from '../../context.js';
import { createProfile, updateProfile } from '../../issuance/profiles/manage.js';
import { emptyListWarnings } from '../../issuance/profiles/warnings.js';
import { applyAuthority, type PreparedKeys } from './authorities.js';
import { created, differences, updateIfChanged, type Result } from './differences.js';
import type { Declared, Entry, LabFile } from './entries.js';
import { applyCredential, applyDevice } from './holders.js';
import { checkReferences, inDependencyOrder } from './references.js';

/** Creates and updates within one change, so that a mistake anywhere undoes it all. */
export async function applyLab(
  change: Change,
  lab: LabFile,
  keys?: PreparedKeys,
): Promise<LabItem[]> {
  await lockCatalog(change);
  const mistakes = new Mistakes(lab.fileName);
  checkReferences(lab, change.catalog, mistakes);
  const profiles = inDependencyOrder(lab.profiles, 'from', mistakes);
  const authorities = inDependencyOrder(lab.authorities, 'parent', mistakes);
  mistakes.throwIfAny();

  const items: LabItem[] = [];
  async function applyEach<Fields extends { name: string }>(
    kind: LabItem['kind'],
    entries: readonly Entry<Fields>[],
    apply: (change: Change, fields: Fields) => Promise<Result>,
  ): Promise<void> {
    for (const entry of entries) {
      const { name } = entry.fields;
      try {
        items.push({ kind, name, ...(await apply(change, entry.fields)) });
      } catch (error) {
        if (!isRefusal(error)) throw error;
        const path = pathNamedIn(error.message, entry.fields);
        mistakes.add(entry.lineOf(...path), `In ${kind} "${name}": ${explain(error)}`);
        throw mistakes.toError();
      }
    }
  }

  await applyEach('profile', profiles, applyProfile);
  await applyEach('authority', authorities, (each, fields) => applyAuthority(each, fields, keys));
  const devices = lab.devices.map(({ fields }) => fields.name);
  await applyEach('credential', lab.credentials, (each, fields) =>
    applyCredential(each, fields, devices),
  );
  await applyEach('device', lab.devices, applyDevice);
  return items;
}

/** `from` counts only when the profile is made. */
async function applyProfile(change: Change, declared: Declared<'profiles'>): Promise<Result> {
  const { name, ...settings } = { ...declared, from: undefined };
  const stored = change.catalog.findProfile(name);
  const warnings = emptyListWarnings(settings);
  if (!stored) {
    await createProfile(change, declared);
    return created(warnings);
  }
  return updateIfChanged(differences(settings, stored.settings), async () => {
    await updateProfile(change, { name, ...settings });
    return { warnings };
  });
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
