import { MINUTE } from '../../../lib/base/duration.js';
import type { Ca, Job } from '../context.js';
import { isTokenTrouble } from '../keys/pkcs11/troubles.js';
import { refreshCrl } from './crl/current.js';

/** A download refreshes a CRL too. This keeps one ready for when the CA service is away. */
async function refreshAllCrls(ca: Ca): Promise<void> {
  for (const authority of (await ca.catalog()).authorities) {
    if (authority.purpose !== 'issuing' || !authority.certificate) continue;
    try {
      await refreshCrl(ca, authority, 'complete');
      if (authority.settings.crl.delta) await refreshCrl(ca, authority, 'delta');
    } catch (error) {
      // A token that is away has been logged, and must not keep the others from their CRLs.
      if (!isTokenTrouble(error)) throw error;
    }
  }
}

export const revocationJobs: Job[] = [{ name: 'CRL reissue', every: MINUTE, run: refreshAllCrls }];
