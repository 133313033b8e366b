// An imported RA's certificate gets a row like any other that its CA issued. With that it has an
// OCSP status, can be revoked, and tells which key a compromise of its serial is about.
import { covers } from '../../../lib/pkix/path/crl-coverage.js';
import { findSerials, markAsAgent } from '../../../lib/store/imported-certificates.js';
import type { Change } from '../context.js';
import { flawOf, importedIssuerOf } from './examine.js';
import { recordCertificates } from './record.js';

/** Call it when RAs or statuses have been imported, with issuance paused and the catalog fresh. */
export async function recordImportedRas(change: Change): Promise<void> {
  for (const { certificate } of change.catalog.importedRas) {
    await markAsAgent(change.tx, certificate.publicKey.hash);
    const issuer = importedIssuerOf(change.catalog, certificate);
    if (issuer?.purpose !== 'issuing' || flawOf(certificate)) continue;
    // With a row it counts as good, so its status must be known.
    const listed = await findSerials(change.tx, [issuer.id], certificate.serial);
    const isCovered = issuer.importedCoverage?.some((each) => covers(each, certificate));
    if (listed.length > 0 || isCovered) await recordCertificates(change, issuer, [certificate]);
  }
}
