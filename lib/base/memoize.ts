const MOST_REMEMBERED = 1000;

/**
 * Caches a pure function of short texts that recur. Senders choose those texts, so the cache is
 * bounded: it forgets when it is full.
 */
export function memoize<Result>(compute: (text: string) => Result): (text: string) => Result {
  const remembered = new Map<string, Result>();
  return (text) => {
    const known = remembered.get(text);
    if (known !== undefined) return known;
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    const result = compute(text);
    remembered.set(text, result);
    return result;
  };
}
