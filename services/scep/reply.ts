import type { FaultView } from '../../lib/contract/faults.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { encodeEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { encodeSignedData } from '../../lib/pkix/cms/signed-data.js';
import { digestOf } from '../../lib/pkix/digests.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import type { CertRep } from './cert-rep.js';
import type { ScepContext } from './context.js';
import { signReply } from './faults.js';
import type { ScepRequest } from './request.js';

/** The request that a reply answers, as far as it was read. */
interface Answered {
  message: PkiMessage;
  addressee: ScepAddressee;
  /** Undefined where the message was refused before it was fully read. */
  opened: ScepRequest | undefined;
}

/** A CertRep in the request's own cipher and digest, which may be all that the client knows. */
export async function encodeReply(
  context: ScepContext,
  { message, addressee, opened }: Answered,
  certRep: CertRep,
  fault: FaultView | undefined,
): Promise<Buffer> {
  const digest = message.digest ?? 'sha256';
  const content = contentOf(certRep, opened);
  const signed = await signReply(
    context,
    {
      authority: addressee.authority,
      signer: addressee.signer,
      importedRa: addressee.importedRa,
      digest,
      contentDigest: digestOf(digest, content),
      transactionId: message.transactionId,
      recipientNonce: message.senderNonce,
      ...(certRep.status === 'FAILURE' ? certRep : { status: certRep.status }),
    },
    fault,
  );
  // The device knows the CA key by a certificate from before its renewal, and looks for that one.
  const signerId = (opened && addressee.assumedId) ?? addressee.signerId;
  return encodeSignedData(content, [addressee.signerCertificate], { signerId, digest, ...signed });
}

function contentOf(certRep: CertRep, opened: ScepRequest | undefined): Buffer {
  if (certRep.status !== 'SUCCESS' || !opened) return Buffer.alloc(0);
  const bundle = encodeCertificateBundle(certRep.certificates, certRep.crls);
  return encodeEnvelope(bundle, opened.signer, opened.cipher);
}
