import { withThrowawayCas } from '../../../lib/store/specimens.js';
import type { OcspContext } from '../context.js';
import type { Snapshot } from '../lookups.js';
import type { Question } from './question.js';

/**
 * Looks a question's serials up. The throwaway CAs of specimens are not in the directory, so they
 * are read for the one request whose serials or URL lead to them.
 */
export async function lookUp(
  { lookups, database }: OcspContext,
  { serials, namedAuthority }: Question,
): Promise<Snapshot> {
  const snapshot = await lookups.read(serials);
  const { directory, rows } = snapshot;
  const ids = serials.flatMap((serial) => rows.get(serial) ?? []).map((row) => row.authorityId);
  const catalog = await withThrowawayCas(database, directory.catalog, namedAuthority, ...ids);
  return catalog === directory.catalog ? snapshot : { directory: directory.over(catalog), rows };
}
