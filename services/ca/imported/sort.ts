// Sorts the certificates that are given for an import. It is done ahead of the change, since
// thousands of signatures take time.
import { setImmediate } from 'node:timers/promises';
import { PkilabError } from '../../../lib/base/errors.js';
import {
  isCa,
  isIssuerOf,
  parseCertificate,
  parseCertificateFields,
  type Certificate,
  type CertificateFields,
} from '../../../lib/pkix/certificate.js';
import { isSameName } from '../../../lib/pkix/names.js';
import { readPublicFile } from '../../../lib/pkix/public-files.js';
import { describeCertificate, flawOf } from './examine.js';

/** Few enough that OCSP answers in the same process are not held up. */
const CERTIFICATES_PER_TURN = 50;

/** The CA's own certificates, and those of other CAs, come along in chains and are in no list. */
export interface Sorted {
  /** Signed by the CA, and fit to be recorded. */
  issued: Certificate[];
  /** End entities of other CAs, or of another key of this one. */
  foreign: CertificateFields[];
  /** A sentence for each that names the CA as its issuer, and cannot be kept. */
  problems: string[];
}

export async function sortCertificates(files: readonly Buffer[], ca: Certificate): Promise<Sorted> {
  const sorted: Sorted = { issued: [], foreign: [], problems: [] };
  const seen = new Set<string>();
  for (const [index, file] of files.entries()) {
    const { certificates } = readPublicFile(file);
    if (certificates.length === 0) {
      throw new PkilabError('malformed', `File ${index + 1} holds no certificate.`, {
        hint: 'Give certificates as PEM, DER or PKCS#7.',
      });
    }
    for (const der of certificates) {
      const bytes = der.toString('latin1');
      if (seen.has(bytes)) continue;
      seen.add(bytes);
      sortOne(der, ca, sorted);
      if (seen.size % CERTIFICATES_PER_TURN === 0) await setImmediate();
    }
  }
  return sorted;
}

function sortOne(der: Buffer, ca: Certificate, { issued, foreign, problems }: Sorted): void {
  const fields = parseCertificateFields(der);
  try {
    const certificate = parseCertificate(der);
    if (certificate.publicKey.equals(ca.publicKey)) return;
    if (!isIssuerOf(certificate, ca)) {
      if (!isCa(certificate)) foreign.push(fields);
      return;
    }
    const flaw = flawOf(certificate);
    if (flaw) problems.push(`${describeCertificate(fields)} ${flaw}.`);
    else issued.push(certificate);
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    if (!isSameName(fields.issuer, ca.subject)) foreign.push(fields);
    else problems.push(`${describeCertificate(fields)} cannot be read. ${error.message}`);
  }
}
