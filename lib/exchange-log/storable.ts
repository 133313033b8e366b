const LONGEST = 4000;

/** Makes text fit for the contract and Postgres: not too long, with no NUL or lone surrogate. */
export function storable(text: string, longest = LONGEST): string {
  const spelled = text.replaceAll('\0', '\\0');
  const cut = spelled.length > longest ? `${spelled.slice(0, longest)}…` : spelled;
  return cut.replace(/\p{Cs}/gu, '\uFFFD');
}
