// Works out from the files which CA is meant, and which key signs its answers.
import type { KeyObject } from 'node:crypto';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import { EXTENDED_KEY_USAGES, readExtendedKeyUsage } from '../../../../lib/pkix/extensions.js';
import type { KeyMaterial } from '../../../../lib/pkix/key-files/read.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { PkilabError } from '../../../../lib/runtime/errors.js';
import { isCa, isIssuerOf, latestOf } from '../../authorities/adopt.js';
import { onlyKey } from '../../authorities/key-files.js';
import { checkKeyAllowed } from '../../issuance/policy-keys.js';

export interface Identity {
  /** The CA's. */
  certificate: Certificate;
  /** The same, or that of a responder which the CA has certified. */
  signerCertificate: Certificate;
  privateKey: KeyObject;
}

const WHAT_TO_GIVE =
  "Give the CA's certificate with its key, or with a responder's certificate and key.";

/** What the files leave out is taken from the import before. */
export function identify(given: KeyMaterial, before: Identity | undefined): Identity {
  const privateKey = onlyKey(given.privateKeys) ?? before?.privateKey;
  if (!privateKey) throw refusal('The files hold no private key to sign answers with.');
  const publicKey = PublicKey.of(privateKey);
  checkKeyAllowed(publicKey);

  const known = before ? [before.certificate, before.signerCertificate] : [];
  const choose = (fits: (each: Certificate) => boolean) =>
    latestOf(given.certificates.filter(fits)) ?? known.find(fits);
  const signerCertificate = choose((each) => each.publicKey.equals(publicKey));
  if (!signerCertificate) throw refusal('No certificate in the files matches the private key.');

  const certificate = isCa(signerCertificate)
    ? signerCertificate
    : choose((each) => isCa(each) && isIssuerOf(signerCertificate, each));
  if (certificate !== signerCertificate) checkIsResponder(signerCertificate);
  if (!certificate) {
    const issuer = formatName(signerCertificate.issuer);
    throw refusal(`The files lack the certificate of "${issuer}", which certified the responder.`);
  }

  const identity = { certificate, signerCertificate, privateKey };
  if (given.privateKeys.length === 0) checkFilesAreUsed(given.certificates, identity);
  return identity;
}

function checkIsResponder({ subject, extensions }: Certificate): void {
  if (readExtendedKeyUsage(extensions)?.includes(EXTENDED_KEY_USAGES.ocspSigning)) return;
  throw new PkilabError(
    'invalidArgument',
    `"${formatName(subject)}" is neither a CA nor certified for OCSP signing.`,
    { hint: 'Clients accept a responder only with the extended key usage OCSPSigning.' },
  );
}

/** Certificates that come without a key can only be renewals of those in use. */
function checkFilesAreUsed(given: readonly Certificate[], identity: Identity): void {
  const used = [identity.certificate, identity.signerCertificate];
  if (given.length === 0 || given.some((each) => used.includes(each))) return;
  throw refusal('No certificate in the files is for the CA or the key that were imported before.');
}

function refusal(message: string): PkilabError {
  return new PkilabError('invalidArgument', message, { hint: WHAT_TO_GIVE });
}
