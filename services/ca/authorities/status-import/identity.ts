// Works out from the files which CA is meant, and which key signs its answers.
import { PkilabError } from '../../../../lib/base/errors.js';
import { isCa, isIssuerOf, type Certificate } from '../../../../lib/pkix/certificate.js';
import { EXTENDED_KEY_USAGES, readExtendedKeyUsage } from '../../../../lib/pkix/extensions.js';
import type { KeyMaterial } from '../../../../lib/pkix/key-files/read.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { checkKeyAllowed } from '../../issuance/policy-keys.js';
import type { KeyStore, StoredKey } from '../../keys/key-store.js';
import { latestOf } from '../adopt.js';
import { chooseKey } from '../key-files.js';

export interface Identity {
  /** The CA's. */
  certificate: Certificate;
  /** The same, or that of a responder which the CA has certified. */
  signerCertificate: Certificate;
  key: StoredKey;
}

const WHAT_TO_GIVE =
  "Give the CA's certificate with its key, or with a responder's certificate and key.";

/** What the files leave out is taken from the import before. */
export async function identify(
  keys: KeyStore,
  given: KeyMaterial,
  before: Identity | undefined,
  pair: number | undefined,
): Promise<Identity> {
  const privateKey = chooseKey(given, pair);
  const key = privateKey ? await keys.import(privateKey) : before?.key;
  if (!key) throw refusal('The files hold no private key to sign answers with.');
  const { publicKey } = key;
  checkKeyAllowed(publicKey);
  if (publicKey.pssLimits) {
    throw new PkilabError(
      'keyNotAllowed',
      'The key is RSA-PSS, and is bound to one way of signing.',
      {
        hint: 'Have the CA certify a responder with another kind of key, and give that.',
      },
    );
  }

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

  const identity = { certificate, signerCertificate, key };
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
