// The text of one cell, on its way to a spreadsheet and back.

/** What a spreadsheet may take for a formula, after any apostrophes that the text has of its own. */
const FORMULA = /^'*[=+\-@＝＋－＠]/;

/** An apostrophe in front makes a spreadsheet take a formula for text. */
export function writeCell(text: string): string {
  const guarded = FORMULA.test(text) ? `'${text}` : text;
  // Semicolons and tabs too, since a spreadsheet may split at them, and find a formula behind one.
  return /[",;\t\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export function withoutGuard(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** Several names in one cell. */
export function splitList(cell: string): string[] {
  return cell.split(/[\s,;|]+/).filter(Boolean);
}

const YES = /^(true|yes|y|on|1|x|wahr|ja|vrai|oui)$/i;
const NO = /^(false|no|n|off|0|falsch|nein|faux|non)$/i;

/** Undefined for a cell that says neither. */
export function readYesOrNo(cell: string): boolean | undefined {
  if (YES.test(cell)) return true;
  return NO.test(cell) ? false : undefined;
}
