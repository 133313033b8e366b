import { coalesce } from '../../../lib/base/coalesce.js';
import { PkilabError, toPkilabError } from '../../../lib/base/errors.js';
import { parseCrl } from '../../../lib/pkix/crl/reader.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import {
  findCrlState,
  isCrlCurrent,
  readCrl,
  type CrlKind,
  type CrlState,
  type NewCrl,
} from '../../../lib/store/crls.js';
import type { OcspContext } from '../context.js';

/** One authority's CRL of one kind. Its bytes are read once, and its state for every download. */
export class StoredCrl {
  private kept: NewCrl | undefined;
  private readonly readState: () => Promise<CrlState | undefined>;
  private readonly readBytes: () => Promise<NewCrl>;

  constructor(
    private readonly context: OcspContext,
    authorityId: number,
    private readonly kind: CrlKind,
  ) {
    const { database } = context;
    this.readState = coalesce(() => findCrlState(database, authorityId, kind));
    this.readBytes = coalesce(async () => (this.kept = await readCrl(database, authorityId, kind)));
  }

  /** A CRL that shows every revocation committed before the call. */
  async current(authority: CertifiedAuthority): Promise<NewCrl> {
    let state = await this.readState();
    if (!state || !isCrlCurrent(state, authority, this.context.clock.now())) {
      const der = await this.reissue(authority, state);
      state = await this.readState();
      if (der && state && parseCrl(der).number === BigInt(state.number))
        this.kept = { ...state, der };
    }
    const { kept } = this;
    return kept && state?.digest.equals(kept.digest) ? kept : this.readBytes();
  }

  /** While the CA service is away, a CRL that is merely due for reissue is still true. */
  private async reissue(
    { name }: CertifiedAuthority,
    state: CrlState | undefined,
  ): Promise<Buffer | undefined> {
    const { ca, clock } = this.context;
    try {
      return (await ca.refreshCrl({ authority: name, delta: this.kind === 'delta' })).crl;
    } catch (thrown) {
      const error = toPkilabError(thrown);
      if (error.kind !== 'unavailable') throw error;
      if (state && !state.isBehind && clock.now() < state.nextUpdate) return undefined;
      const message = `The CRL of "${name}" is out of date and cannot be reissued. ${error.message}`;
      throw new PkilabError('unavailable', message, { hint: error.hint, cause: error });
    }
  }
}
