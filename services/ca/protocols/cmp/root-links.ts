// RFC 4210 §4.4: a root and its successor vouch for each other, so that devices can move across.
import { keyIdentifierOf } from '../../../../lib/pkix/certificate.js';
import type { RootUpdate } from '../../../../lib/pkix/cmp/information.js';
import { limitExtensions, readLimits } from '../../../../lib/pkix/constraints/limits.js';
import {
  keyUsageExtension,
  readKeyUsage,
  subjectKeyIdentifierExtension,
} from '../../../../lib/pkix/extensions.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { findLink, putLink } from '../../../../lib/store/cmp-lookups.js';
import { lockUntilCommit } from '../../../../lib/store/locks.js';
import { hasOutsideParent } from '../../authorities/view.js';
import { change, type Ca, type Change } from '../../context.js';
import { certified } from '../../issuance/issuer.js';
import { mint } from '../../issuance/mint.js';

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
  if (!successor.certificate) return undefined;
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
  const link = earlier && isRoot(earlier) && (await linkBetween(ca, earlier, root));
  return link ? [link, ...(await linksDownTo(ca, catalog, earlier))] : [];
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
  const hasEnded = (authority: Authority) => certified(authority).certificate.notAfter <= now;
  if (hasEnded(issuer) || hasEnded(subject)) return undefined;

  const stored = await findLink(ca.database, issuer.id, subject.id);
  if (stored?.revokedAt) return undefined;
  if (stored && stored.notAfter > now) return stored.der;
  return change(ca, 'system', (each) => issueLink(each, issuer, subject));
}

async function issueLink(change: Change, issuer: Authority, subject: Authority): Promise<Buffer> {
  lockUntilCommit(change.tx, `link ${issuer.id} ${subject.id}`);
  const stored = await findLink(change.tx, issuer.id, subject.id);
  if (stored && stored.notAfter > change.now) return stored.der;

  const { certificate } = certified(subject);
  const { id, der } = await mint(change, certified(issuer), {
    // Like an agent's, it must not keep a successor from being deleted to call the rollover off.
    kind: 'agent',
    subject: certificate.subject,
    publicKey: certificate.publicKey,
    validity: { notBefore: certificate.notBefore, notAfter: certificate.notAfter },
    extensions: [
      ...limitExtensions(readLimits(certificate.extensions)),
      keyUsageExtension(readKeyUsage(certificate.extensions) ?? ['keyCertSign', 'cRLSign']),
      subjectKeyIdentifierExtension(keyIdentifierOf(certificate)),
    ],
  });
  await putLink(change.tx, { issuerId: issuer.id, subjectId: subject.id, certificateId: id });
  return der;
}
