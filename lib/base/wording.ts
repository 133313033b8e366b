// Small turns of phrase that reports share.

/** An RFC 3339 time to the second. */
export function when(time: string): string;
export function when(time: string | undefined): string | undefined;
export function when(time: string | undefined): string | undefined {
  return time?.replace(/\.\d+/, '');
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** Joins those that are there. */
export function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

const MOST_NAMED = 5;

/** Names the first few, and counts the rest. */
export function listOf(items: readonly string[]): string {
  const rest = items.length - MOST_NAMED;
  return items.slice(0, MOST_NAMED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
