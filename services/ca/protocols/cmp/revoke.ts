import { PkilabError } from '../../../../lib/base/errors.js';
import type { CmpClosing } from '../../../../lib/contract/cmp.js';
import { FIRST_REQUEST_ID } from '../../../../lib/pkix/cmp/enrollment-request.js';
import {
  readRevocationRequest,
  type RevocationRequest,
} from '../../../../lib/pkix/cmp/revocation.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import type { CertificateRow } from '../../../../lib/store/certificates.js';
import {
  insertCmpTransaction,
  type CmpTransaction,
} from '../../../../lib/store/cmp-transactions.js';
import { change, type Ca, type Change } from '../../context.js';
import { authenticateSigner } from '../../enrollment/certificates.js';
import { revoke } from '../../revocation/revoke.js';
import { holdersCertificate, notTheHolder, unknownCertificate } from './ownership.js';
import { findByCertificateId } from './signer-search.js';
import type { CheckedMessage } from './ticket.js';
import {
  findEarlierTry,
  findOvertakingTry,
  newTransaction,
  transactionInUse,
} from './transactions.js';

export async function revokeByHolder(ca: Ca, checked: CheckedMessage): Promise<CmpClosing> {
  const { content } = checked.message;
  const request = readRevocationRequest(content);
  const signer = holdersCertificate(checked);
  if (request.reason === 'removeFromCRL') {
    throw new PkilabError('forbidden', 'A device cannot lift a hold.', {
      hint: 'The operator can, with: pkilab cert release',
    });
  }
  const requestDigest = digestOf('sha256', content.bytes);
  const opening = { operation: 'rr', requestDigest, certRequestId: FIRST_REQUEST_ID } as const;
  const fresh = newTransaction(checked, opening, ca.clock.now());

  if (await findEarlierTry(ca, fresh)) return repeatRevocation(ca, request);
  try {
    return closingFor(await change(ca, 'cmp', (each) => revokeOwn(each, fresh, signer, request)));
  } catch (error) {
    if (await findOvertakingTry(ca, fresh, error)) return repeatRevocation(ca, request);
    throw error;
  }
}

async function repeatRevocation(ca: Ca, { certificate }: RevocationRequest): Promise<CmpClosing> {
  const row = await findByCertificateId(ca.database, await ca.catalog(), certificate);
  // A replay must not bring back a hold that the operator has lifted.
  if (!row?.revokedAt) throw transactionInUse();
  return closingFor(row);
}

function closingFor({ serial, device }: CertificateRow): CmpClosing {
  return { serial: formatSerial(serial), device: device ?? undefined, revoked: true };
}

async function revokeOwn(
  change: Change,
  transaction: CmpTransaction,
  signerCertificate: Buffer,
  { certificate, reason, invalidSince }: RevocationRequest,
): Promise<CertificateRow> {
  // First, so that a copy of the message waits here for the outcome.
  insertCmpTransaction(change.tx, { ...transaction, state: 'closed' });
  const authority = change.catalog.authorityById(transaction.authorityId);
  const signer = await authenticateSigner(change, authority, signerCertificate);
  const target = await findByCertificateId(change.tx, change.catalog, certificate);
  if (!target) throw unknownCertificate(certificate);
  if (!target.keyHash.equals(signer.keyHash)) throw notTheHolder(certificate);
  const actor = `cmp:${signer.device ?? formatSerial(signer.serial)}`;
  return revoke({ ...change, actor }, target, reason, invalidSince);
}
