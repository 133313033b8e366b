import { PkilabError } from '../../../../lib/base/errors.js';
import type { CertificateId } from '../../../../lib/pkix/cmp/template.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import type { CheckedMessage } from './ticket.js';

/** The certificate that signed a kur or rr. Nothing else shows that the sender holds one. */
export function holdersCertificate({ sender, message }: CheckedMessage): Buffer {
  if (sender.kind === 'own') return sender.certificate;
  const hint = 'Sign it with the certificate itself (OpenSSL: -cert and -key, and no -secret).';
  if (sender.kind === 'outside') throw notForOutsiders(message.type);
  throw new PkilabError('wrongProtection', `A secret does not authorize ${message.type}.`, {
    hint,
  });
}

export function notForOutsiders(type: string): PkilabError {
  return new PkilabError('forbidden', `An outside certificate authorizes ir, and not ${type}.`, {
    hint: 'Send an ir, and sign what follows with the certificate that it brings.',
  });
}

export function unknownCertificate({ serial, issuer }: CertificateId): PkilabError {
  return new PkilabError(
    'badCertificateId',
    `No certificate ${formatSerial(serial)} from "${formatName(issuer)}" was issued here.`,
    { hint: 'Name the certificate that signs the message.' },
  );
}

export function notTheHolder({ serial }: CertificateId): PkilabError {
  return new PkilabError(
    'forbidden',
    `Only its holder can update or revoke certificate ${formatSerial(serial)}.`,
    { hint: 'Sign the message with that certificate.' },
  );
}
