import type { DeviceReply } from '../../../lib/front-end/http.js';
import { toPem } from '../../../lib/pkix/pem.js';
import type { File } from '../../../lib/protocols/downloads.js';

/** The media types are those of RFC 2585. */
export function fileReply(file: File, der: Buffer, headers: Record<string, string>): DeviceReply {
  const [label, derType] =
    file.content === 'certificate'
      ? ['CERTIFICATE', 'application/pkix-cert']
      : ['X509 CRL', 'application/pkix-crl'];
  if (!file.isPem) return { status: 200, contentType: derType, body: der, headers };
  const body = Buffer.from(toPem(label, der));
  return { status: 200, contentType: 'application/x-pem-file', body, headers };
}
