import { PkilabError } from '../../../lib/base/errors.js';
import type { Labels } from '../../../lib/base/labels.js';

const MOST_LABELS = 100;

interface LabelChanges {
  labels?: Labels;
  removeLabels?: string[];
  clear?: string[];
}

/** The labels after a create or an update. */
export function changeLabels(
  stored: Labels,
  { labels = {}, removeLabels = [], clear = [] }: LabelChanges,
): Labels {
  const contested = removeLabels.find((key) => Object.hasOwn(labels, key));
  if (contested !== undefined) {
    throw new PkilabError('invalidArgument', `The label "${contested}" is both set and removed.`);
  }
  const before = clear.includes('labels') ? [] : Object.entries(stored);
  const kept = before.filter(([key]) => !removeLabels.includes(key));
  const changed = { ...Object.fromEntries(kept), ...labels };
  if (Object.keys(changed).length <= MOST_LABELS) return changed;
  throw new PkilabError('invalidArgument', `A device has up to ${MOST_LABELS} labels.`);
}
