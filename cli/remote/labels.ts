// The flags that choose devices by their labels, and those that set labels.
import { InvalidArgumentError, Option } from 'commander';
import { splitLabel, type Labels } from '../../lib/base/labels.js';
import { label } from '../../lib/contract/fields.js';
import { UsageError } from '../terminal.js';

export interface LabelFlag {
  /** Each as `KEY=VALUE`. */
  label?: string[];
}

export function labelOption(
  description = 'the devices that have this label (may be repeated, and all must match)',
  flag = '--label',
): Option {
  return new Option(`${flag} <key=value>`, description).argParser(collectLabel);
}

function collectLabel(text: string, before: string[] = []): string[] {
  const [issue] = label.safeParse(text).error?.issues ?? [];
  if (issue) throw new InvalidArgumentError(`A label ${issue.message}.`);
  return [...before, text];
}

/** The labels that such a flag sets. */
export function labelsFrom(texts: readonly string[] | undefined): Labels | undefined {
  if (!texts) return undefined;
  const labels = new Map<string, string>();
  for (const [key, value] of texts.map(splitLabel)) {
    if (labels.has(key)) throw new UsageError(`The label "${key}" is given twice.`);
    labels.set(key, value);
  }
  return Object.fromEntries(labels);
}
