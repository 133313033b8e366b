/**
 * Returns undefined unless the text is an http or https URL. It avoids `URL.canParse`, which
 * wrongly refuses letters such as ü once Node 20 has optimized the call.
 */
export function parseHttpUrl(text: string, base?: URL): URL | undefined {
  try {
    const url = new URL(text, base);
    return /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}
