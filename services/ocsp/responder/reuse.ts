import { SECOND } from '../../../lib/base/duration.js';
import type { DeviceReply } from '../../../lib/front-end/http.js';
import type { Answer } from '../../../lib/pkix/ocsp/response.js';
import { entityTag } from '../http.js';
import type { ResponseSigner } from '../signers/response-signer.js';
import type { Draft } from './draft.js';
import { OCSP_RESPONSE } from './replies.js';

const MOST_BYTES = 16 * 1024 * 1024;
/** Roughly what an entry takes beside its response and key. */
const ENTRY_OVERHEAD = 800;

interface Entry {
  /** It is new with each version of the catalog, and so stands for the settings too. */
  signer: WeakRef<ResponseSigner>;
  statuses: string;
  from: number;
  until: number;
  size: number;
  /** The seconds left that `reply` tells. */
  maxAge: number;
  reply: DeviceReply;
}

/**
 * Signed answers to requests without a nonce (RFC 5019). This saves the signature and not the
 * look-up: an answer is given again only while it says what Postgres has just said.
 */
export class ReusableAnswers {
  private readonly entries = new Map<string, Entry>();
  private size = 0;

  find(answers: readonly Answer[], signer: ResponseSigner, now: Date): DeviceReply | undefined {
    const entry = this.entries.get(keyOf(answers));
    if (entry?.signer.deref() !== signer || entry.statuses !== statusesOf(answers))
      return undefined;
    const time = now.getTime();
    return time >= entry.from && time < entry.until ? replyAt(entry, time) : undefined;
  }

  /** Keeps the response for the first half of its validity, and returns it with cache headers. */
  keep(draft: Draft, response: Buffer, now: Date): DeviceReply {
    const { answers, thisUpdate, nextUpdate } = draft;
    const key = keyOf(answers);
    // A copy of its own, or it would pin a whole slab of Node's buffer pool.
    const body = Buffer.alloc(response.length, response);
    const headers = {
      'Last-Modified': thisUpdate.toUTCString(),
      Expires: nextUpdate.toUTCString(),
      ETag: entityTag(body),
    };
    const entry: Entry = {
      signer: new WeakRef(draft.signer),
      statuses: statusesOf(answers),
      from: thisUpdate.getTime(),
      until: (thisUpdate.getTime() + nextUpdate.getTime()) / 2,
      size: body.length + key.length + ENTRY_OVERHEAD,
      maxAge: -1,
      reply: { status: 200, contentType: OCSP_RESPONSE, body, headers },
    };
    this.remove(key);
    this.entries.set(key, entry);
    this.size += entry.size;
    if (this.size > MOST_BYTES) this.dropOldest();
    return replyAt(entry, now.getTime());
  }

  /** Many at a time, since a Map is slow to find its first entry after removals. */
  private dropOldest(): void {
    for (const key of this.entries.keys()) {
      if (this.size <= 0.9 * MOST_BYTES) return;
      this.remove(key);
    }
  }

  private remove(key: string): void {
    this.size -= this.entries.get(key)?.size ?? 0;
    this.entries.delete(key);
  }
}

/** RFC 5019 §6.2. The requests of one second share a reply. */
function replyAt(entry: Entry, time: number): DeviceReply {
  const maxAge = Math.max(0, Math.floor((entry.until - time) / SECOND));
  if (maxAge !== entry.maxAge) {
    const control = `max-age=${maxAge}, public, no-transform, must-revalidate`;
    entry.maxAge = maxAge;
    entry.reply = { ...entry.reply, headers: { ...entry.reply.headers, 'Cache-Control': control } };
  }
  return entry.reply;
}

function keyOf(answers: readonly Answer[]): string {
  let key = '';
  for (const { certId } of answers) key += certId.der.toString('latin1');
  return key;
}

function statusesOf(answers: readonly Answer[]): string {
  let statuses = '';
  for (const answer of answers) {
    statuses +=
      answer.status === 'revoked'
        ? `(${answer.revokedAt.getTime()} ${answer.reason} ${answer.invalidSince?.getTime()})`
        : answer.status;
  }
  return statuses;
}
