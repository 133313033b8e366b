import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { certificatesForKeys } from '../../../lib/store/key-certificates.js';
import type { Change } from '../context.js';
import { remainingTrust } from '../issuance/ca-certificates.js';

const MOST_SERIALS_TOLD = 5;

/** What an operator who has just revoked or released a certificate should know of others for its key. */
export async function statusNotices(change: Change, row: CertificateRow): Promise<string[]> {
  const { catalog, now } = change;
  const notices = isCompromise(row.reason) ? await revokedWithIt(change, row) : [];
  for (const authority of catalog.authorities) {
    if (!authority.certificate?.publicKey.hash.equals(row.keyHash)) continue;
    if (authority.purpose !== 'issuing') continue;
    if (authority.revokedAt) {
      const state = authority.reason === 'certificateHold' ? 'on hold' : 'revoked';
      notices.push(`The authority "${authority.name}" is ${state}, and issues nothing.`);
    } else if (row.reason) {
      notices.push(`The authority "${authority.name}" goes on under its current certificate.`);
    }
    notices.push(...remainingTrust(catalog, authority, now));
  }
  return notices;
}

async function revokedWithIt({ tx }: Change, { id, keyHash }: CertificateRow): Promise<string[]> {
  const others = (await certificatesForKeys(tx, [keyHash])).filter((each) => each.id !== id);
  if (others.length === 0) return [];
  const serials = others.slice(-MOST_SERIALS_TOLD).map(({ serial }) => formatSerial(serial));
  const untold = others.length - serials.length;
  const list = serials.join(', ') + (untold > 0 ? ` and ${untold} more` : '');
  return [`The other certificates for its key are revoked too: ${list}.`];
}
