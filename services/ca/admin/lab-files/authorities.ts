import { PkilabError } from '../../../../lib/base/errors.js';
import type { AuthorityLimits } from '../../../../lib/contract/authorities.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { isSameName } from '../../../../lib/pkix/names.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { Mistakes } from '../../../../lib/yaml/mistakes.js';
import { createAuthority } from '../../authorities/create.js';
import { formatLimits, parseLimits } from '../../authorities/limits.js';
import { settingsOf, updateAuthority } from '../../authorities/settings.js';
import { authorityView } from '../../authorities/view.js';
import type { Change } from '../../context.js';
import type { AuthorityKey } from '../../keys/keys.js';
import { readKeyStore, type KeySupply } from '../../keys/new-keys.js';
import { covers } from '../../keys/pkcs11/uri.js';
import {
  created,
  differences,
  isSameLineage,
  updateIfChanged,
  type Result,
} from './differences.js';
import type { Declared, LabFile } from './entries.js';
import { addRefusal } from './refusals.js';

export type PreparedKeys = ReadonlyMap<string, AuthorityKey>;

/** RSA keys take seconds, which no transaction should stay open for. */
export async function prepareKeys(
  catalog: Catalog,
  lab: LabFile,
  obtain: KeySupply,
): Promise<PreparedKeys> {
  const keys = new Map<string, AuthorityKey>();
  const mistakes = new Mistakes(lab.fileName);
  for (const entry of lab.authorities) {
    const { fields } = entry;
    if (catalog.authorities.some(({ name }) => name === fields.name)) continue;
    try {
      keys.set(fields.name, await obtain(fields));
    } catch (error) {
      addRefusal(mistakes, 'authority', entry, error);
    }
  }
  mistakes.throwIfAny();
  return keys;
}

export async function applyAuthority(
  change: Change,
  declared: Declared<'authorities'>,
  keys: PreparedKeys,
): Promise<Result> {
  const { name, subject = `CN=${name}` } = declared;
  const { catalog } = change;
  if (!catalog.authorities.some((each) => each.name === name)) {
    const key = keys.get(name);
    if (!key) {
      throw new PkilabError('conflict', 'It was deleted just now.', {
        hint: 'Apply the file again.',
      });
    }
    return created((await createAuthority(change, { ...declared, subject }, { key })).warnings);
  }

  const authority = catalog.authority(name);
  checkFixedFields(change, declared, authority);
  const settings = settingsOf(declared);
  // A rollover hands the default on, and applying the file again must not take it back.
  const becomesDefault = declared.default && !catalog.lineage(authority).some((a) => a.isDefault);
  return updateIfChanged(
    [...differences(settings, authority.settings), ...(becomesDefault ? ['default'] : [])],
    () => updateAuthority(change, { name, ...settings, default: becomesDefault || undefined }),
  );
}

/** What is signed into its certificate. A lifetime counts only when the authority is made. */
function checkFixedFields(
  change: Change,
  declared: Declared<'authorities'>,
  authority: Authority,
): void {
  const { name, subject, parent, key, outsideParent } = declared;
  const view = authorityView(change, authority);
  const limits = formatLimits(parseLimits(declared));
  const isOtherSubject = subject && !isSameName(parseNameText(subject), authority.subject);
  const isOtherParent = parent && !isSameLineage(change.catalog, parent, authority.parentId);
  const [field] = [
    ...(isOtherSubject ? ['subject'] : []),
    ...(isOtherParent ? ['parent'] : []),
    ...(isOtherKeyStore(declared.keyStore, authority) ? ['keyStore'] : []),
    ...differences({ key, outsideParent }, view),
    ...differences(inAnyOrder(limits), inAnyOrder(view)),
  ];
  if (field === undefined) return;
  throw new PkilabError('conflict', `It was made with another "${field}", which cannot change.`, {
    hint: `See "pkilab ca show ${name}". Give the new authority another name.`,
  });
}

function isOtherKeyStore(keyStore: string | undefined, { pkcs11Key }: Authority): boolean {
  if (keyStore === undefined) return false;
  const uri = readKeyStore(keyStore);
  return uri && pkcs11Key ? !covers(uri, pkcs11Key.uri) : Boolean(uri ?? pkcs11Key);
}

function inAnyOrder(limits: AuthorityLimits): AuthorityLimits {
  const { pathLength, requireExplicitPolicy, policies, nameConstraints } = limits;
  return {
    pathLength,
    requireExplicitPolicy,
    policies: policies?.toSorted(),
    nameConstraints: {
      permitted: nameConstraints?.permitted?.toSorted(),
      excluded: nameConstraints?.excluded?.toSorted(),
    },
  };
}
