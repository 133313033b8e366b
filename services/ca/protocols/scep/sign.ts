import { randomBytes } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { ReplyToSign, SignedReply } from '../../../../lib/contract/scep.js';
import { encodeSignedAttributes } from '../../../../lib/pkix/cms/signed-attributes.js';
import { digestOf, DIGESTS } from '../../../../lib/pkix/digests.js';
import {
  encodeHeader,
  MAX_NONCE_SIZE,
  MAX_TRANSACTION_ID_SIZE,
  NONCE_SIZE,
} from '../../../../lib/pkix/scep/header.js';
import type { Signer } from '../../../../lib/pkix/signatures.js';
import type { Ca } from '../../context.js';
import { keyOf } from '../../issuance/issuer.js';
import { addressed } from './authority.js';
import { isRevoked, maySign, thumbprintOf } from './imported-ra.js';
import { raFor } from './ra.js';

/**
 * The caller never supplies the bytes that are signed. They are encoded here, as a SET, which no
 * certificate, CRL or OCSP response is. The sender nonce is drawn here too, and DER sorts it ahead
 * of every long value, so that nobody can prepare an MD5 or SHA-1 collision with one of those.
 */
export async function signReply(ca: Ca, reply: ReplyToSign): Promise<SignedReply> {
  checkSizes(reply);
  const signer = await signerOf(ca, reply);

  const { transactionId, recipientNonce, status, failInfo, failInfoText } = reply;
  const header = encodeHeader({
    messageType: 'CertRep',
    senderNonce: randomBytes(NONCE_SIZE),
    transactionId,
    recipientNonce,
    status,
    failInfo,
    failInfoText,
  });
  const signedAttributes = encodeSignedAttributes(reply.contentDigest, header);
  const signature = await signer.sign(signedAttributes, reply.digest);
  return { keyType: signer.publicKey.type, signedAttributes, signature };
}

async function signerOf(ca: Ca, reply: ReplyToSign): Promise<Signer> {
  const catalog = await ca.catalog();
  const authority = addressed(catalog, reply);
  const { signer, importedRa } = reply;
  if (signer === 'ca') return keyOf(ca.keys, authority);
  if (!importedRa) return (await raFor(ca, catalog, authority)).signing.signer;

  const ra = catalog.importedRas.find(
    (each) => each.authorityId === authority.id && thumbprintOf(each).equals(importedRa),
  );
  if (ra && maySign(ra) && !(await isRevoked(ca.database, catalog, ra)))
    return ca.keys.open(ra.sealedKey);
  throw new PkilabError('conflict', `"${authority.name}" has no such imported RA that may sign.`, {
    hint: 'It has just been revoked or removed. Fetch the CA certificates again.',
  });
}

function checkSizes({ digest, contentDigest, transactionId, recipientNonce }: ReplyToSign): void {
  if (contentDigest.length !== digestOf(digest, '').length) {
    throw misshapen(`contentDigest is not a ${DIGESTS[digest].label} digest`);
  }
  if (transactionId.length > MAX_TRANSACTION_ID_SIZE) throw misshapen('transactionId is too long');
  if ((recipientNonce?.length ?? 0) > MAX_NONCE_SIZE) throw misshapen('recipientNonce is too long');
}

function misshapen(problem: string): PkilabError {
  return new PkilabError('invalidArgument', `This is not a SCEP reply: ${problem}.`);
}
