// Which ciphers and digests an authority offers, warns of and refuses.
import { PkilabError } from '../../lib/base/errors.js';
import type { ScepAuthority } from '../../lib/contract/scep.js';
import { CIPHERS, type Cipher } from '../../lib/pkix/cms/ciphers.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';

type Setting = ScepAuthority['algorithms'];

/** strongSwan 5.9.8 misreads the list, and refuses AES unless SHA-384 is in it too. */
const MODERN_CAPABILITIES = [
  'AES',
  'GetNextCACert',
  'POSTPKIOperation',
  'Renewal',
  'SCEPStandard',
  'SHA-224',
  'SHA-256',
  'SHA-384',
  'SHA-512',
];
const ALL_CAPABILITIES = [...MODERN_CAPABILITIES, 'DES3', 'MD5', 'SHA-1'].sort();

const OLD = new Set(['DES', '3DES', 'MD5', 'SHA-1']);

const WARNINGS = new Map([
  ['DES', 'The envelope uses single DES, which does not keep the password safe. Use 3DES or AES.'],
  ['MD5', 'The message is signed with MD5, which is broken. Use SHA-1 at least.'],
]);

/** The keywords of RFC 8894 §3.5.2. */
export function capabilities(setting: Setting): readonly string[] {
  return setting === 'modern' ? MODERN_CAPABILITIES : ALL_CAPABILITIES;
}

export function labelsOf(cipher: Cipher | undefined, digest: Digest | undefined): string[] {
  const labels = [cipher && CIPHERS[cipher].label, digest && DIGESTS[digest].label];
  return labels.filter((label) => label !== undefined);
}

/** Returns the warnings, or throws where the authority refuses one of these. */
export function checkAlgorithms(labels: string[], setting: Setting, authority: string): string[] {
  const refused = setting === 'modern' ? labels.filter((label) => OLD.has(label)) : [];
  if (refused.length > 0) {
    throw new PkilabError(
      'unsupportedAlgorithm',
      `Authority "${authority}" takes only modern algorithms, and refuses ${refused.join(' and ')}.`,
      {
        hint:
          'Use AES and SHA-256. Junos has neither for SCEP: enroll an SRX with cmpv2, or set ' +
          'the algorithms of the authority to "compatible".',
      },
    );
  }
  return labels.flatMap((label) => WARNINGS.get(label) ?? []);
}
