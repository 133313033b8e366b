/** Undoes percent escapes, and leaves a stray percent sign as it is. */
export function unescapePath(path: string): string {
  if (!path.includes('%')) return path;
  return path.replace(/(%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

/** Normalizes a path as IIS compares them, because extra paths imitate those of IIS servers. */
export function canonicalPath(path: string): string {
  const segments = unescapePath(path).toLowerCase().split('/');
  return `/${segments.filter((segment) => segment !== '').join('/')}`;
}
