import { PkilabError } from '../base/errors.js';
import { isLoopback } from '../runtime/loopback.js';
import type { KeyPairSource } from './identity.js';
import { operatorFiles } from './operator-files.js';

export interface TlsOptions {
  /** Use TLS on loopback too. */
  force?: boolean;
  /** The operator's own, in place of one from the internal authority. */
  certificateFile?: string;
  /** Unless given, the key is looked for in the certificate's file. */
  keyFile?: string;
  /** More host names and addresses for the internal authority to certify. */
  names?: readonly string[];
  /** Where the internal authority's certificate is written, for clients to trust. */
  caFile?: string;
}

export function needsTls(host: string, tls: TlsOptions): boolean {
  return Boolean(tls.force || tls.certificateFile || tls.keyFile) || !isLoopback(host);
}

export function operatorSource({
  certificateFile,
  keyFile,
}: TlsOptions): KeyPairSource | undefined {
  if (certificateFile) return operatorFiles(certificateFile, keyFile ?? certificateFile);
  if (!keyFile) return undefined;
  throw new PkilabError('configuration', 'There is a TLS key but no certificate.', {
    hint: 'Give --tls-cert as well.',
  });
}
