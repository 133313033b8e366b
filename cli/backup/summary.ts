import type { Manifest } from '../../lib/store/backup/format.js';

/** What `--json` prints. */
export interface Summary {
  file: string;
  createdAt: string;
  /** By table. */
  rows: Record<string, number>;
}

const COUNTED = [
  ['authorities', 'authority'],
  ['certificates', 'certificate'],
  ['devices', 'device'],
] as const;

export function summarize(file: string, { createdAt, tables }: Manifest): Summary {
  return {
    file,
    createdAt,
    rows: Object.fromEntries(tables.map(({ name, rows }) => [name, rows])),
  };
}

/** Such as "1 authority, 12 certificates, 3 devices". */
export function contentsOf({ rows }: Summary): string {
  return COUNTED.map(([table, one]) => `${rows[table]} ${rows[table] === 1 ? one : table}`).join(
    ', ',
  );
}
