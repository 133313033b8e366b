import { z } from 'zod';
import { CRL } from '../protocols/crl.js';
import type { ProtocolDescriptor } from '../protocols/descriptor.js';
import { PROTOCOLS } from '../protocols/index.js';
import { OCSP } from '../protocols/ocsp.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const HEALTH_PATHS = ['/healthz', '/readyz'];

/** Certificates hold URLs as ASCII. */
const urls = z.array(
  field.url.regex(/^[!-~]+$/, 'must be ASCII with no spaces: write a space as %20'),
);

/** An extra path must not hide one that another protocol or a health check answers. */
function extraPaths(own: ProtocolDescriptor) {
  const others = Object.values(PROTOCOLS).filter((descriptor) => descriptor !== own);
  const reserved = [...HEALTH_PATHS, ...others.flatMap(({ reservedPaths }) => reservedPaths)];
  const hiddenBy = (path: string) =>
    reserved.find((each) => `${path.toLowerCase().replace(/^\/+/, '/')}/`.startsWith(`${each}/`));
  return z.array(
    z
      .string()
      .regex(/^\/[^?#\p{Cc}\p{Cs}]{0,255}$/u, 'must be a path such as /CertEnroll/lab.crl')
      .refine((path) => !hiddenBy(path), {
        error: ({ input }) => `is a path of another service, below ${hiddenBy(String(input))}`,
      }),
  );
}

export const OcspSettings = field.message('OcspSettings', "An authority's OCSP settings.", {
  signer: z
    .enum(['ca', 'delegated', 'parent'])
    .optional()
    .describe('Who signs: this CA, a responder that it certifies, or the CA above.'),
  responderId: z.enum(['name', 'key']).optional().describe('How an answer names its signer.'),
  signatureHash: z.enum(['sha1', 'sha256', 'sha384', 'sha512']).optional(),
  validity: field.lifetime.optional().describe("From an answer's thisUpdate to its nextUpdate."),
  includeCertificates: z.boolean().optional().describe("Send the signer's certificate along."),
  requireNonce: z.boolean().optional().describe('Refuse a request that has no nonce.'),
  signerLifetime: field.lifetime.optional().describe("Of a delegated responder's certificate."),
  extraUrls: urls.optional().describe('More OCSP URLs to put into certificates.'),
  extraPaths: extraPaths(OCSP).optional().describe('More paths at which OCSP is served.'),
});
/** Leaves room to count on in a JavaScript number. */
export const HIGHEST_MINIMUM_CRL_NUMBER = 2 ** 46;

export const CrlSettings = field.message('CrlSettings', "An authority's CRL settings.", {
  validity: field.lifetime.optional().describe('Until nextUpdate. It is reissued half-way.'),
  delta: z.boolean().optional().describe('Also issue delta CRLs.'),
  deltaValidity: field.lifetime.optional(),
  minimumNumber: z
    .int()
    .min(1)
    .max(HIGHEST_MINIMUM_CRL_NUMBER)
    .optional()
    .describe('For an imported CA: above the numbers that it has used elsewhere.'),
  extraUrls: urls.optional().describe('More CDP URLs to put into certificates.'),
  extraPaths: extraPaths(CRL).optional().describe('More paths at which the CRL is served.'),
});
/** Enough for an index.txt of a quarter of a million certificates, and for more without names. */
export const MAX_STATUS_FILE_BYTES = 32 * 1024 * 1024;
export const statusFile = z.string().max(MAX_STATUS_FILE_BYTES);

const authority = field.authorityName;
const crlRequest = { authority, delta: z.boolean().optional().describe('The delta CRL.') };

const CrlView = field.message('CrlSummary', "The facts of an authority's current CRL.", {
  authority: z.string(),
  number: z.int(),
  thisUpdate: field.time,
  nextUpdate: field.time,
  entries: z.int(),
  size: z.int().describe('In bytes.'),
  url: z.string(),
  warnings: z.array(z.string()),
});
export type CrlView = z.infer<typeof CrlView>;

const StatusImportView = field.message('StatusImport', "Somebody else's CA, as imported.", {
  authority: z.string(),
  subject: z.string(),
  signer: z.enum(['ca', 'delegated']),
  source: z.enum(['index', 'crl']),
  good: z.int().describe('With a CRL this is 0, and whatever it does not list is good.'),
  revoked: z.int(),
  nextUpdate: field.time.optional().describe('Of the CRL: import a newer one by then.'),
  importedAt: field.time,
  url: z.string(),
  warnings: z.array(z.string()),
});
export type StatusImportView = z.infer<typeof StatusImportView>;

const ImportStatusRequest = z.strictObject({
  authority,
  pem: field.fileText
    .optional()
    .describe("The CA's certificate, the signing key and, if it is delegated, its certificate."),
  files: z.array(field.bytes).max(20).optional().describe('The same as PEM, DER or PKCS#12 files.'),
  password: field.text.optional().describe('Of the PKCS#12 file or the encrypted key.'),
  index: statusFile.optional().describe('The text of an OpenSSL index.txt.'),
  crl: statusFile.optional().describe('A complete CRL of that CA, as PEM or base64.'),
});
export type ImportStatusRequest = z.infer<typeof ImportStatusRequest>;

const SignOcspRequest = z.strictObject({
  authority: authority.describe('Whose settings apply.'),
  signer: authority.describe('The same authority, or its parent.'),
  responseData: field.bytes,
  catalogVersion: z.int().describe('That the responder has read. The CA uses it or a later one.'),
});
export type SignOcspRequest = z.infer<typeof SignOcspRequest>;

const CertifyResponderRequest = z.strictObject({
  authority,
  publicKey: field.bytes.describe('A SubjectPublicKeyInfo.'),
  faultId: field.text.optional().describe('Of an expired-signer fault: certify it in the past.'),
});
export type CertifyResponderRequest = z.infer<typeof CertifyResponderRequest>;

export const statusApi = defineApi('Status', 'CRLs, and what the OCSP responder needs.', {
  describeCrl: {
    summary: "Get the number, dates and size of an authority's current CRL.",
    access: 'read',
    route: 'GET /authorities/{authority}/crl',
    request: z.strictObject(crlRequest),
    response: CrlView,
  },
  importStatus: {
    summary: "Answer OCSP for somebody else's CA, or update its status. Keys are needed only once.",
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
    response: z.strictObject({ crl: field.bytes.optional().describe('If one had to be issued.') }),
  },
  getFaultyCrl: {
    summary: 'Get a CRL that is spoiled as a fault says.',
    access: ['ocsp'],
    request: z.strictObject({ ...crlRequest, faultId: field.text }),
    response: z.strictObject({ crl: field.bytes }),
  },
  signOcspResponse: {
    summary: 'Sign OCSP response data, and nothing of any other shape.',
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
    summary: 'Succeed if the CA can sign for the responder now.',
    access: ['ocsp'],
    request: field.Empty,
    response: field.Empty,
  },
});
