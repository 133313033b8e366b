// RFC 4210 §4.4: a root and its successor vouch for each other, so that devices can move across.
import { isFutureDated } from '../../../lib/base/clock-skew.js';
import { DAY } from '../../../lib/base/duration.js';
import { keyIdentifierOf, parseCertificate } from '../../../lib/pkix/certificate.js';
import type { RootUpdate } from '../../../lib/pkix/cmp/information.js';
import { limitExtensions, readLimits } from '../../../lib/pkix/constraints/limits.js';
import {
  keyUsageExtension,
  readKeyUsage,
  subjectKeyIdentifierExtension,
} from '../../../lib/pkix/extensions.js';
import { validityFrom } from '../../../lib/pkix/validity.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { findLink, putLink, type LinkRow } from '../../../lib/store/cmp-lookups.js';
import { lockUntilCommit } from '../../../lib/store/locks.js';
import { hasOutsideParent } from './view.js';
import { beginIssuance, change, type Ca, type Change } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { isFromOldAddress } from '../issuance/locations.js';
import { mint } from '../issuance/mint.js';
import { isTokenTrouble } from '../keys/pkcs11/troubles.js';

export function rootOf(catalog: Catalog, authority: Authority): Authority {
  return catalog.ancestry(authority).at(-1) ?? authority;
}

/** Undefined for a root with no successor, and for an authority whose root is not here. */
export async function updateOfRoot(
  ca: Ca,
  catalog: Catalog,
  root: Authority,
): Promise<RootUpdate | undefined> {
  if (root.successorId === null || !isRoot(root)) return undefined;
  const successor = catalog.authorityById(root.successorId);
  if (!successor.certificate || successor.revokedAt) return undefined;
  return {
    newWithNew: successor.certificate.der,
    newWithOld: await linkBetween(ca, root, successor),
    oldWithNew: await linkBetween(ca, successor, root),
  };
}

/** What lets a device that trusts an earlier root build a path to this authority. */
export async function linksDownTo(ca: Ca, catalog: Catalog, issuer: Authority): Promise<Buffer[]> {
  const root = rootOf(catalog, issuer);
  const earlier = catalog.authorities.find(({ successorId }) => successorId === root.id);
  const link =
    earlier && isRoot(earlier) && (await linkBetween(ca, earlier, root).catch(unlessTokenIsAway));
  return link ? [link, ...(await linksDownTo(ca, catalog, earlier))] : [];
}

/** A root whose token is away must not hold up the other root. Their links are made later. */
export function unlessTokenIsAway(error: unknown): undefined {
  if (!isTokenTrouble(error)) throw error;
}

function isRoot(authority: Authority): boolean {
  return authority.parentId === null && !hasOutsideParent(authority);
}

/** Made on first use. One that the operator has revoked is not made again. */
async function linkBetween(
  ca: Ca,
  issuer: Authority,
  subject: Authority,
): Promise<Buffer | undefined> {
  const now = ca.clock.now();
  if (!mayLink(issuer, now) || !mayLink(subject, now)) return undefined;
  const stored = await findLink(ca.database, issuer.id, subject.id);
  if (stored?.revokedAt) return undefined;
  if (stored && isCurrent(ca, issuer, stored, now)) return stored.der;
  return change(ca, 'system', (each) => issueLink(each, issuer.id, subject.id));
}

/** A root whose key is compromised vouches for nobody, and nobody vouches for it. */
function mayLink(authority: Authority, now: Date): boolean {
  return !authority.revokedAt && now < certified(authority).certificate.notAfter;
}

function isCurrent(
  lab: Ca | Change,
  issuer: Authority,
  { id, der, notAfter }: LinkRow,
  now: Date,
): boolean {
  if (isFromOldAddress(lab, issuer, id, der)) return false;
  return now < notAfter && !isFutureDated(parseCertificate(der).notBefore, now);
}

async function issueLink(
  change: Change,
  issuerId: number,
  subjectId: number,
): Promise<Buffer | undefined> {
  lockUntilCommit(change.tx, `link ${issuerId} ${subjectId}`);
  await beginIssuance(change);
  const { catalog, now } = change;
  const [issuer, subject] = [catalog.authorityById(issuerId), catalog.authorityById(subjectId)];
  const stored = await findLink(change.tx, issuerId, subjectId);
  if (!mayLink(issuer, now) || !mayLink(subject, now) || stored?.revokedAt) return undefined;
  if (stored && isCurrent(change, issuer, stored, now)) return stored.der;

  const { certificate } = certified(subject);
  // The root's own certificate may date from a time when the clock was ahead.
  const { notBefore } = certificate.notBefore > now ? validityFrom(now, DAY) : certificate;
  const { id, der } = await mint(change, certified(issuer), {
    // Stored as an agent's, so that a successor can still be deleted to call the rollover off.
    kind: 'agent',
    subject: certificate.subject,
    publicKey: certificate.publicKey,
    validity: { notBefore, notAfter: certificate.notAfter },
    extensions: [
      ...limitExtensions(readLimits(certificate.extensions)),
      keyUsageExtension(readKeyUsage(certificate.extensions) ?? ['keyCertSign', 'cRLSign']),
      subjectKeyIdentifierExtension(keyIdentifierOf(certificate)),
    ],
  });
  await putLink(change.tx, { issuerId, subjectId, certificateId: id });
  return der;
}
