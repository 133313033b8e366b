// Writes the sections of a lab file so that our reader and any other YAML parser read the same.
import { Document, Scalar, visit } from 'yaml';
import type { z } from 'zod';
import type { Message } from '../../../../lib/wire/fields.js';
import { isBlank } from '../../../../lib/yaml/values.js';
import { SECTIONS, type Section } from '../lab-files/entries.js';
import { inTurns } from '../lab-files/turns.js';

/** What our reader takes for a slip of the editor, and what cannot be seen. These are escaped. */
const UNPLAIN = /(?![ \n])[\p{Cc}\p{Cf}\p{Z}\ufffd“”„‘’]/gu;

export interface Draft {
  name: string;
  /** Undefined if a lab file cannot declare it at all. */
  fields?: Message;
  /** What the entry does not hold. These become comments. */
  notes: (string | false | undefined)[];
}

export async function sectionText<Item>(
  section: Section,
  items: readonly Item[],
  draftOf: (item: Item) => Draft,
): Promise<string> {
  const lines = [`${section}:`];
  await inTurns(items, (item) => {
    lines.push(...entryLines(section, draftOf(item)).map((line) => `  ${line}`));
  });
  return `${lines.join('\n')}\n`;
}

/** The note on a field that is left out. */
export function cannotHold(field: string): string {
  return `Its "${field}" cannot be written in a lab file, and is left out.`;
}

function entryLines(section: Section, { name, fields, notes }: Draft): string[] {
  const comment = (note: string) => `# ${name}: ${note}`;
  const comments = notes.filter((note) => typeof note === 'string').map(comment);
  if (!fields) return comments;
  if (isBlank(name))
    return [comment('A lab file takes this name for no value, so it is left out.')];

  const shape: Record<string, z.ZodType> = SECTIONS[section].shape;
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  const unfit = given
    .filter(([field, value]) => isBlank(value) || !shape[field]?.safeParse(value).success)
    .map(([field]) => field);
  const entry = { name, ...Object.fromEntries(given.filter(([field]) => !unfit.includes(field))) };
  return [...comments, ...unfit.map(cannotHold).map(comment), ...yamlLines([entry])];
}

function yamlLines(value: unknown): string[] {
  const document = new Document(value, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      const text = String(node.value);
      if (text.includes('\n') || text.search(UNPLAIN) >= 0) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const text = document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
  return text.replace(UNPLAIN, escaped).trimEnd().split('\n');
}

function escaped(character: string): string {
  const hex = character.codePointAt(0)?.toString(16) ?? '';
  return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`;
}
