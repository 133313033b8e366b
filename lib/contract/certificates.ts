import { z } from 'zod';
import { REVOCATION_REASONS } from '../pkix/revocation-reasons.js';
import { ENROLLMENT_PROTOCOLS } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const CERTIFICATE_STATUSES = ['valid', 'revoked', 'onHold', 'expired'] as const;
const CERTIFICATE_KINDS = ['endEntity', 'authority', 'agent'] as const;
const CONFIRMATIONS = ['awaiting', 'confirmed', 'unconfirmed', 'rejected'] as const;
/** `api` is for a certificate that no device asked for, such as one that an administrator issued. */
export const ISSUANCE_PROTOCOLS = [...ENROLLMENT_PROTOCOLS, 'api'] as const;

export const CertificateView = field.message('Certificate', 'An issued certificate.', {
  authority: z.string(),
  serial: z.string(),
  kind: z.enum(CERTIFICATE_KINDS).describe('An agent is an RA, CMP signer or OCSP responder.'),
  subject: z.string(),
  altNames: z.array(z.string()).describe('Such as dns:gw1.example.net.'),
  key: z.string().describe('Such as rsa-2048 or ec-p256.'),
  status: z.enum(CERTIFICATE_STATUSES),
  notBefore: field.time,
  notAfter: field.time,
  issuedAt: field.time,
  protocol: z.enum(ISSUANCE_PROTOCOLS),
  profile: z.string().optional(),
  device: z.string().optional(),
  revokedAt: field.time.optional(),
  reason: z.enum(REVOCATION_REASONS).optional(),
  invalidSince: field.time.optional(),
  confirmation: z.enum(CONFIRMATIONS).optional().describe("What came of CMP's certConf."),
  fault: z.string().optional().describe('The fault that spoiled this certificate.'),
  warnings: z.array(z.string()),
  pem: z.string(),
});
export type CertificateView = z.infer<typeof CertificateView>;

const ExtensionView = field.message('Extension', 'A certificate extension, for people.', {
  name: z.string(),
  critical: z.boolean(),
  value: z.string(),
});

export const DecodedCertificate = field.message('DecodedCertificate', 'A certificate in full.', {
  ...CertificateView.shape,
  issuer: z.string(),
  signatureAlgorithm: z.string(),
  extensions: z.array(ExtensionView),
  fingerprints: field.Fingerprints,
});
export type DecodedCertificate = z.infer<typeof DecodedCertificate>;

export const FileView = field.message('File', 'A file to save.', {
  fileName: z.string(),
  contentType: z.string(),
  content: field.bytes,
});
export type FileView = z.infer<typeof FileView>;

const one = { authority: field.authorityName, serial: field.serial };

const search = {
  name: field.text.optional().describe('Part of the subject or an alternative name, in any case.'),
  serial: field.serial.optional(),
  status: z.enum(CERTIFICATE_STATUSES).optional(),
  device: field.name.optional(),
  expiresBefore: field.time.optional(),
  expiresAfter: field.time.optional(),
  expiresWithin: field.duration.optional().describe('Not yet expired, and will be by then.'),
  ...field.pageRequest,
};

const CertificateList = field.message('CertificateList', 'Certificates, newest first.', {
  certificates: z.array(CertificateView),
  nextPageToken: field.nextPageToken,
});

export const certificatesApi = defineApi('Certificates', 'Issue, find and revoke certificates.', {
  issueCertificate: {
    summary: 'Issue a certificate for a request.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates',
    creates: true,
    request: z.strictObject({
      authority: field.authorityName,
      csr: field.fileText.describe('PEM, bare base64 or a terminal paste.'),
      profile: field.name.optional(),
      lifetime: field.lifetime.optional(),
    }),
    response: CertificateView,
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
    summary: 'Revoke a certificate, or put it on hold.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates/{serial}/revoke',
    request: z.strictObject({
      ...one,
      reason: z.enum(REVOCATION_REASONS).optional().describe('unspecified unless given.'),
      invalidSince: field.time.optional().describe('When the key became untrustworthy.'),
    }),
    response: CertificateView,
  },
  releaseCertificate: {
    summary: 'Lift a certificateHold.',
    access: 'admin',
    route: 'POST /authorities/{authority}/certificates/{serial}/release',
    request: z.strictObject(one),
    response: CertificateView,
  },
});
