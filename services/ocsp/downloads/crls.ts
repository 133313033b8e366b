import { coalesce } from '../../../lib/base/coalesce.js';
import { PkilabError, toPkilabError } from '../../../lib/base/errors.js';
import { parseCrl } from '../../../lib/pkix/crl/reader.js';
import type { CrlKind, CrlScope } from '../../../lib/store/crl-scope.js';
import {
  findCrlState,
  isCrlAccurate,
  isCrlCurrent,
  readCrl,
  type CrlState,
  type NewCrl,
} from '../../../lib/store/crls.js';
import type { OcspContext } from '../context.js';

type StateReader = () => Promise<CrlState | undefined>;

/** One authority's CRL of one kind. Its bytes are read once, and its state for every download. */
export class StoredCrl {
  private kept: NewCrl | undefined;
  /** Downloads share a query only if they agree on which authorities have the name. */
  private readonly stateReaders = new WeakMap<CrlScope, StateReader>();
  private readonly readBytes: () => Promise<NewCrl>;

  constructor(
    private readonly context: OcspContext,
    authorityId: number,
    private readonly kind: CrlKind,
  ) {
    const { database } = context;
    this.readBytes = coalesce(async () => (this.kept = await readCrl(database, authorityId, kind)));
  }

  /** A CRL that shows every revocation committed before the call. */
  async current(scope: CrlScope): Promise<NewCrl> {
    let state = await this.readState(scope);
    if (!state || !isCrlCurrent(state, scope, this.context.clock.now())) {
      const der = await this.reissue(scope, state);
      state = await this.readState(scope);
      if (der && state && parseCrl(der).number === BigInt(state.number))
        this.kept = { ...state, der };
    }
    const { kept } = this;
    return kept && state?.digest.equals(kept.digest) ? kept : this.readBytes();
  }

  private readState(scope: CrlScope): Promise<CrlState | undefined> {
    const read =
      this.stateReaders.get(scope) ??
      coalesce(() => findCrlState(this.context.database, scope, this.kind));
    this.stateReaders.set(scope, read);
    return read();
  }

  /** While the CA service is away, a CRL that is merely due for reissue is still served. */
  private async reissue(scope: CrlScope, state: CrlState | undefined): Promise<Buffer | undefined> {
    const { ca, clock } = this.context;
    const { name } = scope.issuer;
    try {
      return (await ca.refreshCrl({ authority: name, delta: this.kind === 'delta' })).crl;
    } catch (thrown) {
      const error = toPkilabError(thrown);
      if (error.kind !== 'unavailable') throw error;
      if (state && isCrlAccurate(state, scope, clock.now())) return undefined;
      const message = `The CRL of "${name}" is out of date and cannot be reissued. ${error.message}`;
      throw new PkilabError('unavailable', message, { hint: error.hint, cause: error });
    }
  }
}
