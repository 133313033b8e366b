// The faults that the SCEP front end acts out. Those that change what is issued fire in the CA.
import { randomBytes } from 'node:crypto';
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { FaultQuery } from '../../lib/contract/enrollment.js';
import type { FaultView } from '../../lib/contract/faults.js';
import type {
  ReplyToSign,
  ScepAddressee,
  ScepAuthority,
  SignedReply,
} from '../../lib/contract/scep.js';
import { arrivalOf } from '../../lib/front-end/http.js';
import { NONCE_SIZE } from '../../lib/pkix/scep/header.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { REPLY_FAULTS, TRANSPORT_FAULTS } from '../../lib/protocols/fault-kinds.js';
import type { ScepContext } from './context.js';
import { isServerTrouble } from './refusal.js';
import type { ScepRequest } from './request.js';

const MESSAGE_FAULTS = [...TRANSPORT_FAULTS, ...REPLY_FAULTS];

/** A lost reply is saved for a pkiMessage, or the GetCACaps ahead of that would use it up. */
const DISCOVERY_FAULTS = TRANSPORT_FAULTS.filter((kind) => kind !== 'drop-reply');

/** Fires the fault that applies to a pkiMessage, if one does. */
export async function messageFault(
  context: ScepContext,
  { authority, mayHaveFault }: ScepAddressee,
  request: ScepRequest | PkilabError,
): Promise<FaultView | undefined> {
  if (!mayHaveFault) return undefined;
  return takeFault(context, { kinds: MESSAGE_FAULTS, authority, ...cluesIn(request) });
}

/** The same for GetCACaps and the like, which do not tell what device is asking. */
export async function discoveryFault(
  context: ScepContext,
  { name: authority, mayHaveFault }: ScepAuthority,
): Promise<FaultView | undefined> {
  if (!mayHaveFault) return undefined;
  return takeFault(context, { kinds: DISCOVERY_FAULTS, authority });
}

async function takeFault(
  { ca, http, exchange }: ScepContext,
  query: Omit<FaultQuery, 'protocol'>,
): Promise<FaultView | undefined> {
  try {
    const { fault } = await ca.takeFault({ protocol: 'scep', ...query, ...arrivalOf(http) });
    if (fault) exchange.noteFault(fault);
    return fault;
  } catch (thrown) {
    if (isServerTrouble(toPkilabError(thrown))) throw thrown;
    // The names are damaged, and the refusal that follows will say so.
    return undefined;
  }
}

/** What tells the CA which device is asking. */
function cluesIn(request: ScepRequest | PkilabError): Partial<FaultQuery> {
  if (request instanceof PkilabError) return {};
  const { issuer, subject, serial } = request.signer;
  // Clients number a self-signed certificate 1, as an imported CA may have numbered a device's.
  const serials = issuer.equals(subject) ? [] : [serial];
  if (request.kind !== 'enroll') return { serials, transactionId: request.transactionId };
  return { serials, subject: request.csr.subject, altNames: request.csr.altNames };
}

/** Has the CA sign a reply's attributes, and spoils them if the fault says so. */
export async function signReply(
  { ca }: ScepContext,
  reply: ReplyToSign,
  fault: FaultView | undefined,
): Promise<SignedReply> {
  const wrongNonce = fault?.kind === 'wrong-nonce' && { recipientNonce: randomBytes(NONCE_SIZE) };
  const signed = await ca.signScepReply({ ...reply, ...wrongNonce });
  if (fault?.kind !== 'bad-signature') return signed;
  return { ...signed, signature: withLastBitFlipped(signed.signature) };
}
