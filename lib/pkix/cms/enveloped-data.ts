import { KeyObject, randomBytes } from 'node:crypto';
import { PkilabError } from '../../base/errors.js';
import { readAlgorithm, type AlgorithmIdentifier } from '../algorithms.js';
import type { Certificate } from '../certificate.js';
import { decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import { findDigest, type Digest } from '../digests.js';
import { KEY_KINDS, type PrivateKey } from '../key-kinds.js';
import { CIPHERS, decrypt, encrypt, findCipher, type Cipher } from './ciphers.js';
import { CONTENT_TYPES, encodeContentInfo, readContentInfo } from './content-info.js';
import {
  encodeCertificateId,
  identifies,
  readCertificateId,
  type CertificateId,
} from './identifiers.js';
import { unwrapKey, wrapKey, type WrappedKey } from './key-transport.js';

const MAX_RECIPIENTS = 16;

const RSA_OAEP = '1.2.840.113549.1.1.7';
const RSA_KEY_TRANSPORT = der.sequence(der.oid(KEY_KINDS.rsa.oid), der.NULL);
const VERSION_0 = der.integer(0);

export interface Recipient extends WrappedKey {
  id: CertificateId;
}

/** An EnvelopedData (RFC 5652 §6) whose content key travels under RSA. */
export interface Envelope {
  recipients: Recipient[];
  cipher: Cipher;
  iv: Buffer;
  encrypted: Buffer;
}

export function readEnvelope(bytes: Buffer): Envelope {
  const fields = findEnvelopedData(bytes).fields('EnvelopedData');
  fields.next('the version', Tag.integer);
  fields.optional(contextTag(0));
  const recipients = readRecipients(fields.next('the recipients', Tag.set));

  const content = fields.next('the encrypted content').fields('the encrypted content');
  content.next('the content type', Tag.oid);
  const { cipher, iv } = readCipher(readAlgorithm(content.next('the cipher')));
  const encrypted = readOctets(content.next('the ciphertext'), primitiveTag(0));
  return { recipients, cipher, iv, encrypted };
}

/** Old clients leave out the ContentInfo around it. */
function findEnvelopedData(bytes: Buffer): Element {
  const outer = decodePrefix(bytes);
  const isBare = outer.fields('an envelope').optional(Tag.integer) !== undefined;
  return isBare ? outer : readContentInfo(bytes, 'envelopedData');
}

function readRecipients(set: Element): Recipient[] {
  const byKeyTransport = set.children(MAX_RECIPIENTS).filter(({ tag }) => tag === Tag.sequence);
  if (byKeyTransport.length === 0) throw notRsa('any RSA key');
  return byKeyTransport.map((element) => {
    const fields = element.fields('a recipient');
    fields.next('the version', Tag.integer);
    const id = readCertificateId(fields.next('the identifier'));
    const oaepDigest = readOaepDigest(readAlgorithm(fields.next('the key algorithm')));
    return { id, oaepDigest, encryptedKey: readOctets(fields.next('the encrypted key')) };
  });
}

/** RFC 4055 §4.1: the digest is the first parameter, and SHA-1 where it is left out. */
function readOaepDigest({ oid, parameters }: AlgorithmIdentifier): Digest | undefined {
  if (oid === KEY_KINDS.rsa.oid) return undefined;
  if (oid !== RSA_OAEP) throw notRsa(`an RSA key, but with algorithm ${oid}`);
  const named = parameters?.isConstructed && parameters.fields('OAEP').optional(contextTag(0));
  const digest = named ? findDigest(readAlgorithm(named.inner()).oid) : 'sha1';
  if (!digest) throw notRsa('an RSA key with a known OAEP digest');
  return digest;
}

function notRsa(what: string): PkilabError {
  return new PkilabError('unsupportedAlgorithm', `The envelope is not encrypted to ${what}.`, {
    hint: 'Encrypt to the RSA certificate from GetCACert that has the keyEncipherment usage.',
  });
}

function readCipher({ oid, parameters }: AlgorithmIdentifier): Pick<Envelope, 'cipher' | 'iv'> {
  const cipher = findCipher(oid);
  if (!cipher) {
    throw new PkilabError('unsupportedAlgorithm', `The envelope's cipher (${oid}) is not served.`, {
      hint: 'Use AES or 3DES in CBC mode.',
    });
  }
  const iv = parameters && readOctets(parameters);
  const { blockSize, label } = CIPHERS[cipher];
  if (iv?.length !== blockSize) throw malformed(`${label} needs an IV of ${blockSize} bytes.`);
  return { cipher, iv };
}

/** Undefined where the key does not fit. A wrong key may also yield garbage, so check the result. */
export function decryptEnvelope(envelope: Envelope, contentKey: Buffer): Buffer | undefined {
  return decrypt(envelope.cipher, contentKey, envelope.iv, envelope.encrypted);
}

/** Decrypts an envelope that was addressed to this certificate. */
export function openEnvelope(envelope: Envelope, own: Certificate, privateKey: PrivateKey): Buffer {
  if (!(privateKey instanceof KeyObject)) throw notRsa('a key of this kind');
  const recipient = envelope.recipients.find(({ id }) => identifies(id, own));
  const { keySize } = CIPHERS[envelope.cipher];
  const content = recipient && decryptEnvelope(envelope, unwrapKey(recipient, privateKey, keySize));
  if (!content) throw new PkilabError('undecryptable', 'The envelope is not for this key.');
  return content;
}

export function encodeEnvelope(content: Buffer, recipient: Certificate, cipher: Cipher): Buffer {
  const { oid, keySize, blockSize } = CIPHERS[cipher];
  const random = randomBytes(keySize + blockSize);
  const [key, iv] = [random.subarray(0, keySize), random.subarray(keySize)];
  if (cipher === 'des' || cipher === 'des3') setOddParity(key);

  const recipientInfo = der.sequence(
    VERSION_0,
    encodeCertificateId(recipient),
    RSA_KEY_TRANSPORT,
    der.octetString(wrapKey(key, recipient.publicKey)),
  );
  const encryptedContent = der.sequence(
    CONTENT_TYPES.data,
    der.sequence(der.oid(oid), der.octetString(iv)),
    der.element(primitiveTag(0), [encrypt(cipher, key, iv, content)]),
  );
  const envelopedData = der.sequence(VERSION_0, der.setOf([recipientInfo]), encryptedContent);
  return encodeContentInfo('envelopedData', envelopedData);
}

/** RFC 3370 §4.2.1 asks this of DES keys, and hardware that checks it refuses others. */
function setOddParity(key: Buffer): void {
  for (const [index, byte] of key.entries()) {
    let parity = byte ^ (byte >> 4);
    parity ^= parity >> 2;
    parity ^= parity >> 1;
    key[index] = byte ^ (~parity & 1);
  }
}
