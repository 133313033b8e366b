import { z } from 'zod';
import { KEY_SPECS } from '../pkix/key-kinds.js';
import { REVOCATION_REASONS } from '../pkix/revocation-reasons.js';
import { authoritySettings } from './authority-settings.js';
import {
  CERTIFICATE_STATUSES,
  CertificateView,
  ImportCounts,
  issuedFiles,
} from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';
import { keyPair, statusFile } from './status.js';

export const AUTHORITY_STATES = [
  'active',
  'awaitingCertificate',
  'retired',
  'onHold',
  'revoked',
  'expired',
  'statusOnly',
] as const;

/** The key store of every key that is not in a PKCS#11 token. */
export const DATABASE_KEY_STORE = 'database';

const subtrees = z.array(field.text).max(100).optional();

const NameConstraints = field.message(
  'NameConstraints',
  'Ranges of names that a CA may certify, such as dns:example.net, email:example.net, ip:10.0.0.0/8, uri:.example.net or directory:O=Example.',
  {
    permitted: subtrees.describe(
      'If a range of its type is listed here, a name must lie in one of them.',
    ),
    excluded: subtrees.describe('Ranges in which no name may lie.'),
  },
);

/** What a CA certificate allows below it. These are fixed when it is signed. */
const authorityLimits = {
  pathLength: z.int32().min(0).optional().describe('How many CAs may follow below it.'),
  policies: z
    .array(field.oid)
    .max(100)
    .optional()
    .describe("Certificate policy OIDs. The default is the parent's."),
  requireExplicitPolicy: z
    .int32()
    .min(0)
    .optional()
    .describe('How many certificates may follow before a policy is required.'),
  nameConstraints: NameConstraints.optional(),
};
export type AuthorityLimits = z.infer<z.ZodObject<typeof authorityLimits>>;

const AuthorityCertificateView = field.message(
  'AuthorityCertificate',
  "One of the certificates for an authority's name and key.",
  {
    serial: z.string(),
    role: z
      .enum(['current', 'earlier', 'cross', 'rootLink'])
      .describe(
        'current is the one in its chain, and earlier one that a renewal replaced. cross is a cross-certificate. rootLink links an old root and its successor for CMP.',
      ),
    authority: z
      .string()
      .optional()
      .describe('The authority that issued it. Absent if it is self-signed or from an outside CA.'),
    status: z.enum(CERTIFICATE_STATUSES),
    reason: z.enum(REVOCATION_REASONS).optional(),
    notAfter: field.time,
    verifies: z
      .boolean()
      .describe(
        'True if a path leads through it to a root, with no certificate on it revoked or out of date.',
      ),
  },
);
export type AuthorityCertificateView = z.infer<typeof AuthorityCertificateView>;

export const AuthorityView = field.message(
  'Authority',
  'A certificate authority. Settings that were never set show their defaults.',
  {
    name: z.string(),
    subject: z.string(),
    key: z.string().describe('The type and size of its key, such as rsa-2048 or ec-p256.'),
    state: z
      .enum(AUTHORITY_STATES)
      .describe(
        'Only an active authority issues. It is also revoked, onHold or expired if an authority above it is.',
      ),
    default: z.boolean().describe('True if it handles requests that name no authority.'),
    parent: z.string().optional(),
    outsideParent: z
      .boolean()
      .describe('True if its certificate comes from a CA outside this lab.'),
    issuer: z.string().optional(),
    serial: z.string().optional(),
    notBefore: field.time.optional(),
    notAfter: field.time.optional(),
    pem: z
      .string()
      .optional()
      .describe('Its certificate as PEM. Absent until an outside parent has issued it.'),
    chain: z
      .array(z.string())
      .describe('Its certificate and those above it as PEM, the root last.'),
    csr: z
      .string()
      .optional()
      .describe('The PKCS#10 request for its outside parent. Absent once the answer is installed.'),
    fingerprints: field.Fingerprints.optional(),
    urls: field.message('AuthorityUrls', 'Where devices reach an authority.', field.authorityUrls),
    ...authorityLimits,
    predecessor: z.string().optional().describe('The authority that it replaces in a rollover.'),
    successor: z.string().optional().describe('The authority that replaces it in a rollover.'),
    switchAt: field.time.optional().describe('When the successor is to take over.'),
    retiredAt: field.time.optional().describe('When the successor took over.'),
    revokedAt: field.time
      .optional()
      .describe(
        'When its certificate, or that of an outside CA above it, was revoked or held, or its key reported compromised.',
      ),
    ...authoritySettings,
    createdAt: field.time,
    warnings: z.array(z.string()).describe('Warnings about the change that was just made.'),
    reason: z
      .enum(REVOCATION_REASONS)
      .optional()
      .describe('Why it is revoked, if revokedAt is set.'),
    verifies: z
      .boolean()
      .describe(
        'True if what it has issued still verifies through one of its certificates. A revoked authority may.',
      ),
    certificates: z
      .array(AuthorityCertificateView)
      .describe('The certificates on record for its name and key, the current one first.'),
    adoptsDevices: z
      .boolean()
      .optional()
      .describe(
        'For an imported CA: true if a device can renew with a certificate from before the import, which takes its CRL or its index.',
      ),
    imported: ImportCounts.optional().describe('In the reply to an import: what it brought.'),
    keyStore: z
      .string()
      .optional()
      .describe('The PKCS#11 token that has its key, as a URI. Absent if the database has it.'),
    keyUri: z.string().optional().describe('The URI of its key in that token.'),
  },
);
export type AuthorityView = z.infer<typeof AuthorityView>;

const PurgeView = field.message('AuthorityPurge', 'What the purge of an authority takes away.', {
  authorities: z.array(z.string()).describe('The authority, after any that are below it.'),
  certificates: z.int().describe('How many they issued, without those of agents and specimens.'),
  devices: z.int(),
  credentials: z.int(),
  revocations: z
    .array(z.strictObject({ authority: z.string(), serial: z.string() }))
    .describe('Their own certificates, which are revoked at the authorities that issued them.'),
  warnings: z.array(z.string()),
});
export type PurgeView = z.infer<typeof PurgeView>;

const one = { name: field.authorityName };
const key = z.enum(KEY_SPECS).optional();
const keyStore = field.text.optional();
const lifetime = field.lifetime.optional();
const settings = {
  default: z.boolean().optional().describe('Have it handle requests that name no authority.'),
  ...authoritySettings,
};
const purge = {
  ...one,
  recursive: z.boolean().optional().describe('Also purge the authorities below it.'),
};
export const caFiles = {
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
      outsideParent: z
        .boolean()
        .optional()
        .describe('Make a request for an outside CA to sign, and wait for the certificate.'),
      key: key.describe('The kind of key to generate. The default is rsa-2048.'),
      lifetime: lifetime.describe('The default is 10y for a root, and 5y for an intermediate.'),
      ...authorityLimits,
      ...settings,
      keyStore: keyStore.describe(
        'pkcs11:token=LABEL generates the key in that token, and with ;object=NAME or ;id=ID adopts one. The default is database.',
      ),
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
    summary: "Change an authority's settings. Any that are left out keep their values.",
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
  describeAuthorityPurge: {
    summary: 'Tell what the purge of an authority would take away, and change nothing.',
    access: 'admin',
    route: 'GET /authorities/{name}/purge',
    request: z.strictObject(purge),
    response: PurgeView,
  },
  purgeAuthority: {
    summary: 'Remove an authority for good, with its certificates, devices and credentials.',
    access: 'admin',
    route: 'POST /authorities/{name}/purge',
    request: z.strictObject(purge),
    response: PurgeView,
  },
  revokeAuthority: {
    summary:
      'Revoke all certificates of an authority, or put them on hold. It and the CAs below it stop issuing.',
    access: 'admin',
    route: 'POST /authorities/{name}/revoke',
    request: z.strictObject({ ...one, reason: z.enum(REVOCATION_REASONS).optional() }),
    response: AuthorityView,
  },
  releaseAuthority: {
    summary: 'Release all certificates of an intermediate that are on hold.',
    access: 'admin',
    route: 'POST /authorities/{name}/release',
    request: z.strictObject(one),
    response: AuthorityView,
  },
  renewAuthority: {
    summary: "Renew an authority's certificate, with the same key, name and limits.",
    access: 'admin',
    route: 'POST /authorities/{name}/renew',
    request: z.strictObject({
      ...one,
      lifetime: lifetime.describe('The default is the lifetime of its current certificate.'),
    }),
    response: AuthorityView,
  },
  rollOverAuthority: {
    summary:
      'Make a successor with a new key. Devices can fetch it at once, and it issues after the switch.',
    access: 'admin',
    route: 'POST /authorities/{name}/rollover',
    creates: true,
    request: z.strictObject({
      ...one,
      successor: field.authorityName
        .optional()
        .describe("The successor's name. The default for lab is lab-2."),
      subject: field.text
        .optional()
        .describe("The successor's subject. The default is the same subject."),
      key: key.describe('The kind of key to generate. The default is the same kind.'),
      lifetime: lifetime.describe(
        "The default is the lifetime of the old authority's certificate.",
      ),
      switchAt: field.time
        .optional()
        .describe('When the successor takes over. Without a time, it waits for a switch.'),
      switchIn: field.duration
        .optional()
        .describe('How long until the successor takes over. 0s switches now.'),
      keyStore: keyStore.describe(
        "Where the successor's key is: database, or a PKCS#11 URI. The default is the same place.",
      ),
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
      'Import an existing CA with its key, and what it has issued and revoked. A repeat adds what is new.',
    access: 'admin',
    route: 'POST /authorities/{name}/import',
    creates: true,
    request: z.strictObject({
      ...one,
      ...caFiles,
      password: field.text
        .optional()
        .describe('The password of the PKCS#12 file or the encrypted key.'),
      ...settings,
      lastCrl: statusFile.optional().describe('Its last complete CRL, as PEM or base64.'),
      index: statusFile.optional().describe('The text of its OpenSSL index.txt.'),
      pair: keyPair,
      issued: issuedFiles
        .optional()
        .describe(
          'Its certificates, as PEM, DER or PKCS#7 files. Those of other CAs are left out.',
        ),
      crls: z
        .array(field.bytes)
        .max(1000)
        .optional()
        .describe(
          'More CRLs, as PEM or DER files. Of those that it signed, the last of each scope counts, with its delta.',
        ),
      nextCrlNumber: z
        .string()
        .regex(/^[0-9A-Fa-f]{1,128}$/, 'must be a number in hex')
        .optional()
        .describe("The number of its next CRL in hex, as in OpenSSL's crlnumber file."),
      keyStore: keyStore.describe(
        'The PKCS#11 URI of its key, or of the token that has it. The files then hold no key.',
      ),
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
      csr: field.fileText.describe(
        'The request as PEM, as bare base64, or pasted from a terminal.',
      ),
      lifetime: lifetime.describe('The default is 5y.'),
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
      other: field.authorityName.describe('The authority to certify.'),
      mutual: z.boolean().optional().describe('Also have the other certify this one.'),
      lifetime: lifetime.describe(
        "By default it ends when the other authority's own certificate does.",
      ),
      ...authorityLimits,
    }),
    response: z.strictObject({ certificates: z.array(CertificateView) }),
  },
});

/** The request of one of these operations. */
export type AuthorityRequest<Name extends keyof typeof authoritiesApi.operations> = z.infer<
  (typeof authoritiesApi.operations)[Name]['request']
>;
