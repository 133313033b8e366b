import { deserialize, serialize } from 'node:v8';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { CheckedCmpMessage } from '../../../../lib/contract/cmp.js';
import type { Delivery } from '../../../../lib/contract/enrollment.js';
import type { Arrival } from '../../../../lib/contract/faults.js';
import { parseMessage, transactionIdOf, type Message } from '../../../../lib/pkix/cmp/message.js';
import { digestOf, type Digest } from '../../../../lib/pkix/digests.js';
import type { Vault } from '../../keys/vault.js';

/**
 * Whose protection a message has. A fault may delay the message after its check, so this only names
 * the sender. What the sender may do is read when the message is acted on.
 */
export type Sender =
  | { kind: 'secret'; reference: string; holder: 'credential' | 'device'; secretDigest: Buffer }
  | { kind: 'own'; certificate: Buffer; certificateId: number }
  /** `chain` has the CAs between the certificate and its trust anchor. */
  | { kind: 'outside'; certificate: Buffer; chain: Buffer[] };

/**
 * What checking a message found. It travels sealed through the front end, so that any replica of
 * the CA can act on the message and protect the reply without checking it again.
 */
export interface Ticket {
  messageDigest: Buffer;
  transactionId?: Buffer;
  /** Left out where the message is refused. */
  origin?: Origin;
  /** The reply's protectionAlg. */
  algorithm: Buffer;
  reply: { mac: Digest; key: Buffer } | { signerId: number };
}

interface Origin {
  sender: Sender;
  authorityId: number;
  /** The authority's name. */
  authority: string;
  /** The sender's device, where its protection tells that. */
  device?: string;
  arrival?: Arrival;
}

/** A message whose protection is good. */
export interface CheckedMessage extends Origin {
  message: Message;
  transactionId: Buffer;
  delivery?: Delivery;
}

export function sealTicket(vault: Vault, ticket: Ticket): Buffer {
  return vault.seal('ticket', serialize(ticket));
}

export function openTicket(vault: Vault, sealed: Buffer): Ticket {
  try {
    return deserialize(vault.open('ticket', sealed)) as Ticket;
  } catch {
    throw new PkilabError('forbidden', 'The ticket was not made by this CA.');
  }
}

export function openChecked(
  vault: Vault,
  request: CheckedCmpMessage,
  types: readonly string[],
): CheckedMessage {
  const { origin, messageDigest } = openTicket(vault, request.ticket);
  if (!origin || !messageDigest.equals(digestOf('sha256', request.message))) {
    throw new PkilabError('forbidden', 'The ticket does not vouch for this message.');
  }
  const message = parseMessage(request.message);
  if (!types.includes(message.type)) {
    throw new PkilabError('forbidden', `This call does not act on ${message.type}.`);
  }
  return {
    ...origin,
    message,
    transactionId: transactionIdOf(message),
    delivery: request.delivery,
  };
}
