import { z } from 'zod';
import { KEY_SPECS } from '../pkix/key-kinds.js';
import { REVOCATION_REASONS } from '../pkix/revocation-reasons.js';
import { authoritySettings } from './authority-settings.js';
import { CertificateView } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';
import { statusFile } from './status.js';

export const AUTHORITY_STATES = [
  'active',
  'awaitingCertificate',
  'retired',
  'onHold',
  'revoked',
  'expired',
  'statusOnly',
] as const;

const subtrees = z.array(field.text).max(100).optional();

const NameConstraints = field.message(
  'NameConstraints',
  'Such as dns:example.net, email:example.net, ip:10.0.0.0/8, uri:.example.net or directory:O=Example.',
  {
    permitted: subtrees.describe('A name of a type listed here must lie in one of these.'),
    excluded: subtrees.describe('No name may lie in one of these.'),
  },
);

/** What a CA certificate allows below it. These are fixed when it is signed. */
const authorityLimits = {
  pathLength: z.int32().min(0).optional().describe('How many CAs may follow below it.'),
  policies: z.array(field.oid).max(100).optional().describe("The parent's unless given."),
  requireExplicitPolicy: z
    .int32()
    .min(0)
    .optional()
    .describe('How many certificates may follow before a policy is required.'),
  nameConstraints: NameConstraints.optional(),
};
export type AuthorityLimits = z.infer<z.ZodObject<typeof authorityLimits>>;

export const AuthorityView = field.message('Authority', 'A CA, with every setting filled in.', {
  name: z.string(),
  subject: z.string(),
  key: z.string().describe('Such as rsa-2048 or ec-p256.'),
  state: z.enum(AUTHORITY_STATES).describe('Revoked, onHold or expired also where a CA above is.'),
  default: z.boolean().describe('Whether it answers where no authority is named.'),
  parent: z.string().optional(),
  outsideParent: z.boolean().describe('Whether a CA that is not here certifies it.'),
  issuer: z.string().optional(),
  serial: z.string().optional(),
  notBefore: field.time.optional(),
  notAfter: field.time.optional(),
  pem: z.string().optional().describe('Absent while its certificate is awaited.'),
  chain: z.array(z.string()).describe('Its certificate and those above it as PEM, the root last.'),
  csr: z.string().optional().describe('The request for its outside parent, until it is answered.'),
  fingerprints: field.Fingerprints.optional(),
  urls: field.message('AuthorityUrls', 'Where devices reach an authority.', field.authorityUrls),
  ...authorityLimits,
  predecessor: z.string().optional(),
  successor: z.string().optional(),
  switchAt: field.time.optional().describe('When the successor is to take over.'),
  retiredAt: field.time.optional().describe('When the successor took over.'),
  revokedAt: field.time.optional(),
  ...authoritySettings,
  createdAt: field.time,
  warnings: z.array(z.string()).describe('About the change just made.'),
});
export type AuthorityView = z.infer<typeof AuthorityView>;

const one = { name: field.authorityName };
const key = z.enum(KEY_SPECS).optional();
const lifetime = field.lifetime.optional();
const settings = {
  default: z.boolean().optional().describe('Make it answer where no authority is named.'),
  ...authoritySettings,
};
const caFiles = {
  pem: field.fileText.optional().describe('PEM blocks, in any order.'),
  files: z.array(field.bytes).max(20).optional().describe('PEM, DER, PKCS#7 or PKCS#12 files.'),
};

export const authoritiesApi = defineApi('Authorities', 'Roots and intermediates.', {
  createAuthority: {
    summary: 'Create a root, an intermediate, or a request for an outside parent.',
    access: 'admin',
    route: 'POST /authorities',
    creates: true,
    request: z.strictObject({
      ...one,
      subject: field.text,
      parent: field.authorityName.optional(),
      outsideParent: z.boolean().optional().describe('Make a request, and await its answer.'),
      key: key.describe('rsa-2048 unless given.'),
      lifetime: lifetime.describe('10y for a root and 5y for an intermediate unless given.'),
      ...authorityLimits,
      ...settings,
    }),
    response: AuthorityView,
  },
  getAuthority: {
    summary: 'Get an authority.',
    access: 'read',
    route: 'GET /authorities/{name}',
    request: z.strictObject(one),
    response: AuthorityView,
  },
  listAuthorities: {
    summary: 'List authorities, oldest first.',
    access: 'read',
    route: 'GET /authorities',
    request: z.strictObject(field.pageRequest),
    response: z.strictObject({
      authorities: z.array(AuthorityView),
      nextPageToken: field.nextPageToken,
    }),
  },
  updateAuthority: {
    summary: "Change an authority's settings. Those not given, nested ones too, stay as they are.",
    access: 'admin',
    route: 'PATCH /authorities/{name}',
    request: z.strictObject({
      ...one,
      ...settings,
      clear: z
        .array(field.text)
        .optional()
        .describe('Settings to put back to their defaults, such as scep or crl.extraUrls.'),
    }),
    response: AuthorityView,
  },
  deleteAuthority: {
    summary: 'Delete an authority that has issued nothing.',
    access: 'admin',
    route: 'DELETE /authorities/{name}',
    request: z.strictObject(one),
    response: field.Empty,
  },
  revokeAuthority: {
    summary: 'Revoke an intermediate, or put it on hold. It and those below it issue nothing.',
    access: 'admin',
    route: 'POST /authorities/{name}/revoke',
    request: z.strictObject({ ...one, reason: z.enum(REVOCATION_REASONS).optional() }),
    response: AuthorityView,
  },
  releaseAuthority: {
    summary: "Lift an intermediate's hold.",
    access: 'admin',
    route: 'POST /authorities/{name}/release',
    request: z.strictObject(one),
    response: AuthorityView,
  },
  renewAuthority: {
    summary: "Renew an authority's certificate, with the same key, name and limits.",
    access: 'admin',
    route: 'POST /authorities/{name}/renew',
    request: z.strictObject({ ...one, lifetime: lifetime.describe('As before unless given.') }),
    response: AuthorityView,
  },
  rollOverAuthority: {
    summary: 'Make a successor with a new key, which is offered to devices until the switch.',
    access: 'admin',
    route: 'POST /authorities/{name}/rollover',
    creates: true,
    request: z.strictObject({
      ...one,
      successor: field.authorityName.optional().describe('Such as lab-2 for lab unless given.'),
      subject: field.text.optional().describe('As before unless given.'),
      key: key.describe('Of the same kind unless given.'),
      lifetime: lifetime.describe('As before unless given.'),
      switchAt: field.time.optional().describe('When to switch. Unless given, when told to.'),
      switchIn: field.duration.optional().describe('The same as a duration; 0s switches now.'),
    }),
    response: AuthorityView,
  },
  switchAuthority: {
    summary: 'Hand issuance over to the successor, now or at a given time.',
    access: 'admin',
    route: 'POST /authorities/{name}/switch',
    request: z.strictObject({
      ...one,
      switchAt: field.time.optional(),
      switchIn: field.duration.optional(),
    }),
    response: AuthorityView,
  },
  getAuthorityRequest: {
    summary: 'Get a request with which an outside CA can certify an authority.',
    access: 'admin',
    route: 'GET /authorities/{name}/request',
    request: z.strictObject(one),
    response: z.strictObject({ csr: z.string() }),
  },
  installAuthorityCertificate: {
    summary: "Install an outside parent's answer: the certificate and those above it.",
    access: 'admin',
    route: 'POST /authorities/{name}/install',
    request: z.strictObject({ ...one, ...caFiles }),
    response: AuthorityView,
  },
  importAuthority: {
    summary:
      'Import an existing CA: its certificate, its key, the CAs above it and what it has revoked.',
    access: 'admin',
    route: 'POST /authorities/{name}/import',
    creates: true,
    request: z.strictObject({
      ...one,
      ...caFiles,
      password: field.text.optional().describe('Of the PKCS#12 file or the encrypted key.'),
      ...settings,
      lastCrl: statusFile.optional().describe('Its last complete CRL, as PEM or base64.'),
      index: statusFile.optional().describe('Or else the text of its OpenSSL index.txt.'),
    }),
    response: AuthorityView,
  },
  signAuthorityRequest: {
    summary: "Sign an outside CA's request as an intermediate.",
    access: 'admin',
    route: 'POST /authorities/{name}/sign',
    creates: true,
    request: z.strictObject({
      ...one,
      csr: field.fileText.describe('PEM, bare base64 or a terminal paste.'),
      lifetime: lifetime.describe('5y unless given.'),
      ...authorityLimits,
    }),
    response: CertificateView,
  },
  crossCertify: {
    summary: "Certify another authority's name and key, so that trust in this one extends to it.",
    access: 'admin',
    route: 'POST /authorities/{name}/cross-certify',
    creates: true,
    request: z.strictObject({
      ...one,
      other: field.authorityName,
      mutual: z.boolean().optional().describe('Also have the other certify this one.'),
      lifetime: lifetime.describe("Until the other's own certificate ends unless given."),
      ...authorityLimits,
    }),
    response: z.strictObject({ certificates: z.array(CertificateView) }),
  },
});

/** The request of one of these operations. */
export type AuthorityRequest<Name extends keyof typeof authoritiesApi.operations> = z.infer<
  (typeof authoritiesApi.operations)[Name]['request']
>;
