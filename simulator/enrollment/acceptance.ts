// What a device demands of a certificate before it installs it.
import { PkilabError } from '../../lib/base/errors.js';
import { formatAltName, readAltNames } from '../../lib/pkix/alt-names.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { digestOf, fingerprint } from '../../lib/pkix/digests.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { formatName } from '../../lib/pkix/names.js';
import type { DeviceContext } from '../context.js';
import type { Names } from '../settings.js';
import { checkPeriod } from '../time.js';
import { allows } from '../trust.js';
import type { EnrollmentRequest } from './client.js';

const FINGERPRINT_DIGESTS = ['md5', 'sha1', 'sha256'] as const;

export const UNKNOWN_CA_HINT =
  'Load that CA with --ca-file, as an operator would after a rollover, or use --learn-ca.';

/** Finds the certificate with the device's key among those in a reply. */
export function ownCertificate(
  certificates: readonly Certificate[],
  enrollment: EnrollmentRequest,
): Certificate {
  const key = PublicKey.of(enrollment.privateKey);
  const own = certificates.find(({ publicKey }) => publicKey.equals(key));
  if (own) return own;
  throw new PkilabError('badCertificateId', "The reply has no certificate for the device's key.");
}

export function checkCertificate(
  device: DeviceContext,
  certificate: Certificate,
  enrollment: EnrollmentRequest,
): void {
  const chain = device.trust.chainOf(certificate);
  if (chain.length === 0) {
    throw new PkilabError(
      'signerUntrusted',
      `The certificate is signed by a key of "${formatName(certificate.issuer)}" that the device does not trust.`,
      { hint: UNKNOWN_CA_HINT },
    );
  }
  if (enrollment.current?.certificate.der.equals(certificate.der)) {
    throw new PkilabError('conflict', 'The CA returned the certificate that was to be renewed.');
  }
  if (enrollment.current || !device.settings.acceptNames) checkNames(certificate, enrollment);

  checkPeriod('The certificate', certificate.notBefore, certificate.notAfter, device.now());
  for (const { subject, notBefore, notAfter } of chain) {
    checkPeriod(`The CA "${formatName(subject)}"`, notBefore, notAfter, device.now());
  }
  if (!allows(certificate, 'digitalSignature', 'nonRepudiation')) {
    throw new PkilabError('keyNotAllowed', "The certificate's key usage does not allow signing.", {
      hint: 'IKE needs digitalSignature or nonRepudiation.',
    });
  }
}

/** `chain` is a CA and those above it. Any of them may be the one that the operator knows. */
export function checkFingerprint(
  chain: readonly Certificate[],
  expected: string | undefined,
): void {
  const [ca] = chain;
  const matches = ({ der }: Certificate) =>
    FINGERPRINT_DIGESTS.some((digest) => digestOf(digest, der).toString('hex') === expected);
  if (!ca || expected === undefined || chain.some(matches)) return;
  throw new PkilabError(
    'signerUntrusted',
    `The CA "${formatName(ca.subject)}" has another fingerprint: SHA-1 ${fingerprint('sha1', ca.der)}.`,
    { hint: 'Check --url and --ca-fingerprint.' },
  );
}

/** Compares byte for byte, since the order and string types of a name matter to IKE identities. */
function checkNames(got: Names, enrollment: EnrollmentRequest): void {
  const changed = (what: string, asked: string, given: string) => {
    const change = asked === given ? `the encoding of ${asked}` : `${asked} to ${given}`;
    return new PkilabError('nameChanged', `The CA changed the ${what}: ${change}.`, {
      hint: enrollment.current
        ? 'A renewal must return the same subject and SAN.'
        : 'If this CA rewrites names by design, use --accept-names.',
    });
  };
  if (!got.subject.equals(enrollment.subject)) {
    throw changed('subject', `"${formatName(enrollment.subject)}"`, `"${formatName(got.subject)}"`);
  }
  if (got.altNames?.toString('hex') !== enrollment.altNames?.toString('hex')) {
    throw changed('SAN', describeAltNames(enrollment), describeAltNames(got));
  }
}

function describeAltNames({ altNames }: Names): string {
  return readAltNames(altNames).map(formatAltName).join(', ') || 'none';
}
