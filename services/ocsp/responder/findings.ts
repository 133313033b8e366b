// What is true of the certificates in a request, before anything is signed.
import { inThePast } from '../../../lib/base/clock-skew.js';
import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { certIdFor, type CertId } from '../../../lib/pkix/ocsp/cert-id.js';
import type { Answer } from '../../../lib/pkix/ocsp/response.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { StatusRow } from '../../../lib/store/statuses.js';
import type { Directory, Issuer } from '../directory.js';
import { HttpRefusal } from '../http.js';
import type { Snapshot } from '../lookups.js';
import type { Question } from './question.js';

export interface Findings {
  directory: Directory;
  /** Whose signer and settings apply. */
  issuer: Issuer;
  answers: Answer[];
  /** When the imported CRL that an answer rests on runs out. */
  knownUntil: Date | undefined;
  warnings: string[];
}

/**
 * The CertIDs choose the authority, and the path only settles which of several signs: a device has
 * one OCSP URL for a whole chain, and keeps it after a rollover.
 */
export function signingIssuer(directory: Directory, question: Question): Issuer | undefined {
  let first: Issuer | undefined;
  for (const certId of question.certIds) {
    const issuer = directory.issuerOf(certId);
    if (issuer && issuer.authority.name === question.namedAuthority) return issuer;
    first ??= issuer;
  }
  return first;
}

/** Two authorities may have used one serial, so a certificate is known only with its issuer. */
export function certificateNamed(
  { directory, rows }: Snapshot,
  certId: CertId,
  serial = formatSerial(certId.serial),
): { issuer?: Issuer; row?: StatusRow } {
  const issuer = directory.issuerOf(certId);
  const row = rows.get(serial)?.find(({ authorityId }) => authorityId === issuer?.authority.id);
  return { issuer, row };
}

export function isGood(snapshot: Snapshot, certId: CertId, now: Date): boolean {
  const { issuer, row } = certificateNamed(snapshot, certId);
  return answerFor(certId, issuer, row, now).status === 'good';
}

export function find(snapshot: Snapshot, question: Question, now: Date): Findings {
  const { directory } = snapshot;
  checkNamedAuthority(directory, question);
  const issuer = signingIssuer(directory, question);
  if (!issuer) throw foreignIssuer(directory, question.certIds);
  checkNonce(issuer, question);

  const findings: Findings = {
    directory,
    issuer,
    answers: [],
    knownUntil: undefined,
    warnings: [],
  };
  question.certIds.forEach((certId, index) => {
    const serial = question.serials[index] ?? '';
    const { issuer: own, row } = certificateNamed(snapshot, certId, serial);
    const answer = answerFor(certId, own, row, now);
    findings.answers.push(answer);
    if (own && answer.status === 'good') limitToImport(findings, own, now);
    if (own !== issuer) findings.warnings.push(otherIssuerWarning(serial, issuer));
    else if (answer.status === 'unknown') findings.warnings.push(unknownWarning(serial, issuer));
  });
  return findings;
}

function answerFor(
  certId: CertId,
  issuer: Issuer | undefined,
  row: StatusRow | undefined,
  now: Date,
): Answer {
  if (!row) return { certId, status: issuer && isUnlistedGood(issuer) ? 'good' : 'unknown' };
  if (!row.revokedAt) return { certId, status: row.isDisowned ? 'unknown' : 'good' };
  return {
    certId,
    status: 'revoked',
    revokedAt: inThePast(row.revokedAt, now),
    reason: row.reason ?? undefined,
    invalidSince: row.invalidSince ? inThePast(row.invalidSince, now) : undefined,
  };
}

/**
 * A CRL lists only what is revoked, so it cannot tell a good serial from one never issued. One that
 * covers only CAs says nothing of most serials.
 */
function isUnlistedGood({ authority, imported }: Issuer): boolean {
  return imported?.source === 'crl' && authority.importedCoverage?.[0]?.only !== 'CAs';
}

function limitToImport(findings: Findings, { authority, imported }: Issuer, now: Date): void {
  const end = imported?.nextUpdate;
  if (!end) return;
  if (end <= now) {
    throw new PkilabError(
      'unavailable',
      `The CRL imported for "${authority.name}" ran out at ${formatTime(end)}.`,
      { hint: `Import a newer one: pkilab ca import-status ${authority.name} --crl FILE` },
    );
  }
  if (!findings.knownUntil || end < findings.knownUntil) findings.knownUntil = end;
}

function checkNamedAuthority(directory: Directory, { namedAuthority }: Question): void {
  if (namedAuthority === undefined) return;
  try {
    directory.catalog.authority(namedAuthority);
  } catch (error) {
    if (!directory.isOcspPath(`/ocsp/${namedAuthority}`)) {
      const { message, hint } = error as PkilabError;
      const fix = `${hint} Correct the URL (Junos: ca-profile revocation-check ocsp url).`;
      throw new HttpRefusal(404, { message, hint: fix });
    }
  }
}

function checkNonce({ authority }: Issuer, { nonce }: Question): void {
  if (nonce || !authority.settings.ocsp.requireNonce) return;
  throw new PkilabError('missingNonce', `"${authority.name}" requires a nonce, and none came.`, {
    hint: 'On Junos set revocation-check ocsp nonce-payload enable, or turn ocsp.requireNonce off.',
  });
}

function foreignIssuer({ issuers }: Directory, [certId]: readonly CertId[]): PkilabError {
  if (!certId?.digest) {
    return new PkilabError('wrongAuthority', 'The request names its issuer by an unknown hash.', {
      hint: 'Use SHA-1 or SHA-2 in the CertID.',
    });
  }
  const { serial, digest, issuerNameHash } = certId;
  const namesake = issuers.find(({ authority }) =>
    certIdFor(authority.certificate, serial, digest).issuerNameHash.equals(issuerNameHash),
  );
  if (namesake) {
    return new PkilabError(
      'wrongAuthority',
      `The issuer asked about has the name of "${namesake.authority.name}" but another key.`,
      { hint: 'The certificate is from another lab. Load this CA on the device and enroll again.' },
    );
  }
  return new PkilabError('wrongAuthority', 'The issuer asked about is not an authority here.', {
    hint:
      "Check the ca-profile's revocation-check ocsp url. " +
      "To answer for somebody else's CA, use pkilab ca import-status.",
  });
}

function unknownWarning(serial: string, { authority, imported }: Issuer): string {
  return imported
    ? `The ${imported.source === 'crl' ? 'CRL' : 'index'} imported for "${authority.name}" does not list serial ${serial}.`
    : `"${authority.name}" has no record of serial ${serial}.`;
}

function otherIssuerWarning(serial: string, { authority }: Issuer): string {
  return (
    `Serial ${serial} is not from "${authority.name}", whose signer signed the answer. ` +
    'Most clients need a request for each issuer.'
  );
}
