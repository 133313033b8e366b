// Decides what each column of a file is for, and says where that may not be what was meant.
import { labelKey } from '../../../../lib/contract/fields.js';
import { isChoiceCell } from '../../../../lib/csv/choice-cells.js';
import {
  CHOICE_PREFIX,
  choiceByShortHeading,
  columnOf,
  isField,
  LABEL_PREFIX,
  labelKeyOf,
  type Column,
} from '../../../../lib/csv/device-columns.js';
import type { Table } from '../../../../lib/csv/table.js';
import type { Mistakes } from '../../../../lib/yaml/mistakes.js';

/** The headings are the row that has the most fields, the name among them. */
export function scoreHeadings(cells: readonly string[]): number {
  const fields = new Set(
    cells.map(columnOf).flatMap((column) => (column.kind === 'field' ? [column.field] : [])),
  );
  return fields.has('name') ? fields.size : 0;
}

export function readHeadings(
  { headings, rows }: Table,
  mistakes: Mistakes,
): { columns: Column[]; warnings: string[] } {
  const warnings: string[] = [];
  const meanings = headings.cells.map((heading, index) => meaningOf(heading, index, rows));
  const columns = meanings.map((column, index): Column => {
    const heading = headings.cells[index] ?? '';
    const better = headings.cells[meanings.findIndex((other) => outranks(other, column))];
    if (better === undefined) {
      const isUsed = rows.some(({ cells }) => cells[index]);
      if (isUsed) warnings.push(...warningsOf(column, heading, index));
      return column;
    }
    if (isField(column, 'secret')) {
      warnings.push(`The column "${heading}" is skipped, since "${better}" gives the secret.`);
      return { kind: 'secret' };
    }
    warnings.push(`The column "${heading}" is taken as a label, since there is also "${better}".`);
    return { kind: 'label', key: labelKeyOf(heading) };
  });

  const targets = columns.map(targetOf);
  for (const [index, column] of columns.entries()) {
    const target = targets[index];
    const first = targets.indexOf(target);
    if (target && first < index) {
      mistakes.add(headings.line, `Columns ${first + 1} and ${index + 1} both give ${target}.`);
    }
    const [issue] = (column.kind === 'label' && labelKey.safeParse(column.key).error?.issues) || [];
    if (issue) mistakes.add(headings.line, `The label of column ${index + 1} ${issue.message}.`);
  }
  return { columns, warnings };
}

/** One cell that is a choice makes it that column, so that a typo in another is refused. */
function meaningOf(heading: string, index: number, rows: Table['rows']): Column {
  const choice = choiceByShortHeading(heading);
  const isChoice = choice && rows.some(({ cells }) => isChoiceCell(choice, cells[index] ?? ''));
  return isChoice ? { kind: 'choice', choice } : columnOf(heading);
}

function outranks(column: Column, other: Column): boolean {
  if (column.kind !== 'field' || other.kind !== 'field') return false;
  return column.field === other.field && column.rank < other.rank;
}

function targetOf(column: Column): string | undefined {
  if (column.kind === 'label') return `the label "${column.key}"`;
  if (column.kind === 'choice') return `"${CHOICE_PREFIX}${column.choice}"`;
  if (column.kind !== 'field') return undefined;
  return `"${column.field === 'enabled' ? 'disabled' : column.field}"`;
}

function warningsOf(column: Column, heading: string, index: number): string[] {
  if (column.kind === 'nameless') return [`Column ${index + 1} has no heading, and is skipped.`];
  if (column.kind === 'secret') {
    return [
      `The column "${heading}" looks like a secret, and is skipped. If it is the enrollment ` +
        `secret, call it "secret". If it is no secret, call it "${LABEL_PREFIX}${labelKeyOf(heading)}".`,
    ];
  }
  if (column.kind !== 'label' || !column.typoOf) return [];
  return [`The column "${heading}" is taken as a label. Did you mean "${column.typoOf}"?`];
}
