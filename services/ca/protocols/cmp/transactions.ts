import { hash, randomBytes } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import { NONCE_BYTES } from '../../../../lib/pkix/cmp/header.js';
import * as der from '../../../../lib/pkix/der/writer.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { findCmpTransaction, type CmpTransaction } from '../../../../lib/store/cmp-transactions.js';
import { isUniqueViolation } from '../../../../lib/store/database.js';
import type { Ca } from '../../context.js';
import type { CheckedMessage, Sender } from './ticket.js';

type Opening = Pick<CmpTransaction, 'operation' | 'requestDigest' | 'certRequestId'>;

export function requesterOf(sender: Sender): string {
  if (sender.kind === 'secret') return `${sender.holder} ${sender.reference}`;
  return `certificate ${hash('sha256', sender.certificate)}`;
}

export function newTransaction(
  checked: CheckedMessage,
  opening: Opening,
  now: Date,
): CmpTransaction {
  return {
    ...opening,
    id: checked.transactionId,
    authorityId: checked.authorityId,
    state: 'waiting',
    requester: requesterOf(checked.sender),
    signer: checked.sender.kind === 'secret' ? null : checked.sender.certificate,
    signerChain: checked.sender.kind === 'outside' ? der.sequence(...checked.sender.chain) : null,
    askedTerms: [],
    nonceSeed: randomBytes(NONCE_BYTES),
    step: 0,
    implicitConfirm: false,
    requestId: null,
    certificateId: null,
    confirmBy: null,
    updatedAt: now,
  };
}

/**
 * The transaction that this same request began before, if it is being sent again. Any other use of a
 * known transactionID is refused.
 */
export async function findEarlierTry(
  ca: Ca,
  fresh: CmpTransaction,
): Promise<CmpTransaction | undefined> {
  const earlier = await findCmpTransaction(ca.database, fresh.id);
  if (!earlier) return undefined;
  if (earlier === 'spent' || !isSameRequest(earlier, fresh)) throw transactionInUse();
  return earlier;
}

/** After a failure: a copy of the message may have got there first, and have been the cause. */
export async function findOvertakingTry(
  ca: Ca,
  fresh: CmpTransaction,
  failure: unknown,
): Promise<CmpTransaction | undefined> {
  const mayBeOvertaken = isUniqueViolation(failure) || failure instanceof PkilabError;
  return mayBeOvertaken ? findEarlierTry(ca, fresh) : undefined;
}

function isSameRequest(earlier: CmpTransaction, fresh: CmpTransaction): boolean {
  return (
    earlier.operation === fresh.operation &&
    earlier.requester === fresh.requester &&
    earlier.requestDigest.equals(fresh.requestDigest)
  );
}

export function transactionInUse(): PkilabError {
  return new PkilabError('transactionInUse', 'This transactionID has been used before.', {
    hint: 'Nothing was done. Begin each transaction with a new random one.',
  });
}

/** The senderNonce of the reply at a step. Derived, so that a lost reply can be given again. */
export function nonceAt({ nonceSeed }: CmpTransaction, step: number): Buffer {
  const input = Buffer.concat([nonceSeed, Buffer.from(String(step))]);
  return digestOf('sha256', input).subarray(0, NONCE_BYTES);
}

export function echoes(
  { message }: CheckedMessage,
  transaction: CmpTransaction,
  step: number,
): boolean {
  return message.header.recipientNonce?.equals(nonceAt(transaction, step)) ?? false;
}

export function wrongNonce(): PkilabError {
  return new PkilabError('badNonce', 'The recipNonce is not the senderNonce of the last reply.', {
    hint: 'Echo that nonce, or begin a new transaction.',
  });
}
