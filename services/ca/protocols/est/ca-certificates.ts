// What cacerts answers (RFC 7030 §4.1.3).
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { rootOf, unlessTokenIsAway, updateOfRoot } from '../../authorities/root-links.js';
import type { Ca } from '../../context.js';
import { certified } from '../../issuance/issuer.js';
import { usableAuthorityIds } from '../../issuance/usability.js';

/**
 * The issuer's chain comes first. Before a switch its successor's follows, so that a device knows it
 * in time. Around a root's rollover there are also the other root and the links between the two.
 */
export async function caCertificates(
  ca: Ca,
  catalog: Catalog,
  issuer: Authority,
): Promise<Buffer[]> {
  const usableIds = usableAuthorityIds(catalog, ca.clock.now());
  const usable = catalog.authorities.filter(({ id }) => usableIds.includes(id));
  const successor = usable.find(({ id }) => id === issuer.successorId);
  const root = rootOf(catalog, issuer);
  const earlierRoot = usable.find(({ successorId }) => successorId === root.id);

  const found = [certified(issuer), successor].flatMap((each) => (each ? catalog.chain(each) : []));
  for (const old of [root, earlierRoot]) {
    const update = old && (await updateOfRoot(ca, catalog, old).catch(unlessTokenIsAway));
    if (!update) continue;
    const { newWithNew, newWithOld, oldWithNew } = update;
    const links = [newWithOld, oldWithNew].filter((link) => link !== undefined);
    found.push(...catalog.chain(old), newWithNew, ...links);
  }
  return found.filter((der, index) => found.findIndex((each) => each.equals(der)) === index);
}
