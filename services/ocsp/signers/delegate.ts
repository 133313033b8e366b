import { isFutureDated } from '../../../lib/base/clock-skew.js';
import { MINUTE } from '../../../lib/base/duration.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { OcspContext } from '../context.js';
import type { Directory } from '../directory.js';
import { newResponderKey, type CertifiedKey } from './response-signer.js';

/** If the CA's clock stays ahead of ours, a new certificate is asked for no more often than this. */
const FUTURE_DATED_RETRY = MINUTE;

interface DelegatedKey extends CertifiedKey {
  /** In hex. */
  serial: string;
  /** The setting that it was certified under. */
  lifetime: string;
  obtainedAt: number;
}

/**
 * This process's own responder key for one authority. The key is made here and stays in memory, so
 * the CA service is needed only to certify it.
 */
export class Delegate {
  private current: DelegatedKey | undefined;
  /** Kept through failed attempts, so that an outage does not cost a new key every second. */
  private nextKey: Signer | undefined;
  private renewal: Promise<CertifiedKey> | undefined;

  constructor(private readonly context: OcspContext) {}

  usable({ revokedAgents }: Directory, now: Date): CertifiedKey | undefined {
    const { current } = this;
    if (!current || revokedAgents.has(current.serial)) return undefined;
    const { notBefore, notAfter } = current.certificate;
    const isJustObtained = Math.abs(now.getTime() - current.obtainedAt) < FUTURE_DATED_RETRY;
    if (isFutureDated(notBefore, now) && !isJustObtained) return undefined;
    return now < notAfter ? current : undefined;
  }

  /** A certificate is replaced half-way through its life, so it outlasts a long outage of the CA. */
  isDue(directory: Directory, authority: CertifiedAuthority, now: Date): boolean {
    const { current } = this;
    if (!current || !this.usable(directory, now)) return true;
    if (current.lifetime !== authority.settings.ocsp.signerLifetime) return true;
    const endsWithIssuer = current.certificate.notAfter >= authority.certificate.notAfter;
    const halfWay = (current.obtainedAt + current.certificate.notAfter.getTime()) / 2;
    return !endsWithIssuer && now.getTime() >= halfWay;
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
    this.current = {
      key,
      certificate,
      serial: formatSerial(certificate.serial),
      lifetime: authority.settings.ocsp.signerLifetime,
      obtainedAt: clock.now().getTime(),
    };
    return this.current;
  }
}
