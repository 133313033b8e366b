import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { OcspContext } from '../context.js';
import type { Directory } from '../directory.js';
import { newResponderKey, type CertifiedKey } from './response-signer.js';

interface Term extends CertifiedKey {
  /** In hex. */
  serial: string;
  /** The setting that it was certified under. */
  lifetime: string;
  halfWay: number;
}

/**
 * This process's own responder key for one authority. The key is made here and stays in memory, so
 * the CA service is needed only to certify it.
 */
export class Delegate {
  private term: Term | undefined;
  /** Kept through failed attempts, so that an outage does not cost a new key every second. */
  private nextKey: Signer | undefined;
  private renewal: Promise<CertifiedKey> | undefined;

  constructor(private readonly context: OcspContext) {}

  usable({ revokedAgents }: Directory, now: Date): CertifiedKey | undefined {
    const { term } = this;
    if (!term || revokedAgents.has(term.serial)) return undefined;
    return now.getTime() < term.certificate.notAfter.getTime() ? term : undefined;
  }

  /** Half-way, which leaves the other half for the CA service to be away in. */
  isDue(directory: Directory, authority: CertifiedAuthority, now: Date): boolean {
    const { term } = this;
    if (!term || !this.usable(directory, now)) return true;
    if (term.lifetime !== authority.settings.ocsp.signerLifetime) return true;
    const endsWithIssuer = term.certificate.notAfter >= authority.certificate.notAfter;
    return !endsWithIssuer && now.getTime() >= term.halfWay;
  }

  renew(authority: CertifiedAuthority): Promise<CertifiedKey> {
    return (this.renewal ??= this.certify(authority).finally(() => (this.renewal = undefined)));
  }

  private async certify(authority: CertifiedAuthority): Promise<CertifiedKey> {
    const { ca, clock } = this.context;
    const key = (this.nextKey ??= await newResponderKey(authority));
    const reply = await ca.certifyResponder({
      authority: authority.name,
      publicKey: key.publicKey.spki,
    });
    const certificate = parseCertificate(reply.certificate);
    this.nextKey = undefined;
    this.term = {
      key,
      certificate,
      serial: formatSerial(certificate.serial),
      lifetime: authority.settings.ocsp.signerLifetime,
      halfWay: (clock.now().getTime() + certificate.notAfter.getTime()) / 2,
    };
    return this.term;
  }
}
