// Reads CSV as spreadsheets save it. No message quotes a cell, since any cell may hold a password.
import { isUtf8 } from 'node:buffer';
import { CsvError, parse, type Options } from 'csv-parse/sync';
import { decodeText } from '../pkix/files.js';
import type { Mistakes } from '../yaml/mistakes.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the headings may be, below titles and notes. */
const ROWS_SEARCHED = 50;
/** The first bytes of .xlsx and .ods, and of .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;

export interface Row {
  /** The line of the file on which it begins. */
  line: number;
  /** Without the white space around them. */
  cells: string[];
}

export interface Table {
  headings: Row;
  /** Those that are not blank. */
  rows: Row[];
  warnings: string[];
}

/** How much a row looks like the headings. With 0 it cannot be them. */
export type HeadingScore = (cells: readonly string[]) => number;

/** Undefined if no row looks like the headings. */
export function readTable(
  file: Buffer,
  score: HeadingScore,
  mistakes: Mistakes,
): Table | undefined {
  const { text, warnings } = decode(file, mistakes);
  const lines = text.split(/\r*\n|\r/);
  for (const [index, line] of lines.entries()) {
    if (/[\ufffd\0]/.test(line)) {
      mistakes.add(index + 1, 'This line has a damaged character. Save the file as CSV UTF-8.');
    }
  }
  mistakes.throwIfAny();

  // Excel's own way to name the delimiter.
  const stated = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  if (stated) lines[0] = '';
  const found = findHeadings(lines, stated ? [stated] : DELIMITERS, score);
  if (!found) return undefined;

  const { line, delimiter } = found;
  const { rows: all, brokenLine } = parseRows(lines, line, { delimiter });
  if (brokenLine !== undefined) {
    mistakes.add(
      brokenLine,
      'A quotation mark in this row is out of place, or is never closed. Put a cell that has one ' +
        'in quotation marks, and double those inside it.',
    );
  }
  const [headings, ...rows] = all.filter(({ cells }) => cells.some(Boolean));
  if (!headings) throw mistakes.toError();
  if (lines.slice(0, line - 1).some((above) => /[\p{L}\p{N}]/u.test(above))) {
    warnings.push(`The headings are on line ${line}, and what is above them is not read.`);
  }
  return { headings, rows, warnings };
}

function decode(file: Buffer, mistakes: Mistakes): { text: string; warnings: string[] } {
  if (WORKBOOK.test(file.toString('hex', 0, 4))) {
    mistakes.add(1, 'This is a workbook or an archive. Save the sheet as CSV.');
    throw mistakes.toError();
  }
  // UTF-16 has zero bytes, and no other text has.
  const isUnicode = isUtf8(file) || file.includes(0) || file.toString('hex', 0, 3) === 'efbbbf';
  if (isUnicode) return { text: decodeText(file), warnings: [] };
  return {
    // Without `stream`, some versions of Node read it as Latin-1, which has no "€" or "–".
    text: new TextDecoder('windows-1252').decode(file, { stream: true }),
    warnings: ['The file is not UTF-8, and is read as Windows-1252. Check any accented letters.'],
  };
}

/** The best row under any delimiter. Of equals it is the first that is more than a title. */
function findHeadings(
  lines: readonly string[],
  delimiters: readonly string[],
  score: HeadingScore,
): { line: number; delimiter: string } | undefined {
  const candidates = delimiters.flatMap((delimiter) => {
    const { rows } = parseRows(lines, 1, { delimiter, relax_quotes: true, to: ROWS_SEARCHED });
    return rows.map(({ line, cells }) => ({
      line,
      delimiter,
      score: score(cells),
      isWide: cells.filter(Boolean).length > 1,
    }));
  });
  return candidates
    .filter((each) => each.score > 0)
    .sort((a, b) => b.score - a.score || Number(b.isWide) - Number(a.isWide) || a.line - b.line)[0];
}

/** The rows from a line on, as far as the first that cannot be read. */
function parseRows(
  lines: readonly string[],
  firstLine: number,
  options: Pick<Options, 'delimiter' | 'relax_quotes' | 'to'>,
): { rows: Row[]; brokenLine?: number } {
  const rows: Row[] = [];
  let line = firstLine;
  try {
    parse(lines.slice(firstLine - 1).join('\n'), {
      ...options,
      record_delimiter: '\n',
      relax_column_count: true,
      trim: true,
      on_record(cells: string[]) {
        rows.push({ line, cells: cells.map(trimmed) });
        line += cells.join('').split('\n').length;
        return cells;
      },
    });
    return { rows };
  } catch (error) {
    if (error instanceof CsvError) return { rows, brokenLine: line };
    throw error;
  }
}

/** A zero-width space comes along when text is copied from a web page. */
function trimmed(cell: string): string {
  return cell.trim().replace(/^\u200b|\u200b$/g, '');
}
