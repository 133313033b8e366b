import { formatTime } from '../../../../lib/base/clock.js';
import { coalesce } from '../../../../lib/base/coalesce.js';
import type { CrlView } from '../../../../lib/contract/status.js';
import { crlSizeWarnings } from '../../../../lib/pkix/crl/size.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { crlScope, type CrlKind } from '../../../../lib/store/crl-scope.js';
import { findCrlState, isCrlCurrent, readCrl, type NewCrl } from '../../../../lib/store/crls.js';
import { catalogWith, type Ca } from '../../context.js';
import { crlUrl, issueCrl } from './issue.js';
import { takeCrlTurn, type CrlTurn } from './turn.js';

type Reissuer = () => Promise<Buffer | undefined>;

/** Callers that want the same CRL at the same time share one reissue. */
const reissuers = new WeakMap<Ca, Map<string, Reissuer>>();

/** The DER of a CRL that shows every revocation committed before the call. Not inside a change. */
export async function currentCrl(
  ca: Ca,
  authority: Authority,
  kind: CrlKind = 'complete',
): Promise<Buffer> {
  const issued = await refreshCrl(ca, authority, kind);
  return issued ?? (await readCrl(ca.database, authority.id, kind)).der;
}

export async function describeCrl(ca: Ca, authority: Authority, kind: CrlKind): Promise<CrlView> {
  await refreshCrl(ca, authority, kind);
  const crl = await readCrl(ca.database, authority.id, kind);
  return {
    authority: authority.name,
    number: crl.number,
    thisUpdate: formatTime(crl.thisUpdate),
    nextUpdate: formatTime(crl.nextUpdate),
    entries: crl.entries,
    size: crl.der.length,
    url: crlUrl(ca.publicUrl, authority.name, kind),
    warnings: crlSizeWarnings(crl.der.length),
  };
}

/**
 * Afterwards, the stored CRL shows every revocation committed before the call. One that had to be
 * issued is returned, which saves reading megabytes back.
 */
export async function refreshCrl(
  ca: Ca,
  authority: Authority,
  kind: CrlKind,
): Promise<Buffer | undefined> {
  const catalog = await catalogWith(ca, authority.id);
  const scope = crlScope(catalog, catalog.authorityById(authority.id), kind);
  const state = await findCrlState(ca.database, scope, kind);
  if (state && isCrlCurrent(state, scope, ca.clock.now())) return undefined;

  const { id, name, purpose } = authority;
  // Throwaway CAs come by the hundred, so nothing is kept for one.
  if (purpose === 'specimen') return reissue(ca, id, name, kind);
  const ofThisCa = reissuers.get(ca) ?? new Map<string, Reissuer>();
  const key = `${id} ${kind}`;
  const reissuer = ofThisCa.get(key) ?? coalesce(() => reissue(ca, id, name, kind));
  reissuers.set(ca, ofThisCa.set(key, reissuer));
  return reissuer();
}

async function reissue(
  ca: Ca,
  authorityId: number,
  name: string,
  kind: CrlKind,
): Promise<Buffer | undefined> {
  const issued = await takeCrlTurn(ca, authorityId, kind, (turn) => bringUpToDate(turn, kind));
  for (const warning of issued.flatMap(({ der }) => crlSizeWarnings(der.length))) {
    ca.log.warn(`Authority ${name}: ${warning}`, { authority: name });
  }
  return issued.find((crl) => crl.kind === kind)?.der;
}

/** Issues what another replica has not issued meanwhile, and returns that. */
export async function bringUpToDate(turn: CrlTurn, kind: CrlKind): Promise<NewCrl[]> {
  const issued = kind === 'delta' ? await bringUpToDate(turn, 'complete') : [];
  const state = await findCrlState(turn.tx, turn.scope, kind);
  if (state && isCrlCurrent(state, turn.scope, turn.clock.now())) return issued;
  return [...issued, await issueCrl(turn, kind)];
}
