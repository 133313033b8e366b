// Files a refusal under its device. All of it runs after the refused transaction has rolled back.
import {
  explain,
  messageOf,
  toPkilabError,
  type ErrorKind,
  type PkilabError,
} from '../../../lib/base/errors.js';
import type { Transaction } from '../../../lib/store/database.js';
import { countFailure } from '../../../lib/store/devices.js';
import { appendEvent, type NewEvent } from '../../../lib/store/events.js';
import { inTransaction } from '../../../lib/store/transaction.js';
import type { Ca } from '../context.js';
import { guessDevice, type DeviceClues, type DeviceGuess } from '../devices/guess.js';

/** Trouble on our side is not the device's failure. */
const OUR_TROUBLE: readonly ErrorKind[] = ['unavailable', 'internal'];

export interface RefusalClues extends DeviceClues {
  authority: string;
  /** The sender's address. */
  source?: string;
}

/**
 * Raises a `refused` event and counts a failed attempt for the device. Returns the error with the
 * device's name, which the exchange log files it under.
 */
export async function recordRefusal(
  ca: Ca,
  clues: RefusalClues,
  thrown: unknown,
): Promise<PkilabError> {
  const error = toPkilabError(thrown);
  if (OUR_TROUBLE.includes(error.kind)) return error;
  const device = await refusedDevice(ca, clues, error);
  try {
    const catalog = await ca.catalog();
    const named = catalog.authorities.find(({ name }) => name === clues.authority);
    if (named?.purpose === 'issuing' && isWorthRecording(ca, clues, device, error)) {
      const authority = catalog.issuerFor(named).name;
      const refusal = { at: ca.clock.now(), authority, device, message: explain(error) };
      await inTransaction(ca.database, (tx) => noteRefusal(tx, refusal));
    }
  } catch (failure) {
    // The device is still owed the real reason.
    ca.log.warn(`A refusal could not be recorded: ${messageOf(failure)}`);
  }
  return error.with({ device: device?.name });
}

/** The same name for a refusal that is no failed attempt of its own, such as that of a poll. */
export async function nameRefusal(
  ca: Ca,
  clues: RefusalClues,
  thrown: unknown,
): Promise<PkilabError> {
  const error = toPkilabError(thrown);
  if (OUR_TROUBLE.includes(error.kind)) return error;
  return error.with({ device: (await refusedDevice(ca, clues, error))?.name });
}

/** Raises the event, and counts a failed attempt towards the device's next renewal. */
export async function noteRefusal(
  tx: Transaction,
  { device, ...event }: Pick<NewEvent, 'at' | 'authority' | 'message'> & { device?: DeviceGuess },
): Promise<void> {
  if (device?.exists) await countFailure(tx, device.name, event.message);
  appendEvent(tx, { ...event, device: device?.name, type: 'refused' });
}

async function refusedDevice(
  ca: Ca,
  clues: RefusalClues,
  error: PkilabError,
): Promise<DeviceGuess | undefined> {
  try {
    const device = error.device ?? clues.device;
    return await guessDevice(ca.database, await ca.catalog(), { ...clues, device });
  } catch {
    // The names are damaged or the authority is unknown, and the refusal itself says so.
    return undefined;
  }
}

/** A throttled sender may be flooding us, so only a known device's first attempts cost a write. */
function isWorthRecording(
  { refusalThrottle }: Ca,
  { source }: RefusalClues,
  device: DeviceGuess | undefined,
  error: PkilabError,
): boolean {
  if (error.kind !== 'throttled') return true;
  if (!device?.exists) return false;
  const sender = `${source} ${device.name}`;
  try {
    refusalThrottle.check(sender);
  } catch {
    return false;
  }
  refusalThrottle.recordFailure(sender);
  return true;
}
