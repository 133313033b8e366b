import { MINUTE } from '../../../lib/base/duration.js';
import { explain, toPkilabError } from '../../../lib/base/errors.js';
import type { OcspContext } from '../context.js';
import type { Directory, Issuer } from '../directory.js';
import { Delegate } from './delegate.js';
import { localSigner, signerInCa, type ResponseSigner } from './response-signer.js';

/** An authority that seemed expired may not be, once a wrong clock is put right. */
const ASK_AGAIN_AFTER = MINUTE;

/** Chooses who signs for each authority, and keeps delegated signers in good standing. */
export class Signers {
  private readonly delegates = new Map<number, Delegate>();
  /** These two are keyed by objects that last for one version of the catalog. */
  private readonly chosen = new WeakMap<Issuer, ResponseSigner>();
  /** When an authority refused to certify a responder, being revoked or expired. It signs itself. */
  private readonly refusedAt = new WeakMap<Issuer, number>();
  private lastComplaint: string | undefined;

  constructor(private readonly context: OcspContext) {}

  /** Undefined if a delegated signer has to be obtained first. */
  ready(directory: Directory, issuer: Issuer, now: Date): ResponseSigner | undefined {
    const isDelegated = delegates(issuer);
    const key = isDelegated ? this.delegateOf(issuer).usable(directory, now) : undefined;
    if (isDelegated && !key && !this.hasRefused(issuer)) return undefined;

    const last = this.chosen.get(issuer);
    if (last && (!isDelegated || last.certificate === (key ?? issuer.authority).certificate)) {
      return last;
    }
    const signer = key
      ? localSigner(issuer.authority, key)
      : signerInCa(this.context.ca, directory.catalog, issuer);
    this.chosen.set(issuer, signer);
    return signer;
  }

  async obtain(directory: Directory, issuer: Issuer): Promise<ResponseSigner> {
    const { authority } = issuer;
    try {
      return localSigner(authority, await this.delegateOf(issuer).renew(authority));
    } catch (thrown) {
      if (toPkilabError(thrown).code !== 'authorityUnusable') throw thrown;
      this.refusedAt.set(issuer, this.context.clock.now().getTime());
      return signerInCa(this.context.ca, directory.catalog, issuer);
    }
  }

  /** Obtains signers ahead of need, so that they are there when the CA service is not. */
  async keepUp(): Promise<void> {
    const { lookups, clock } = this.context;
    try {
      const directory = await lookups.directory();
      const delegating = directory.issuers.filter(delegates);
      for (const id of this.delegates.keys()) {
        if (!delegating.some(({ authority }) => authority.id === id)) this.delegates.delete(id);
      }
      // One authority's token may be away while the others can sign.
      const failures: unknown[] = [];
      for (const issuer of delegating.filter((each) => !this.hasRefused(each))) {
        const isDue = this.delegateOf(issuer).isDue(directory, issuer.authority, clock.now());
        if (isDue) await this.obtain(directory, issuer).catch((error) => failures.push(error));
      }
      if (failures.length === 0) this.lastComplaint = undefined;
      else
        this.complain(
          failures.find((error) => toPkilabError(error).kind !== 'unavailable') ?? failures[0],
        );
    } catch (thrown) {
      this.complain(thrown);
    }
  }

  /** The CA service is needed only if some authority has no delegated signer here. */
  async checkReady(directory: Directory): Promise<void> {
    const now = this.context.clock.now();
    const signsAlone = (issuer: Issuer) =>
      delegates(issuer) && this.delegateOf(issuer).usable(directory, now) !== undefined;
    if (!directory.issuers.every(signsAlone)) await this.context.ca.checkOcspSigning({});
  }

  private hasRefused(issuer: Issuer): boolean {
    const at = this.refusedAt.get(issuer);
    return at !== undefined && Math.abs(this.context.clock.now().getTime() - at) < ASK_AGAIN_AFTER;
  }

  private delegateOf({ authority }: Issuer): Delegate {
    let delegate = this.delegates.get(authority.id);
    if (!delegate) this.delegates.set(authority.id, (delegate = new Delegate(this.context)));
    return delegate;
  }

  /** An outage is logged by what watches the database and the CA. */
  private complain(thrown: unknown): void {
    const error = toPkilabError(thrown);
    if (error.kind === 'unavailable' || error.message === this.lastComplaint) return;
    this.lastComplaint = error.message;
    this.context.log.error(`A delegated OCSP signer could not be renewed: ${explain(error)}`);
  }
}

function delegates({ authority, imported }: Issuer): boolean {
  return authority.settings.ocsp.signer === 'delegated' && !imported;
}
