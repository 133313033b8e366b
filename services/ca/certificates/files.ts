import { PkilabError } from '../../../lib/base/errors.js';
import type { FileView } from '../../../lib/contract/certificates.js';
import type { ExportFormat } from '../../../lib/contract/exports.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { encodeCertificateBundle } from '../../../lib/pkix/cms/bundle.js';
import { nameValues } from '../../../lib/pkix/names.js';
import { certificatePem } from '../../../lib/pkix/pem.js';
import { formatSerial } from '../../../lib/pkix/serials.js';

const LONGEST_STEM = 64;

const FORMATS = {
  pem: {
    extension: 'pem',
    contentType: 'application/x-pem-file',
    encode: (certificates: Buffer[]) => Buffer.from(certificates.map(certificatePem).join('')),
  },
  der: {
    extension: 'cer',
    contentType: 'application/pkix-cert',
    encode: (certificates: Buffer[]) => Buffer.concat(certificates),
  },
  pkcs7: {
    extension: 'p7b',
    contentType: 'application/x-pkcs7-certificates',
    encode: (certificates: Buffer[]) => encodeCertificateBundle(certificates),
  },
} satisfies Record<ExportFormat, unknown>;

export interface FileForm {
  format?: ExportFormat;
  chain?: boolean;
}

/** `path` is the certificate and then the CAs above it. */
export function certificateFile(
  stem: string,
  path: Buffer[],
  { format = 'pem', chain = false }: FileForm,
): FileView {
  if (chain && format === 'der') {
    throw new PkilabError('invalidArgument', 'A DER file holds one certificate, and no chain.', {
      hint: 'For the chain, choose pem or pkcs7.',
    });
  }
  const { extension, contentType, encode } = FORMATS[format];
  return {
    fileName: `${stem}${chain ? '-chain' : ''}.${extension}`,
    contentType,
    content: encode(chain ? path : path.slice(0, 1)),
  };
}

/** What a person would call the certificate. */
export function shortNameOf({ subject, altNames, serial }: Certificate): string {
  return nameValues(subject, 'CN')[0] || readAltNames(altNames)[0]?.value || formatSerial(serial);
}

/** A requester chose the name, so only what is harmless in a path and a shell is kept of it. */
export function fileStemOf(certificate: Certificate): string {
  const words = shortNameOf(certificate).match(/[A-Za-z0-9][\w.@-]*/g) ?? [];
  return words.join('-').slice(0, LONGEST_STEM) || formatSerial(certificate.serial);
}
