import { PkilabError } from '../../../../lib/base/errors.js';
import type { CmpClosing } from '../../../../lib/contract/cmp.js';
import {
  hashCertificate,
  isAccepted,
  readConfirmation,
} from '../../../../lib/pkix/cmp/confirmation.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import {
  getCertificate,
  isUnsettled,
  type CertificateRow,
} from '../../../../lib/store/certificates.js';
import {
  confirmFirstCertificate,
  findDelivery,
  lockCmpTransaction,
  updateCmpTransaction,
  type CmpTransaction,
} from '../../../../lib/store/cmp-transactions.js';
import { change, type Ca, type Change } from '../../context.js';
import { settleConfirmation } from '../../enrollment/confirmation.js';
import { checkRequestId, checkSenderStands, ownEnrollment } from './follow-ups.js';
import type { CheckedMessage } from './ticket.js';
import { echoes, wrongNonce } from './transactions.js';

/** What a device says of its new certificate. */
type Answer = 'confirmed' | 'rejected';

export function closeTransaction(ca: Ca, checked: CheckedMessage): Promise<CmpClosing> {
  if (checked.message.type === 'certConf') return confirm(ca, checked);
  return change(ca, 'cmp', (each) => abandon(each, checked));
}

/** Acts on a certConf. The same one again changes nothing, and gets the same answer. */
async function confirm(ca: Ca, checked: CheckedMessage): Promise<CmpClosing> {
  const confirmation = readConfirmation(checked.message.content);
  // No lock is needed to read it: once a transaction has delivered, only its state changes.
  const found = await findDelivery(ca.database, checked.transactionId);
  const transaction = ownEnrollment(checked, found);
  if (!echoes(checked, transaction, transaction.step)) throw wrongNonce();
  if (!found?.der || !found.serial || found.certificateId === null) {
    throw new PkilabError('conflict', 'No certificate has been delivered in this transaction.', {
      hint: 'Send pollReq until one is.',
    });
  }
  const { der, certificateId, device } = found;
  const serial = formatSerial(found.serial);
  if (confirmation) {
    checkRequestId(transaction, confirmation.requestId);
    const expected = hashCertificate(der, confirmation.digest);
    if (!confirmation.certificateHash.equals(expected)) throw wrongHash(serial);
  }

  const answer = isAccepted(confirmation) ? 'confirmed' : 'rejected';
  // Nothing follows from confirming a first certificate, so the commonest case takes one statement.
  const isDone =
    answer === 'confirmed' &&
    (await confirmFirstCertificate(ca.database, transaction.id, ca.clock.now()));
  if (isDone) return { serial, device: device ?? undefined, revoked: false };

  return change(ca, 'cmp', async (each) => {
    await markClosed(each, transaction);
    const certificate = await getCertificate(each.tx, certificateId);
    if (certificate.confirmation !== answer) {
      await checkSenderStands(each.tx, checked);
      checkCanBecome(certificate, answer);
    }
    return settle(each, certificate, answer);
  });
}

/** Acts on a client's error, which turns down a certificate that it has not confirmed. */
async function abandon(change: Change, checked: CheckedMessage): Promise<CmpClosing> {
  const found = await lockCmpTransaction(change.tx, checked.transactionId);
  // It may be about a reply that began no transaction, such as a refusal.
  if (!found || found.operation === 'rr') return { revoked: false };
  const transaction = ownEnrollment(checked, found);
  // A client that could not trust the reply has no nonce to echo.
  const hasNonce = checked.message.header.recipientNonce !== undefined;
  if (hasNonce && !echoes(checked, transaction, transaction.step)) throw wrongNonce();
  await checkSenderStands(change.tx, checked);

  const { certificateId } = transaction;
  const certificate =
    certificateId === null ? null : await getCertificate(change.tx, certificateId);
  await markClosed(change, transaction);
  if (certificate && isUnsettled(certificate)) return settle(change, certificate, 'rejected');
  return { revoked: false, device: certificate?.device ?? undefined };
}

function checkCanBecome(certificate: CertificateRow, answer: Answer): void {
  const { reason, confirmation } = certificate;
  const name = `Certificate ${formatSerial(certificate.serial)}`;
  if (answer === 'rejected' && !isUnsettled(certificate)) {
    throw new PkilabError('alreadyConfirmed', `${name} has already been confirmed.`, {
      hint: 'To give it up, send an rr.',
    });
  }
  if (answer === 'confirmed' && reason) {
    const why = confirmation === 'unconfirmed' ? 'certConf came too late' : reason;
    throw new PkilabError('alreadyRevoked', `${name} has been revoked (${why}).`, {
      hint: 'Enroll again.',
    });
  }
}

async function settle(
  change: Change,
  { id, serial, device }: CertificateRow,
  answer: Answer,
): Promise<CmpClosing> {
  await settleConfirmation(change, id, answer);
  return {
    serial: formatSerial(serial),
    device: device ?? undefined,
    revoked: answer === 'rejected',
  };
}

function markClosed({ tx, now }: Change, transaction: CmpTransaction): Promise<void> {
  return updateCmpTransaction(tx, {
    ...transaction,
    state: 'closed',
    confirmBy: null,
    updatedAt: now,
  });
}

function wrongHash(serial: string): PkilabError {
  return new PkilabError('badCertificateId', `The certHash is not that of certificate ${serial}.`, {
    hint: 'Hash the certificate with the digest that it is signed with (SHA-512 for Ed25519), or name one in hashAlg, as ML-DSA needs.',
  });
}
