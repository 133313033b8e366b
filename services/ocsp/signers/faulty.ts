import { addTime } from '../../../lib/base/clock.js';
import { DAY, HOUR } from '../../../lib/base/duration.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { parseCertificate, signCertificate } from '../../../lib/pkix/certificate.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { responderExtensions } from '../../../lib/pkix/ocsp/responder-certificate.js';
import { randomSerial } from '../../../lib/pkix/serials.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import type { Validity } from '../../../lib/pkix/validity.js';
import type { OcspContext } from '../context.js';
import type { Issuer } from '../directory.js';
import { localSigner, newResponderKey, type ResponseSigner } from './response-signer.js';

const UNTRUSTED_NAME = 'CN=Untrusted OCSP responder,O=pkilab fault';

/** Signers that a client must reject, each for one reason only. */
export class FaultySigners {
  private readonly keys = new Map<string, Promise<Signer>>();
  /** These two are kept, since the CA stores each certificate that it signs. */
  private readonly expiredSigners = new WeakMap<Issuer, ResponseSigner>();
  private readonly purposelessSigners = new WeakMap<Issuer, ResponseSigner>();

  constructor(private readonly context: OcspContext) {}

  /** A proper responder certificate, but one that signed itself. */
  async untrusted(issuer: Issuer): Promise<ResponseSigner> {
    const key = await this.keyFor(issuer);
    const now = this.context.clock.now();
    const name = parseNameText(UNTRUSTED_NAME);
    const content = {
      serial: randomSerial(),
      issuer: name,
      subject: name,
      notBefore: addTime(now, -DAY),
      notAfter: addTime(now, DAY),
      publicKey: key.publicKey,
      extensions: responderExtensions(),
    };
    const certificate = parseCertificate(await signCertificate(content, key, 'sha256'));
    return localSigner(issuer.authority, { key, certificate });
  }

  /** Certified by the authority, for a day that has passed. */
  async expired(issuer: Issuer, fault: FaultView): Promise<ResponseSigner> {
    const known = this.expiredSigners.get(issuer);
    // One that was certified while the clock was ahead may not have expired yet.
    if (known && known.certificate.notAfter < this.context.clock.now()) return known;
    const signer = await this.certified(issuer, fault);
    this.expiredSigners.set(issuer, signer);
    return signer;
  }

  /** Certified by the authority and valid now, but not for OCSPSigning. */
  async withoutPurpose(issuer: Issuer, fault: FaultView): Promise<ResponseSigner> {
    const known = this.purposelessSigners.get(issuer);
    if (known && isSafelyValid(known.certificate, this.context.clock.now())) return known;
    const signer = await this.certified(issuer, fault);
    this.purposelessSigners.set(issuer, signer);
    return signer;
  }

  /** The CA chooses the certificate's flaw by the fault's kind. */
  private async certified(issuer: Issuer, fault: FaultView): Promise<ResponseSigner> {
    const { authority } = issuer;
    const key = await this.keyFor(issuer);
    const { certificate } = await this.context.ca.certifyResponder({
      authority: authority.name,
      publicKey: key.publicKey.spki,
      faultId: fault.id,
    });
    return localSigner(authority, { key, certificate: parseCertificate(certificate) });
  }

  private keyFor({ authority }: Issuer): Promise<Signer> {
    const { label } = authority.certificate.publicKey;
    const key = this.keys.get(label) ?? newResponderKey(authority);
    this.keys.set(label, key);
    return key;
  }
}

/** With time to spare, or a client whose clock runs ahead would refuse it for its dates instead. */
function isSafelyValid({ notBefore, notAfter }: Validity, now: Date): boolean {
  return notBefore <= now && addTime(now, HOUR) < notAfter;
}
