import { readEnrollmentRequest } from '../../../../lib/pkix/cmp/enrollment-request.js';
import { isEnrollment, transactionIdOf, type Message } from '../../../../lib/pkix/cmp/message.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { authoritiesOfReference } from '../../../../lib/store/cmp-lookups.js';
import { findDelivery } from '../../../../lib/store/cmp-transactions.js';
import type { Ca } from '../../context.js';
import type { DeviceClues } from '../../devices/guess.js';
import type { RefusalClues } from '../../enrollment/refusals.js';
import { candidateFor } from './addressing.js';
import type { Received } from './authentication.js';
import { isName, referenceOf } from './by-secret.js';
import type { CheckedMessage } from './ticket.js';

/** What a message says of its device, whether or not its protection is good. */
export async function cluesIn(ca: Ca, message: Message): Promise<DeviceClues> {
  const transactionId = transactionIdOf(message);
  const clues: DeviceClues = { protocol: 'cmp', transactionId: transactionId.toString('hex') };
  try {
    const reference = referenceOf(message.header);
    if (isName(reference)) clues.reference = reference;
    if (isEnrollment(message.type)) {
      const { subject, altNames, oldCertificate } = readEnrollmentRequest(message);
      return { ...clues, subject, altNames, serials: oldCertificate && [oldCertificate.serial] };
    }
    const delivery = await findDelivery(ca.database, transactionId);
    return { ...clues, serials: delivery?.serial ? [delivery.serial] : undefined };
  } catch {
    // A damaged message tells no more than this, and its refusal names the damage.
    return clues;
  }
}

/** Where the path and the recipient leave a choice of authorities, the one that the reference is of. */
export async function authorityOfReference(
  { ca, catalog, address }: Received,
  { reference }: DeviceClues,
): Promise<Authority | undefined> {
  if (reference === undefined || address.candidates.length < 2) return undefined;
  const [ownerId] = await authoritiesOfReference(ca.database, reference);
  return ownerId === undefined ? undefined : candidateFor(catalog, address, ownerId);
}

/** The clues of a message whose protection is good. */
export async function cluesOfChecked(ca: Ca, checked: CheckedMessage): Promise<RefusalClues> {
  const { message, authority, device } = checked;
  return { ...(await cluesIn(ca, message)), authority, device };
}
