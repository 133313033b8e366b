import { z } from 'zod';
import { KEY_SPECS } from '../pkix/key-kinds.js';
import {
  SPECIMEN_DEPENDENCIES,
  SPECIMEN_ISSUERS,
  SPECIMEN_KIND_NAMES,
  SPECIMEN_VERDICTS,
} from '../specimens/kinds.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const kind = z
  .enum(SPECIMEN_KIND_NAMES)
  .describe('What is wrong with it, if anything. "pkilab specimen list" describes each kind.');

const SpecimenRequest = z.strictObject({
  kind,
  authority: field.authorityName
    .optional()
    .describe('The authority that the device trusts; the default one unless given.'),
  lifetime: field.lifetime.optional().describe('How long it can be used; 1d unless given.'),
  key: z
    .enum(KEY_SPECS)
    .optional()
    .describe('The kind of key to generate; rsa-2048 unless given, or the kind fixes it.'),
  subject: field.text
    .optional()
    .describe('Its subject, to which OU=pkilab-probe is added; a new one unless given.'),
  dns: field.altNames,
  email: field.altNames,
  ip: field.altNames,
  issuer: z
    .enum(SPECIMEN_ISSUERS)
    .optional()
    .describe(
      'Whether the authority signs it, or a fresh CA that no device has cached. Some kinds fix this.',
    ),
  spareResponder: z
    .boolean()
    .optional()
    .describe('Name a second OCSP URL, to see whether a device turns to it when the first fails.'),
});
export type SpecimenRequest = z.infer<typeof SpecimenRequest>;

const summary = {
  kind,
  authority: z.string().describe('The authority that it was made for.'),
  serial: z.string().describe('The serial number, in hex.'),
  subject: z.string(),
  createdAt: field.time,
  expiresAt: field.time.describe('Until then it has its one defect and no other.'),
};

const SpecimenSummary = field.message('SpecimenSummary', 'A specimen that was made.', summary);
export type SpecimenSummary = z.infer<typeof SpecimenSummary>;

const ThrowawayCaView = field.message('ThrowawayCa', 'A CA that was made for one specimen.', {
  name: z.string().describe('Its name in URLs, and the authority of its exchanges.'),
  serial: z.string().describe("Its certificate's serial number, in hex."),
  subject: z.string(),
  pem: z.string().describe('Its certificate, even if the specimen does not send it.'),
  ocspUrl: z.string(),
  crlUrl: z.string(),
});

const verdict = z.enum(SPECIMEN_VERDICTS);

const SpecimenView = field.message('Specimen', 'A certificate and key to test a device with.', {
  ...summary,
  subjectDer: field.bytes.describe('The subject as DER, since the certificate may be unreadable.'),
  notAfter: field.time.describe('As the certificate states it.'),
  key: z.string().describe('The type and size of its key, such as rsa-2048 or ec-p256.'),
  certificatePem: z.string(),
  keyPem: z.string().describe('Its private key, as PKCS#1 or SEC 1. The server does not keep it.'),
  chainPem: z
    .string()
    .describe(
      "The CAs that a peer sends with it, nearest first, up to the authority's root and without that. It may be empty.",
    ),
  rootPem: z
    .string()
    .describe("The top of the authority's chain. The verdicts hold for a device that trusts it."),
  rfc5280: verdict.describe('The verdict that it deserves under RFC 5280.'),
  junos: verdict.describe('The verdict that it deserves under the rules that Juniper documents.'),
  dependsOn: z
    .enum(SPECIMEN_DEPENDENCIES)
    .optional()
    .describe(
      'Set if a sound device may give the other verdict, by its method of checking revocation or by another setting.',
    ),
  caveat: z.string().optional().describe('When a sound device gives the other verdict.'),
  cas: z.array(ThrowawayCaView).describe('Its throwaway CAs, nearest first.'),
  warnings: z.array(z.string()),
});
export type SpecimenView = z.infer<typeof SpecimenView>;

export const specimensApi = defineApi(
  'Specimens',
  'Certificates with one known defect each, to see whether a device notices.',
  {
    createSpecimen: {
      summary: 'Make a certificate with one known defect or none, and its key.',
      access: 'admin',
      route: 'POST /specimens',
      creates: true,
      request: SpecimenRequest,
      response: SpecimenView,
    },
    listSpecimens: {
      summary: 'List the specimens that were made and are not yet purged.',
      access: 'read',
      route: 'GET /specimens',
      request: z.strictObject(field.pageRequest),
      response: field.message('SpecimenList', 'Specimens, newest first.', {
        specimens: z.array(SpecimenSummary),
        nextPageToken: field.nextPageToken,
      }),
    },
  },
);
