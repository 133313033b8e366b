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
import type { Directory, Issuer } from '../directory.js';
import { localSigner, newResponderKey, type ResponseSigner } from './response-signer.js';

const UNTRUSTED_NAME = 'CN=Untrusted OCSP responder,O=pkilab fault';

/** Signers that a client must reject, each for one reason only. */
export class FaultySigners {
  private readonly keys = new Map<string, Promise<Signer>>();
  /**
   * Kept for one version of the catalog, since the CA stores each certificate that it signs. They go
   * by the authority's id, since a throwaway CA is read anew for each request.
   */
  private kept = { version: 0, signers: new Map<string, ResponseSigner>() };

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
  expired(directory: Directory, issuer: Issuer, fault: FaultView): Promise<ResponseSigner> {
    // One that was certified while the clock was ahead may not have expired yet.
    const hasExpired = ({ notAfter }: Validity) => notAfter < this.context.clock.now();
    return this.certified(directory, issuer, fault, hasExpired);
  }

  /** Certified by the authority and valid now, but not for OCSPSigning. */
  withoutPurpose(directory: Directory, issuer: Issuer, fault: FaultView): Promise<ResponseSigner> {
    const isValid = (validity: Validity) =>
      isSafelyValid(validity, issuer.authority.certificate, this.context.clock.now());
    return this.certified(directory, issuer, fault, isValid);
  }

  /** The CA chooses the certificate's flaw by the fault's kind. */
  private async certified(
    { catalog: { version } }: Directory,
    issuer: Issuer,
    fault: FaultView,
    isStillFit: (validity: Validity) => boolean,
  ): Promise<ResponseSigner> {
    const { authority } = issuer;
    if (this.kept.version !== version) this.kept = { version, signers: new Map() };
    const { signers } = this.kept;
    const name = `${fault.kind} ${authority.id}`;
    const known = signers.get(name);
    if (known && isStillFit(known.certificate)) return known;

    const key = await this.keyFor(issuer);
    const { certificate } = await this.context.ca.certifyResponder({
      authority: authority.name,
      publicKey: key.publicKey.spki,
      faultId: fault.id,
    });
    const signer = localSigner(authority, { key, certificate: parseCertificate(certificate) });
    signers.set(name, signer);
    return signer;
  }

  private keyFor({ authority }: Issuer): Promise<Signer> {
    const { label } = authority.certificate.publicKey;
    const key = this.keys.get(label) ?? newResponderKey(authority);
    this.keys.set(label, key);
    return key;
  }
}

/** With time to spare, or a client whose clock runs ahead would refuse it for its dates instead. */
function isSafelyValid({ notBefore, notAfter }: Validity, ca: Validity, now: Date): boolean {
  // A new one would last no longer than one that ends with its CA.
  return notBefore <= now && (addTime(now, HOUR) < notAfter || notAfter >= ca.notAfter);
}
