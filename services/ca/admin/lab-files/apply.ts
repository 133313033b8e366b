import type { LabItem } from '../../../../lib/contract/lab-files.js';
import { pauseIssuance } from '../../../../lib/store/locks.js';
import { Mistakes } from '../../../../lib/yaml/mistakes.js';
import { lockCatalog, type Change } from '../../context.js';
import { createProfile, updateProfile } from '../../issuance/profiles/manage.js';
import { emptyListWarnings } from '../../issuance/profiles/warnings.js';
import { applyAuthority, type PreparedKeys } from './authorities.js';
import { applyCredential } from './credentials.js';
import { planDevices, writeDevices } from './devices.js';
import { created, differences, updateIfChanged, type Result } from './differences.js';
import type { Declared, Entry, LabFile } from './entries.js';
import { checkReferences, inDependencyOrder } from './references.js';
import { addRefusal } from './refusals.js';

/** Creates and updates within one change, so that a mistake anywhere undoes it all. */
export async function applyLab(
  change: Change,
  lab: LabFile,
  keys: PreparedKeys,
): Promise<LabItem[]> {
  await lockCatalog(change);
  // It comes before any row that a renewal waits for is written, such as a credential's.
  if (lab.devices.length > 0) pauseIssuance(change.tx);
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
        addRefusal(mistakes, kind, entry, error);
        throw mistakes.toError();
      }
    }
  }

  await applyEach('profile', profiles, applyProfile);
  await applyEach('authority', authorities, (each, fields) => applyAuthority(each, fields, keys));
  await applyEach('credential', lab.credentials, applyCredential);

  const plans = await planDevices(change, lab.devices, mistakes);
  mistakes.throwIfAny();
  await writeDevices(change, plans);
  for (const { entry, outcome, fields } of plans) {
    items.push({ kind: 'device', name: entry.fields.name, outcome, fields, warnings: [] });
  }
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
