import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decode, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import { digestOf, DIGESTS, findDigest, type Digest } from '../digests.js';
import { KEY_KINDS } from '../key-kinds.js';
import { readSigned, signatureScheme } from '../signatures.js';
import { onlyEntry } from './message.js';
import { encodeStatusInfo, isGranted, readStatusInfo, type StatusInfo } from './status.js';

/** The content of certConf (RFC 4210 §5.3.18). */
export interface Confirmation {
  certificateHash: Buffer;
  requestId: Buffer;
  /** Absent means accepted. */
  status?: StatusInfo;
  /** hashAlg, which version 3 adds (RFC 9480 §2.10). */
  digest?: Digest;
}

/** Undefined for an empty list, which rejects the certificate. */
export function readConfirmation(content: Element): Confirmation | undefined {
  if (content.expect(Tag.sequence, 'a confirmation').content.length === 0) return undefined;
  const fields = onlyEntry(content, 'one confirmation').fields('a confirmation');
  const certificateHash = readOctets(fields.next('the certHash'));
  const requestId = fields.next('the certReqId', Tag.integer).bytes;
  const status = fields.optional(Tag.sequence);
  const algorithm = fields.optional(contextTag(0))?.inner();
  return {
    certificateHash,
    requestId,
    status: status && readStatusInfo(status),
    digest: algorithm && readDigest(algorithm),
  };
}

function readDigest(algorithm: Element): Digest {
  const { oid } = readAlgorithm(algorithm);
  const digest = findDigest(oid);
  if (digest) return digest;
  throw new PkilabError('unsupportedAlgorithm', `The certHash algorithm ${oid} is not supported.`, {
    hint: 'Use SHA-256.',
  });
}

export function encodeConfirmation(confirmation: Confirmation): Buffer {
  const { certificateHash, requestId, status, digest } = confirmation;
  const entry = der.sequence(
    der.octetString(certificateHash),
    requestId,
    status && encodeStatusInfo(status),
    digest && der.tagged(0, der.sequence(der.oid(DIGESTS[digest].oid))),
  );
  return der.sequence(entry);
}

export function isAccepted(confirmation: Confirmation | undefined): boolean {
  return confirmation !== undefined && (!confirmation.status || isGranted(confirmation.status));
}

/** The digest that a certificate's signature implies. ML-DSA implies none, so hashAlg must name one. */
export function impliedDigest(certificate: Buffer): Digest | undefined {
  const { signatureAlgorithm } = readSigned(decode(certificate), 'a certificate');
  const { keyType, digest } = signatureScheme(signatureAlgorithm);
  return digest ?? KEY_KINDS[keyType].pure?.confirmationDigest;
}

/** With the digest that is named, or else implied, or else with SHA-512, as CMS pairs it with ML-DSA. */
export function hashCertificate(certificate: Buffer, digest?: Digest): Buffer {
  return digestOf(digest ?? impliedDigest(certificate) ?? 'sha512', certificate);
}
