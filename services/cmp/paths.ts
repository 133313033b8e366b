/** RFC 9483 §6.1 lets the path end in the name of the operation, which the body says anyway. */
const WELL_KNOWN = /^\/\.well-known\/cmp(?:\/p\/([^/]+))?(?:\/|$)/;
const SHORT = /^\/cmp(?:\/([^/]+))?(?:\/|$)/;
const LONGEST_NAME = 64;

/** Undefined for a path that is not CMP's. */
export function readPath(path: string): { authority: string | undefined } | undefined {
  const tidy = path.replace(/\/{2,}/g, '/');
  const match = SHORT.exec(tidy) ?? WELL_KNOWN.exec(tidy);
  return match ? { authority: match[1]?.slice(0, LONGEST_NAME) } : undefined;
}
