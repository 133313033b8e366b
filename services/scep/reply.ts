import type { ReplyToSign, ScepAddressee, SignedReply } from '../../lib/contract/scep.js';
import { encodeCertificateBundle, type CertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { encodeEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { encodeSignedData } from '../../lib/pkix/cms/signed-data.js';
import { digestOf } from '../../lib/pkix/digests.js';
import type { FailInfo } from '../../lib/pkix/scep/header.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import type { Order } from './open.js';

export interface Failure {
  status: 'FAILURE';
  failInfo: FailInfo;
  failInfoText: string;
}

/** What a CertRep says (RFC 8894 §3.3.2). */
export type Verdict = ({ status: 'SUCCESS' } & CertificateBundle) | { status: 'PENDING' } | Failure;

export type SignReply = (reply: ReplyToSign) => Promise<SignedReply>;

interface Answered {
  message: PkiMessage;
  addressee: ScepAddressee;
  /** Undefined where the message was refused before it was fully read. */
  opened: Order | undefined;
}

/** A CertRep in the request's own cipher and digest, which may be all that the client knows. */
export async function encodeReply(
  { message, addressee, opened }: Answered,
  verdict: Verdict,
  sign: SignReply,
): Promise<Buffer> {
  const digest = message.digest ?? 'sha256';
  const content = contentOf(verdict, opened);
  const signed = await sign({
    authority: addressee.authority,
    signer: addressee.signer,
    catalogVersion: addressee.catalogVersion,
    digest,
    contentDigest: digestOf(digest, content),
    transactionId: message.transactionId,
    recipientNonce: message.senderNonce,
    ...(verdict.status === 'FAILURE' ? verdict : { status: verdict.status }),
  });
  // The device knows the CA key by a certificate from before its renewal, and looks for that one.
  const signerId = (opened && addressee.assumedId) ?? addressee.signerId;
  return encodeSignedData(content, [addressee.signerCertificate], { signerId, digest, ...signed });
}

function contentOf(verdict: Verdict, opened: Order | undefined): Buffer {
  if (verdict.status !== 'SUCCESS' || !opened) return Buffer.alloc(0);
  const bundle = encodeCertificateBundle(verdict.certificates, verdict.crls);
  return encodeEnvelope(bundle, opened.signer, opened.cipher);
}
