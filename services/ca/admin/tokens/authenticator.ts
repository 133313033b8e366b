import { PkilabError } from '../../../../lib/base/errors.js';
import { isFrontEndRole, type Call, type Role } from '../../../../lib/contract/operation.js';
import { Throttle } from '../../../../lib/runtime/throttle.js';
import { findTokenByDigest, type TokenRow } from '../../../../lib/store/tokens.js';
import { change, type Ca } from '../../context.js';
import { requireCurrentKey } from '../../keys/rotation.js';
import { bearerToken, usableToken, wrongToken, type Presented } from './bearer.js';
import { registerToken } from './manage.js';
import { tokenState } from './view.js';

/** Tells who is calling. It asks the database every time, so a revocation holds at once. */
export class Authenticator {
  readonly throttle: Throttle;
  private readonly configured = new Set<string>();
  /** Front ends seen so far. Somebody guessing from the same address must not shut them out. */
  private readonly frontEnds = new Set<string>();

  constructor(private readonly ca: Ca) {
    this.throttle = new Throttle('tokens', ca.clock);
  }

  async configure(role: Role, token: string): Promise<void> {
    const usable = usableToken(`${role} token`, token);
    const row = await change(this.ca, 'system', (each) => registerToken(each, role, usable));
    this.configured.add(row.name);
    if (row.revokedAt) {
      this.ca.log.warn(`The configured ${role} token is revoked. Give the server another.`);
    }
  }

  async authenticate(presented: Presented): Promise<Call> {
    const { source } = presented;
    const digest = this.ca.vault.digestSecret(bearerToken(presented));
    const caller = `${source} ${digest.toString('base64')}`;
    const throttled = this.frontEnds.has(caller) ? undefined : source;

    this.throttle.check(throttled);
    const row = await this.find(digest);
    // Again, or guesses sent all at once would each pass before the first had failed.
    this.throttle.check(throttled);
    if (!row) {
      this.throttle.recordFailure(source);
      this.ca.log.warn(`${source} sent a wrong token.`, { source });
      throw wrongToken();
    }
    this.checkActive(row);
    if (isFrontEndRole(row.role)) this.frontEnds.add(caller);
    return { actor: row.name, role: row.role };
  }

  /** For a stream, which may outlive the token that opened it. */
  async recheck(presented: Presented): Promise<void> {
    const row = await this.find(this.ca.vault.digestSecret(bearerToken(presented)));
    if (!row) throw wrongToken();
    this.checkActive(row);
  }

  private async find(digest: Buffer): Promise<TokenRow | undefined> {
    const row = await findTokenByDigest(this.ca.database, digest);
    // After a rotation every token would look wrong.
    if (!row) await requireCurrentKey(this.ca.database, this.ca.vault);
    return row?.configured && !this.configured.has(row.name) ? undefined : row;
  }

  private checkActive(row: TokenRow): void {
    const state = tokenState(row, this.ca.clock.now());
    if (state === 'active') return;
    const role = isFrontEndRole(row.role) ? row.role : 'admin';
    throw new PkilabError('unauthenticated', `Token "${row.name}" is ${state}.`, {
      hint: `Use another, or start the server with a new PKILAB_${role.toUpperCase()}_TOKEN.`,
    });
  }
}
