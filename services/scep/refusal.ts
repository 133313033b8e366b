// The one place where an error becomes a SCEP failInfo.
import { explain, type ErrorCode, type PkilabError } from '../../lib/base/errors.js';
import type { FailInfo } from '../../lib/pkix/scep/header.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import { failure, type Failure } from './cert-rep.js';
import type { ScepExchange } from './exchange.js';

/** Any other code is badRequest. */
const FAIL_INFOS: Partial<Record<ErrorCode, FailInfo>> = {
  unsupportedAlgorithm: 'badAlg',
  keyNotAllowed: 'badAlg',
  badSignature: 'badMessageCheck',
  badTime: 'badTime',
  badCertificateId: 'badCertId',
  notFound: 'badCertId',
};

/** These depend on decrypted bytes that the sender may not know, so they must look alike. */
const CONCEALED = new Set<ErrorCode>(['undecryptable', 'badProofOfPossession', 'badCertificateId']);

const UNREADABLE = failure(
  'badMessageCheck',
  'The envelope holds no valid request for this CA. Fetch the CA certificate again.',
);
const NO_SUCH_CERTIFICATE = failure('badCertId', 'The envelope names no certificate of this CA.');

/** The log may say more, such as that the password is another authority's. */
const WRONG_PASSWORD = failure('badRequest', 'The challenge password is wrong or missing.');

/** Throws the error on where the request is not to blame, but trouble on this side. */
export function refuse(
  exchange: ScepExchange,
  { messageType }: PkiMessage,
  error: PkilabError,
): Failure {
  if (isServerTrouble(error)) throw error;
  exchange.fail(error);
  if (CONCEALED.has(error.code)) {
    return messageType === 'GetCert' || messageType === 'GetCRL' ? NO_SUCH_CERTIFICATE : UNREADABLE;
  }
  if (error.code === 'badSecret') return WRONG_PASSWORD;
  return failure(FAIL_INFOS[error.code] ?? 'badRequest', explain(error));
}

export function isServerTrouble({ kind }: PkilabError): boolean {
  return kind === 'unavailable' || kind === 'internal';
}
