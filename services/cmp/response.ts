import { randomBytes } from 'node:crypto';
import type { PkilabError } from '../../lib/base/errors.js';
import type { CmpCheck } from '../../lib/contract/cmp.js';
import type { FaultView } from '../../lib/contract/faults.js';
import { directoryName, NONCE_BYTES, type Header } from '../../lib/pkix/cmp/header.js';
import type { Info } from '../../lib/pkix/cmp/information.js';
import { transactionIdOf, type BodyType } from '../../lib/pkix/cmp/message.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import { replyVersion } from './header-checks.js';
import type { Incoming } from './incoming.js';

/** What to answer, before it has a header and protection; and what the exchange log is told. */
export interface Response {
  type: BodyType;
  content: Buffer;
  /** Given where the transaction goes on, and its next message must echo it. */
  nonce?: Buffer;
  generalInfo?: Info[];
  extraCertificates?: Buffer[];

  summary?: string;
  isPending?: boolean;
  error?: PkilabError;
  device?: string;
  warnings?: string[];
  /** One that fired in the CA. */
  fault?: FaultView;
}

const NOBODY = directoryName(EMPTY_NAME);

/** With no responder, the header of a reply that goes unprotected. */
export function replyHeader(
  { header: request, message }: Incoming,
  response: Response,
  responder: CmpCheck['responder'] | undefined,
  now: Date,
): Header {
  return {
    version: replyVersion(request),
    sender: responder ? directoryName(responder.name) : NOBODY,
    recipient: request?.sender ?? NOBODY,
    time: now,
    protectionAlgorithm: responder?.algorithm,
    senderKeyId: responder?.keyId,
    transactionId: message ? transactionIdOf(message) : request?.transactionId,
    senderNonce: response.nonce ?? randomBytes(NONCE_BYTES),
    recipientNonce: request?.senderNonce,
    generalInfo: response.generalInfo,
  };
}
