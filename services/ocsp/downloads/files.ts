import type { DeviceReply } from '../../../lib/front-end/http.js';
import { toPem } from '../../../lib/pkix/pem.js';
import type { CrlKind } from '../../../lib/store/crl-scope.js';

const FOLDERS = /^\/+(crl|ca)(\/|$)/i;
const CRL_PATH = /^\/+crl\/([\w-]+)(\.delta)?\.(crl|pem|crl\.pem)$/i;
const CERTIFICATE_PATH = /^\/+ca\/([\w-]+)\.(crt|cer|pem|crt\.pem)$/i;

/** Something to download. */
export interface File {
  authority: string;
  content: CrlKind | 'certificate';
  isPem?: boolean;
}

export function isDownloadPath(path: string): boolean {
  return FOLDERS.test(path);
}

export function fileAt(path: string): File | undefined {
  const isPem = /\.pem$/i.test(path);
  const [, issuer, delta] = CRL_PATH.exec(path) ?? [];
  if (issuer) return { authority: issuer, content: delta ? 'delta' : 'complete', isPem };
  const [, authority] = CERTIFICATE_PATH.exec(path) ?? [];
  return authority ? { authority, content: 'certificate', isPem } : undefined;
}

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
