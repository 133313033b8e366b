// What counts as wrongful issuance. OpenSSL, through node:crypto, reads each certificate.
import { X509Certificate } from 'node:crypto';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readBasicConstraints, readKeyUsage } from '../../lib/pkix/extensions.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import type { Cast } from './cast.js';
import type { Entitlement } from './target.js';

const OCSP_SIGNING = '1.3.6.1.5.5.7.3.9';
const ANY_USAGE = '2.5.29.37.0';

export class Oracle {
  private readonly ca: X509Certificate;
  /** The serials of all certificates that have been judged. */
  private readonly seen: Set<string>;

  constructor(private readonly cast: Cast) {
    this.ca = new X509Certificate(cast.ca.der);
    this.seen = new Set([cast.holder, cast.bystander, cast.revoked].map(({ serial }) => serial));
  }

  /** Throws unless the certificate is sound, and was earned. */
  judge(der: Buffer, entitlement: Entitlement | undefined) {
    const { serial, subject, extensions, publicKey } = parseCertificate(der);
    this.seen.add(formatSerial(serial));
    function demand(holds: unknown, otherwise: string): asserts holds {
      if (!holds) throw new Error(`Wrongful issuance: ${otherwise}.`);
    }
    demand(entitlement, 'the sender had no valid secret or signer');

    // Node 20 cannot decode an ML-DSA key, and so takes no CA for the issuer of its certificate.
    const isOpaque = publicKey.kind.outsideNode !== undefined;
    const certificate = readWithOpenssl(der, isOpaque);
    demand(certificate, 'OpenSSL cannot read the certificate');
    const signsForCa = readKeyUsage(extensions)?.some((use) => /keyCertSign|crlSign/i.test(use));
    demand(!readBasicConstraints(extensions).isCa && !signsForCa, "it has a CA's rights");
    const usages = certificate.keyUsage ?? [];
    demand(!usages.includes(OCSP_SIGNING) && !usages.includes(ANY_USAGE), 'it may sign for OCSP');
    demand(
      isOpaque || certificate.checkIssued(this.ca),
      'OpenSSL finds its issuer or an extension invalid',
    );
    demand(certificate.verify(this.ca.publicKey), 'the CA did not sign it');

    const isProved = isOpaque
      ? publicKey.spki.equals(entitlement.key.spki)
      : PublicKey.of(certificate.publicKey).keyObject.equals(entitlement.key.keyObject);
    demand(isProved, 'the sender did not prove that it holds the key');
    demand(entitlement.subject?.equals(subject) ?? true, 'the sender had no right to the subject');
  }

  /** What is wrong in the store: a certificate that no reply carried, or a changed status. */
  async audit() {
    const { api, authority, bystander, revoked } = this.cast;
    const problems: string[] = [];
    let pageToken: string | undefined;
    do {
      const page = await api.searchCertificates({ authority, pageToken, pageSize: 500 });
      for (const { kind, serial, status } of page.certificates) {
        if (kind !== 'endEntity') continue;
        if (!this.seen.has(serial)) problems.push(`No reply carried certificate ${serial}.`);
        if (serial === bystander.serial && status !== 'valid') {
          problems.push("The bystander's certificate was revoked.");
        }
        if (serial === revoked.serial && status !== 'revoked') {
          problems.push('A revocation was undone.');
        }
      }
      pageToken = page.nextPageToken;
    } while (pageToken);
    return problems;
  }
}

function readWithOpenssl(der: Buffer, isOpaque: boolean) {
  try {
    const certificate = new X509Certificate(der);
    // The key is decoded only when it is asked for.
    return (isOpaque || certificate.publicKey) && certificate;
  } catch {
    return undefined;
  }
}
