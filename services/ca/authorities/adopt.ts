// Checks a CA certificate that was signed elsewhere, and finds its place in a hierarchy.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { DAY } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import {
  isCa,
  isIssuerOf,
  isSelfSigned,
  parseCertificate,
  type Certificate,
} from '../../../lib/pkix/certificate.js';
import { readKeyUsage, type KeyUsage } from '../../../lib/pkix/extensions.js';
import { formatName, isEmptyName, isSameName } from '../../../lib/pkix/names.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { findCertificate } from '../../../lib/store/certificates.js';
import { pauseIssuance } from '../../../lib/store/locks.js';
import type { Change } from '../context.js';
import { recordCertificates } from '../imported/record.js';
import { combineLimits } from '../issuance/policy-chain.js';
import { checkNameConstraints } from '../issuance/policy-names.js';
import { checkNotCompromised, type Certified } from './certify.js';
import { checkDepth } from './limits.js';

/** `others` are the certificates that came with it, in any order. */
export async function adopt(
  change: Change,
  certificate: Certificate,
  others: readonly Certificate[],
): Promise<Certified> {
  checkIsCa(certificate);
  await checkNotCompromised(change, certificate.publicKey);
  return placeInHierarchy(change, certificate, others);
}

/** The caller holds the catalog's lock and that of the certificate's key. */
export async function placeInHierarchy(
  change: Change,
  certificate: Certificate,
  others: readonly Certificate[],
): Promise<Certified> {
  const parent = findParent(change, certificate);
  const known = change.catalog.authorities.flatMap((each) =>
    each.certificate && each.purpose !== 'internal' ? [each.certificate] : [],
  );
  const above = parent
    ? change.catalog.chain(parent).map(parseCertificate)
    : chainAbove(certificate, [...others, ...known]);
  above.forEach(checkIsCa);
  checkFitsUnder(certificate, above);

  const chain = [certificate, ...above];
  return {
    certificate: certificate.der,
    certificateId: parent ? await recordUnder(change, parent, certificate) : null,
    parentId: parent?.id ?? null,
    outsideChain: parent ? [] : above.map(({ der }) => der),
    request: null,
    warnings: [
      ...checkDepth(chain.length),
      ...usageWarnings(certificate),
      ...chain.flatMap((each) => dateWarnings(each, change.now)),
      ...outlivedWarnings(certificate, above),
      ...missingIssuerWarnings(above.at(-1) ?? certificate),
    ],
  };
}

function checkIsCa(certificate: Certificate): void {
  const { subject } = certificate;
  if (isCa(certificate) && !lacksUsage(certificate, 'keyCertSign') && !isEmptyName(subject)) return;
  throw new PkilabError('invalidArgument', `"${formatName(subject)}" is not a CA certificate.`, {
    hint: 'A CA has a subject, basicConstraints CA:TRUE and the key usage keyCertSign.',
  });
}

export function lacksUsage({ extensions }: Certificate, usage: KeyUsage): boolean {
  return readKeyUsage(extensions)?.includes(usage) === false;
}

export function findParent({ catalog }: Change, certificate: Certificate): Authority | undefined {
  // An authority cannot come to stand below itself, as it would by way of a cross-certificate.
  const isItself = (each: Authority) => each.certificate?.publicKey.equals(certificate.publicKey);
  return catalog.authorities.find(
    (each) =>
      each.purpose === 'issuing' &&
      each.certificate &&
      isIssuerOf(certificate, each.certificate) &&
      !catalog.ancestry(each).some(isItself),
  );
}

function chainAbove(certificate: Certificate, candidates: readonly Certificate[]): Certificate[] {
  if (isSelfSigned(certificate)) return [];
  const others = candidates.filter(({ publicKey }) => !publicKey.equals(certificate.publicKey));
  const issuer = latestOf(others.filter((each) => isIssuerOf(certificate, each)));
  if (issuer) return [issuer, ...chainAbove(issuer, others)];
  if (!others.some(({ subject }) => isSameName(subject, certificate.issuer))) return [];
  throw new PkilabError(
    'badSignature',
    `"${formatName(certificate.subject)}" is not signed by the key of ` +
      `the "${formatName(certificate.issuer)}" at hand.`,
    { hint: 'Add the certificate of the CA that did sign it.' },
  );
}

/** Of several certificates for one key, the one that lasts longest. */
export function latestOf(certificates: readonly Certificate[]): Certificate | undefined {
  return certificates.toSorted((a, b) => a.notAfter.getTime() - b.notAfter.getTime()).at(-1);
}

function checkFitsUnder(certificate: Certificate, above: readonly Certificate[]): void {
  if (combineLimits([certificate, ...above]).pathLength < 0) {
    throw new PkilabError(
      'invalidArgument',
      `The path length of the CAs above "${formatName(certificate.subject)}" leaves no room for it.`,
      { hint: 'Nothing that it issued would validate. Have a CA nearer the root sign it.' },
    );
  }
  checkNameConstraints(combineLimits(above), certificate, 'authority');
}

/** Stores the certificate under its imported parent, which can then answer for it and revoke it. */
async function recordUnder(
  change: Change,
  parent: Authority,
  certificate: Certificate,
): Promise<number> {
  pauseIssuance(change.tx);
  await recordCertificates(change, parent, [certificate]);
  const stored = await findCertificate(change.tx, parent.id, certificate.serial);
  if (stored?.der.equals(certificate.der)) return stored.id;
  throw new PkilabError('conflict', `"${parent.name}" has another certificate with this serial.`);
}

function usageWarnings(certificate: Certificate): string[] {
  if (!lacksUsage(certificate, 'cRLSign')) return [];
  return ['The certificate lacks the key usage cRLSign, so devices will ignore its CRL.'];
}

function dateWarnings({ subject, notBefore, notAfter }: Certificate, now: Date): string[] {
  const who = `The certificate of "${formatName(subject)}"`;
  if (notAfter <= now) return [`${who} expired at ${formatTime(notAfter)}.`];
  return notBefore > now ? [`${who} is not valid until ${formatTime(notBefore)}.`] : [];
}

/** CAs made on one day with one lifetime end moments apart, which is not worth a warning. */
function outlivedWarnings(certificate: Certificate, above: readonly Certificate[]): string[] {
  return above
    .filter(({ notAfter }) => addTime(notAfter, DAY) < certificate.notAfter)
    .map(
      ({ subject, notAfter }) =>
        `"${formatName(subject)}" ends sooner, at ${formatTime(notAfter)}, and nothing below it validates after that.`,
    );
}

function missingIssuerWarnings(top: Certificate): string[] {
  if (isSelfSigned(top)) return [];
  return [
    `The certificate of "${formatName(top.issuer)}" is missing: devices get no full chain, ` +
      'and its limits are not applied. Install it to complete the chain.',
  ];
}
