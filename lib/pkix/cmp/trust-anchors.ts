import { formatTime } from '../../base/clock.js';
import { explain, PkilabError, toPkilabError } from '../../base/errors.js';
import { parseCertificate, type Certificate } from '../certificate.js';
import { ExtensionOid, readBasicConstraints, readKeyUsage } from '../extensions.js';
import { readObjects } from '../files.js';
import { canonicalName, formatName } from '../names.js';
import { isSignedBy } from '../signatures.js';

const LONGEST_PATH = 10;
/** Certificates may share a name, and each try costs a signature check. */
const MOST_TRIES_PER_ISSUER = 3;

const UNDERSTOOD: readonly string[] = [
  ExtensionOid.basicConstraints,
  ExtensionOid.keyUsage,
  ExtensionOid.extendedKeyUsage,
  ExtensionOid.subjectAltName,
  ExtensionOid.certificatePolicies,
];

export function readTrustAnchors(text: string): Certificate[] {
  return readObjects(text).map(({ der }) => parseCertificate(der));
}

/** What is wrong with a text that should hold trust anchors, in words that follow its field's name. */
export function trustAnchorFlaw(text: string): string | undefined {
  const usual = 'must hold CA certificates in PEM';
  try {
    const anchors = readTrustAnchors(text);
    return anchors.length > 0 && anchors.every(isCa) ? undefined : usual;
  } catch (thrown) {
    const error = toPkilabError(thrown);
    if (error.code !== 'unsupportedAlgorithm') return usual;
    return `holds a key that cannot be used. ${explain(error).replace(/\.$/, '')}`;
  }
}

/** An old root may have no extensions at all. */
function isCa({ extensions, subject, issuer }: Certificate): boolean {
  if (extensions.length === 0) return subject.equals(issuer);
  return readBasicConstraints(extensions).isCa;
}

/** The path from a message's signer to an anchor, both included, if signatures link them. */
export function pathToAnchor(
  signer: Certificate,
  intermediates: readonly Certificate[],
  anchors: readonly Certificate[],
): Certificate[] | undefined {
  if (anchors.length === 0) return undefined;
  const path = [signer];
  for (let last = signer; path.length < LONGEST_PATH;) {
    const anchor = issuerAmong(anchors, last, anchors.length);
    if (anchor) return [...path, anchor];
    const unused = intermediates.filter((each) => !path.includes(each));
    const issuer = issuerAmong(unused, last, MOST_TRIES_PER_ISSUER);
    if (!issuer) return undefined;
    path.push(issuer);
    last = issuer;
  }
  return undefined;
}

function issuerAmong(candidates: readonly Certificate[], child: Certificate, mostTries: number) {
  const issuer = canonicalName(child.issuer);
  return candidates
    .filter(({ subject }) => canonicalName(subject) === issuer)
    .slice(0, mostTries)
    .find(({ publicKey }) => isSignedBy(child, publicKey));
}

/** Dates, usages and path lengths. A constraint that is not understood makes it refuse. */
export function checkPath(path: readonly Certificate[], now: Date): void {
  for (const [height, certificate] of path.entries()) {
    const name = `Certificate "${formatName(certificate.subject)}"`;
    const { notBefore, notAfter } = certificate;
    if (now < notBefore || now > notAfter) {
      throw new PkilabError(
        'signerExpired',
        `${name} is valid only from ${formatTime(notBefore)} to ${formatTime(notAfter)}.`,
        { hint: 'Enroll with a reference and secret instead.' },
      );
    }
    const isAnchor = height === path.length - 1;
    const flaw =
      usageFlaw(certificate, height) ?? (!isAnchor && extensionFlaw(certificate, height));
    if (flaw) {
      throw new PkilabError('signerUntrusted', `${name} ${flaw}.`, {
        hint: 'Enroll with a reference and secret instead.',
      });
    }
  }
}

function usageFlaw(certificate: Certificate, height: number): string | undefined {
  const needed = height === 0 ? 'digitalSignature' : 'keyCertSign';
  if (readKeyUsage(certificate.extensions)?.includes(needed) === false) return `lacks ${needed}`;
  const { pathLength = Infinity } = readBasicConstraints(certificate.extensions);
  return height - 1 > pathLength ? `allows only ${pathLength} CAs below it` : undefined;
}

function extensionFlaw({ extensions }: Certificate, height: number): string | undefined {
  if (height > 0 && !readBasicConstraints(extensions).isCa) return 'is not a CA';
  const unchecked = extensions.find(
    ({ oid, critical }) =>
      oid === ExtensionOid.nameConstraints || (critical && !UNDERSTOOD.includes(oid)),
  );
  return unchecked && `has extension ${unchecked.oid}, which is not checked for outside signers`;
}
