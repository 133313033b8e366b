const LONGEST = 4000;

/** Any text as the contract and Postgres take it: bounded, with no NUL or half a surrogate pair. */
export function storable(text: string, longest = LONGEST): string {
  const spelled = text.replaceAll('\0', '\\0');
  const cut = spelled.length > longest ? `${spelled.slice(0, longest)}…` : spelled;
  return cut.replace(/\p{Cs}/gu, '\uFFFD');
}
