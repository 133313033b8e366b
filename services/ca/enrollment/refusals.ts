import { explain, messageOf, type PkilabError } from '../../../lib/base/errors.js';
import type { Authority } from '../../../lib/store/catalog.js';
import type { Transaction } from '../../../lib/store/database.js';
import { countFailure } from '../../../lib/store/devices.js';
import { appendEvent, type NewEvent } from '../../../lib/store/events.js';
import { inTransaction } from '../../../lib/store/transaction.js';
import type { Ca } from '../context.js';

/** Trouble of ours is not the device's failure, and a throttled flood must not cost writes. */
const UNRECORDED: readonly PkilabError['kind'][] = ['throttled', 'unavailable', 'internal'];

/** Call it outside the change that was refused, since that one is rolled back. */
export async function recordRefusal(
  ca: Ca,
  authority: Authority,
  device: string | undefined,
  error: PkilabError,
  newcomer?: string,
): Promise<void> {
  if (UNRECORDED.includes(error.kind)) return;
  const refusal = { at: ca.clock.now(), authority: authority.name, device, newcomer };
  try {
    await inTransaction(ca.database, (tx) =>
      noteRefusal(tx, { ...refusal, message: explain(error) }),
    );
  } catch (failure) {
    // The device is still owed the real reason.
    ca.log.warn(`A refusal could not be recorded: ${messageOf(failure)}`);
  }
}

interface Refusal extends Omit<NewEvent, 'type'> {
  /** What an unknown device would be called. Another may have that name, so nothing is counted. */
  newcomer?: string;
}

/** Raises the event, and counts a failed attempt towards the device's next renewal. */
export async function noteRefusal(
  tx: Transaction,
  { newcomer, ...refusal }: Refusal,
): Promise<void> {
  if (refusal.device) await countFailure(tx, refusal.device, refusal.message);
  appendEvent(tx, { ...refusal, device: refusal.device ?? newcomer, type: 'refused' });
}
