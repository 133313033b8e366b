import { randomBytes } from 'node:crypto';
import { addTime } from '../../../../lib/base/clock.js';
import { HOUR } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { encodeCrlEntries } from '../../../../lib/pkix/crl/entries.js';
import { withLastBitFlipped } from '../../../../lib/pkix/spoil.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { CrlKind } from '../../../../lib/store/crl-scope.js';
import { outdateCrls } from '../../../../lib/store/crls.js';
import { firedFaultKind } from '../../../../lib/store/statuses.js';
import type { Ca } from '../../context.js';
import { bringUpToDate, currentCrl } from './current.js';
import { crlValidity, draftCrl, signDraft, type CrlDraft } from './issue.js';
import { takeCrlTurn } from './turn.js';

/** Each takes 39 bytes, so together they pass 5 MB however that is counted. */
const PADDING_ENTRIES = 140_000;
/** Longer than the serials issued here, so that padding never names a real certificate. */
const PADDING_SERIAL_BYTES = 20;

/** A CRL that is spoiled as a fault says. It still lists all that is revoked. */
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
    case 'not-yet-valid':
      return issueSpoiled(ca, authority, kind, notYetValid);
    case 'oversize':
      return issueSpoiled(ca, authority, kind, oversize);
    default:
      throw new PkilabError('notFound', `No fault ${faultId} that spoils a CRL has fired.`);
  }
}

/** It takes a number, and the next true CRL a higher one, so that a client replaces it. */
function issueSpoiled(
  ca: Ca,
  authority: Authority,
  kind: CrlKind,
  spoil: (draft: CrlDraft, validity: number) => CrlDraft,
): Promise<Buffer> {
  return takeCrlTurn(ca, authority.id, kind, async (turn) => {
    if (kind === 'delta') await bringUpToDate(turn, 'complete');
    const draft = await draftCrl(turn, kind);
    await outdateCrls(turn.tx, turn.scope);
    return signDraft(turn, spoil(draft, crlValidity(turn.scope, kind)));
  });
}

function stale(draft: CrlDraft, validity: number): CrlDraft {
  const nextUpdate = addTime(draft.thisUpdate, -HOUR);
  return { ...draft, thisUpdate: addTime(nextUpdate, -validity), nextUpdate };
}

function notYetValid(draft: CrlDraft, validity: number): CrlDraft {
  // Counted from the present, since a true thisUpdate is set back for slow clocks.
  const thisUpdate = addTime(draft.listedAt, HOUR);
  return { ...draft, thisUpdate, nextUpdate: addTime(thisUpdate, validity) };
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
