import { PkilabError } from '../../lib/base/errors.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { findCrlEntry, parseCrl, type Crl } from '../../lib/pkix/crl/reader.js';
import { SRX_CRL_LIMIT } from '../../lib/pkix/crl/size.js';
import { formatName } from '../../lib/pkix/names.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import type { DeviceContext } from '../context.js';
import { checkPeriod } from '../time.js';
import { allows } from '../trust.js';
import { revokedError, type Question } from './question.js';

/** One device's CRLs, each kept until its nextUpdate or the refresh interval. */
export class CrlCache {
  private readonly kept = new Map<Certificate, { crl: Crl; until: number }>();

  constructor(private readonly device: DeviceContext) {}

  /** Throws if the CRL lists the certificate, or if no valid CRL can be fetched. */
  async check(url: string, { certificate, issuer }: Question): Promise<void> {
    const kept = this.kept.get(issuer);
    const isFresh = kept && this.device.now().getTime() < kept.until;
    const crl = isFresh ? kept.crl : await this.download(url, issuer);
    const entry = findCrlEntry(crl, certificate.serial);
    if (entry) throw revokedError('The CRL', certificate, entry);
  }

  private async download(url: string, issuer: Certificate): Promise<Crl> {
    const { device } = this;
    const crl = parseCrl(await device.fetch({ url, limit: SRX_CRL_LIMIT }));
    if (!crl.issuer.equals(issuer.subject)) {
      throw new PkilabError('wrongAuthority', `The CRL is that of "${formatName(crl.issuer)}".`);
    }
    if (!allows(issuer, 'cRLSign')) {
      throw new PkilabError('signerUntrusted', "The CRL's issuer lacks the cRLSign usage.");
    }
    if (!isSignedBy(crl, issuer.publicKey)) {
      throw new PkilabError('badSignature', "The CRL's signature does not match the CA's key.");
    }
    if (crl.baseNumber !== undefined) {
      throw new PkilabError('unsupportedMessage', 'The CRL is a delta, and a full one is needed.');
    }
    checkPeriod('The CRL', crl.thisUpdate, crl.nextUpdate, device.now());

    const refreshAt = device.now().getTime() + (device.settings.crlRefresh ?? Infinity);
    this.kept.set(issuer, { crl, until: Math.min(crl.nextUpdate?.getTime() ?? 0, refreshAt) });
    return crl;
  }
}
