/** Whether one is a likely slip for the other: one slip in a short word, or two in a long one. */
export function isTypoOf(typed: string, meant: string): boolean {
  const slips = meant.length < 4 ? 0 : meant.length < 8 ? 1 : 2;
  return isWithinSlips(typed, meant, slips);
}

/** A slip adds, drops or changes a letter, or swaps two. */
function isWithinSlips(a: string, b: string, slips: number): boolean {
  if (a === b) return true;
  if (slips === 0) return false;
  if (a[0] === b[0]) return isWithinSlips(a.slice(1), b.slice(1), slips);
  const after = (inA: number, inB: number) => isWithinSlips(a.slice(inA), b.slice(inB), slips - 1);
  const isSwap = a[0] === b[1] && a[1] === b[0];
  return after(1, 0) || after(0, 1) || after(1, 1) || (isSwap && after(2, 2));
}
