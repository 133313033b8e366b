import type { LabItem } from '../../lib/contract/lab-files.js';

export function outcomeOf({ outcome, fields }: Pick<LabItem, 'outcome' | 'fields'>): string {
  return fields.length > 0 ? `${outcome}: ${fields.join(', ')}` : outcome;
}
