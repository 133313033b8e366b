import type { Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger } from '../der/values.js';
import * as der from '../der/writer.js';
import { onlyEntry } from './message.js';
import { encodeFreeText, readFreeText } from './status.js';

/** The content of pollRep (RFC 4210 §5.3.22). */
export interface PollReply {
  requestId: Buffer;
  /** In seconds. */
  checkAfter: number;
  reason?: string;
}

/** The certReqId that a pollReq asks after. */
export function readPollRequest(content: Element): Buffer {
  return onlyEntry(content, 'one poll').fields('a poll').next('the certReqId', Tag.integer).bytes;
}

export function encodePollRequest(requestId: Buffer): Buffer {
  return der.sequence(der.sequence(requestId));
}

export function readPollReply(content: Element): PollReply {
  const fields = onlyEntry(content, 'one poll reply').fields('a poll reply');
  const requestId = fields.next('the certReqId', Tag.integer).bytes;
  const checkAfter = readInteger(fields.next('checkAfter', Tag.integer));
  const reason = fields.optional(Tag.sequence);
  return { requestId, checkAfter, reason: reason && readFreeText(reason) };
}

export function encodePollReply({ requestId, checkAfter, reason }: PollReply): Buffer {
  const text = reason !== undefined && encodeFreeText(reason);
  return der.sequence(der.sequence(requestId, der.integer(checkAfter), text));
}
