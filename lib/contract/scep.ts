import { z } from 'zod';
import { DIGESTS, type Digest } from '../pkix/digests.js';
import { KEY_TYPES } from '../pkix/key-kinds.js';
import { SCEP } from '../protocols/scep.js';
import { unusedVersion } from './enrollment.js';
import { extraPaths } from './extra-paths.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const ScepSettings = field.message('ScepSettings', "An authority's SCEP settings.", {
  useRa: z
    .boolean()
    .optional()
    .describe(
      'Use separate RA certificates for SCEP, as NDES does; an ECDSA authority always does.',
    ),
  includeCa: z.boolean().optional().describe('Include the CA certificates in enrollment replies.'),
  extraPaths: extraPaths(SCEP).optional().describe('More paths at which SCEP is served.'),
});
const digest = z.enum(Object.keys(DIGESTS) as Digest[]);
const algorithms = z
  .enum(['compatible', 'modern'])
  .describe('Which algorithms the issuing authority accepts.');
const mayHaveFault = z
  .boolean()
  .describe('Whether a SCEP fault may be set. If not, the front end need not ask for one.');
const signer = z
  .enum(['ca', 'ra'])
  .describe("Which key signs the reply: the authority's own, or that of its signing RA.");
const importedRa = field.bytes
  .optional()
  .describe('If the RA that signs is an imported one, the SHA-256 of its certificate.');
const urlAuthority = field.authorityName
  .optional()
  .describe('The authority that the URL path names, if it names one.');

const ScepAddress = z.strictObject({
  authority: urlAuthority,
  identity: field.text
    .optional()
    .describe('The name that the device gave for the CA. Devices often send a placeholder.'),
});
export type ScepAddress = z.infer<typeof ScepAddress>;

const ScepAuthority = z.strictObject({
  name: z
    .string()
    .describe('The authority to present to the device. After a rollover it may be the successor.'),
  algorithms,
  mayHaveFault,
  raCertificates: z
    .array(field.bytes)
    .describe(
      "The RA's signing certificate, then its encryption certificate. Empty without an RA.",
    ),
  chain: z
    .array(field.bytes)
    .describe("The authority's own certificate, followed by those of the CAs above it."),
});
export type ScepAuthority = z.infer<typeof ScepAuthority>;

const WrappedKey = field.message(
  'ScepWrappedKey',
  'One recipient of a SCEP envelope, with the content key as encrypted to that recipient.',
  {
    issuer: field.bytes.optional().describe("The issuer of the recipient's certificate, in DER."),
    serial: field.bytes.optional().describe("The serial number of the recipient's certificate."),
    keyIdentifier: field.bytes
      .optional()
      .describe("Identifies the recipient's key, if the envelope gives no issuer and serial."),
    encryptedKey: field.bytes,
    oaepDigest: digest
      .optional()
      .describe('The digest of RSA-OAEP. If it is absent, the padding is PKCS#1 v1.5.'),
  },
);
export type ScepWrappedKey = z.infer<typeof WrappedKey>;

const UnwrapRequest = z.strictObject({
  authority: urlAuthority,
  recipients: z
    .array(WrappedKey)
    .max(16)
    .describe('The recipients of the envelope. Empty if the envelope could not be read.'),
  keySize: z
    .int32()
    .min(8)
    .max(32)
    .optional()
    .describe("The size in bytes of the key that the envelope's cipher needs."),
});
export type UnwrapRequest = z.infer<typeof UnwrapRequest>;

const ScepAddressee = z.strictObject({
  authority: z
    .string()
    .describe(
      'The authority that answers: the one that the envelope is encrypted to, or else the one that the URL leads to.',
    ),
  issuer: z
    .string()
    .describe(
      'The authority that issues the certificate: the same one, or its successor after a rollover.',
    ),
  algorithms,
  mayHaveFault,
  includedCertificates: z
    .array(field.bytes)
    .describe('The CA certificates to put into the reply after the issued certificate.'),
  contentKey: field.bytes
    .optional()
    .describe(
      'The key that decrypts the envelope. If its RSA padding was wrong, this is a substitute, so that the reply does not give that away.',
    ),
  encryptedTo: z
    .string()
    .optional()
    .describe(
      'If the envelope is encrypted to an authority that this URL does not serve, the name of that authority.',
    ),
  signer,
  signerCertificate: field.bytes.describe('The certificate that the reply names as its signer.'),
  signerId: field.bytes.describe('The IssuerAndSerialNumber of the signer certificate, in DER.'),
  assumedId: field.bytes
    .optional()
    .describe(
      "The recipient's IssuerAndSerialNumber, if that certificate is unknown here and was assumed to be an earlier one for the same CA key.",
    ),
  catalogVersion: z
    .int()
    .optional()
    .describe('This field is never set. It remains because older front ends may look for it.'),
  importedRa,
  refusal: z
    .string()
    .optional()
    .describe('Why there is no content key, although the recipient is known here.'),
  warnings: z.array(z.string()).describe('About the certificate that the device encrypted to.'),
});
export type ScepAddressee = z.infer<typeof ScepAddressee>;

const ReplyToSign = z.strictObject({
  authority: field.authorityName.describe('The authority that signs the reply.'),
  signer,
  digest,
  contentDigest: field.bytes.describe("The digest of the reply's content."),
  transactionId: field.bytes,
  recipientNonce: field.bytes
    .optional()
    .describe('The senderNonce of the request, which the reply echoes.'),
  status: z.enum(['SUCCESS', 'FAILURE', 'PENDING']),
  failInfo: z.enum(SCEP.failInfos).optional(),
  failInfoText: z.string().max(1000).optional(),
  catalogVersion: unusedVersion,
  importedRa,
});
export type ReplyToSign = z.infer<typeof ReplyToSign>;

const SignedReply = z.strictObject({
  keyType: z.enum(KEY_TYPES).describe('The type of the key that signed.'),
  signedAttributes: field.bytes.describe('The attributes that the signature covers, in DER.'),
  signature: field.bytes,
});
export type SignedReply = z.infer<typeof SignedReply>;

const CertificateQuery = z.strictObject({
  authority: field.authorityName,
  issuer: field.bytes.describe("The name of the certificate's issuer, in DER."),
  serial: field.bytes,
});
export type CertificateQuery = z.infer<typeof CertificateQuery>;

const CertificateFound = z.strictObject({
  issuer: z
    .string()
    .optional()
    .describe('The authority whose subject is the issuer that was asked for, if there is one.'),
  certificate: field.bytes.optional(),
});
export type CertificateFound = z.infer<typeof CertificateFound>;

const NextCa = z.strictObject({
  authority: z.string().describe('The authority that signed the message.'),
  successor: z.string().describe('The authority that succeeds it.'),
  message: field.bytes.describe('The reply to GetNextCACert: the SignedData of RFC 8894 §4.7.1.'),
});
export type NextCa = z.infer<typeof NextCa>;

export const scepApi = defineApi('Scep', 'The calls that the SCEP front end makes to the CA.', {
  getScepAuthority: {
    summary: 'Get the certificates and settings with which to answer GetCACert and GetCACaps.',
    access: ['scep'],
    request: ScepAddress,
    response: ScepAuthority,
  },
  getScepNextCa: {
    summary:
      "Get the certificates of an authority's successor, in a message that the authority signs.",
    access: ['scep'],
    request: ScepAddress,
    response: NextCa,
  },
  unwrapScepKey: {
    summary: 'Find the authority that an envelope is encrypted to, and decrypt its content key.',
    access: ['scep'],
    request: UnwrapRequest,
    response: ScepAddressee,
  },
  signScepReply: {
    summary: 'Encode and sign the attributes of a CertRep. Nothing else can be signed this way.',
    access: ['scep'],
    request: ReplyToSign,
    response: SignedReply,
  },
  findScepCertificate: {
    summary: 'Find the authority and the certificate that a GetCert or GetCRL request names.',
    access: ['scep'],
    request: CertificateQuery,
    response: CertificateFound,
  },
});
