import { randomBytes } from 'node:crypto';
import { addTime } from '../../../../lib/base/clock.js';
import { HOUR } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { encodeCrlEntries } from '../../../../lib/pkix/crl/entries.js';
import { withLastBitFlipped } from '../../../../lib/pkix/spoil.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { crlIssuer, findCrlState, outdateCrls, type CrlKind } from '../../../../lib/store/crls.js';
import { firedFaultKind } from '../../../../lib/store/statuses.js';
import type { Ca } from '../../context.js';
import { bringUpToDate, currentCrl } from './current.js';
import { draftCrl, nextCrlNumber, signDraft, takeCrlTurn, type CrlDraft } from './issue.js';

/** Each takes 39 bytes, so together they pass 5 MB however that is counted. */
const PADDING_ENTRIES = 140_000;
/** Longer than the serials issued here, so that padding never names a real certificate. */
const PADDING_SERIAL_BYTES = 20;

/** The one seam of the CRL faults. Whatever else is wrong with it, the list is the true one. */
export async function faultyCrl(
  ca: Ca,
  authority: Authority,
  kind: CrlKind,
  faultId: string,
): Promise<Buffer> {
  switch (await firedFaultKind(ca.database, 'crl', faultId)) {
    case 'bad-signature':
      return withLastBitFlipped(await currentCrl(ca, authority, kind));
    case 'stale':
      return issueSpoiled(ca, authority, kind, stale);
    case 'oversize':
      return issueSpoiled(ca, authority, kind, oversize);
    default:
      throw new PkilabError('notFound', `No fault ${faultId} that spoils a CRL has fired.`);
  }
}

/** It takes a number, and the next true CRL a higher one, so that a client lets go of it. */
function issueSpoiled(
  ca: Ca,
  authority: Authority,
  kind: CrlKind,
  spoil: (draft: CrlDraft) => CrlDraft,
): Promise<Buffer> {
  return takeCrlTurn(ca, crlIssuer(authority, kind), async (turn) => {
    if (kind === 'delta') await bringUpToDate(turn, 'complete');
    const previous = await findCrlState(turn.tx, authority.id, kind);
    const draft = await draftCrl(turn, kind, await nextCrlNumber(turn), previous);
    await outdateCrls(turn.tx, authority.id);
    return signDraft(turn, spoil(draft));
  });
}

function stale(draft: CrlDraft): CrlDraft {
  const validity = draft.nextUpdate.getTime() - draft.thisUpdate.getTime();
  const nextUpdate = addTime(draft.thisUpdate, -HOUR);
  return { ...draft, thisUpdate: addTime(nextUpdate, -validity), nextUpdate };
}

function oversize(draft: CrlDraft): CrlDraft {
  const random = randomBytes(PADDING_ENTRIES * PADDING_SERIAL_BYTES);
  const padding = Array.from({ length: PADDING_ENTRIES }, (_, index) => {
    const serial = random.subarray(index * PADDING_SERIAL_BYTES).subarray(0, PADDING_SERIAL_BYTES);
    serial[0] = 0x7f;
    return { serial, revokedAt: draft.thisUpdate };
  });
  return { ...draft, entries: [...draft.entries, encodeCrlEntries(padding)] };
}
