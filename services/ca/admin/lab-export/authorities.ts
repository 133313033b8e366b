import { isDeepStrictEqual } from 'node:util';
import { exactDuration } from '../../../../lib/base/duration.js';
import type { AuthorityView } from '../../../../lib/contract/authorities.js';
import { declarableSubject, readsBack } from '../../../../lib/contract/declarable-names.js';
import { lifetimeAsGranted } from '../../../../lib/pkix/validity.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { formatLimits, parseLimits } from '../../authorities/limits.js';
import { authorityView } from '../../authorities/view.js';
import type { Change } from '../../context.js';
import { cannotHold, type Draft } from './yaml.js';

type Source = Pick<Change, 'catalog' | 'publicUrl' | 'now'>;

const SHUT_OUT: Partial<Record<AuthorityView['state'], string>> = {
  revoked: 'revoked',
  onHold: 'on hold',
  expired: 'expired',
};

/**
 * The authority that stands for a lineage: its first, whose name devices have in their URLs. In a lab
 * file that name also means its successors.
 */
export function declaredAs(catalog: Catalog, id: number): Authority {
  const authority = catalog.authorityById(id);
  return catalog.lineage(authority)[0] ?? authority;
}

export function authorityDrafts(
  source: Source,
  holders: readonly { authorityId: number }[],
): Draft[] {
  const { catalog } = source;
  const inUse = new Set([
    ...holders.map(({ authorityId }) => authorityId),
    ...catalog.authorities.map(({ parentId }) => parentId),
  ]);
  const visible = catalog.authorities.filter(({ purpose }) => purpose !== 'internal');
  return visible.map((authority): Draft => {
    const { id, name } = authority;
    if (authority.purpose === 'statusOnly') {
      return { name, notes: ['It is an outside CA whose status is served, and is left out.'] };
    }
    const view = authorityView(source, authority);
    const isNeeded = declaredAs(catalog, id) === authority && (inUse.has(id) || view.default);
    if (view.predecessor && !isNeeded) {
      return { name, notes: [`It comes of a rollover of "${view.predecessor}", and is left out.`] };
    }
    return authorityDraft(catalog, authority, view);
  });
}

function authorityDraft(catalog: Catalog, authority: Authority, view: AuthorityView): Draft {
  const { name, certificate, parentId } = authority;
  const { key, pathLength, policies, requireExplicitPolicy } = view;
  const subject = declarableSubject(view.subject);
  const nameConstraints = declarableConstraints(view);
  const parent = parentId === null ? undefined : declaredAs(catalog, parentId);
  const issuer = catalog.issuerFor(authority);
  const shutOut = SHUT_OUT[view.state];
  return {
    name,
    fields: {
      subject,
      parent: parent?.name,
      // Declared for one that has its certificate, it would keep a new lab from issuing.
      outsideParent: certificate ? undefined : true,
      key,
      keyStore: view.keyStore,
      lifetime: certificate && exactDuration(lifetimeAsGranted(certificate)),
      pathLength,
      policies,
      requireExplicitPolicy,
      nameConstraints,
      default: catalog.lineage(authority).some(({ isDefault }) => isDefault) || undefined,
      ...authority.storedSettings,
    },
    notes: [
      !subject && cannotHold('subject'),
      view.nameConstraints && !nameConstraints && cannotHold('nameConstraints'),
      certificate && view.outsideParent && 'An outside CA certified it. In a new lab it is a root.',
      view.keyStore && 'In a new lab, a new key is generated in its token.',
      shutOut && `It is ${shutOut}. In a new lab it is active.`,
      !isDeepStrictEqual(issuer.settings, authority.settings) &&
        `Its successor "${issuer.name}" has other settings than these.`,
    ],
  };
}

/** An imported CA may constrain kinds of name that cannot be typed. */
function declarableConstraints({
  nameConstraints,
}: AuthorityView): AuthorityView['nameConstraints'] {
  const reread = () => formatLimits(parseLimits({ nameConstraints })).nameConstraints;
  return readsBack(nameConstraints, reread) ? nameConstraints : undefined;
}
