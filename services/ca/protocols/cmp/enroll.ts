// CMP's transaction around an enrollment: begin it, go on with it at each poll, or answer again.
import { addTime, formatOptionalTime } from '../../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import type { CmpEnrollment } from '../../../../lib/contract/cmp.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { askedTerms, modifiedTerms } from '../../../../lib/pkix/cmp/asked-terms.js';
import {
  readEnrollmentRequest,
  type EnrollmentRequest,
} from '../../../../lib/pkix/cmp/enrollment-request.js';
import { hasImplicitConfirm } from '../../../../lib/pkix/cmp/header.js';
import type { EnrollmentType } from '../../../../lib/pkix/cmp/message.js';
import { readPollRequest } from '../../../../lib/pkix/cmp/polling.js';
import type { Catalog } from '../../../../lib/store/catalog.js';
import { getCertificate, isDisowned } from '../../../../lib/store/certificates.js';
import {
  findCmpTransaction,
  insertCmpTransaction,
  lockCmpTransaction,
  updateCmpTransaction,
  type CmpTransaction,
} from '../../../../lib/store/cmp-transactions.js';
import { change, type Ca, type Change } from '../../context.js';
import { deliver } from '../../enrollment/delivery.js';
import { enrollIn } from '../../enrollment/enroll.js';
import { pollIn } from '../../enrollment/poll.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { outcomeOf, type Denial, type EnrollmentResult } from '../../enrollment/types.js';
import { cluesOfChecked } from './clues.js';
import { checkRequestId, checkSenderStands, ownEnrollment } from './follow-ups.js';
import { enrollmentOf, requestDigestOf } from './request.js';
import type { CheckedMessage } from './ticket.js';
import {
  echoes,
  findEarlierTry,
  findOvertakingTry,
  newTransaction,
  nonceAt,
  transactionInUse,
  wrongNonce,
} from './transactions.js';

export async function beginEnrollment(ca: Ca, checked: CheckedMessage): Promise<CmpEnrollment> {
  const { message } = checked;
  const request = readEnrollmentRequest(message);
  const opening = {
    operation: message.type as EnrollmentType,
    requestDigest: requestDigestOf(request),
    certRequestId: request.requestId,
  };
  const fresh = {
    ...newTransaction(checked, opening, ca.clock.now()),
    implicitConfirm: hasImplicitConfirm(message.header),
    askedTerms: askedTerms(request),
  };

  const earlier = await findEarlierTry(ca, fresh);
  if (earlier) return repeatLastAnswer(ca, checked, earlier);
  try {
    return unlessDenied(await change(ca, 'cmp', (each) => beginIn(each, checked, request, fresh)));
  } catch (error) {
    const overtaking = await findOvertakingTry(ca, fresh, error);
    if (overtaking) return repeatLastAnswer(ca, checked, overtaking);
    throw await recordRefusal(ca, await cluesOfChecked(ca, checked), error);
  }
}

async function beginIn(
  change: Change,
  checked: CheckedMessage,
  request: EnrollmentRequest,
  fresh: CmpTransaction,
): Promise<CmpEnrollment | Denial> {
  const result = await enrollIn(change, await enrollmentOf(change, checked, request));
  if (result.status === 'denied') return result;
  const transaction = advance(change, fresh, result);
  insertCmpTransaction(change.tx, transaction);
  return describe(change.catalog, transaction, result);
}

export async function poll(ca: Ca, checked: CheckedMessage): Promise<CmpEnrollment> {
  const { transactionId } = checked;
  const requestId = readPollRequest(checked.message.content);
  const before = ownEnrollment(checked, await findCmpTransaction(ca.database, transactionId));
  const isLatest = echoes(checked, before, before.step);
  const isRetry = before.step > 0 && echoes(checked, before, before.step - 1);
  if (!isLatest && !isRetry) throw wrongNonce();
  checkRequestId(before, requestId);
  await checkSenderStands(ca.database, checked);
  if (isRetry || before.state !== 'waiting') return repeatLastAnswer(ca, checked, before);
  return unlessDenied(await change(ca, 'cmp', (each) => continueIn(each, checked, before)));
}

async function continueIn(
  change: Change,
  { authority, transactionId, delivery }: CheckedMessage,
  before: CmpTransaction,
): Promise<CmpEnrollment | Denial> {
  const current = await lockCmpTransaction(change.tx, transactionId);
  if (current?.step !== before.step || current.state !== 'waiting') throw wrongNonce();
  const id = transactionId.toString('hex');
  const result = await pollIn(change, { authority, protocol: 'cmp', transactionId: id, delivery });
  if (result.status === 'denied') return result;
  const transaction = advance(change, { ...before, step: before.step + 1 }, result);
  await updateCmpTransaction(change.tx, transaction);
  return describe(change.catalog, transaction, result);
}

function unlessDenied(answer: CmpEnrollment | Denial): CmpEnrollment {
  if ('error' in answer) throw answer.error;
  return answer;
}

/** The transaction as it stands after this result. */
function advance(
  change: Change,
  before: CmpTransaction,
  { status, certificate, requestId, authority }: EnrollmentResult,
): CmpTransaction {
  const transaction = { ...before, requestId: requestId ?? null, updatedAt: change.now };
  if (!certificate) return { ...transaction, state: status === 'pending' ? 'waiting' : 'closed' };

  const delivered = { ...transaction, state: 'delivered', certificateId: certificate.id } as const;
  if (before.implicitConfirm) return delivered;
  const within = parseDuration(authority.settings.cmp.confirmWithin);
  return { ...delivered, confirmBy: addTime(change.now, within) };
}

/** For a message whose reply was lost. The transaction stays as it is. */
async function repeatLastAnswer(
  ca: Ca,
  { delivery }: CheckedMessage,
  transaction: CmpTransaction,
): Promise<CmpEnrollment> {
  const { state, certificateId, requestId, authorityId } = transaction;
  if (state === 'closed') throw transactionInUse();
  const catalog = await ca.catalog();
  if (certificateId === null) {
    const authority = catalog.issuerFor(catalog.authorityById(authorityId));
    const pending = { status: 'pending', requestId: requestId ?? undefined } as const;
    return describe(catalog, transaction, { ...pending, authority, warnings: [] });
  }

  const certificate = await getCertificate(ca.database, certificateId);
  if (certificate.reason || isDisowned(certificate)) throw transactionInUse();
  if (certificate.isUndelivered) {
    const reply = { delivery, awaitsConfirmation: !transaction.implicitConfirm };
    await change(ca, 'cmp', (each) => deliver(each, certificate, reply));
  }
  return describe(catalog, transaction, {
    status: 'repeated',
    authority: catalog.authorityById(certificate.authorityId),
    certificate,
    device: certificate.device ?? undefined,
    warnings: [],
  });
}

function describe(
  catalog: Catalog,
  transaction: CmpTransaction,
  result: EnrollmentResult,
): CmpEnrollment {
  const { authority, certificate } = result;
  return {
    outcome: outcomeOf(result),
    operation: transaction.operation as EnrollmentType,
    certRequestId: transaction.certRequestId,
    nonce: nonceAt(transaction, transaction.step),
    confirmBy: formatOptionalTime(transaction.confirmBy),
    checkAfter: Math.ceil(parseDuration(authority.settings.cmp.pollInterval) / SECOND),
    chain: certificate ? catalog.chain(authority) : [],
    // A fault that spoils a certificate asks whether the device notices that by itself.
    modifiedTerms:
      certificate && !certificate.fault
        ? modifiedTerms(transaction.askedTerms, parseCertificate(certificate.der))
        : [],
  };
}
