// Gives certificates that were issued elsewhere their rows. From then on they are like our own.
import { wholeSeconds } from '../../../lib/base/clock.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Authority } from '../../../lib/store/catalog.js';
import {
  certificatesWithSerials,
  compromisesToSpread,
  insertImportedCertificates,
} from '../../../lib/store/imported-certificates.js';
import type { Change } from '../context.js';
import { searchableNames } from '../issuance/mint.js';
import { revokeAsOf } from '../revocation/revoke.js';
import { isSameCertificate, kindOf } from './examine.js';

export interface Recorded {
  added: Certificate[];
  /** How many were here before. */
  known: number;
  /** Left out, since another certificate has the same serial. */
  clashing: Certificate[];
}

/**
 * They must be signed by the issuer, and have no flaw. The caller has paused issuance, or has
 * joined it and locked their keys.
 */
export async function recordCertificates(
  change: Change,
  issuer: Authority,
  certificates: readonly Certificate[],
): Promise<Recorded> {
  const { tx, catalog, now } = change;
  const serials = certificates.map(({ serial }) => serial);
  const stored = await certificatesWithSerials(tx, issuer.id, serials);
  const bySerial = new Map(stored.map(({ serial, der }) => [formatSerial(serial), der]));

  const recorded: Recorded = { added: [], known: 0, clashing: [] };
  for (const certificate of certificates.toSorted(oldestFirst)) {
    const other = bySerial.get(formatSerial(certificate.serial));
    if (!other) {
      bySerial.set(formatSerial(certificate.serial), certificate.der);
      recorded.added.push(certificate);
    } else if (isSameCertificate(certificate, other)) recorded.known++;
    else recorded.clashing.push(certificate);
  }

  const rows = recorded.added.map((certificate) => {
    const { serial, der, publicKey, notBefore, notAfter } = certificate;
    const [kind, names] = [kindOf(catalog, certificate), searchableNames(certificate)];
    return { serial, kind, der, names, keyHash: publicKey.hash, notBefore, notAfter };
  });
  await insertImportedCertificates(tx, issuer.id, rows, now);
  await spreadCompromises(
    change,
    rows.map(({ keyHash }) => keyHash),
  );
  return recorded;
}

function oldestFirst(a: Certificate, b: Certificate): number {
  return a.notBefore.getTime() - b.notBefore.getTime();
}

/** A list names only a serial. With its certificate the key is known, and so are others for it. */
async function spreadCompromises(change: Change, keyHashes: readonly Buffer[]): Promise<void> {
  for (const compromised of await compromisesToSpread(change.tx, keyHashes)) {
    const { reason, invalidSince } = compromised;
    const revokedAt = wholeSeconds(change.now);
    await revokeAsOf(change, compromised, { revokedAt, reason, invalidSince });
  }
}
