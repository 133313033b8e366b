// A CRL can stand for a CA's status only if it is the CA's own and lists all that is revoked in
// its scope.
import { formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import { CrlExtensionOid } from '../../../../lib/pkix/crl/extensions.js';
import { crlEntries, type Crl } from '../../../../lib/pkix/crl/reader.js';
import { ExtensionOid, type Extension } from '../../../../lib/pkix/extensions.js';
import { formatName, isSameName } from '../../../../lib/pkix/names.js';
import { ALL_REASONS, readCrlScope } from '../../../../lib/pkix/path/distribution-points.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import { isSignedBy } from '../../../../lib/pkix/signatures.js';
import type { ImportedStatus } from '../../../../lib/store/imported-certificates.js';
import type { StatusSource } from '../../../../lib/store/status-imports.js';
import { graverOf } from '../../imported/statuses.js';
import { lacksUsage } from '../adopt.js';

const UNDERSTOOD: readonly string[] = [
  ExtensionOid.authorityKeyIdentifier,
  CrlExtensionOid.number,
  CrlExtensionOid.deltaIndicator,
  CrlExtensionOid.issuingDistributionPoint,
  CrlExtensionOid.reasonCode,
  CrlExtensionOid.invalidityDate,
];

export function verifyCrl(crl: Crl, ca: Certificate, before?: StatusSource): void {
  const name = formatName(ca.subject);
  if (!isSameName(crl.issuer, ca.subject)) {
    throw refusal(`The CRL is from "${formatName(crl.issuer)}", not from "${name}".`);
  }
  if (!isSignedBy(crl, ca.publicKey)) {
    throw new PkilabError('badSignature', `The CRL is not signed by the key of "${name}".`, {
      hint: 'Fetch it again. If the CA has a new key, import that CA under a name of its own.',
    });
  }
  if (lacksUsage(ca, 'cRLSign')) throw refusal(`"${name}" lacks the key usage cRLSign.`);
  if (crl.baseNumber !== undefined) throw refusal('The CRL is a delta CRL.');
  checkCanBeRead(crl);
  if (before) checkIsNotOlder(crl, before);
}

export function statusesIn(crl: Crl): ImportedStatus[] {
  const bySerial = new Map<string, ImportedStatus>();
  for (const { serial, revokedAt, reason, invalidSince, extensions } of crlEntries(crl)) {
    checkCritical(extensions);
    // Some CAs list a certificate twice, such as on hold and then revoked.
    const other = bySerial.get(formatSerial(serial));
    const status = { serial, revokedAt, reason, invalidSince };
    bySerial.set(formatSerial(serial), other ? graverOf(other, status) : status);
  }
  return [...bySerial.values()];
}

function checkCritical(extensions: readonly Extension[]): void {
  const unknown = extensions.find(({ oid, critical }) => critical && !UNDERSTOOD.includes(oid));
  if (unknown) throw refusal(`The CRL has an unknown critical extension, ${unknown.oid}.`);
}

/** A CRL for end entities or for CAs is whole for those. The others are whole for no certificate. */
export function checkCanBeRead({ extensions, issuer }: Crl): void {
  checkCritical(extensions);
  const { reasons, isIndirect, onlyAttributeCertificates } = readCrlScope(extensions, issuer);
  if (reasons.length < ALL_REASONS.length) throw refusal('The CRL covers only some reasons.');
  if (isIndirect) throw refusal('The CRL is indirect.');
  if (onlyAttributeCertificates) throw refusal('The CRL covers only attribute certificates.');
}

/** An older CRL would make revoked certificates good again. */
function checkIsNotOlder({ number, thisUpdate }: Crl, before: StatusSource): void {
  if (!before.thisUpdate) return;
  const isOlder =
    number !== undefined && before.number !== null
      ? number < BigInt(before.number)
      : thisUpdate < before.thisUpdate;
  if (!isOlder) return;
  const describe = (time: Date, its?: bigint | string | null) =>
    `${its ? `number ${its}, ` : ''}of ${formatTime(time)}`;
  throw new PkilabError(
    'conflict',
    `The CRL (${describe(thisUpdate, number)}) is older than the one imported ` +
      `(${describe(before.thisUpdate, before.number)}).`,
    { hint: 'Fetch the current CRL. To go back on purpose, delete the authority first.' },
  );
}

function refusal(message: string): PkilabError {
  return new PkilabError('invalidArgument', message, {
    hint: "Import the CA's own complete CRL, or its index.txt.",
  });
}
