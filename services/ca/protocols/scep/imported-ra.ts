// The RA of the server that a CA was taken over from. GetCACert never offers it, but a device that
// fetched it once goes on encrypting to it, and believes only replies that it signs.
import { formatTime } from '../../../../lib/base/clock.js';
import { isIssuerOf } from '../../../../lib/pkix/certificate.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { formatName, isSameName } from '../../../../lib/pkix/names.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import type { Catalog, ImportedRa } from '../../../../lib/store/catalog.js';
import type { Sql } from '../../../../lib/store/database.js';
import { readKeyHistory } from '../../../../lib/store/keys.js';
import { readStatuses } from '../../../../lib/store/statuses.js';
import { lacksUsage } from '../../authorities/adopt.js';

/** What becomes of a request that is encrypted to an imported certificate. */
export interface Standing {
  /** Undefined if there is none to use, and the authority then signs as it does for others. */
  signer: ImportedRa | undefined;
  isRevoked: boolean;
  /** Why the request is not decrypted. */
  refusal: string | undefined;
  warnings: string[];
}

export async function standingOf(
  sql: Sql,
  catalog: Catalog,
  recipient: ImportedRa,
  now: Date,
): Promise<Standing> {
  const signer = replySignerFor(catalog, recipient);
  const pair = [...new Set([recipient, signer ?? recipient])];
  const verdicts = await Promise.all(pair.map((each) => isRevoked(sql, catalog, each)));
  const revoked = pair.filter((_, index) => verdicts[index]);
  const warnings = pair.filter(({ certificate }) => certificate.notAfter < now).map(expiryWarning);
  if (!signer) warnings.push(noSignerWarning(catalog, recipient));
  return {
    signer: signer && revoked.includes(signer) ? undefined : signer,
    isRevoked: revoked.includes(recipient),
    refusal: revoked[0] && `${describeRa(revoked[0])} is revoked or on hold, and is not served.`,
    warnings,
  };
}

/**
 * The certificate that devices fetched along with this one. NDES has one that only decrypts and one
 * that only signs, and gets a new pair every two years.
 */
export function replySignerFor(catalog: Catalog, recipient: ImportedRa): ImportedRa | undefined {
  if (maySign(recipient)) return recipient;
  const isNamesake = ({ certificate }: ImportedRa) =>
    isSameName(certificate.subject, recipient.certificate.subject);
  const cameTogether = ({ importedAt }: ImportedRa) =>
    importedAt.getTime() === recipient.importedAt.getTime();
  const timeApart = ({ certificate }: ImportedRa) =>
    Math.abs(certificate.notBefore.getTime() - recipient.certificate.notBefore.getTime());

  return catalog.importedRas
    .filter((each) => each.authorityId === recipient.authorityId && maySign(each))
    .toSorted(
      (a, b) =>
        Number(cameTogether(b)) - Number(cameTogether(a)) ||
        Number(isNamesake(b)) - Number(isNamesake(a)) ||
        timeApart(a) - timeApart(b),
    )[0];
}

export function maySign({ certificate }: Pick<ImportedRa, 'certificate'>): boolean {
  return !lacksUsage(certificate, 'digitalSignature');
}

export function mayDecrypt({ certificate }: Pick<ImportedRa, 'certificate'>): boolean {
  return !lacksUsage(certificate, 'keyEncipherment');
}

/** Its issuer may know it as a certificate, or as a serial from an imported CRL or index. */
export async function isRevoked(
  sql: Sql,
  { authorities }: Catalog,
  { certificate }: ImportedRa,
): Promise<boolean> {
  const [{ rows }, { compromised }] = await Promise.all([
    readStatuses(sql, [certificate.serial.toString('hex')]),
    readKeyHistory(sql, certificate.publicKey.hash),
  ]);
  const isIssuer = (authorityId: number) => {
    const issuer = authorities.find(({ id }) => id === authorityId)?.certificate;
    return issuer !== undefined && isIssuerOf(certificate, issuer);
  };
  return compromised !== null || rows.some((row) => row.revokedAt && isIssuer(row.authorityId));
}

/** By which a front end says which one is to sign. */
export function thumbprintOf({ certificate }: ImportedRa): Buffer {
  return digestOf('sha256', certificate.der);
}

export function describeRa({ certificate }: Pick<ImportedRa, 'certificate'>): string {
  return `RA certificate ${formatSerial(certificate.serial)} ("${formatName(certificate.subject)}")`;
}

function expiryWarning(ra: ImportedRa): string {
  return (
    `${describeRa(ra)} expired at ${formatTime(ra.certificate.notAfter)}. It is still served, ` +
    'but a device that checks its dates must fetch the CA certificates again.'
  );
}

function noSignerWarning(catalog: Catalog, ra: ImportedRa): string {
  const { name } = catalog.authorityById(ra.authorityId);
  return (
    `${describeRa(ra)} only decrypts, so devices will not know the signer of their replies. ` +
    `Add the RA's signing certificate and key: pkilab ca import-ra ${name} FILE`
  );
}
