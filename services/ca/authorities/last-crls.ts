// Picks, from the CRLs that come with an imported CA, those that tell its last word.
import { PkilabError } from '../../../lib/base/errors.js';
import { counted } from '../../../lib/base/wording.js';
import { isIssuerOf, type Certificate } from '../../../lib/pkix/certificate.js';
import {
  coverageOfCrl,
  isSameCoverage,
  type Coverage,
} from '../../../lib/pkix/path/crl-coverage.js';
import { CrlExtensionOid } from '../../../lib/pkix/crl/extensions.js';
import { readCrlFile, type Crl } from '../../../lib/pkix/crl/reader.js';
import { findExtension } from '../../../lib/pkix/extensions.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { ImportedStatus } from '../../../lib/store/imported-certificates.js';
import { graverOf } from '../imported/statuses.js';
import { checkCanBeRead, statusesIn, verifyCrl } from './status-import/crl.js';

export interface LastCrls {
  /** All that the CA signed. */
  all: Crl[];
  /** The last of each scope, which may be a delta. */
  newest: Crl[];
  coverage: Coverage[];
  statuses: ImportedStatus[];
  warnings: string[];
}

/** `lastCrl` must be the CA's own and complete. `crls` are whatever lay beside it. */
export function readLastCrls(
  { lastCrl, crls = [] }: { lastCrl?: string; crls?: Buffer[] },
  ca: Certificate,
): LastCrls {
  const named = lastCrl === undefined ? [] : [readCrlFile(lastCrl)];
  for (const crl of named) verifyCrl(crl, ca);
  const own = crls.map(readCrlFile).filter((crl) => isIssuerOf(crl, ca));
  const all = [...named, ...own].sort(newestFirst);

  const last: LastCrls = { all, newest: [], coverage: [], statuses: [], warnings: [] };
  for (const crl of all) {
    const coverage = coverageOfCrl(crl);
    if (last.coverage.some((each) => isSameCoverage(each, coverage))) continue;
    const ofScope = all.filter((each) => isSameCoverage(coverageOfCrl(each), coverage));
    const complete = completeFor(crl, ofScope);
    verifyCrl(complete, ca);
    last.newest.push(crl);
    last.coverage.push(coverage);
    last.statuses = last.statuses.concat(statusesBy(complete, crl));
    if (findExtension(complete.extensions, CrlExtensionOid.freshestCrl) && !ofScope.some(isDelta)) {
      last.warnings.push('The CA issues delta CRLs, and what only those list is missing here.');
    }
  }
  const others = crls.length - own.length;
  if (others > 0)
    last.warnings.push(`Left out: ${counted(others, 'CRL')} that its key did not sign.`);
  return last;
}

function isDelta({ baseNumber }: Crl): boolean {
  return baseNumber !== undefined;
}

/** A CA may give a delta the number of the complete CRL that it issues with it. */
function newestFirst(a: Crl, b: Crl): number {
  const byNumber = a.number === undefined || b.number === undefined ? 0 : b.number - a.number;
  const byDate = b.thisUpdate.getTime() - a.thisUpdate.getTime();
  return Number(byNumber) || byDate || Number(isDelta(a)) - Number(isDelta(b));
}

/** The newest CRL itself, or if that is a delta, the complete one that it goes on from. */
function completeFor(newest: Crl, ofScope: readonly Crl[]): Crl {
  const { baseNumber } = newest;
  if (baseNumber === undefined) return newest;
  checkCanBeRead(newest);
  const complete = ofScope.find((each) => !isDelta(each));
  if (complete?.number !== undefined && complete.number >= baseNumber) return complete;
  throw new PkilabError(
    'invalidArgument',
    `The delta CRL goes on from complete CRL number ${baseNumber}, which is missing.`,
    { hint: "Add the CA's last complete CRL." },
  );
}

/**
 * A delta's entry replaces a hold, which is how it lifts one. It cannot undo any other revocation:
 * it says removeFromCRL of one that has expired too (RFC 5280 §5.2.4).
 */
function statusesBy(complete: Crl, newest: Crl): ImportedStatus[] {
  const bySerial = new Map(statusesIn(complete).map((each) => [formatSerial(each.serial), each]));
  for (const entry of newest === complete ? [] : statusesIn(newest)) {
    const serial = formatSerial(entry.serial);
    const before = bySerial.get(serial);
    const isFinal = before && before.reason !== 'certificateHold';
    bySerial.set(serial, isFinal ? graverOf(before, entry) : entry);
  }
  return [...bySerial.values()];
}
