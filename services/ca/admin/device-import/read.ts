// Turns the rows of a CSV file into the entries that a lab file would have.
import { isDeepStrictEqual } from 'node:util';
import { counted } from '../../../../lib/base/wording.js';
import { MOST_DEVICES_IN_FILE } from '../../../../lib/contract/lab-files.js';
import { readYesOrNo, splitList, withoutGuard } from '../../../../lib/csv/cells.js';
import { readChoiceCell } from '../../../../lib/csv/choice-cells.js';
import { isField, type Column, type DeviceField } from '../../../../lib/csv/device-columns.js';
import { readTable, type Row } from '../../../../lib/csv/table.js';
import type { Message } from '../../../../lib/wire/fields.js';
import { explainIssue } from '../../../../lib/wire/validate.js';
import type { Mistakes } from '../../../../lib/yaml/mistakes.js';
import { SECTIONS, type Declared, type Entry } from '../lab-files/entries.js';
import { inTurns } from '../lab-files/turns.js';
import { readHeadings, scoreHeadings } from './headings.js';

const UNIT_WORDS =
  /(\d)\s*(?:(y)(?:ear|r)|(w)eek|(d)ay|(h)(?:our|r)|(m)in(?:ute)?|(s)ec(?:ond)?)s?\b/g;
/** A sum under a table would otherwise become a device. */
const TOTAL = /^(sub|grand)?totals?$/i;

export interface DeviceFile {
  entries: Entry<Declared<'devices'>>[];
  warnings: string[];
}

/** It throws if the file as a whole cannot be read. A bad row is a mistake, and has no entry. */
export async function readDeviceFile(file: Buffer, mistakes: Mistakes): Promise<DeviceFile> {
  const table = readTable(file, scoreHeadings, mistakes);
  if (!table) {
    mistakes.add(
      1,
      'No row of headings is found. One column must be headed "name", "device" or "hostname", and ' +
        'commas, semicolons or tabs must separate the columns.',
    );
    throw mistakes.toError();
  }
  const { headings } = table;
  // Lists that were joined together repeat their headings.
  const rows = table.rows.filter(({ cells }) => !isDeepStrictEqual(cells, headings.cells));
  const surplus = rows[MOST_DEVICES_IN_FILE];
  if (surplus) {
    mistakes.add(
      surplus.line,
      `A file holds up to ${MOST_DEVICES_IN_FILE} devices. Split it here.`,
    );
    throw mistakes.toError();
  }
  if (rows.length === 0) mistakes.add(headings.line, 'There is no device under the headings.');

  const { columns, warnings } = readHeadings(table, mistakes);
  const entries = new Map<string, Entry<Declared<'devices'>>>();
  await inTurns(rows, (row) => {
    const fields = readRow(row, columns, mistakes);
    if (!fields) return;
    const twin = entries.get(fields.name);
    if (twin) mistakes.add(row.line, `"${fields.name}" is on line ${twin.lineOf()} already.`);
    else entries.set(fields.name, { fields, lineOf: () => row.line });
  });
  return { entries: [...entries.values()], warnings: [...table.warnings, ...warnings] };
}

/** An empty cell gives nothing, so it leaves an existing device as it is. */
function readRow(
  { line, cells }: Row,
  columns: readonly Column[],
  mistakes: Mistakes,
): Declared<'devices'> | undefined {
  if (mayHaveSlipped(cells, columns)) {
    const hint = 'Put a cell that has a comma or a semicolon in quotation marks.';
    mistakes.add(
      line,
      `This row has ${counted(cells.length, 'cell')}, and the headings ${columns.length}. ${hint}`,
    );
    return undefined;
  }
  const given: Message = {};
  const labels: Message = {};
  const junos: Message = {};
  for (const [index, column] of columns.entries()) {
    const cell = cells[index];
    if (!cell) continue;
    if (column.kind === 'label') labels[column.key] = withoutGuard(cell);
    if (column.kind === 'choice') junos[column.choice] = readChoiceCell(column.choice, cell);
    if (column.kind === 'field') Object.assign(given, readCell(column.field, cell));
  }
  const declared = { ...given, labels, ...(Object.keys(junos).length > 0 && { junos }) };
  const { data, error } = SECTIONS.devices.safeParse(declared);
  for (const issue of error?.issues ?? []) {
    mistakes.add(line, explainIssue(issue, declared));
  }
  if (!data || !TOTAL.test(data.name)) return data;
  mistakes.add(line, 'This row looks like a total, and not like a device. Remove it.');
  return undefined;
}

/**
 * Whether its cells may be under the wrong headings, which could make a label of a password. Empty
 * cells at the end may be missing or spare where they hide no such thing.
 */
function mayHaveSlipped(cells: readonly string[], columns: readonly Column[]): boolean {
  if (cells.length <= columns.length) return columns.slice(cells.length).some(holdsSecrets);
  const after = (index: number) => (index < 0 ? [] : cells.slice(index + 1));
  const subject = columns.findIndex((column) => isField(column, 'subject'));
  return (
    cells.slice(columns.length).some(Boolean) ||
    after(columns.findIndex(holdsSecrets)).some(Boolean) ||
    /^\w+ *=/.test(after(subject)[0] ?? '')
  );
}

function holdsSecrets(column: Column): boolean {
  return column.kind === 'secret' || isField(column, 'secret');
}

/** What cannot be converted is left as it is, for the schema to refuse. */
function readCell(field: DeviceField, cell: string): Message {
  const text = withoutGuard(cell);
  switch (field) {
    case 'secret':
      return { secret: cell };
    case 'dns':
    case 'email':
    case 'ip':
      return { [field]: splitList(text) };
    case 'triggerPercent': {
      const [, number] = /^(\d+(?:[.,]\d\d?)?)\s*%?$/.exec(text) ?? [];
      return { triggerPercent: number ? Number(number.replace(',', '.')) : text };
    }
    case 'lifetime':
    case 'renewBefore':
    case 'dueIn':
    case 'tolerance':
      return { [field]: asDuration(text) };
    case 'disabled':
    case 'enabled': {
      const isYes = readYesOrNo(text);
      return { disabled: isYes === undefined ? text : isYes === (field === 'disabled') };
    }
    default:
      return { [field]: text };
  }
}

/** "30 days" is `30d`. "3M" stays as it is, since it may mean months. */
function asDuration(text: string): string {
  if (/\d\s*M$/.test(text)) return text;
  return text.toLowerCase().replace(UNIT_WORDS, '$1$2$3$4$5$6$7').replace(/\s/g, '');
}
