import { YEAR } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { CmpCheck } from '../../../../lib/contract/cmp.js';
import { encodeSignatureAlgorithm } from '../../../../lib/pkix/algorithms.js';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import { computeMac } from '../../../../lib/pkix/cmp/mac.js';
import { parseProtectedPart, type Message } from '../../../../lib/pkix/cmp/message.js';
import {
  extendedKeyUsageExtension,
  keyUsageExtension,
  readKeyUsage,
  readSubjectKeyIdentifier,
} from '../../../../lib/pkix/extensions.js';
import { agentKeyFor } from '../../../../lib/pkix/keys.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import type { Signer } from '../../../../lib/pkix/signatures.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { agentFor } from '../../issuance/agents.js';
import { certified, keyOf } from '../../issuance/issuer.js';
import { TRIAL } from '../../keys/pkcs11/key.js';
import type { Authentication } from './authentication.js';
import { linksDownTo } from '../../authorities/root-links.js';
import { openTicket, type Ticket } from './ticket.js';

/** id-kp-cmcCA (RFC 9480 §2.2). */
const CMP_CA_USAGE = '1.3.6.1.5.5.7.3.27';
const REPLY_TYPES: readonly string[] = ['ip', 'cp', 'kup', 'rp', 'genp', 'pkiConf', 'pollRep'];

interface ReplyPlan {
  responder: CmpCheck['responder'];
  reply: Ticket['reply'];
}

/** In kind: the sender's own MAC where it knows the secret, and else a signature. */
export async function planReply(
  ca: Ca,
  catalog: Catalog,
  { authority, macKey, trusted, sender }: Authentication,
  message: Message | undefined,
): Promise<ReplyPlan> {
  const algorithm = message?.header.protectionAlgorithm;
  if (macKey && algorithm) {
    const keyId = message.header.senderKeyId;
    return {
      responder: { name: authority.subject, keyId, algorithm, certificates: [] },
      reply: { mac: macKey.digest, key: macKey.key },
    };
  }

  const issuer = catalog.issuerFor(authority);
  const signing = isInForce(trusted ?? authority, ca.clock.now()) ? (trusted ?? authority) : issuer;
  const { certificate, signer } = await signerOf(ca, catalog, signing);
  // Otherwise the issuer would record a renewal whose reply its relative's token cannot sign.
  if (sender && signing.id !== issuer.id && signing.pkcs11Key) await signer.sign(TRIAL, 'sha256');
  const links = sender ? await linksDownTo(ca, catalog, issuer) : [];
  return {
    responder: {
      name: certificate.subject,
      keyId: readSubjectKeyIdentifier(certificate.extensions),
      algorithm: encodeSignatureAlgorithm(signer.publicKey.type, signing.settings.signatureHash),
      certificates: [certificate.der, ...catalog.chain(signing), ...links],
    },
    reply: { signerId: signing.id },
  };
}

function isInForce({ certificate, revokedAt }: Authority, now: Date): boolean {
  return certificate !== undefined && certificate.notAfter > now && !revokedAt;
}

/** The CA's own key, unless its certificate (an imported one) lacks digitalSignature. */
async function signerOf(
  ca: Ca,
  catalog: Catalog,
  authority: Authority,
): Promise<{ certificate: Certificate; signer: Signer }> {
  const { certificate } = certified(authority);
  if (readKeyUsage(certificate.extensions)?.includes('digitalSignature') !== false) {
    return { certificate, signer: await keyOf(ca.keys, authority) };
  }
  return agentFor(ca, catalog, authority, {
    purpose: 'cmp',
    subject: parseNameText(`CN=${authority.name} CMP signer`),
    key: agentKeyFor(certificate.publicKey),
    lifetime: YEAR,
    extensions: [
      keyUsageExtension(['digitalSignature']),
      extendedKeyUsageExtension([CMP_CA_USAGE]),
    ],
  });
}

/**
 * A protected part opens with a SEQUENCE that opens with an INTEGER. No certificate, CRL, OCSP
 * response or set of SCEP attributes does, so none of them can be signed this way.
 */
export async function protectReply(ca: Ca, sealed: Buffer, protectedPart: Buffer): Promise<Buffer> {
  const { reply, origin, algorithm, transactionId } = openTicket(ca.vault, sealed);
  const { header, type } = parseProtectedPart(protectedPart);
  const isAllowed = type === 'error' || (origin !== undefined && REPLY_TYPES.includes(type));
  if (
    !isAllowed ||
    !header.protectionAlgorithm?.equals(algorithm) ||
    header.transactionId?.toString('hex') !== transactionId?.toString('hex')
  ) {
    throw new PkilabError('forbidden', `This ${type} is not a reply to the ticket's message.`);
  }
  if ('mac' in reply) return computeMac(reply.mac, reply.key, protectedPart);

  const catalog = await ca.catalog();
  const authority = catalog.authorityById(reply.signerId);
  const { signer } = await signerOf(ca, catalog, authority);
  return signer.sign(protectedPart, authority.settings.signatureHash);
}
