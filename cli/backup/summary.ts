import type { Manifest } from '../../lib/store/backup/format.js';

/** What `--json` prints. */
export interface Summary {
  file: string;
  createdAt: string;
  /** The number of rows in each table. */
  rows: Record<string, number>;
  /** The keys that the backup does not hold, if there are any. */
  keysInTokens?: Manifest['keysInTokens'];
}

export function summarize(file: string, { createdAt, tables, keysInTokens }: Manifest): Summary {
  return {
    file,
    createdAt,
    rows: Object.fromEntries(tables.map(({ name, rows }) => [name, rows])),
    keysInTokens: keysInTokens.length > 0 ? keysInTokens : undefined,
  };
}

/** `lead` ends in a colon. Nothing is said of a lab that has no key in a token. */
export function keysInTokensLines(lead: string, keys: Summary['keysInTokens']): string[] {
  if (!keys) return [];
  return [lead, ...keys.map(({ authority, keyUri }) => `  ${authority}: ${keyUri}`)];
}

/** Such as "12 certificates and 1 device". */
export function contentsOf({ rows: { certificates = 0, devices = 0 } }: Summary): string {
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;
  return `${counted(certificates, 'certificate')} and ${counted(devices, 'device')}`;
}
