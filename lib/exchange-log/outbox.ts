import { coalesce } from '../base/coalesce.js';
import { SECOND } from '../base/duration.js';
import { messageOf, toPkilabError } from '../base/errors.js';
import type { Budget, NewExchange } from '../contract/exchanges.js';
import type { CaClient } from '../contract/index.js';
import type { Logger } from '../runtime/log.js';
import type { KeptExchange } from './kept.js';
import { MOST_RAW_BYTES, toRecord } from './record.js';

/** The most exchanges of each budget that may wait in the queue. As many watched checks may. */
export const MOST_WAITING = 2000;
const MOST_WAITING_BYTES = 8_000_000;

const BATCH_DELAY = 25;
const RETRY_DELAY = SECOND;
const SEND_TIMEOUT = 5 * SECOND;
const BATCH_COUNT = 100;
const BATCH_BYTES = 1_000_000;

/** One budget's part of the queue, or that of the watched checks. */
class Room {
  count = 0;
  bytes = 0;
  /** How many exchanges found it full. They are added to `skipped` of the next one that fits. */
  turnedAway = 0;
}

/** Hands exchanges to the CA in the background, in batches, through a bounded queue. */
export class Outbox {
  /** Oldest first. */
  private readonly waiting = new Set<KeptExchange>();
  private readonly rooms = new Map<Budget | 'watched', Room>();
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private failing = false;
  private stopped = false;

  constructor(
    private readonly ca: Pick<CaClient, 'recordExchanges'>,
    private readonly log: Logger,
  ) {}

  /** Never rejects. What could not be sent stays for the next try. */
  readonly flush = coalesce(() => this.sendAll());

  /** Returns false if the queue has no room for the exchange. */
  add(kept: KeptExchange): boolean {
    const room = this.roomOf(kept);
    if (room.count >= MOST_WAITING || room.bytes >= MOST_WAITING_BYTES) {
      if (room.turnedAway === 0) this.log.warn('The exchange log is behind, and leaves some out.');
      room.turnedAway += 1 + kept.skipped;
      return false;
    }
    this.waiting.add({ ...kept, skipped: kept.skipped + room.turnedAway });
    room.turnedAway = 0;
    room.count++;
    room.bytes += weightOf(kept);
    if (this.failing) this.sendAfter(RETRY_DELAY);
    else if (kept.exchange.isWatched) this.sendAtOnce();
    else this.sendAfter(BATCH_DELAY);
    return true;
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
  }

  private roomOf({ exchange }: KeptExchange): Room {
    const name = exchange.isWatched ? 'watched' : exchange.budget;
    const room = this.rooms.get(name) ?? new Room();
    this.rooms.set(name, room);
    return room;
  }

  /** Somebody may be waiting to read a watched check. Only its reply goes out first. */
  private sendAtOnce(): void {
    if (this.immediate || this.stopped) return;
    this.immediate = setImmediate(() => {
      this.immediate = undefined;
      void this.flush();
    });
  }

  private sendAfter(delay: number): void {
    if (this.timer || this.stopped) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      void this.flush();
    }, delay).unref();
  }

  private async sendAll(): Promise<void> {
    // Later arrivals wait for their own timer, so that under load batches stay large.
    const due = [...this.waiting];
    while (due.some((kept) => this.waiting.has(kept))) {
      const { exchanges, taken } = this.nextBatch();
      if (!(await this.send(exchanges))) return this.sendAfter(RETRY_DELAY);
      for (const sent of taken) {
        this.waiting.delete(sent);
        const room = this.roomOf(sent);
        room.count--;
        room.bytes -= weightOf(sent);
      }
    }
  }

  /** The oldest that fit, and as many watched checks again, which need not wait out a backlog. */
  private nextBatch(): { exchanges: NewExchange[]; taken: KeptExchange[] } {
    const exchanges: NewExchange[] = [];
    const taken: KeptExchange[] = [];
    let bytes = 0;
    for (const kept of this.waiting) {
      const scale = kept.exchange.isWatched ? 2 : 1;
      if (taken.length >= scale * BATCH_COUNT || bytes > scale * BATCH_BYTES) continue;
      taken.push(kept);
      try {
        const record = toRecord(kept);
        exchanges.push(record);
        bytes += weightOf(kept) + textLength(record);
      } catch (error) {
        this.log.error(`An exchange could not be recorded: ${messageOf(error)}`);
      }
    }
    return { exchanges, taken };
  }

  /** Returns false if the batch was not stored and should be sent again. */
  private async send(exchanges: NewExchange[]): Promise<boolean> {
    try {
      await this.ca.recordExchanges({ exchanges }, { signal: AbortSignal.timeout(SEND_TIMEOUT) });
      this.failing = false;
      return true;
    } catch (thrown) {
      const { kind, message } = toPkilabError(thrown);
      if (kind === 'invalid' || kind === 'tooLarge') {
        this.log.error(`The CA refused to store ${exchanges.length} exchanges: ${message}`);
        return true;
      }
      if (!this.failing) this.log.warn(`Exchanges cannot be stored for now: ${message}`);
      this.failing = true;
      return false;
    }
  }
}

/** The memory that an exchange holds. A large reply is capped: it is a CRL that downloads share. */
function weightOf({ exchange: { request, answer } }: KeptExchange): number {
  const replySize = answer === 'drop' ? 0 : Math.min(answer.body.length, MOST_RAW_BYTES);
  return request.path.length + request.query.length + request.body.length + replySize;
}

function textLength({ request, reply, summary }: NewExchange): number {
  const lines = [...request.headers, ...request.decoded, ...reply.decoded];
  return lines.reduce((sum, { label, value }) => sum + label.length + value.length, summary.length);
}
