import { PkilabError } from '../../../../lib/base/errors.js';
import {
  FIRST_REQUEST_ID,
  PKCS10_REQUEST_ID,
} from '../../../../lib/pkix/cmp/enrollment-request.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import type { CmpTransaction } from '../../../../lib/store/cmp-transactions.js';
import type { Sql } from '../../../../lib/store/database.js';
import type { CheckedMessage } from './ticket.js';
import { requesterOf } from './transactions.js';

/** The enrollment that a later message belongs to. Only the one who began it may go on with it. */
export function ownEnrollment(
  { sender, message }: CheckedMessage,
  found: CmpTransaction | 'spent' | undefined,
): CmpTransaction {
  if (!found || found === 'spent' || found.operation === 'rr') {
    throw new PkilabError(
      'notFound',
      `No enrollment has the transactionID of this ${message.type}.`,
      {
        hint: 'Begin again with an ir, cr, p10cr or kur.',
        layer: 'message',
      },
    );
  }
  // Some clients sign certConf with the certificate that they are confirming.
  const isNewHolder = sender.kind === 'own' && sender.certificateId === found.certificateId;
  if (found.requester !== requesterOf(sender) && !isNewHolder) {
    throw new PkilabError('forbidden', 'The transaction was begun by somebody else.', {
      hint: 'Protect every message of a transaction with the same secret or certificate.',
    });
  }
  return found;
}

/** Revoking shuts a device out in mid-transaction too. Being replaced by this renewal does not. */
export async function checkSenderStands(sql: Sql, { sender }: CheckedMessage): Promise<void> {
  if (sender.kind !== 'own') return;
  const { serial, reason } = await getCertificate(sql, sender.certificateId);
  if (reason === null || reason === 'superseded') return;
  throw new PkilabError(
    'signerRevoked',
    `Certificate ${formatSerial(serial)} has been revoked (${reason}) since the transaction began.`,
    { hint: 'Enroll again with a reference and secret.' },
  );
}

/** For p10cr, clients written before RFC 9480 say 0 where it says -1. */
export function checkRequestId({ certRequestId }: CmpTransaction, given: Buffer): void {
  const isOlderSpelling = certRequestId.equals(PKCS10_REQUEST_ID) && given.equals(FIRST_REQUEST_ID);
  if (given.equals(certRequestId) || isOlderSpelling) return;
  throw new PkilabError(
    'badCertificateId',
    "The certReqId is not that of the transaction's request.",
    {
      hint: 'Use the one in the last reply.',
    },
  );
}
