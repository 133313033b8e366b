import { randomBytes } from 'node:crypto';
import type { CmpCheck } from '../../lib/contract/cmp.js';
import type { Arrival, FaultView } from '../../lib/contract/faults.js';
import type { CaClient } from '../../lib/contract/index.js';
import { NONCE_BYTES, type Header } from '../../lib/pkix/cmp/header.js';
import { transactionIdOf } from '../../lib/pkix/cmp/message.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { REPLY_FAULTS, TRANSPORT_FAULTS } from '../../lib/protocols/fault-kinds.js';
import type { Incoming } from './incoming.js';

/** The one place where the front end misbehaves: what a fault does to a reply. */
export interface Tampering {
  header(header: Header): Header;
  protection(protection: Buffer): Buffer;
}

export async function takeFault(
  ca: CaClient,
  check: CmpCheck,
  { message, enrollment }: Incoming,
  arrival: Arrival,
): Promise<FaultView | undefined> {
  if (!check.mayHaveFault) return undefined;
  // Before its first enrollment, a device is known only by the names that it asks for.
  const whose = check.device
    ? { reference: check.device }
    : { subject: enrollment?.subject, altNames: enrollment?.altNames };
  const kinds = [...TRANSPORT_FAULTS, ...REPLY_FAULTS];
  const { fault } = await ca.takeFault({
    protocol: 'cmp',
    authority: check.authority,
    kinds,
    transactionId: message && transactionIdOf(message).toString('hex'),
    ...whose,
    ...arrival,
  });
  return fault;
}

export function tamperingOf(fault: FaultView | undefined): Tampering {
  return {
    header: fault?.kind === 'wrong-nonce' ? withWrongNonce : unchanged,
    protection: fault?.kind === 'bad-signature' ? withLastBitFlipped : unchanged,
  };
}

function unchanged<Value>(value: Value): Value {
  return value;
}

function withWrongNonce(header: Header): Header {
  return { ...header, recipientNonce: randomBytes(NONCE_BYTES) };
}
