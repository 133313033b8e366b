import { z } from 'zod';
import { EST, EST_ENROLLMENTS } from '../protocols/est.js';
import { trustAnchorText } from './cmp.js';
import { Delivery, EnrollmentOutcome } from './enrollment.js';
import { extraPaths } from './extra-paths.js';
import { arrival } from './faults.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const EstSettings = field.message('EstSettings', "An authority's EST settings.", {
  pollInterval: field.lifetime
    .optional()
    .describe('The Retry-After that a waiting client is given. 5s unless given.'),
  wrapBase64: z
    .boolean()
    .optional()
    .describe('Break the base64 of replies into lines. strongSwan cannot read those.'),
  trustAnchors: z
    .array(trustAnchorText)
    .max(50)
    .optional()
    .describe(
      "Outside CAs, such as a manufacturer's, whose certificates authorize a first enrollment.",
    ),
  extraPaths: extraPaths(EST).optional().describe('More paths below which EST is served.'),
});

export const EstAuthority = field.message('EstAuthority', 'The authority that a path leads to.', {
  name: z.string(),
  tlsUrl: z.string().optional().describe('Where devices reach HTTPS. Absent while that is off.'),
  retryAfter: z.int().describe('Its pollInterval, in seconds.'),
  wrapBase64: z.boolean(),
  mayHaveFault: z.boolean(),
});
export type EstAuthority = z.infer<typeof EstAuthority>;

const BasicAuthentication = field.message('EstBasic', 'What HTTP Basic authentication carried.', {
  user: z.string().describe("A credential's or device's name. If empty, the secret alone tells."),
  password: z.string(),
});
export type BasicAuthentication = z.infer<typeof BasicAuthentication>;

export const EstEnrollment = z.strictObject({
  authority: field.authorityName,
  operation: z.enum(EST_ENROLLMENTS),
  csr: field.bytes.describe('The PKCS#10 request, in DER. The CA checks its signature.'),
  basic: BasicAuthentication.optional(),
  clientCertificates: z
    .array(field.bytes)
    .max(10)
    .describe("From TLS, the client's own first. The front end has seen it prove that one's key."),
  delivery: Delivery.optional(),
  ...arrival,
});
export type EstEnrollment = z.infer<typeof EstEnrollment>;

export const EstOutcome = z.strictObject({
  outcome: EnrollmentOutcome,
  authorizedBy: z.string().describe('In words, for the exchange log.'),
});
export type EstOutcome = z.infer<typeof EstOutcome>;

const one = z.strictObject({ authority: field.authorityName });

export const estApi = defineApi('Est', "The CA's half of EST, for its front end.", {
  getEstAuthority: {
    summary: 'Find the authority of a label, of an extra path, or else the default one.',
    access: ['est'],
    request: z.strictObject({ label: field.text.optional(), path: arrival.path }),
    response: EstAuthority,
  },
  getEstCaCertificates: {
    summary: 'Get what cacerts answers: the chain, and all that a rollover adds to it.',
    access: ['est'],
    request: one,
    response: z.strictObject({ certificates: z.array(field.bytes) }),
  },
  getEstCsrAttributes: {
    summary: 'Get what csrattrs answers.',
    access: ['est'],
    request: one,
    response: z.strictObject({
      attributes: field.bytes.optional().describe('CsrAttrs in DER. Absent if any key will do.'),
      advice: z.string().describe('The same in words, for the exchange log.'),
    }),
  },
  enrollByEst: {
    summary: 'Authorize a simpleenroll or simplereenroll, and issue, hold or refuse it.',
    access: ['est'],
    request: EstEnrollment,
    response: EstOutcome,
  },
});
