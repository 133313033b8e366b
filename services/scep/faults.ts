// The one seam at which faults enter SCEP. Those that change what is issued fire in the CA.
import { randomBytes } from 'node:crypto';
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { FaultQuery } from '../../lib/contract/enrollment.js';
import {
  REPLY_FAULTS,
  TRANSPORT_FAULTS,
  type FaultKind,
  type FaultView,
} from '../../lib/contract/faults.js';
import type { ScepAddressee, ScepAuthority } from '../../lib/contract/scep.js';
import type { DeviceAnswer } from '../../lib/front-end/http.js';
import { withTransportFault } from '../../lib/front-end/transport-faults.js';
import { NONCE_SIZE } from '../../lib/pkix/scep/header.js';
import type { Order } from './open.js';
import { isServerTrouble } from './refusal.js';
import type { SignReply } from './reply.js';
import type { Visit } from './visit.js';

const MESSAGE_FAULTS = [...TRANSPORT_FAULTS, ...REPLY_FAULTS];

/** A lost reply is saved for a pkiMessage, or the GetCACaps ahead of that would use it up. */
const DISCOVERY_FAULTS = TRANSPORT_FAULTS.filter((kind) => kind !== 'drop-reply');

/** Answers a pkiMessage as the fault that applies to it wants, or plainly if none does. */
export async function withMessageFault(
  visit: Visit,
  { authority, mayHaveFault }: ScepAddressee,
  order: Order | PkilabError,
  answer: (sign: SignReply) => Promise<DeviceAnswer>,
): Promise<DeviceAnswer> {
  const sign: SignReply = (reply) => visit.ca.signScepReply(reply);
  if (!mayHaveFault) return answer(sign);
  const fault = await takeFault(visit, { kinds: MESSAGE_FAULTS, authority, ...cluesIn(order) });
  return withTransportFault(fault, () => answer(distorted(sign, fault?.kind)));
}

/** The same for GetCACaps and the like, which do not tell what device is asking. */
export async function withDiscoveryFault(
  visit: Visit,
  { name: authority, mayHaveFault }: ScepAuthority,
  answer: () => Promise<DeviceAnswer>,
): Promise<DeviceAnswer> {
  if (!mayHaveFault) return answer();
  return withTransportFault(await takeFault(visit, { kinds: DISCOVERY_FAULTS, authority }), answer);
}

async function takeFault(
  { ca, notes }: Visit,
  query: Omit<FaultQuery, 'protocol'>,
): Promise<FaultView | undefined> {
  try {
    const { fault } = await ca.takeFault({ protocol: 'scep', ...query });
    if (fault) notes.noteFault(fault);
    return fault;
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

function distorted(sign: SignReply, kind: FaultKind | undefined): SignReply {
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
