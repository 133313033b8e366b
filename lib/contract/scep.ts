import { z } from 'zod';
import { DIGESTS, type Digest } from '../pkix/digests.js';
import { KEY_TYPES } from '../pkix/key-kinds.js';
import { SCEP } from '../protocols/scep.js';
import { unusedVersion } from './enrollment.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const ScepSettings = field.message('ScepSettings', "An authority's SCEP settings.", {
  useRa: z
    .boolean()
    .optional()
    .describe('Use RA certificates, as NDES does. An ECDSA authority always does.'),
  includeCa: z.boolean().optional().describe('Put the CA certificates into enrollment replies.'),
});
const digest = z.enum(Object.keys(DIGESTS) as Digest[]);
const algorithms = z.enum(['compatible', 'modern']);
const signer = z.enum(['ca', 'ra']).describe("The authority's own key, or its signing RA's.");
const urlAuthority = field.authorityName.optional().describe('The one that the URL path names.');

const ScepAddress = z.strictObject({
  authority: urlAuthority,
  identity: field.text.optional().describe('What the device calls the CA; often a placeholder.'),
});
export type ScepAddress = z.infer<typeof ScepAddress>;

const ScepAuthority = z.strictObject({
  name: z.string().describe('After a rollover, the successor.'),
  algorithms,
  mayHaveFault: z.boolean(),
  raCertificates: z.array(field.bytes).describe('For signing, then for encryption; or none.'),
  chain: z.array(field.bytes).describe('Its own certificate first.'),
});
export type ScepAuthority = z.infer<typeof ScepAuthority>;

const WrappedKey = field.message('ScepWrappedKey', 'One recipient of an envelope.', {
  issuer: field.bytes.optional(),
  serial: field.bytes.optional(),
  keyIdentifier: field.bytes.optional().describe('In place of issuer and serial.'),
  encryptedKey: field.bytes,
  oaepDigest: digest.optional().describe('Without it the padding is PKCS#1 v1.5.'),
});
export type ScepWrappedKey = z.infer<typeof WrappedKey>;

const UnwrapRequest = z.strictObject({
  authority: urlAuthority,
  recipients: z.array(WrappedKey).max(16).describe('None where the envelope cannot be read.'),
  keySize: z.int32().min(8).max(32).optional().describe('In bytes.'),
});
export type UnwrapRequest = z.infer<typeof UnwrapRequest>;

const ScepAddressee = z.strictObject({
  authority: z.string().describe('Who answers: the one encrypted to, else the one addressed.'),
  issuer: z.string().describe('Who issues for it: itself, or after a rollover its successor.'),
  algorithms,
  mayHaveFault: z.boolean(),
  includedCertificates: z.array(field.bytes).describe('To send after an issued certificate.'),
  contentKey: field.bytes.optional().describe('A substitute, where the padding was wrong.'),
  encryptedTo: z.string().optional().describe('Another authority, which this URL does not serve.'),
  signer,
  signerCertificate: field.bytes,
  signerId: field.bytes.describe("That certificate's IssuerAndSerialNumber."),
  assumedId: field.bytes
    .optional()
    .describe('A recipient unknown here, taken for an earlier certificate of the same CA key.'),
  catalogVersion: z.int().optional().describe('Never set. Older front ends may look for it.'),
});
export type ScepAddressee = z.infer<typeof ScepAddressee>;

const ReplyToSign = z.strictObject({
  authority: field.authorityName,
  signer,
  digest,
  contentDigest: field.bytes,
  transactionId: field.bytes,
  recipientNonce: field.bytes.optional(),
  status: z.enum(['SUCCESS', 'FAILURE', 'PENDING']),
  failInfo: z.enum(SCEP.failInfos).optional(),
  failInfoText: z.string().max(1000).optional(),
  catalogVersion: unusedVersion,
});
export type ReplyToSign = z.infer<typeof ReplyToSign>;

const SignedReply = z.strictObject({
  keyType: z.enum(KEY_TYPES),
  signedAttributes: field.bytes,
  signature: field.bytes,
});
export type SignedReply = z.infer<typeof SignedReply>;

const CertificateQuery = z.strictObject({
  authority: field.authorityName,
  issuer: field.bytes,
  serial: field.bytes,
});
export type CertificateQuery = z.infer<typeof CertificateQuery>;

const CertificateFound = z.strictObject({
  issuer: z.string().optional().describe('The authority of that name, if there is one.'),
  certificate: field.bytes.optional(),
});
export type CertificateFound = z.infer<typeof CertificateFound>;

const NextCa = z.strictObject({
  authority: z.string().describe('Who signed it.'),
  successor: z.string(),
  message: field.bytes.describe('The SignedData of RFC 8894 §4.7.1.'),
});
export type NextCa = z.infer<typeof NextCa>;

export const scepApi = defineApi('Scep', 'What the SCEP front end needs of the CA.', {
  getScepAuthority: {
    summary: 'Get the certificates and settings that a device is to use.',
    access: ['scep'],
    request: ScepAddress,
    response: ScepAuthority,
  },
  getScepNextCa: {
    summary: "Get the successor's certificates, signed by the authority that it succeeds.",
    access: ['scep'],
    request: ScepAddress,
    response: NextCa,
  },
  unwrapScepKey: {
    summary: 'Find who an envelope is for, and unwrap its content key.',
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
    summary: 'Look up the issuer and serial number of a GetCert or GetCRL.',
    access: ['scep'],
    request: CertificateQuery,
    response: CertificateFound,
  },
});
