import type { Exchange } from '../../lib/front-end/exchange.js';
import type { DeviceAnswer } from '../../lib/front-end/http.js';
import { isMacAlgorithm } from '../../lib/pkix/cmp/mac.js';
import { parseMessage, type Message } from '../../lib/pkix/cmp/message.js';
import { protectionLabels, protectionOf } from '../../lib/pkix/cmp/protection.js';
import type { Conversation } from './conversation.js';
import { decodedView } from './decoded-view.js';
import type { Incoming } from './incoming.js';
import type { Response } from './response.js';

/** Bodies with no place for a password. */
const PLAIN_BODIES: readonly string[] = ['certConf', 'pollReq', 'rr', 'genm', 'error'];

/** What the exchange log is told of a conversation. */
export function exchangeOf(
  conversation: Conversation,
  answer: DeviceAnswer,
): Omit<Exchange, 'startedAt'> {
  const { request, incoming, check, response, reply } = conversation;
  const { header, message } = incoming;
  const faults = [conversation.fault, response?.fault].flatMap((fault) => fault?.kind ?? []);
  const isMac = hasMac(incoming);
  const isSecretInside = mayHoldSecret(incoming) || (isMac && check?.reference === undefined);
  const outcome = outcomeOf(response);
  return {
    protocol: 'cmp',
    budget: outcome === 'failed' ? 'refusals' : 'enrollments',
    operation: message?.type ?? 'unreadable',
    request,
    requestBytes: isMac ? withoutMac(request.body) : undefined,
    answer: isMac && reply && answer !== 'drop' ? { ...answer, body: withoutMac(reply) } : answer,
    outcome,
    summary: response?.summary,
    error: response?.error,
    authority: check?.authority,
    device:
      response?.device ?? response?.error?.device ?? check?.device ?? conversation.fault?.device,
    algorithms: algorithmsOf(incoming),
    warnings: [...conversation.warnings, ...(response?.warnings ?? [])],
    fault: faults.length > 0 ? faults.join(', ') : undefined,
    withholdBytes: isSecretInside,
    decode: () => ({
      request: decodedView(message ?? (header && { header }), check?.reference),
      reply: decodedView(reply && parseMessage(reply), check?.reference),
    }),
  };
}

/** With no response, a fault has kept the message from being handled. */
function outcomeOf(response: Response | undefined): Exchange['outcome'] {
  if (!response || response.error) return 'failed';
  return response.isPending ? 'pending' : 'ok';
}

function hasMac({ message }: Incoming): boolean {
  const algorithm = message?.header.protectionAlgorithm;
  try {
    return algorithm !== undefined && isMacAlgorithm(algorithm);
  } catch {
    // What cannot be read may as well be a MAC.
    return true;
  }
}

function mayHoldSecret({ message, enrollment }: Incoming): boolean {
  return enrollment?.mayHoldSecret ?? !PLAIN_BODIES.includes(message?.type ?? '');
}

/** A copy with the protection zeroed: whoever has a MAC can try out secrets against it at leisure. */
function withoutMac(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  parseMessage(copy).protection?.fill(0);
  return copy;
}

function algorithmsOf({ message, enrollment }: Incoming): string[] {
  const protection = message ? readableProtection(message) : [];
  return enrollment ? [...protection, enrollment.publicKey.label] : protection;
}

function readableProtection(message: Message): string[] {
  try {
    return protectionLabels(protectionOf(message));
  } catch {
    // The refusal names what is wrong with it.
    return [];
  }
}
