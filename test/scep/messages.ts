import { signContent } from '../../lib/pkix/cms/signed-data.js';
import type { ScepRequest } from '../../lib/pkix/scep/client.js';
import { encodeHeader } from '../../lib/pkix/scep/header.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';

export const envelopeOf = (request: ScepRequest) => readPkiMessage(request.der).content;

/** The same request, soundly signed, around other content. */
export function withEnvelope(request: ScepRequest, envelope: Buffer) {
  const { identity, digest } = request;
  return signContent(envelope, {
    signer: softwareSigner(identity.privateKey),
    certificate: identity.certificate,
    digest,
    attributes: encodeHeader({ ...request, transactionId: Buffer.from(request.transactionId) }),
  });
}
