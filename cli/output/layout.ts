import { printable } from '../../lib/runtime/log.js';

export type Cell = string | number | boolean | undefined;

/** By heading. Put text of any length last, where it pushes no column aside. */
export type Columns<Row> = Record<string, (row: Row) => Cell>;

const GAP = '  ';

export function table<Row>(rows: readonly Row[], columns: Columns<Row>): string[] {
  const cellsOf = (row: Row) => Object.values(columns).map((cell) => spell(cell(row)) || '-');
  const headings = Object.keys(columns).map((heading) => heading.toUpperCase());
  return align([headings, ...rows.map(cellsOf)]);
}

/** A label and its value on each line. A list takes a line for each entry; no value, no line. */
export function details(facts: Iterable<readonly [string, Cell | readonly Cell[]]>): string[] {
  const rows = [...facts].flatMap(([label, value]) => {
    const values = [value].flat().map(spell).filter(Boolean);
    return values.map((each, index) => [index === 0 ? printable(label) : '', each]);
  });
  return align(rows);
}

/** An indented block under a title, after an empty line; nothing if the block is empty. */
export function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', title, ...lines.map((line) => `${GAP}${line}`)] : [];
}

function align(rows: readonly string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const pad = (cell: string, column: number, row: string[]) =>
    column === row.length - 1 ? cell : cell.padEnd(widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join(GAP));
}

function spell(cell: Cell): string {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return printable(String(cell ?? ''));
}

/** `triggerPercent` as a flag spells it: `trigger-percent`. */
export function kebab(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
