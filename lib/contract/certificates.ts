import { z } from 'zod';
import { REVOCATION_REASONS } from '../pkix/revocation-reasons.js';
import { ENROLLMENT_PROTOCOLS } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const CERTIFICATE_STATUSES = ['valid', 'revoked', 'onHold', 'expired'] as const;
const CERTIFICATE_KINDS = ['endEntity', 'authority', 'agent', 'specimen'] as const;
export const CONFIRMATIONS = ['awaiting', 'confirmed', 'unconfirmed', 'rejected'] as const;
/** `api` is for a certificate that no device asked for, such as one that an administrator issued. */
export const ISSUANCE_PROTOCOLS = [...ENROLLMENT_PROTOCOLS, 'api'] as const;

export const usability = {
  usable: z
    .boolean()
    .describe(
      'True if the certificate and every CA above it are within their dates, and none is revoked or on hold.',
    ),
  unusableBecause: z.string().optional().describe('If it is not usable, a sentence that says why.'),
};

export const CertificateView = field.message('Certificate', 'An issued certificate.', {
  authority: z
    .string()
    .describe(
      'The name of the authority that issued it. For a root or an outside CA, the authority that has it in its chain.',
    ),
  serial: z.string().describe('The serial number, in hex.'),
  kind: z
    .enum(CERTIFICATE_KINDS)
    .describe(
      'Whom it is for. An agent acts for an authority, as a SCEP RA, a CMP signer or an OCSP responder. A specimen is found only by its serial.',
    ),
  subject: z.string(),
  altNames: z.array(z.string()).describe('Its alternative names, such as dns:gw1.example.net.'),
  key: z.string().describe('The type and size of its key, such as rsa-2048 or ec-p256.'),
  status: z
    .enum(CERTIFICATE_STATUSES)
    .describe(
      'The status of this certificate alone. To take the CAs above it into account, see usable.',
    ),
  notBefore: field.time,
  notAfter: field.time,
  issuedAt: field.time,
  protocol: z
    .enum(ISSUANCE_PROTOCOLS)
    .describe('How it was requested. api means that no device asked for it.'),
  profile: z.string().optional(),
  device: z.string().optional(),
  revokedAt: field.time.optional(),
  reason: z.enum(REVOCATION_REASONS).optional(),
  invalidSince: field.time
    .optional()
    .describe('When the key became untrustworthy, if the revocation said so.'),
  confirmation: z
    .enum(CONFIRMATIONS)
    .optional()
    .describe('For CMP: whether the device has confirmed the certificate with a certConf message.'),
  fault: z
    .string()
    .optional()
    .describe(
      'If an injected fault made this certificate wrong on purpose, the kind of that fault. For a defective specimen, its kind.',
    ),
  warnings: z.array(z.string()).describe('What was unusual when it was issued.'),
  pem: z.string().describe('The certificate as PEM.'),
  ...usability,
  notices: z
    .array(z.string())
    .describe(
      'In the reply to a revocation or a release: how other certificates for its key stand.',
    ),
  importedAt: field.time.optional().describe('If it was issued elsewhere, when it came here.'),
  serialOnly: z
    .boolean()
    .optional()
    .describe(
      'True if only an imported index or CRL tells of it. It is then found only by its serial. Text that is not known is empty, an unknown start is in 1970, and an unknown end in 9999.',
    ),
});
export type CertificateView = z.infer<typeof CertificateView>;

const ExtensionView = field.message('Extension', 'A certificate extension, as readable text.', {
  name: z.string(),
  critical: z.boolean(),
  value: z.string(),
});

export const DecodedCertificate = field.message(
  'DecodedCertificate',
  'A certificate with its issuer, extensions and fingerprints decoded.',
  {
    ...CertificateView.shape,
    issuer: z.string(),
    signatureAlgorithm: z.string(),
    extensions: z.array(ExtensionView),
    fingerprints: field.Fingerprints,
  },
);
export type DecodedCertificate = z.infer<typeof DecodedCertificate>;

export const FileView = field.message('File', 'A file to save.', {
  fileName: z.string(),
  contentType: z.string(),
  content: field.bytes,
});
export type FileView = z.infer<typeof FileView>;

export const issuedFiles = z.array(field.bytes).max(100_000);

export const ImportCounts = field.message(
  'ImportCounts',
  'What an import of certificates brought.',
  {
    added: z.int().describe('How many certificates are new here.'),
    known: z.int().describe('How many were here before.'),
    revoked: z.int().optional().describe('How many revocations the index and the CRLs added.'),
    serialsOnly: z
      .int()
      .describe("How many of the authority's serials are known only from an index or a CRL."),
    unknownKeys: z
      .int()
      .describe(
        'How many of those are revoked as compromised. Such a key cannot be refused until its certificate is imported, or signs a request.',
      ),
  },
);
export type ImportCounts = z.infer<typeof ImportCounts>;

const one = { authority: field.authorityName, serial: field.serial };

const search = {
  name: field.text
    .optional()
    .describe('Text to find in the subject or an alternative name. Case is ignored.'),
  serial: field.serial.optional(),
  status: z.enum(CERTIFICATE_STATUSES).optional(),
  device: field.name.optional(),
  expiresBefore: field.time.optional(),
  expiresAfter: field.time.optional(),
  expiresWithin: field.duration
    .optional()
    .describe(
      'Only certificates that have not expired yet, and will within this time. Roots and outside CAs are found too.',
    ),
  ...field.pageRequest,
  usable: z
    .boolean()
    .optional()
    .describe('If true, only usable certificates. If false, only the others.'),
};

const CertificateList = field.message('CertificateList', 'Certificates, newest first.', {
  certificates: z.array(CertificateView),
  nextPageToken: field.nextPageToken,
});

export const certificatesApi = defineApi('Certificates', 'Issue, find and revoke certificates.', {
  issueCertificate: {
    summary: 'Issue a certificate for a PKCS#10 request.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates',
    creates: true,
    request: z.strictObject({
      authority: field.authorityName,
      csr: field.fileText.describe(
        'The request as PEM, as bare base64, or pasted from a terminal.',
      ),
      profile: field.name.optional(),
      lifetime: field.lifetime.optional(),
    }),
    response: CertificateView,
  },
  importCertificates: {
    summary:
      'Add certificates that an imported CA issued before it came here. All are added, or none.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates/import',
    request: z.strictObject({
      authority: field.authorityName,
      files: issuedFiles.describe('PEM, DER or PKCS#7 files.'),
      skipOthers: z
        .boolean()
        .optional()
        .describe('Leave out those that are from other CAs or cannot be kept, and add the rest.'),
    }),
    response: z.strictObject({
      authority: z.string(),
      imported: ImportCounts,
      warnings: z.array(z.string()),
    }),
  },
  getCertificate: {
    summary: 'Get a certificate.',
    access: 'read',
    route: 'GET /authorities/{authority}/certificates/{serial}',
    request: z.strictObject(one),
    response: DecodedCertificate,
  },
  listCertificates: {
    summary: "Search an authority's certificates.",
    access: 'read',
    route: 'GET /authorities/{authority}/certificates',
    request: z.strictObject({ authority: field.authorityName, ...search }),
    response: CertificateList,
  },
  searchCertificates: {
    summary: 'Search the certificates of all authorities.',
    access: 'read',
    route: 'GET /certificates',
    request: z.strictObject({ authority: field.authorityName.optional(), ...search }),
    response: CertificateList,
  },
  revokeCertificate: {
    summary:
      'Revoke a certificate, or put it on hold. A compromise revokes all certificates for its key.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates/{serial}/revoke',
    request: z.strictObject({
      ...one,
      reason: z
        .enum(REVOCATION_REASONS)
        .optional()
        .describe('Why it is revoked. The default is unspecified.'),
      invalidSince: field.time.optional().describe('When the key became untrustworthy.'),
    }),
    response: CertificateView,
  },
  releaseCertificate: {
    summary: 'Release a certificate that is on hold.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates/{serial}/release',
    request: z.strictObject(one),
    response: CertificateView,
  },
});
