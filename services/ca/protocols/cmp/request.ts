// Applies CMP's own rules to an ir, cr, p10cr or kur, and puts it into the words of an enrollment.
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import {
  verifyPossession,
  type EnrollmentRequest,
} from '../../../../lib/pkix/cmp/enrollment-request.js';
import { hasImplicitConfirm } from '../../../../lib/pkix/cmp/header.js';
import type { CertificateId } from '../../../../lib/pkix/cmp/template.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { EMPTY_NAME, isSameName } from '../../../../lib/pkix/names.js';
import { findDevice } from '../../../../lib/store/devices.js';
import type { Change } from '../../context.js';
import type { Authorization, Enrollment } from '../../enrollment/types.js';
import type { Template } from '../../issuance/policy.js';
import {
  holdersCertificate,
  notForOutsiders,
  notTheHolder,
  unknownCertificate,
} from './ownership.js';
import { extraCertificatesOf, findByCertificateId } from './signer-search.js';
import type { CheckedMessage } from './ticket.js';

export async function enrollmentOf(
  change: Change,
  checked: CheckedMessage,
  request: EnrollmentRequest,
): Promise<Enrollment> {
  const { message, transactionId, authority, delivery } = checked;
  if (message.type === 'kur') await checkUpdatesOwn(change, checked, request.oldCertificate);
  const authorization = authorizationOf(checked);
  const names = await namesOf(change, checked, request);
  return {
    authority,
    protocol: 'cmp',
    transactionId: transactionId.toString('hex'),
    template: { ...names, publicKey: request.publicKey, digest: verifyPossession(request) },
    authorization,
    awaitsConfirmation: !hasImplicitConfirm(message.header),
    delivery,
    arrival: checked.arrival,
  };
}

/** Without oldCertId, which RFC 4211 leaves optional, a kur updates its signer. */
async function checkUpdatesOwn(
  { tx, catalog }: Change,
  checked: CheckedMessage,
  old?: CertificateId,
): Promise<void> {
  const own = holdersCertificate(checked);
  const { serial, issuer } = parseCertificate(own);
  if (!old || (old.serial.equals(serial) && isSameName(old.issuer, issuer))) return;
  const other = await findByCertificateId(tx, catalog, old);
  if (other?.der.equals(own)) return;
  throw other ? notTheHolder(old) : unknownCertificate(old);
}

function authorizationOf({ sender, message }: CheckedMessage): Authorization {
  if (sender.kind === 'secret') {
    return { kind: 'secret', digest: sender.secretDigest, reference: sender.reference };
  }
  if (sender.kind === 'own') return { kind: 'certificate', der: sender.certificate };
  if (message.type !== 'ir') throw notForOutsiders(message.type);
  const intermediates = extraCertificatesOf(message);
  return { kind: 'outsideCertificate', der: sender.certificate, intermediates };
}

/** A device that was made ahead need not say who it is: its reference does. */
async function namesOf(
  { tx }: Change,
  { sender }: CheckedMessage,
  { subject, altNames }: EnrollmentRequest,
): Promise<Pick<Template, 'subject' | 'altNames'>> {
  const isImplied = !subject && sender.kind === 'secret' && sender.holder === 'device';
  const device = isImplied ? await findDevice(tx, sender.reference) : undefined;
  if (!device) return { subject: subject ?? EMPTY_NAME, altNames };
  return { subject: device.subject, altNames: altNames ?? device.altNames ?? undefined };
}

/** The same for a request that is sent again, even with a new nonce and proof. */
export function requestDigestOf({ subject, altNames, publicKey }: EnrollmentRequest): Buffer {
  const parts = [publicKey.spki, subject ?? EMPTY_NAME, altNames ?? EMPTY_NAME];
  return digestOf('sha256', Buffer.concat(parts));
}
