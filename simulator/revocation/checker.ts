import type { Certificate } from '../../lib/pkix/certificate.js';
import { ExtensionOid, findExtension } from '../../lib/pkix/extensions.js';
import type { DeviceContext } from '../context.js';
import type { RevocationSource } from '../events.js';
import { CrlCache } from './crl.js';
import { crlUrlsOf, ocspUrlsOf } from './locations.js';
import { askResponder } from './ocsp.js';
import { firstToAnswer, type Question } from './question.js';

type Attempt = () => Promise<RevocationSource>;
type Places = Record<RevocationSource, readonly string[]>;

/** Checks revocation at the same URLs as an SRX, and in the same order. */
export class RevocationChecker {
  private readonly crls: CrlCache;

  constructor(private readonly device: DeviceContext) {
    this.crls = new CrlCache(device);
  }

  /** Throws unless the device's certificate and the intermediates above it are good. */
  async check(certificate: Certificate): Promise<void> {
    const { device } = this;
    const { revocation, ocspUrls, crlUrl } = device.settings;
    const [issuer, ...higher] = device.trust.chainOf(certificate);
    if (revocation === 'none' || !issuer) return;

    const own = placesOf(certificate);
    const places = {
      ocsp: [...ocspUrls, ...own.ocsp],
      crl: crlUrl ? [...own.crl, crlUrl] : own.crl,
    };
    const attempts = this.attemptsAt(places, { certificate, issuer, higher });
    if (attempts.length === 0 && revocation === 'auto') return;
    const source = await device.persist(() => firstToAnswer(attempts));
    await this.checkIntermediates(issuer, higher);
    device.tell({ type: 'checked', source });
  }

  private async checkIntermediates(certificate: Certificate, above: Certificate[]): Promise<void> {
    const [issuer, ...higher] = above;
    if (!issuer) return;
    const attempts = this.attemptsAt(placesOf(certificate), { certificate, issuer, higher });
    if (attempts.length > 0) await this.device.persist(() => firstToAnswer(attempts));
    await this.checkIntermediates(issuer, higher);
  }

  private attemptsAt({ ocsp, crl }: Places, question: Question): Attempt[] {
    const { revocation, fallbackCrl } = this.device.settings;
    const byOcsp = ocsp.map((url) => () => this.byOcsp(url, question));
    const byCrl = crl.map((url) => () => this.byCrl(url, question));
    if (revocation === 'crl' || (revocation === 'auto' && ocsp.length === 0)) return byCrl;
    return fallbackCrl ? [...byOcsp, ...byCrl] : byOcsp;
  }

  private async byOcsp(url: string, question: Question): Promise<RevocationSource> {
    const responder = await askResponder(this.device, url, question);
    if (responder && this.device.settings.responderCheck) await this.checkResponder(url, responder);
    return 'ocsp';
  }

  private async byCrl(url: string, question: Question): Promise<RevocationSource> {
    await this.crls.check(url, question);
    return 'crl';
  }

  /** Checks a responder by CRL if possible, since its own answer about itself proves little. */
  private async checkResponder(url: string, responder: Question): Promise<void> {
    if (findExtension(responder.certificate.extensions, ExtensionOid.ocspNoCheck)) return;
    const [crlUrl] = crlUrlsOf(responder.certificate);
    if (crlUrl) await this.crls.check(crlUrl, responder);
    else await askResponder(this.device, url, responder);
  }
}

function placesOf(certificate: Certificate): Places {
  return { ocsp: ocspUrlsOf(certificate), crl: crlUrlsOf(certificate) };
}
