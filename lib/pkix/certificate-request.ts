import { PkilabError } from '../base/errors.js';
import { decodePrefix, type Element } from './der/reader.js';
import { contextTag, Tag } from './der/tags.js';
import { readOid, textOf } from './der/values.js';
import * as der from './der/writer.js';
import type { Digest } from './digests.js';
import {
  encodeExtensions,
  ExtensionOid,
  findExtension,
  readExtensions,
  type Extension,
} from './extensions.js';
import { PublicKey } from './keys.js';
import {
  checkPssLimits,
  encodeSigned,
  isSignedBy,
  readSigned,
  signatureScheme,
  type Signed,
  type Signer,
} from './signatures.js';

const CHALLENGE_PASSWORD = '1.2.840.113549.1.9.7';
const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
const MICROSOFT_EXTENSION_REQUEST = '1.3.6.1.4.1.311.2.1.14';

/** A PKCS#10 request. Its bytes may hold a password: never store or log them. */
export interface CertificateRequest extends Signed {
  subject: Buffer;
  publicKey: PublicKey;
  extensions: Extension[];
  /** The value of the subjectAltName extension. */
  altNames: Buffer | undefined;
  challengePassword: string | undefined;
}

export function parseCertificateRequest(bytes: Buffer): CertificateRequest {
  const { body, ...signed } = readSigned(decodePrefix(bytes), 'a certificate request');
  const fields = body.fields('a certificate request');
  fields.next('the version', Tag.integer);
  const subject = fields.next('the subject', Tag.sequence).bytes;
  const publicKey = new PublicKey(fields.next('the public key', Tag.sequence).bytes);
  const attributes = readAttributes(fields.optional(contextTag(0)));

  const extensions = readExtensions(
    attributes.get(EXTENSION_REQUEST) ?? attributes.get(MICROSOFT_EXTENSION_REQUEST),
  );
  const password = attributes.get(CHALLENGE_PASSWORD);
  return {
    ...signed,
    subject,
    publicKey,
    extensions,
    altNames: findExtension(extensions, ExtensionOid.subjectAltName),
    challengePassword: password && readPassword(password),
  };
}

function readAttributes(list: Element | undefined): Map<string, Element | undefined> {
  const entries = (list?.children() ?? []).map((attribute) => {
    const fields = attribute.fields('an attribute');
    const type = readOid(fields.next('the type'));
    return [type, fields.next('the values', Tag.set).children()[0]] as const;
  });
  return new Map(entries);
}

/** Clients put the bytes that were typed, UTF-8 included, into whichever string type they use. */
function readPassword(element: Element): string | undefined {
  const isWide = element.tag === Tag.bmpString || element.tag === Tag.universalString;
  const asUtf8 = element.content.toString('utf8');
  return isWide || asUtf8.includes('\ufffd') ? textOf(element) : asUtf8;
}

/** Checks that the sender holds the private key, and returns the digest it signed with, if any. */
export function verifyCertificateRequest(request: CertificateRequest): Digest | undefined {
  checkPssLimits(request, request.publicKey);
  if (!isSignedBy(request, request.publicKey)) {
    throw new PkilabError(
      'badProofOfPossession',
      'The signature of the certificate request does not match its key.',
      { hint: 'The request was damaged or edited. Generate it again.' },
    );
  }
  return signatureScheme(request.signatureAlgorithm).digest;
}

export interface RequestContent {
  subject: Buffer;
  extensions?: Extension[];
  challengePassword?: string;
}

export function signCertificateRequest(
  { subject, extensions = [], challengePassword }: RequestContent,
  signer: Signer,
  digest: Digest,
): Promise<Buffer> {
  const attribute = (type: string, value: Buffer) =>
    der.sequence(der.oid(type), der.setOf([value]));
  const attributes: Buffer[] = [];
  if (challengePassword !== undefined) {
    const tag = /^[A-Za-z0-9]*$/.test(challengePassword) ? Tag.printableString : Tag.utf8String;
    attributes.push(attribute(CHALLENGE_PASSWORD, der.text(challengePassword, tag)));
  }
  if (extensions.length > 0) {
    attributes.push(attribute(EXTENSION_REQUEST, encodeExtensions(extensions)));
  }
  const body = der.sequence(
    der.integer(0),
    subject,
    signer.publicKey.spki,
    der.retag(contextTag(0), der.setOf(attributes)),
  );
  return encodeSigned(body, signer, digest);
}
