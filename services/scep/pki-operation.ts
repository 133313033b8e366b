import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import type { DeviceAnswer } from '../../lib/front-end/http.js';
import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { readEnvelope, type Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { decodeBase64Message } from '../../lib/pkix/scep/base64.js';
import { readPkiMessage, type PkiMessage } from '../../lib/pkix/scep/message.js';
import { decide } from './decide.js';
import { withMessageFault } from './faults.js';
import { openMessage, type Order } from './open.js';
import { refuse } from './refusal.js';
import { encodeReply, type Verdict } from './reply.js';
import { blameUrl, type Visit } from './visit.js';

/**
 * Answers a pkiMessage. Once the message can be read, every refusal is a signed FAILURE; what is
 * thrown from here becomes an HTTP error.
 */
export async function pkiOperation(visit: Visit): Promise<DeviceAnswer> {
  const { notes } = visit;
  const message = (notes.seen.message = readMessage(visit));
  const envelope = attempt(() => (notes.seen.envelope = readEnvelopeOf(message)));
  const addressee = await findAddressee(visit, notes.seen.envelope);
  notes.authority = addressee.authority;
  const order = attempt(() => openMessage(visit, message, envelope, addressee));

  return withMessageFault(visit, addressee, order, async (sign) => {
    notes.verdict = await verdictOn(visit, message, addressee, order);
    const opened = order instanceof PkilabError ? undefined : order;
    const body = await encodeReply({ message, addressee, opened }, notes.verdict, sign);
    return { status: 200, contentType: 'application/x-pki-message', body };
  });
}

function readMessage(visit: Visit): PkiMessage {
  const bytes = (visit.notes.seen.bytes = messageBytes(visit));
  try {
    return readPkiMessage(bytes);
  } catch (thrown) {
    const byGet = visit.request.body.length === 0;
    const suspect = byGet ? 'A proxy may have cut the URL short. Otherwise check' : 'Check';
    throw toPkilabError(thrown).with({
      layer: 'cms',
      hint: `${suspect} that the client speaks SCEP; one that enrolls with cmpv2 needs /cmp/CA.`,
    });
  }
}

/** Whatever the method and Content-Type: DER or base64 in the body, or base64 in the query. */
function messageBytes({ request: { body }, route }: Visit): Buffer {
  if (body[0] === Tag.sequence) return body;
  const text = body.length > 0 ? body.toString('latin1') : route.message;
  if (text) return decodeBase64Message(text);
  throw new PkilabError('malformed', 'PKIOperation came with no message.', {
    layer: 'http',
    hint: 'Send it as the body of a POST, or in base64 as the message parameter of a GET.',
  });
}

function readEnvelopeOf({ content }: PkiMessage): Envelope {
  try {
    return readEnvelope(content);
  } catch (thrown) {
    const error = toPkilabError(thrown);
    throw error.with({
      layer: 'envelope',
      hint: error.hint ?? 'The client must encrypt its request to the certificate from GetCACert.',
    });
  }
}

function findAddressee({ ca, route }: Visit, envelope?: Envelope): Promise<ScepAddressee> {
  const recipients = (envelope?.recipients ?? []).map(({ id, ...key }) => ({ ...id, ...key }));
  const keySize = envelope && CIPHERS[envelope.cipher].keySize;
  return ca.unwrapScepKey({ authority: route.authority, recipients, keySize }).catch(blameUrl);
}

async function verdictOn(
  visit: Visit,
  message: PkiMessage,
  addressee: ScepAddressee,
  order: Order | PkilabError,
): Promise<Verdict> {
  if (order instanceof PkilabError) return refuse(visit.notes, message, order);
  try {
    return await decide(visit, addressee, order);
  } catch (thrown) {
    return refuse(visit.notes, message, toPkilabError(thrown));
  }
}

/** Holds a failure back until there is somebody to sign the refusal. */
function attempt<Value>(read: () => Value): Value | PkilabError {
  try {
    return read();
  } catch (thrown) {
    return toPkilabError(thrown);
  }
}
