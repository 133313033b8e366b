/**
 * Undefined unless it is an http or https URL. Not by `URL.canParse`: once Node 20 has optimized a
 * call of that, it refuses letters such as ü.
 */
export function parseHttpUrl(text: string): URL | undefined {
  try {
    const url = new URL(text);
    return /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}
