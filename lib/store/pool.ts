import type { Clock } from '../base/clock.js';
import { SECOND } from '../base/duration.js';
import { toPkilabError } from '../base/errors.js';
import { DISK_FULL_STATE, READ_ONLY_STATE } from '../base/outage.js';
import type { Logger } from '../runtime/log.js';
import { repeat, type Repeater } from '../runtime/repeat.js';
import type { Database } from './database.js';
import { checkWritable } from './lab.js';
import { connectAs, type Session } from './session.js';
import { onFailedTransaction } from './transaction.js';

/** A health check cannot see a full disk, so a write that failed on one is remembered this long. */
const DISK_FULL_MEMORY = 10 * SECOND;

export interface PoolOptions {
  url: string;
  /** From `negotiateSession`. Without it, the database's own settings hold. */
  session?: Session;
  connections: number;
  /** In milliseconds. */
  timeout: number;
  clock: Clock;
}

/** The connections of a server. Whatever is wrong with Postgres, a query ends within the timeout. */
export class Pool {
  readonly database: Database;
  private diskFull: { error: Error; at: number } | undefined;

  constructor(private readonly options: PoolOptions) {
    const seconds = options.timeout / SECOND;
    const { url, session = { options: {}, settings: {} } } = options;
    this.database = connectAs(url, session, {
      max: options.connections,
      connect_timeout: seconds,
      queue_timeout: seconds,
      query_timeout: seconds,
      cancel_timeout: Math.min(seconds, 1),
      // The driver would wait up to 20 s between attempts, long after Postgres is back.
      backoff: () => 0.1,
    });
    onFailedTransaction(this.database, (error) => this.noteDiskFull(error));
  }

  /** Rejects while the database is away or refuses writes. */
  async checkWritable(): Promise<void> {
    await checkWritable(this.database);
    if (!this.diskFull) return;
    // A negative age means that the clock has been set back since.
    const age = this.options.clock.now().getTime() - this.diskFull.at;
    if (age >= 0 && age < DISK_FULL_MEMORY) throw this.diskFull.error;
    this.diskFull = undefined;
  }

  /** Logs the start and the end of an outage, and helps the connections out of one. */
  watch(log: Logger): Repeater {
    let trouble: string | undefined;
    return repeat(SECOND, async () => {
      try {
        await this.checkWritable();
        if (trouble) log.info('The database works again.');
        trouble = undefined;
      } catch (error) {
        const { message } = toPkilabError(error);
        if (message !== trouble) log.error(message);
        trouble = message;
        // A connection stays read-only for life, though a new one may reach a primary again.
        if ((error as { code?: string }).code === READ_ONLY_STATE) void this.database.close();
      }
    });
  }

  close(): Promise<void> {
    return this.database.end({ timeout: 2 });
  }

  private noteDiskFull(error: unknown): void {
    if (!(error instanceof Error && 'code' in error) || error.code !== DISK_FULL_STATE) return;
    this.diskFull = { error, at: this.options.clock.now().getTime() };
  }
}
