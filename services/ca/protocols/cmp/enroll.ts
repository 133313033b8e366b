import { addTime, formatOptionalTime } from '../../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import { toPkilabError } from '../../../../lib/base/errors.js';
import type { CmpEnrollment } from '../../../../lib/contract/cmp.js';
import { readEnrollmentRequest } from '../../../../lib/pkix/cmp/enrollment-request.js';
import { hasImplicitConfirm } from '../../../../lib/pkix/cmp/header.js';
import type { EnrollmentType } from '../../../../lib/pkix/cmp/message.js';
import { readPollRequest } from '../../../../lib/pkix/cmp/polling.js';
import type { Catalog } from '../../../../lib/store/catalog.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import {
  findCmpTransaction,
  insertCmpTransaction,
  lockCmpTransaction,
  updateCmpTransaction,
  type CmpTransaction,
} from '../../../../lib/store/cmp-transactions.js';
import type { Ca, Change } from '../../context.js';
import { settleConfirmation } from '../../enrollment/confirmation.js';
import { enroll } from '../../enrollment/enroll.js';
import { outcomeOf, type Enrollment } from '../../enrollment/order.js';
import { pollEnrollment } from '../../enrollment/poll.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { checkRequestId, checkSenderStands, ownEnrollment } from './follow-ups.js';
import { orderOf, requestDigestOf } from './order.js';
import type { Checked } from './ticket.js';
import {
  beginOnce,
  echoes,
  newTransaction,
  nonceAt,
  transactionInUse,
  wrongNonce,
} from './transactions.js';

export function beginEnrollment(ca: Ca, checked: Checked): Promise<CmpEnrollment> {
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
  };

  return beginOnce(ca, fresh, {
    async begin() {
      const order = await orderOf(ca, checked, request).catch((error) =>
        refuse(ca, checked, error),
      );
      return resultOf((keep) =>
        enroll(ca, order, async (change, enrollment) => {
          const transaction = await advance(change, fresh, enrollment);
          insertCmpTransaction(change.tx, transaction);
          keep(describe(change.catalog, transaction, enrollment));
        }),
      );
    },
    repeat: (earlier) => repeatLastAnswer(ca, earlier),
  });
}

async function refuse(ca: Ca, { authorityId, device }: Checked, thrown: unknown): Promise<never> {
  const error = toPkilabError(thrown);
  await recordRefusal(ca, (await ca.catalog()).authorityById(authorityId), device, error);
  throw error;
}

export async function poll(ca: Ca, checked: Checked): Promise<CmpEnrollment> {
  const { transactionId, authority } = checked;
  const requestId = readPollRequest(checked.message.content);
  const before = ownEnrollment(checked, await findCmpTransaction(ca.database, transactionId));
  const isLatest = echoes(checked, before, before.step);
  const isRetry = before.step > 0 && echoes(checked, before, before.step - 1);
  if (!isLatest && !isRetry) throw wrongNonce();
  checkRequestId(before, requestId);
  await checkSenderStands(ca.database, checked);
  if (isRetry || before.state !== 'waiting') return repeatLastAnswer(ca, before);

  const query = {
    authority,
    protocol: 'cmp',
    transactionId: transactionId.toString('hex'),
  } as const;
  return resultOf((keep) =>
    pollEnrollment(ca, query, async (change, enrollment) => {
      const current = await lockCmpTransaction(change.tx, transactionId);
      if (current?.step !== before.step || current.state !== 'waiting') throw wrongNonce();
      const transaction = await advance(change, { ...before, step: before.step + 1 }, enrollment);
      await updateCmpTransaction(change.tx, transaction);
      keep(describe(change.catalog, transaction, enrollment));
    }),
  );
}

/** What was worked out inside the enrollment's database transaction, once that has committed. */
async function resultOf<Result>(
  run: (keep: (result: Result) => void) => Promise<unknown>,
): Promise<Result> {
  let kept: Result | undefined;
  await run((result) => (kept = result));
  if (kept === undefined) throw new Error('an enrollment ended with no result');
  return kept;
}

async function advance(
  change: Change,
  before: CmpTransaction,
  { status, certificate, requestId, authority }: Enrollment,
): Promise<CmpTransaction> {
  const transaction = { ...before, requestId: requestId ?? null, updatedAt: change.now };
  if (!certificate) return { ...transaction, state: status === 'pending' ? 'waiting' : 'closed' };

  const delivered = { ...transaction, state: 'delivered', certificateId: certificate.id } as const;
  if (!before.implicitConfirm) {
    const within = parseDuration(authority.settings.cmp.confirmWithin);
    return { ...delivered, confirmBy: addTime(change.now, within) };
  }
  // It may have been approved for an earlier transaction, which was going to confirm it.
  if (certificate.confirmation) await settleConfirmation(change, certificate.id, 'confirmed');
  return delivered;
}

/** For a message whose reply was lost. It changes nothing. */
async function repeatLastAnswer(ca: Ca, transaction: CmpTransaction): Promise<CmpEnrollment> {
  const { state, certificateId, requestId, authorityId } = transaction;
  if (state === 'closed') throw transactionInUse();
  const catalog = await ca.catalog();
  if (certificateId === null) {
    const authority = catalog.issuerFor(catalog.authorityById(authorityId));
    const pending = { status: 'pending', requestId: requestId ?? undefined } as const;
    return describe(catalog, transaction, { ...pending, authority, warnings: [] });
  }

  const certificate = await getCertificate(ca.database, certificateId);
  if (certificate.reason) throw transactionInUse();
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
  enrollment: Enrollment,
): CmpEnrollment {
  const { authority, certificate } = enrollment;
  return {
    outcome: outcomeOf(enrollment),
    operation: transaction.operation as EnrollmentType,
    certRequestId: transaction.certRequestId,
    nonce: nonceAt(transaction, transaction.step),
    confirmBy: formatOptionalTime(transaction.confirmBy),
    checkAfter: Math.ceil(parseDuration(authority.settings.cmp.pollInterval) / SECOND),
    chain: certificate ? catalog.chain(authority) : [],
  };
}
