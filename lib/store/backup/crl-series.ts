// Devices may hold CRLs that were issued after a backup, and ignore any with a lower number.
import { withDefaults } from '../../contract/authority-settings.js';
import type { AuthorityRow } from '../catalog.js';
import { issuerNameOf } from '../crl-scope.js';
import { putCrlSeries, seriesAfterRestore, type CrlSeries } from '../crls.js';
import type { Transaction } from '../database.js';

/** Makes the next CRL of every name follow all that were issued before the restore. */
export async function advanceCrlSeries(tx: Transaction, restoredAt: Date): Promise<void> {
  const minimumNumbers = await minimumNumbersByName(tx);
  const stored = await tx<(CrlSeries & { issuerName: Buffer })[]>`select * from crl_series`;
  for (const series of stored) {
    const minimumNumber = minimumNumbers.get(series.issuerName.toString('hex')) ?? 1;
    await putCrlSeries(tx, series, seriesAfterRestore(series, minimumNumber, restoredAt));
  }
  // For the names that have no series yet.
  await tx`update lab set restored_at = ${restoredAt}`;
  // No scope has these revisions, so the stored CRLs are never served, and no delta builds on them.
  await tx`update crls set list_revisions = 'restored'`;
}

async function minimumNumbersByName(tx: Transaction): Promise<Map<string, number>> {
  const authorities = await tx<Pick<AuthorityRow, 'subject' | 'settings'>[]>`
    select subject, settings from authorities where purpose = 'issuing'`;
  const highest = new Map<string, number>();
  for (const authority of authorities) {
    const name = issuerNameOf(authority).toString('hex');
    const { minimumNumber } = withDefaults(authority.settings).crl;
    highest.set(name, Math.max(minimumNumber, highest.get(name) ?? 1));
  }
  return highest;
}
