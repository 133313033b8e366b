// What the certificate of an order is to say, given the request that finalizes it.
import { PkilabError } from '../../../../lib/base/errors.js';
import { canonicalAltNames } from '../../../../lib/pkix/alt-names.js';
import {
  parseCertificateRequest,
  verifyCertificateRequest,
  type CertificateRequest,
} from '../../../../lib/pkix/certificate-request.js';
import { canonicalName, formatName, nameValues } from '../../../../lib/pkix/names.js';
import type { Identifier } from '../../../../lib/store/acme.js';
import type { DeviceRow } from '../../../../lib/store/devices.js';
import { describeNames } from '../../devices/identity.js';
import type { Template } from '../../issuance/policy.js';
import type { Holder } from './binding.js';
import * as names from './names.js';

export type CheckedRequest = CertificateRequest & Pick<Template, 'digest'>;

/** The request must ask for the order's names, no more and no fewer (RFC 8555 §7.4). */
export function checkRequest(der: Buffer, identifiers: readonly Identifier[]): CheckedRequest {
  try {
    const csr = parseCertificateRequest(der);
    const digest = verifyCertificateRequest(csr);
    checkNames(csr, identifiers);
    return { ...csr, digest };
  } catch (error) {
    // By this layer the front end knows it from a flaw in the JWS.
    throw error instanceof PkilabError ? error.with({ layer: 'request' }) : error;
  }
}

function checkNames(csr: CertificateRequest, identifiers: readonly Identifier[]): void {
  const ordered = canonicalAltNames(names.altNamesFor(identifiers));
  const repeated = nameValues(csr.subject, 'CN').map((each) =>
    names.identifierIn(identifiers, each),
  );
  const inSubject = repeated.flatMap((each) =>
    each ? canonicalAltNames(names.altNamesFor([each])) : 'other',
  );
  const asked = new Set([...canonicalAltNames(csr.altNames), ...inSubject]);
  if (asked.size === ordered.length && ordered.every((name) => asked.has(name))) return;
  throw new PkilabError(
    'nameNotAllowed',
    `The request asks for ${describeNames(csr)}, and the order is for ${ordered.join(', ')}.`,
    { hint: "Ask for exactly the order's names. A common name must be one of them." },
  );
}

/**
 * Most clients send a subject that only repeats a name, or none. The device then gets its own, so
 * that it is known again whichever client it uses. Only a secret authorizes a subject that says more.
 */
export function templateFor(
  csr: CheckedRequest,
  identifiers: readonly Identifier[],
  holder: Holder,
  claimants: readonly DeviceRow[],
): { template: Template; warnings: string[] } {
  const device = names.chooseDevice(claimants, identifiers, holder);
  const isPlain = names.isPlainSubject(csr.subject, identifiers);
  const isBound = Boolean(holder.credential ?? holder.device);
  const named = nameValues(csr.subject, 'CN').flatMap(
    (each) => names.identifierIn(identifiers, each) ?? [],
  );
  const subject =
    isBound && !isPlain
      ? csr.subject
      : (device?.subject ?? names.usualSubject([...named, ...identifiers]));

  const warnings: string[] = [];
  if (!isPlain && canonicalName(subject) !== canonicalName(csr.subject)) {
    warnings.push(
      `The request has the subject "${formatName(csr.subject)}", and the certificate only ` +
        `"${formatName(subject)}", since a challenge validates no more than that.`,
    );
  }
  const [passedOver] = device ? [] : claimants;
  if (passedOver) warnings.push(otherDeviceWarning(passedOver, subject));
  const { publicKey, digest } = csr;
  const altNames = names.altNamesFor(identifiers);
  return { template: { subject, altNames, publicKey, digest }, warnings };
}

function otherDeviceWarning({ name, subject: its }: DeviceRow, subject: Buffer): string {
  return (
    `Device "${name}" has these names, but a challenge cannot validate its subject ` +
    `"${formatName(its)}", so this certificate goes to another device. Bind the account with its ` +
    `secret, or give it the subject "${formatName(subject)}".`
  );
}
