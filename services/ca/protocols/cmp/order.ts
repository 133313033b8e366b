import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import {
  verifyPossession,
  type EnrollmentRequest,
} from '../../../../lib/pkix/cmp/enrollment-request.js';
import { hasImplicitConfirm } from '../../../../lib/pkix/cmp/header.js';
import type { CertificateId } from '../../../../lib/pkix/cmp/template.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { EMPTY_NAME, formatName, isSameName } from '../../../../lib/pkix/names.js';
import type { Ca } from '../../context.js';
import type { Order, Proof } from '../../enrollment/order.js';
import {
  holdersCertificate,
  notForOutsiders,
  notTheHolder,
  unknownCertificate,
} from './holdership.js';
import { findByCertificateId } from './signer-search.js';
import type { Checked } from './ticket.js';

/** Applies CMP's own rules to an ir, cr, p10cr or kur, and words it for the one issuance path. */
export async function orderOf(
  ca: Ca,
  checked: Checked,
  request: EnrollmentRequest,
): Promise<Order> {
  const { message, transactionId, authority } = checked;
  if (message.type === 'kur') await checkUpdatesOwn(ca, checked, request.oldCertificate);
  const proof = proofOf(checked);
  return {
    authority,
    protocol: 'cmp',
    transactionId: transactionId.toString('hex'),
    ...namesOf(request, proof),
    publicKey: request.publicKey.spki,
    digest: verifyPossession(request),
    proof,
    awaitsConfirmation: !hasImplicitConfirm(message.header),
  };
}

/** Without oldCertId, which RFC 4211 leaves optional, a kur updates its signer. */
async function checkUpdatesOwn(ca: Ca, checked: Checked, old?: CertificateId): Promise<void> {
  const { serial, issuer } = parseCertificate(holdersCertificate(checked));
  if (!old || (old.serial.equals(serial) && isSameName(old.issuer, issuer))) return;
  const other = await findByCertificateId(ca.database, await ca.catalog(), old);
  throw other ? notTheHolder(old) : unknownCertificate(old);
}

function proofOf({ sender, message }: Checked): Proof {
  if (sender.kind === 'secret') return { holder: sender.holder };
  if (sender.kind === 'own') return { signerCertificate: sender.certificate };
  if (message.type !== 'ir') throw notForOutsiders(message.type);
  return { outsideSigner: formatName(parseCertificate(sender.certificate).subject) };
}

/** A device that was made ahead need not say who it is: its reference does. */
function namesOf({ subject, altNames }: EnrollmentRequest, { holder }: Proof) {
  if (subject || holder?.kind !== 'device') return { subject: subject ?? EMPTY_NAME, altNames };
  const { device } = holder;
  return { subject: device.subject, altNames: altNames ?? device.altNames ?? undefined };
}

/** The same for a request that is sent again, even with a new nonce and proof. */
export function requestDigestOf({ subject, altNames, publicKey }: EnrollmentRequest): Buffer {
  const parts = [publicKey.spki, subject ?? EMPTY_NAME, altNames ?? EMPTY_NAME];
  return digestOf('sha256', Buffer.concat(parts));
}
