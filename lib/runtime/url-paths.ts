/** Undoes percent escapes, and leaves a stray percent sign as it is. */
export function unescapePath(path: string): string {
  if (!path.includes('%')) return path;
  return path.replace(/(%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

/** Equal for two paths that IIS takes for the same, since that is where extra paths come from. */
export function canonicalPath(path: string): string {
  const segments = unescapePath(path).toLowerCase().split('/');
  return `/${segments.filter((segment) => segment !== '').join('/')}`;
}
