/** Undoes percent escapes, and leaves a stray percent sign as it is. */
export function unescapePath(path: string): string {
  if (!path.includes('%')) return path;
  return path.replace(/(%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

/** A canonical path, and then what is left of it without each of the endings that it has. */
export function withoutEndings(path: string, endings: readonly string[] = []): string[] {
  const present = endings.filter((ending) => path.endsWith(ending));
  return [path, ...present.map((ending) => path.slice(0, -ending.length) || '/')];
}

/** Whether a canonical path is that of the pattern, or below one that ends in `/*`. */
export function matchesPath(pattern: string, path: string): boolean {
  const lowerCase = pattern.toLowerCase();
  return pattern.endsWith('/*')
    ? `${path}/`.startsWith(lowerCase.slice(0, -1))
    : path === lowerCase;
}

/** Normalizes a path as IIS compares them, because extra paths imitate those of IIS servers. */
export function canonicalPath(path: string): string {
  const segments = unescapePath(path).toLowerCase().split('/');
  return `/${segments.filter((segment) => segment !== '').join('/')}`;
}
