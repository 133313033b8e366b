import { PkilabError } from '../../../../lib/base/errors.js';
import { readCrlFile, type Crl } from '../../../../lib/pkix/crl/reader.js';
import { readOpensslIndex } from '../../../../lib/pkix/openssl-index.js';
import type { ImportedStatus } from '../../../../lib/store/imported-certificates.js';
import { statusesIn } from './crl.js';

/** What another CA says of its certificates. */
export interface StatusList {
  /** Undefined where neither an index nor a CRL was given. */
  statuses: ImportedStatus[] | undefined;
  /** Not yet verified. */
  crl: Crl | undefined;
}

/** Done ahead of the change, since a long list takes time. */
export function readStatusList(index: string | undefined, crlText: string | undefined): StatusList {
  if (index !== undefined && crlText !== undefined) {
    throw new PkilabError('invalidArgument', 'Give an index or a CRL, not both.');
  }
  const crl = crlText === undefined ? undefined : readCrlFile(crlText);
  return { statuses: index === undefined ? crl && statusesIn(crl) : readOpensslIndex(index), crl };
}
