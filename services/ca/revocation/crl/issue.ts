import { isFutureDated } from '../../../../lib/base/clock-skew.js';
import { addTime, wholeSeconds, type Clock } from '../../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import { encodeCrlEntries } from '../../../../lib/pkix/crl/entries.js';
import { signCrl, type CrlContent } from '../../../../lib/pkix/crl/writer.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { validityFrom } from '../../../../lib/pkix/validity.js';
import {
  completeEntries,
  deltaEntries,
  type CrlEntries,
} from '../../../../lib/store/crl-entries.js';
import type { CrlKind, CrlScope } from '../../../../lib/store/crl-scope.js';
import {
  addCrlBase,
  claimStatusChanges,
  crlRecipe,
  dropCrlBases,
  findCrlState,
  isCrlFutureDated,
  oldestCrlBase,
  putCrl,
  putCrlSeries,
  readCrlSeries,
  relistExpiringBetween,
  type NewCrl,
} from '../../../../lib/store/crls.js';
import { keyOf } from '../../issuance/issuer.js';
import { authorityUrls } from '../../issuance/locations.js';
import { waitUntil, type CrlTurn } from './turn.js';

/** A CRL that has its place in the series, and is ready to be signed or spoiled. */
export interface CrlDraft extends CrlContent {
  count: number;
  /** When its list was read. */
  listedAt: Date;
}

export function crlUrl(publicUrl: string, name: string, kind: CrlKind): string {
  const { crl } = authorityUrls(publicUrl, name);
  return kind === 'delta' ? crl.replace(/\.crl$/, '.delta.crl') : crl;
}

/** In milliseconds. */
export function crlValidity({ issuer }: CrlScope, kind: CrlKind): number {
  const { validity, deltaValidity } = issuer.settings.crl;
  return parseDuration(kind === 'delta' ? deltaValidity : validity);
}

/** Signs and stores the next CRL. */
export async function issueCrl(turn: CrlTurn, kind: CrlKind): Promise<NewCrl> {
  const { tx, scope } = turn;
  if (kind === 'complete') await repairDeltaBases(turn);
  const draft = await draftCrl(turn, kind);
  const der = await signDraft(turn, draft);

  // Rounded down, or a CRL that lasts one second would be due at once.
  const secondHalf = Math.floor(crlValidity(scope, kind) / 2 / SECOND) * SECOND;
  const crl: NewCrl = {
    authorityId: scope.issuer.id,
    kind,
    number: draft.number,
    issuedAt: draft.listedAt,
    thisUpdate: draft.thisUpdate,
    nextUpdate: draft.nextUpdate,
    reissueAt: addTime(draft.nextUpdate, -secondHalf),
    modifiedAt: draft.thisUpdate,
    recipe: crlRecipe(scope.issuer),
    listRevisions: scope.listRevisions,
    entries: draft.count,
    digest: digestOf('sha256', der),
    der,
  };
  await putCrl(tx, crl);
  if (kind === 'complete') await addCrlBase(tx, scope, crl);
  return crl;
}

/** A delta must make every complete CRL from its base on whole, including one that lacks entries. */
async function repairDeltaBases({ tx, scope, clock }: CrlTurn): Promise<void> {
  const previous = await findCrlState(tx, scope, 'complete');
  if (!previous) return;
  const now = clock.now();
  const hasOtherList =
    previous.listRevisions === null
      ? scope.authorityIds.length > 1
      : previous.listRevisions !== scope.listRevisions;

  if (hasOtherList) {
    await dropCrlBases(tx, scope.issuer.id);
  } else if (isCrlFutureDated(previous, now)) {
    await dropCrlBases(tx, scope.issuer.id, addTime(now, crlValidity(scope, 'complete')));
    await relistExpiringBetween(tx, scope, now, previous.issuedAt);
  }
}

/** Takes the next number and thisUpdate of the name, and reads the list. */
export async function draftCrl(turn: CrlTurn, kind: CrlKind): Promise<CrlDraft> {
  const { tx, scope, clock, publicUrl } = turn;
  const { id, name, certificate, settings } = scope.issuer;
  const { lastNumber, lastThisUpdate } = await readCrlSeries(tx, scope);
  const number = Math.max(lastNumber + 1, settings.crl.minimumNumber);
  if (kind === 'complete') await claimStatusChanges(tx, scope, number);

  const listedAt = wholeSeconds(clock.now());
  const baseNumber = kind === 'delta' ? await oldestCrlBase(tx, id) : undefined;
  const { entries, count, lastRevokedAt } = await encodeList(
    baseNumber === undefined
      ? completeEntries(tx, scope, listedAt)
      : deltaEntries(tx, scope, baseNumber, listedAt),
  );

  const earliest = latest(addTime(lastThisUpdate, SECOND), lastRevokedAt);
  const dates = await chooseDates(clock, earliest, crlValidity(scope, kind));
  await putCrlSeries(tx, scope, { lastNumber: number, lastThisUpdate: dates.thisUpdate });
  const offersDelta = kind === 'complete' && settings.crl.delta;
  const deltaUrl = offersDelta ? crlUrl(publicUrl, name, 'delta') : undefined;
  return { issuer: certificate, number, ...dates, entries, count, listedAt, baseNumber, deltaUrl };
}

/**
 * thisUpdate is set back for slow clocks as notBefore is, but not to before `earliest`. NSS refuses
 * a CRL that is dated like the one it holds, and others refuse one from the future, so this waits
 * when the present second is taken.
 */
async function chooseDates(
  clock: Clock,
  earliest: Date,
  validity: number,
): Promise<Pick<CrlContent, 'thisUpdate' | 'nextUpdate'>> {
  const now = clock.now();
  // After the clock was set back, the next second is later than every CRL from before its jump.
  const wasSetBack = isFutureDated(addTime(earliest, -SECOND), now);
  const firstFree = wasSetBack ? addTime(wholeSeconds(now), SECOND) : earliest;
  await waitUntil(clock, firstFree);
  const { notBefore, notAfter } = validityFrom(latest(now, firstFree), validity);
  return { thisUpdate: latest(notBefore, firstFree), nextUpdate: notAfter };
}

export async function signDraft({ keys, scope }: CrlTurn, draft: CrlDraft): Promise<Buffer> {
  return signCrl(draft, await keyOf(keys, scope.issuer), scope.issuer.settings.signatureHash);
}

async function encodeList(
  pieces: CrlEntries,
): Promise<{ entries: Buffer[]; count: number; lastRevokedAt: Date }> {
  const entries: Buffer[] = [];
  let count = 0;
  let last = 0;
  for await (const piece of pieces) {
    entries.push(encodeCrlEntries(piece));
    count += piece.length;
    for (const { revokedAt } of piece) last = Math.max(last, revokedAt.getTime());
  }
  return { entries, count, lastRevokedAt: wholeSeconds(new Date(last)) };
}

function latest(a: Date, b: Date): Date {
  return a > b ? a : b;
}
