// A backup is gzip of: a manifest on one line of JSON, then each table's rows in the text form of
// Postgres's COPY, closed by a line of "\.". Gzip's checksum covers all of it.
import { z } from 'zod';
import { PkilabError } from '../../base/errors.js';

export const FORMAT = 'pkilab-backup';
export const FORMAT_VERSION = 1;
export const END_OF_TABLE = Buffer.from('\\.\n');

const Table = z.object({ name: z.string(), columns: z.array(z.string()), rows: z.int() });
export type Table = z.infer<typeof Table>;

const Sequence = z.object({ name: z.string(), value: z.int() });
export type Sequence = z.infer<typeof Sequence>;

const Label = z.object({ format: z.literal(FORMAT), version: z.int() });

const Manifest = Label.extend({
  createdAt: z.string(),
  /** The version that wrote it. */
  pkilab: z.string(),
  /** Those that made the tables. */
  migrations: z.array(z.string()),
  /** In base64. By it a wrong master key is noticed before anything is restored. */
  masterKeyCheck: z.string(),
  /** In the order of their rows. */
  tables: z.array(Table),
  sequences: z.array(Sequence),
  /** The keys that it does not hold. */
  keysInTokens: z.array(z.object({ authority: z.string(), keyUri: z.string() })).default([]),
});
export type Manifest = z.infer<typeof Manifest>;

export function parseManifest(line: string): Manifest {
  const json = parseJson(line);
  const label = Label.safeParse(json);
  if (!label.success) throw notABackup();
  if (label.data.version !== FORMAT_VERSION) {
    const message = `The backup has format ${label.data.version}, and this pkilab reads ${FORMAT_VERSION}.`;
    throw new PkilabError('unsupportedVersion', message, { hint: 'Upgrade pkilab.' });
  }
  const manifest = Manifest.safeParse(json);
  if (!manifest.success) throw damaged('its manifest is incomplete');
  return manifest.data;
}

export function notABackup(): PkilabError {
  return new PkilabError('malformed', 'That is not a pkilab backup.', {
    hint: 'Give a file that "pkilab backup" wrote, still compressed.',
  });
}

export function damaged(reason: string): PkilabError {
  return new PkilabError('malformed', `The backup is damaged: ${reason}.`, {
    hint: 'Nothing was restored. Copy it again, or use another.',
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
