import { PkilabError } from '../../base/errors.js';
import { parseCertificate, type Certificate } from '../certificate.js';
import { identifies } from '../cms/identifiers.js';
import { readSignedData, type SignedData } from '../cms/signed-data.js';
import { readHeader, type Header } from './header.js';

const MAX_CERTIFICATES = 16;

/** A pkiMessage (RFC 8894 §3.2), in either direction. Its content is an envelope, or empty. */
export interface PkiMessage extends SignedData, Header {}

/** Reads a message without checking its signature. */
export function readPkiMessage(bytes: Buffer): PkiMessage {
  const signed = readSignedData(bytes);
  return { ...signed, ...readHeader(signed.attributes) };
}

/** The certificate that a request says it is signed with. */
export function findSigner({ certificates, signerId }: SignedData): Certificate {
  if (certificates.length > MAX_CERTIFICATES) {
    throw new PkilabError('tooLarge', `The message has over ${MAX_CERTIFICATES} certificates.`);
  }
  // A lone certificate is taken however loosely it is named: the signature decides.
  const candidates = certificates.map(parseCertificate);
  const signer =
    candidates.length === 1 ? candidates[0] : candidates.find((each) => identifies(signerId, each));
  if (signer) return signer;
  throw new PkilabError('badSignature', "The message does not carry its signer's certificate.", {
    hint: 'The client must send its self-signed or current certificate in the SignedData.',
  });
}
