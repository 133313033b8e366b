import type { Manifest } from '../../lib/store/backup/format.js';

/** What `--json` prints. */
export interface Summary {
  file: string;
  createdAt: string;
  /** The number of rows in each table. */
  rows: Record<string, number>;
}

export function summarize(file: string, { createdAt, tables }: Manifest): Summary {
  return {
    file,
    createdAt,
    rows: Object.fromEntries(tables.map(({ name, rows }) => [name, rows])),
  };
}

/** Such as "12 certificates and 1 device". */
export function contentsOf({ rows: { certificates = 0, devices = 0 } }: Summary): string {
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;
  return `${counted(certificates, 'certificate')} and ${counted(devices, 'device')}`;
}
