// What an imported CA revoked before it came here. A CRL without it would make all that good again.
import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { StoredSettings } from '../../../lib/contract/authority-settings.js';
import { HIGHEST_MINIMUM_CRL_NUMBER } from '../../../lib/contract/status.js';
import type { Crl } from '../../../lib/pkix/crl/reader.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import { dropRetainedRevocations } from '../../../lib/store/retained-revocations.js';
import { replaceImportedStatuses } from '../../../lib/store/status-imports.js';
import { audit, type Change } from '../context.js';
import { verifyCrl } from './status-import/crl.js';
import type { StatusList } from './status-import/list.js';

const NO_HISTORY =
  'What this CA revoked before is missing from its CRL here, so devices will accept those ' +
  'certificates again. If there are any, delete the authority and import it with its last CRL ' +
  '(--last-crl) or its index.txt (--index).';

/** Stores the revocations of an imported CA, and returns warnings. */
export async function keepHistory(
  change: Change,
  { id, name, certificate }: CertifiedAuthority,
  { statuses, crl }: StatusList,
): Promise<string[]> {
  if (!statuses) return [NO_HISTORY];
  const warnings = crl ? verifyCrl(crl, certificate, undefined) : [];
  if (crl?.nextUpdate && crl.nextUpdate <= change.now) {
    const issued = formatTime(crl.thisUpdate);
    warnings.push(`The CRL has run out, and lacks whatever was revoked after ${issued}.`);
  }

  // RFC 5280 §5.3.1: this reason tells of a lifted hold, and has no place on a complete CRL.
  const kept = statuses.filter(({ reason }) => reason !== 'removeFromCRL');
  await replaceImportedStatuses(change.tx, id, kept);
  await dropRetainedRevocations(change.tx, certificate);
  const revoked = kept.filter(({ revokedAt }) => revokedAt).length;
  audit(change, 'status.import', name, `${crl ? 'crl' : 'index'}: ${revoked} revoked`);
  return warnings;
}

/** A device that holds the last CRL ignores any with a lower number. */
export function numberedAfter(crl: Crl | undefined, settings: StoredSettings): StoredSettings {
  if (crl?.number === undefined) return settings;
  if (crl.number >= HIGHEST_MINIMUM_CRL_NUMBER) {
    if (settings.crl?.minimumNumber !== undefined) return settings;
    throw new PkilabError(
      'invalidArgument',
      `CRL number ${crl.number} is too high to go on from.`,
      {
        hint: 'Start again with --crl-minimum-number 1, and clear the CRLs that devices hold.',
      },
    );
  }
  const minimumNumber = Math.max(Number(crl.number) + 1, settings.crl?.minimumNumber ?? 1);
  return { ...settings, crl: { ...settings.crl, minimumNumber } };
}
