import { z } from 'zod';
import { CRL } from '../protocols/crl.js';
import { OCSP } from '../protocols/ocsp.js';
import { extraPaths } from './extra-paths.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

/** Certificates hold URLs as ASCII. */
const urls = z.array(
  field.url.regex(/^[!-~]+$/, 'must be ASCII with no spaces: write a space as %20'),
);

export const OcspSettings = field.message('OcspSettings', "An authority's OCSP settings.", {
  signer: z
    .enum(['ca', 'delegated', 'parent'])
    .optional()
    .describe('Who signs answers: this CA, a responder that it certifies, or its parent.'),
  responderId: z.enum(['name', 'key']).optional().describe('How an answer names its signer.'),
  signatureHash: z.enum(['sha1', 'sha256', 'sha384', 'sha512']).optional(),
  validity: field.lifetime
    .optional()
    .describe('How long an answer is valid, from thisUpdate to nextUpdate.'),
  includeCertificates: z
    .boolean()
    .optional()
    .describe("Include the signer's certificate in answers."),
  requireNonce: z.boolean().optional().describe('Refuse a request that has no nonce.'),
  signerLifetime: field.lifetime
    .optional()
    .describe("The lifetime of a delegated responder's certificate."),
  extraUrls: urls.optional().describe('More OCSP URLs to put into certificates.'),
  extraPaths: extraPaths(OCSP).optional().describe('More paths at which OCSP is served.'),
});

/** Far enough below 2^53 that counting on from it stays exact. */
export const HIGHEST_MINIMUM_CRL_NUMBER = 2 ** 46;

export const CrlSettings = field.message('CrlSettings', "An authority's CRL settings.", {
  validity: field.lifetime
    .optional()
    .describe('How long a CRL is valid. It is reissued when half of that time has passed.'),
  delta: z.boolean().optional().describe('Also issue delta CRLs.'),
  deltaValidity: field.lifetime.optional().describe('How long a delta CRL is valid.'),
  minimumNumber: z
    .int()
    .min(1)
    .max(HIGHEST_MINIMUM_CRL_NUMBER)
    .optional()
    .describe(
      'The lowest CRL number to use. For an imported CA, set it above the numbers used so far.',
    ),
  extraUrls: urls
    .optional()
    .describe(
      'More CDP URLs to put into certificates. The DN of an ldap: URL is served over LDAP.',
    ),
  extraPaths: extraPaths(CRL).optional().describe('More paths at which the CRL is served.'),
  extraDeltaPaths: extraPaths(CRL)
    .optional()
    .describe('More paths at which the delta CRL is served.'),
});
/** Enough for an index.txt of a quarter of a million certificates, and for more without names. */
export const MAX_STATUS_FILE_BYTES = 32 * 1024 * 1024;
export const statusFile = z.string().max(MAX_STATUS_FILE_BYTES);

export const keyPair = z
  .int32()
  .min(1)
  .optional()
  .describe('Which key to take where the files hold several. The refusal lists them.');

const authority = field.authorityName;
const crlRequest = {
  authority,
  delta: z.boolean().optional().describe('Use the delta CRL in place of the complete one.'),
};

const CrlView = field.message(
  'CrlSummary',
  "The number, dates and size of an authority's current CRL.",
  {
    authority: z.string(),
    number: z.int(),
    thisUpdate: field.time,
    nextUpdate: field.time,
    entries: z
      .int()
      .describe(
        'How many certificates it lists, including those of other CAs with the same subject.',
      ),
    size: z.int().describe('The size of its DER, in bytes.'),
    url: z.string(),
    warnings: z.array(z.string()),
  },
);
export type CrlView = z.infer<typeof CrlView>;

const StatusImportView = field.message(
  'StatusImport',
  'An outside CA for which this lab answers OCSP.',
  {
    authority: z.string(),
    subject: z.string(),
    signer: z
      .enum(['ca', 'delegated'])
      .describe("Whose key signs answers: the CA's own, or a responder's."),
    source: z.enum(['index', 'crl']).describe('What the status was imported from.'),
    good: z
      .int()
      .describe(
        'How many serials the index lists as good. It is 0 for a CRL, where every unlisted serial is good.',
      ),
    revoked: z.int().describe('How many serials are revoked.'),
    nextUpdate: field.time
      .optional()
      .describe('When the imported CRL runs out. Import a newer one before then.'),
    importedAt: field.time,
    url: z.string(),
    warnings: z.array(z.string()),
  },
);
export type StatusImportView = z.infer<typeof StatusImportView>;

const ImportStatusRequest = z.strictObject({
  authority,
  pem: field.fileText
    .optional()
    .describe(
      "The CA's certificate and the signing key, as PEM. For a responder's key, add its certificate.",
    ),
  files: z
    .array(field.bytes)
    .max(20)
    .optional()
    .describe('The certificates and the key as PEM, DER or PKCS#12 files.'),
  password: field.text
    .optional()
    .describe('The password of the PKCS#12 file or the encrypted key.'),
  index: statusFile.optional().describe('The text of an OpenSSL index.txt.'),
  crl: statusFile.optional().describe('A complete CRL of that CA, as PEM or base64.'),
  pair: keyPair,
});
export type ImportStatusRequest = z.infer<typeof ImportStatusRequest>;

const SignOcspRequest = z.strictObject({
  authority: authority.describe(
    'The authority that the answer is about, whose OCSP settings apply.',
  ),
  signer: authority.describe('The authority whose key signs: the same one, or its parent.'),
  responseData: field.bytes.describe('The DER of the ResponseData to sign.'),
  catalogVersion: z
    .int()
    .describe(
      'The version of the settings that the responder has read. The CA uses that version or a later one.',
    ),
});
export type SignOcspRequest = z.infer<typeof SignOcspRequest>;

const CertifyResponderRequest = z.strictObject({
  authority,
  publicKey: field.bytes.describe("The responder's public key, as a DER SubjectPublicKeyInfo."),
  faultId: field.text
    .optional()
    .describe(
      'The id of an expired-signer fault that has fired, or of a signer-without-purpose fault that has just fired. The certificate then has that flaw.',
    ),
});
export type CertifyResponderRequest = z.infer<typeof CertifyResponderRequest>;

export const statusApi = defineApi(
  'Status',
  'CRLs, imported status, and the calls that the OCSP responder makes.',
  {
    describeCrl: {
      summary: "Get the number, dates and size of an authority's current CRL.",
      access: 'read',
      route: 'GET /authorities/{authority}/crl',
      request: z.strictObject(crlRequest),
      response: CrlView,
    },
    importStatus: {
      summary:
        'Answer OCSP for an outside CA, or update its status. Only the first import needs a key.',
      access: 'admin',
      route: 'POST /authorities/{authority}/status',
      request: ImportStatusRequest,
      response: StatusImportView,
    },
    getCrl: {
      summary: "Get an authority's CRL, which shows every revocation made before the call.",
      access: ['scep'],
      request: z.strictObject(crlRequest),
      response: z.strictObject({ crl: field.bytes }),
    },
    refreshCrl: {
      summary: 'Bring the stored CRL up to date, for a caller that reads it from Postgres.',
      access: ['ocsp'],
      request: z.strictObject(crlRequest),
      response: z.strictObject({
        crl: field.bytes
          .optional()
          .describe('The new CRL. Absent if the stored one was up to date.'),
      }),
    },
    getFaultyCrl: {
      summary: 'Get a CRL that is wrong on purpose, for an injected fault that has fired.',
      access: ['ocsp'],
      request: z.strictObject({ ...crlRequest, faultId: field.text }),
      response: z.strictObject({ crl: field.bytes }),
    },
    signOcspResponse: {
      summary: 'Sign the data of an OCSP response. Any other data is refused.',
      access: ['ocsp'],
      request: SignOcspRequest,
      response: z.strictObject({ algorithm: field.bytes, signature: field.bytes }),
    },
    certifyResponder: {
      summary: "Certify a responder's own key for OCSP signing.",
      access: ['ocsp'],
      request: CertifyResponderRequest,
      response: z.strictObject({ certificate: field.bytes }),
    },
    checkOcspSigning: {
      summary: 'Check that the CA is ready to sign OCSP answers.',
      access: ['ocsp'],
      request: field.Empty,
      response: field.Empty,
    },
  },
);
