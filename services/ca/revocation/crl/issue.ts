import { addTime, wholeSeconds } from '../../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import { encodeCrlEntries, type RevokedCertificate } from '../../../../lib/pkix/crl/entries.js';
import { signCrl, type CrlContent } from '../../../../lib/pkix/crl/writer.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { validityFrom } from '../../../../lib/pkix/validity.js';
import type { CertifiedAuthority } from '../../../../lib/store/catalog.js';
import {
  addCrlBase,
  changedCertificates,
  claimStatusChanges,
  crlRecipe,
  drawCrlNumber,
  findCrlState,
  oldestCrlBase,
  putCrl,
  revokedCertificates,
  type CrlKind,
  type CrlState,
  type NewCrl,
} from '../../../../lib/store/crls.js';
import type { Transaction } from '../../../../lib/store/database.js';
import { awaitLocks, lockUntilCommit } from '../../../../lib/store/locks.js';
import { inTransaction } from '../../../../lib/store/transaction.js';
import type { Ca } from '../../context.js';
import { keyOf } from '../../issuance/issuer.js';
import { authorityUrls } from '../../issuance/locations.js';

/** One transaction that has an authority's CRLs to itself, on every replica. */
export interface CrlTurn extends Pick<Ca, 'keys' | 'publicUrl'> {
  tx: Transaction;
  authority: CertifiedAuthority;
  now: Date;
}

export interface CrlDraft extends CrlContent {
  count: number;
}

export function takeCrlTurn<Result>(
  ca: Ca,
  authority: CertifiedAuthority,
  work: (turn: CrlTurn) => Promise<Result>,
): Promise<Result> {
  const { keys, publicUrl } = ca;
  return inTransaction(ca.database, async (tx) => {
    lockUntilCommit(tx, `crl ${authority.id}`);
    // The time is read once the lock is held, so that a later CRL never has an earlier one.
    await awaitLocks(tx);
    const now = wholeSeconds(ca.clock.now());
    return work({ tx, authority, now, keys, publicUrl });
  });
}

export function crlUrl(publicUrl: string, name: string, kind: CrlKind): string {
  const { crl } = authorityUrls(publicUrl, name);
  return kind === 'delta' ? crl.replace(/\.crl$/, '.delta.crl') : crl;
}

/** Signs and stores the next CRL. */
export async function issueCrl(turn: CrlTurn, kind: CrlKind): Promise<NewCrl> {
  const { tx, authority, now } = turn;
  const previous = await findCrlState(tx, authority.id, kind);
  const number = await nextCrlNumber(turn);
  if (kind === 'complete') await claimStatusChanges(tx, authority.id, number);
  const draft = await draftCrl(turn, kind, number, previous);
  const der = await signDraft(turn, draft);

  const crl: NewCrl = {
    authorityId: authority.id,
    kind,
    number,
    issuedAt: now,
    thisUpdate: draft.thisUpdate,
    nextUpdate: draft.nextUpdate,
    reissueAt: wholeSeconds(addTime(now, (draft.nextUpdate.getTime() - now.getTime()) / 2)),
    modifiedAt: latest(now, previous && addTime(previous.modifiedAt, SECOND)),
    recipe: crlRecipe(authority),
    entries: draft.count,
    digest: digestOf('sha256', der),
    der,
  };
  await putCrl(tx, crl);
  if (kind === 'complete') await addCrlBase(tx, crl);
  return crl;
}

export function nextCrlNumber({ tx, authority }: CrlTurn): Promise<number> {
  return drawCrlNumber(tx, authority.id, authority.settings.crl.minimumNumber);
}

export async function draftCrl(
  { tx, authority, now, publicUrl }: CrlTurn,
  kind: CrlKind,
  number: number,
  previous: CrlState | undefined,
): Promise<CrlDraft> {
  const settings = authority.settings.crl;
  const baseNumber = kind === 'delta' ? await oldestCrlBase(tx, authority.id) : undefined;
  const { entries, count, lastRevokedAt } = await encodeList(
    baseNumber === undefined
      ? revokedCertificates(tx, authority.id, previous)
      : changedCertificates(tx, authority.id, baseNumber, now),
  );

  // thisUpdate is set back for clock skew as notBefore is, but not to before what the CRL tells.
  const validity = parseDuration(kind === 'delta' ? settings.deltaValidity : settings.validity);
  const { notBefore, notAfter } = validityFrom(now, validity);
  const earliest = latest(notBefore, previous?.thisUpdate, lastRevokedAt);
  const offersDelta = kind === 'complete' && settings.delta;
  return {
    issuer: authority.certificate,
    number,
    thisUpdate: earliest < now ? earliest : now,
    nextUpdate: notAfter,
    entries,
    count,
    baseNumber,
    deltaUrl: offersDelta ? crlUrl(publicUrl, authority.name, 'delta') : undefined,
  };
}

export async function signDraft({ keys, authority }: CrlTurn, draft: CrlDraft): Promise<Buffer> {
  return signCrl(draft, await keyOf(keys, authority), authority.settings.signatureHash);
}

async function encodeList(
  pieces: AsyncIterable<RevokedCertificate[]>,
): Promise<{ entries: Buffer[]; count: number; lastRevokedAt: Date }> {
  const entries: Buffer[] = [];
  let count = 0;
  let last = 0;
  for await (const piece of pieces) {
    entries.push(encodeCrlEntries(piece));
    count += piece.length;
    for (const { revokedAt } of piece) last = Math.max(last, revokedAt.getTime());
  }
  return { entries, count, lastRevokedAt: new Date(last) };
}

function latest(...times: (Date | undefined)[]): Date {
  return new Date(Math.max(...times.map((time) => time?.getTime() ?? 0)));
}
