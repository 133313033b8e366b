// One token, as this process sees it: logged in, or away for a reason. Whatever goes wrong, its
// driver is replaced by a new one, since few modules find a token again that they have lost.
import type { Clock } from '../../../../lib/base/clock.js';
import { MINUTE, SECOND } from '../../../../lib/base/duration.js';
import { explain, type PkilabError } from '../../../../lib/base/errors.js';
import type { Logger } from '../../../../lib/runtime/log.js';
import { DriverProcess } from './driver-process.js';
import { Login } from './login.js';
import {
  DriverFailure,
  failedWith,
  type ArgumentOf,
  type CallName,
  type KeyUse,
  type ResultOf,
  type TokenFacts,
} from './messages.js';
import { explainFailure, isConfined, tokenTrouble } from './troubles.js';
import { Turns } from './turns.js';

/** What the operator gives to `serve`. Nothing in it can come from a request. */
export interface Pkcs11Options {
  /** The path of the module. */
  module?: string;
  /** Asked before each login, so that a PIN in a file can be corrected. */
  pin?(): string | undefined;
  /** Milliseconds after which a token that has not signed counts as away. */
  timeout: number;
}

export interface TokenContext extends Pkcs11Options {
  /** How many transactions may wait for one token at a time. */
  transactions: number;
  clock: Clock;
  log: Logger;
}

const LOGIN_LIMIT = 30 * SECOND;
const GENERATION_LIMIT = 2 * MINUTE;
/** After a failure, requests get the same answer for this long. */
const RETRY_PAUSE = SECOND;

interface Connection {
  driver: DriverProcess;
  facts: TokenFacts;
}

export class Token {
  /** See `TransactionTurns`. */
  readonly transactions: Turns;
  private connection: Connection | undefined;
  /** `brief` gives up after the timeout, while the attempt itself goes on. */
  private attempt: Record<'whole' | 'brief', Promise<Connection>> | undefined;
  private trouble: { error: PkilabError; at: number } | undefined;
  private readonly drivers = new Set<DriverProcess>();
  private readonly login: Login;
  /** The token counts as back only once it answers this. */
  private unanswered: KeyUse | undefined;
  private isClosed = false;

  constructor(
    readonly label: string,
    private readonly context: TokenContext,
  ) {
    this.transactions = new Turns(context.transactions);
    this.login = new Login(label, context);
  }

  get isConnected(): boolean {
    return this.connection?.driver.hasEnded === false;
  }

  /** For an administrator, who would rather wait for a login than be told of an old failure. */
  async connect(): Promise<TokenFacts> {
    const current = this.isConnected ? this.connection : undefined;
    return (current ?? (await this.startAttempt().whole)).facts;
  }

  async call<Name extends CallName>(
    name: Name,
    argument: ArgumentOf<Name>,
  ): Promise<ResultOf<Name>> {
    const limit = name === 'generate' ? GENERATION_LIMIT : this.context.timeout;
    for (let isRepeat = false; ; isRepeat = true) {
      const connection = await this.connected();
      try {
        const result = await connection.driver.call(name, argument, limit);
        if (this.trouble) this.noteRecovery();
        return result;
      } catch (failure) {
        const error = explainFailure(this.label, failure);
        if (isConfined(failure)) throw error;
        if (this.connection === connection) this.connection = undefined;
        void this.retire(connection.driver, failure);

        // After a restart of the token, a new login is all that it takes.
        const isSilent = failedWith(failure, 'silent');
        if (!isRepeat && !isSilent && name !== 'generate') continue;
        if (isSilent && name === 'useKey') this.unanswered = argument as KeyUse;
        throw this.noteTrouble(error);
      }
    }
  }

  /** Waits until the token is logged in and a transaction may use it. Give the turn back after. */
  async awaitTurn(): Promise<void> {
    await this.connected();
    if (!(await this.transactions.take(this.context.timeout))) {
      throw explainFailure(this.label, new DriverFailure('busy'));
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.drivers].map((driver) => this.retire(driver)));
  }

  private connected(): Promise<Connection> {
    const { connection, trouble } = this;
    if (connection && this.isConnected) return Promise.resolve(connection);
    const age = Math.abs(this.context.clock.now().getTime() - (trouble?.at ?? 0));
    if (trouble && !this.attempt && age < RETRY_PAUSE) return Promise.reject(trouble.error);
    return this.startAttempt().brief;
  }

  /** All callers share one attempt, and so one try of the PIN. */
  private startAttempt(): NonNullable<Token['attempt']> {
    if (this.attempt) return this.attempt;
    const whole = this.reconnect().finally(() => (this.attempt = undefined));
    const brief = new Promise<Connection>((resolve, reject) => {
      const giveUp = () => reject(explainFailure(this.label, new DriverFailure('silent')));
      const timer = setTimeout(giveUp, this.context.timeout);
      void whole.then(resolve, reject).finally(() => clearTimeout(timer));
    });
    // Perhaps nobody waits for this one.
    brief.catch(() => undefined);
    return (this.attempt = { whole, brief });
  }

  private async reconnect(): Promise<Connection> {
    const { label } = this;
    if (this.connection) void this.retire(this.connection.driver);
    this.connection = undefined;
    let driver: DriverProcess | undefined;
    try {
      const module = this.requireModule();
      const pin = this.login.readPin();
      const started = (driver = new DriverProcess());
      this.drivers.add(driver);
      const facts = await driver.call('open', { module, label }, this.loginLimit);
      await this.login.perform(facts, pin, (given) =>
        started.call('logIn', given, this.loginLimit),
      );
      await this.repeatUnanswered(driver);
      driver.allowSessions(facts.sessions);
      return (this.connection = { driver, facts });
    } catch (failure) {
      if (driver) void this.retire(driver, failure);
      throw this.noteTrouble(explainFailure(label, failure));
    }
  }

  private get loginLimit(): number {
    return Math.max(LOGIN_LIMIT, this.context.timeout);
  }

  private requireModule(): string {
    const { module } = this.context;
    if (this.isClosed) throw tokenTrouble(this.label, 'has been closed', 'The server is stopping.');
    if (module) return module;
    throw tokenTrouble(
      this.label,
      'cannot be reached, since the server has no PKCS#11 module',
      'Start it with --pkcs11-module FILE, and with the PIN in PKILAB_PKCS11_PIN.',
    );
  }

  /** Many a hung token still logs in. No transaction should be the one to find that out. */
  private async repeatUnanswered(driver: DriverProcess): Promise<void> {
    if (!this.unanswered) return;
    await driver.call('useKey', this.unanswered, this.context.timeout).catch((failure: unknown) => {
      if (failedWith(failure, 'silent')) throw failure;
    });
    this.unanswered = undefined;
  }

  /** An outage is logged once, and not for every request. */
  private noteTrouble(error: PkilabError): PkilabError {
    const { log, clock } = this.context;
    if (error.message !== this.trouble?.error.message && !this.isClosed) log.error(explain(error));
    this.trouble = { error, at: clock.now().getTime() };
    return error;
  }

  private noteRecovery(): void {
    this.context.log.info(`The PKCS#11 token "${this.label}" works again.`);
    this.trouble = undefined;
  }

  private async retire(driver: DriverProcess, cause?: unknown): Promise<void> {
    await driver.end(cause instanceof DriverFailure ? cause : new DriverFailure('ended', 'closed'));
    this.drivers.delete(driver);
  }
}
