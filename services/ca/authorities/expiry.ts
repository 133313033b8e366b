// CAs that are about to expire. All that they issued stops validating with them.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { DAY } from '../../../lib/base/duration.js';
import { when } from '../../../lib/base/wording.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import { certificatesHeldBy, type Authority, type Catalog } from '../../../lib/store/catalog.js';
import { isRevokedForGood } from '../revocation/revoke.js';
import { hasOutsideParent } from './view.js';

/** The alert rules in deploy/prometheus give the same notice. */
const NOTICE = 90 * DAY;

/** A certificate in a chain: the holder's own, or that of an outside CA above it. */
interface ChainLink {
  holder: Authority;
  certificate: Certificate;
}

/**
 * When the first certificate in its chain expires. Undefined if that is no loss, because it is
 * revoked, or has handed over to a successor or will have by then.
 */
export function chainExpiryOf(catalog: Catalog, authority: Authority): Date | undefined {
  const ends = linksReliedOn(catalog, authority).map(({ certificate }) => +certificate.notAfter);
  return ends.length > 0 ? new Date(Math.min(...ends)) : undefined;
}

/** One for each CA, those nearest a root first, which is the order in which to renew them. */
export function expiryWarnings(catalog: Catalog, now: Date): string[] {
  const horizon = addTime(now, NOTICE);
  const links = catalog.authorities
    .flatMap((authority) => linksReliedOn(catalog, authority).reverse())
    .filter(({ certificate }) => certificate.notAfter <= horizon);
  return [...new Set(links.map((link) => warningAbout(link, now)))];
}

function linksReliedOn(catalog: Catalog, authority: Authority): ChainLink[] {
  const { purpose, retiredAt } = authority;
  const ancestry = catalog.ancestry(authority);
  if (purpose === 'internal' || retiredAt || ancestry.some(isRevokedForGood)) return [];
  return ancestry
    .flatMap((holder) => certificatesHeldBy(holder).map((certificate) => ({ holder, certificate })))
    .filter(({ certificate }) => !handsOverBefore(catalog, authority, certificate.notAfter));
}

/** A successor that awaits its certificate cannot take over. */
function handsOverBefore(
  catalog: Catalog,
  { successorId, switchAt }: Authority,
  end: Date,
): boolean {
  if (successorId === null || switchAt === null || switchAt >= end) return false;
  return catalog.authorityById(successorId).certificate !== undefined;
}

function warningAbout(link: ChainLink, now: Date): string {
  const { holder, certificate } = link;
  const who =
    certificate === holder.certificate
      ? `The authority "${holder.name}"`
      : `The outside CA "${formatName(certificate.subject)}" above "${holder.name}"`;
  const verb = certificate.notAfter <= now ? 'expired' : 'expires';
  return `${who} ${verb} at ${when(formatTime(certificate.notAfter))}. ${remedyFor(link)}`;
}

function remedyFor({ holder, certificate }: ChainLink): string {
  const { name, purpose, retiredAt } = holder;
  if (purpose === 'statusOnly') return 'Have its owner renew it, and import its status again.';
  if (certificate !== holder.certificate) {
    return `Have its owner renew it, then run: pkilab ca install ${name} FILE`;
  }
  if (retiredAt) {
    return 'Move each authority below it to its successor with: pkilab ca renew NAME';
  }
  return hasOutsideParent(holder)
    ? `Have its parent sign "pkilab ca request ${name}", then run: pkilab ca install ${name} FILE`
    : `Roll it over, or renew it with: pkilab ca renew ${name}`;
}
