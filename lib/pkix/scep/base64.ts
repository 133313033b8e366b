import { PkilabError } from '../../base/errors.js';

export const MOST_ESCAPINGS = 3;

/**
 * Decodes a pkiMessage from any spelling that is not ambiguous: escaped once, twice or not at
 * all, with line breaks or PEM lines, in the URL alphabet, and with or without padding.
 */
export function decodeBase64Message(raw: string): Buffer {
  const digits = percentDecode(raw, MOST_ESCAPINGS)
    .replace(/-{5}(BEGIN|END)[^-]*-{5}/g, '')
    .replace(/[\r\n\t]/g, '')
    // A space is a plus sign that something on the way took for form encoding.
    .replaceAll(' ', '+');

  const stray = digits.search(/[^A-Za-z0-9+/_=-]|=[^=+]/);
  if (stray >= 0) {
    throw new PkilabError('malformed', `The message is not base64, from character ${stray + 1}.`, {
      layer: 'base64',
      hint: 'A proxy between the device and this server may be rewriting the URL.',
    });
  }
  return Buffer.from(digits, 'base64');
}

/** Unlike decodeURIComponent, it never throws. Each escape stands for one Latin-1 character. */
export function percentDecode(text: string, rounds = 1): string {
  if (rounds === 0 || !text.includes('%')) return text;
  const decoded = text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return percentDecode(decoded, rounds - 1);
}
