// `cert import`, and the part of `ca import` that does the same.
import { PkilabError } from '../../../lib/base/errors.js';
import { counted, sentences } from '../../../lib/base/wording.js';
import type { certificatesApi, ImportCounts } from '../../../lib/contract/certificates.js';
import type { RequestOf, ResponseOf } from '../../../lib/contract/operation.js';
import type { CertificateFields } from '../../../lib/pkix/certificate.js';
import { covers } from '../../../lib/pkix/path/crl-coverage.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { countSerials } from '../../../lib/store/imported-certificates.js';
import { pauseIssuance } from '../../../lib/store/locks.js';
import { audit, change, lockCatalog, type Ca, type Change } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { describeCertificate } from './examine.js';
import { recordCertificates, type Recorded } from './record.js';
import { sortCertificates, type Sorted } from './sort.js';

type Import = typeof certificatesApi.operations.importCertificates;

const MOST_PROBLEMS_TOLD = 5;

export async function importCertificates(
  ca: Ca,
  actor: string,
  { authority: name, files, skipOthers = false }: RequestOf<Import>,
): Promise<ResponseOf<Import>> {
  const { id, certificate } = issuerFor((await ca.catalog()).authority(name));
  const sorted = await sortCertificates(files, certificate);
  return change(ca, actor, async (each) => {
    await lockCatalog(each);
    pauseIssuance(each.tx);
    const issuer = certified(each.catalog.authorityById(id));
    const { recorded, counts, leftOut } = await keepCertificates(each, issuer, sorted);
    if (leftOut && !skipOthers) {
      throw new PkilabError('invalidArgument', leftOut, {
        hint: 'Nothing was imported. To import the rest, add --skip-others.',
      });
    }
    if (counts.added + counts.known === 0) {
      const message = sentences(`The files hold no certificate that "${name}" issued.`, leftOut);
      throw new PkilabError('invalidArgument', message);
    }
    const warnings = [leftOut && `Left out: ${leftOut}`, uncoveredWarning(issuer, recorded)];
    return { authority: name, imported: counts, warnings: warnings.filter((each) => each !== '') };
  });
}

function issuerFor(authority: Authority): CertifiedAuthority {
  if (authority.purpose === 'issuing') return certified(authority);
  throw new PkilabError('conflict', `"${authority.name}" is here for OCSP only.`, {
    hint: 'To take it over, delete it and give its key to: pkilab ca import',
  });
}

/** `leftOut` tells of those that were not kept, and is empty if all were. Issuance must be paused. */
export async function keepCertificates(
  change: Change,
  issuer: CertifiedAuthority,
  { issued, foreign, problems }: Sorted,
): Promise<{ recorded: Recorded; counts: ImportCounts; leftOut: string }> {
  const recorded = await recordCertificates(change, issuer, issued);
  const { added, known, clashing } = recorded;
  if (added.length > 0) {
    audit(change, 'certificate.import', issuer.name, counted(added.length, 'certificate'));
  }
  const all = [
    ...problems,
    ...clashing.map((each) => `${describeCertificate(each)} has the serial of another one.`),
    ...foreign.map((each) => `${describeCertificate(each)} ${whoseItIs(each, issuer)}.`),
  ];
  const untold = all.length - MOST_PROBLEMS_TOLD;
  return {
    recorded,
    counts: { added: added.length, known, ...(await countSerials(change.tx, issuer.id)) },
    leftOut: sentences(...all.slice(0, MOST_PROBLEMS_TOLD), untold > 0 && `And ${untold} more.`),
  };
}

function whoseItIs({ issuer }: CertificateFields, { name, subject }: Authority): string {
  return isSameName(issuer, subject)
    ? `is not signed by the key of "${name}"`
    : `is from "${formatName(issuer)}", not from "${name}"`;
}

function uncoveredWarning({ name, importedCoverage }: Authority, { added }: Recorded): string {
  const { length } = added.filter(
    (certificate) => !importedCoverage?.some((each) => covers(each, certificate)),
  );
  if (length === 0) return '';
  return (
    `"${name}" has no imported CRL or index that covers ${counted(length, 'certificate')} of these. ` +
    'Such a certificate counts as valid and can renew, so revoke any that was revoked before.'
  );
}
