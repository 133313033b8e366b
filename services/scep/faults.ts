// The one seam at which faults enter SCEP. Those that change what is issued fire in the CA.
import { randomBytes } from 'node:crypto';
import type { FaultQuery } from '../../lib/contract/enrollment.js';
import { REPLY_FAULTS, TRANSPORT_FAULTS, type FaultView } from '../../lib/contract/faults.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { NONCE_SIZE } from '../../lib/pkix/scep/header.js';
import { PkilabError, toPkilabError } from '../../lib/runtime/errors.js';
import type { DeviceAnswer } from '../../lib/runtime/front-end.js';
import { withTransportFault } from '../../lib/runtime/transport-faults.js';
import type { Order } from './open.js';
import { isServerTrouble } from './refusal.js';
import type { SignReply } from './reply.js';
import type { Visit } from './visit.js';

/** Runs `answer` as the fault that applies to this message wants it, or plainly if none does. */
export async function withFault(
  visit: Visit,
  addressee: ScepAddressee,
  order: Order | PkilabError,
  answer: (sign: SignReply) => Promise<DeviceAnswer>,
): Promise<DeviceAnswer> {
  const sign: SignReply = (reply) => visit.ca.signScepReply(reply);
  const fault = addressee.mayHaveFault && (await takeFault(visit, addressee, order));
  if (!fault) return answer(sign);

  const { notes } = visit;
  notes.faults.push(fault.kind);
  notes.device = fault.device;
  notes.failOnPurpose('not handled, on purpose');
  return withTransportFault(fault, () => answer(distorted(sign, fault)));
}

async function takeFault(
  { ca }: Visit,
  { authority }: ScepAddressee,
  order: Order | PkilabError,
): Promise<FaultView | undefined> {
  const kinds = [...TRANSPORT_FAULTS, ...REPLY_FAULTS];
  try {
    return (await ca.takeFault({ protocol: 'scep', kinds, authority, ...cluesIn(order) })).fault;
  } catch (thrown) {
    if (isServerTrouble(toPkilabError(thrown))) throw thrown;
    // The names are damaged, and the refusal that follows will say so.
    return undefined;
  }
}

/** What tells the CA which device is asking. */
function cluesIn(order: Order | PkilabError): Partial<FaultQuery> {
  if (order instanceof PkilabError) return {};
  const serials = [order.signer.serial];
  if (order.kind !== 'enroll') return { serials, transactionId: order.transactionId };
  return { serials, subject: order.request.subject, altNames: order.request.altNames };
}

function distorted(sign: SignReply, { kind }: FaultView): SignReply {
  if (kind === 'wrong-nonce') {
    return (reply) => sign({ ...reply, recipientNonce: randomBytes(NONCE_SIZE) });
  }
  if (kind !== 'bad-signature') return sign;
  return async (reply) => {
    const signed = await sign(reply);
    const signature = Buffer.from(signed.signature);
    const last = signature.length - 1;
    signature[last] = signature.readUInt8(last) ^ 1;
    return { ...signed, signature };
  };
}
