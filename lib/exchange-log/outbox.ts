import { coalesce } from '../base/coalesce.js';
import { SECOND } from '../base/duration.js';
import { messageOf, toPkilabError } from '../base/errors.js';
import { BUDGETS, type Budget, type NewExchange } from '../contract/exchanges.js';
import type { CaClient } from '../contract/index.js';
import type { Logger } from '../runtime/log.js';
import type { KeptExchange } from './kept.js';
import { MOST_RAW_BYTES, toRecord } from './record.js';

/** The most exchanges of each budget that may wait in the queue. */
export const MOST_WAITING = 2000;
const MOST_WAITING_BYTES = 8_000_000;

const BATCH_DELAY = 25;
const RETRY_DELAY = SECOND;
const SEND_TIMEOUT = 5 * SECOND;
const BATCH_COUNT = 100;
const BATCH_BYTES = 1_000_000;

/** One budget's part of the queue. */
class Room {
  count = 0;
  bytes = 0;
  /** How many exchanges found it full. They are added to `skipped` of the next one that fits. */
  turnedAway = 0;
}

/** Hands exchanges to the CA in the background, in batches, through a bounded queue. */
export class Outbox {
  private readonly waiting: KeptExchange[] = [];
  private readonly rooms = new Map<Budget, Room>(BUDGETS.map((budget) => [budget, new Room()]));
  private timer: NodeJS.Timeout | undefined;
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
    this.waiting.push({ ...kept, skipped: kept.skipped + room.turnedAway });
    room.turnedAway = 0;
    room.count++;
    room.bytes += weightOf(kept);
    this.sendAfter(this.failing ? RETRY_DELAY : BATCH_DELAY);
    return true;
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private roomOf({ exchange }: KeptExchange): Room {
    return this.rooms.get(exchange.budget) ?? new Room();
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
    let left = this.waiting.length;
    while (left > 0) {
      const { exchanges, taken } = this.nextBatch();
      if (!(await this.send(exchanges))) return this.sendAfter(RETRY_DELAY);
      for (const sent of this.waiting.splice(0, taken)) {
        const room = this.roomOf(sent);
        room.count--;
        room.bytes -= weightOf(sent);
      }
      left -= taken;
    }
  }

  private nextBatch(): { exchanges: NewExchange[]; taken: number } {
    const exchanges: NewExchange[] = [];
    let taken = 0;
    let bytes = 0;
    for (const kept of this.waiting) {
      if (taken === BATCH_COUNT || bytes > BATCH_BYTES) break;
      taken++;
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
