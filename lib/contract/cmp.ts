import { z } from 'zod';
import { LAYERS } from '../base/errors.js';
import { ENROLLMENT_REPLIES, type EnrollmentType } from '../pkix/cmp/message.js';
import { trustAnchorFlaw } from '../pkix/cmp/trust-anchors.js';
import { Delivery, EnrollmentOutcome } from './enrollment.js';
import { arrival } from './faults.js';
import { CMP } from '../protocols/cmp.js';
import { extraPaths } from './extra-paths.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const trustAnchorText = field.fileText.superRefine((text, context) => {
  const flaw = trustAnchorFlaw(text);
  if (flaw) context.addIssue(flaw);
});

export const CmpSettings = field.message('CmpSettings', "An authority's CMP settings.", {
  revokeUnconfirmed: z
    .boolean()
    .optional()
    .describe('Revoke a certificate if its certConf does not come in time.'),
  confirmWithin: field.lifetime.optional().describe('How long certConf may take. 5m unless given.'),
  pollInterval: field.duration
    .optional()
    .describe('How long a waiting client is told to pause. 5s unless given.'),
  trustAnchors: z
    .array(trustAnchorText)
    .max(50)
    .optional()
    .describe("Outside CAs, such as a manufacturer's, whose certificates authorize a first ir."),
  extraPaths: extraPaths(CMP).optional().describe('More paths at which CMP is served.'),
});
const certificates = z.array(field.bytes);
const ticket = field.bytes.describe(
  'The sealed result of checkCmpMessage. It is valid for that one message only.',
);
const nonce = field.bytes.describe("The reply's senderNonce.");

const CmpRefusal = field.message('CmpRefusal', 'Why a message is not acted on.', {
  code: z.string(),
  layer: z.enum(LAYERS),
  message: z.string(),
  hint: z.string().optional(),
});

const CmpResponder = field.message('CmpResponder', "What a reply's header must say.", {
  name: field.bytes,
  keyId: field.bytes.optional(),
  algorithm: field.bytes,
  certificates: certificates.describe(
    "The certificates for the reply's extraCerts, with the signer's first.",
  ),
});

export const CmpCheck = field.message('CmpCheck', 'Who sent a message, and who answers it.', {
  authority: z.string(),
  ticket,
  responder: CmpResponder,
  refusal: CmpRefusal.optional(),
  reference: z
    .string()
    .optional()
    .describe("The message's reference. Absent if a secret was sent in its place."),
  device: z.string().optional(),
  warnings: z.array(z.string()),
  mayHaveFault: z.boolean(),
});
export type CmpCheck = z.infer<typeof CmpCheck>;

export const CheckedCmpMessage = field.message('CheckedCmpMessage', 'A message to act on.', {
  ticket,
  message: field.bytes,
  delivery: Delivery.optional(),
});
export type CheckedCmpMessage = z.infer<typeof CheckedCmpMessage>;

export const CmpEnrollment = field.message('CmpEnrollment', 'Where a transaction stands.', {
  outcome: EnrollmentOutcome,
  operation: z.enum(Object.keys(ENROLLMENT_REPLIES) as EnrollmentType[]),
  certRequestId: field.bytes,
  nonce,
  confirmBy: field.time
    .optional()
    .describe('When certConf is due. Absent if confirmation is implicit.'),
  checkAfter: z.int32().describe('Seconds until the next poll.'),
  chain: certificates.describe("The certificate's issuer first, and the root last."),
  modifiedTerms: z
    .array(z.string())
    .describe(
      'What the certificate has otherwise than was asked for, such as notAfter or keyUsage.',
    ),
});
export type CmpEnrollment = z.infer<typeof CmpEnrollment>;

const CmpClosing = field.message('CmpClosing', 'How a transaction ended.', {
  serial: z
    .string()
    .optional()
    .describe('The serial of the certificate concerned, if there is one.'),
  device: z.string().optional(),
  revoked: z.boolean(),
});
export type CmpClosing = z.infer<typeof CmpClosing>;

const CmpRootUpdate = field.message('CmpRootUpdate', "The successor of an authority's root.", {
  newWithNew: field.bytes,
  newWithOld: field.bytes.optional(),
  oldWithNew: field.bytes.optional(),
});

const CmpInformation = field.message('CmpInformation', 'The facts that a genm can ask for.', {
  chain: certificates,
  crl: field.bytes.optional().describe('The current CRL, if the genm asked for it.'),
  rootUpdate: CmpRootUpdate.optional(),
});
export type CmpInformation = z.infer<typeof CmpInformation>;

export const cmpApi = defineApi('Cmp', 'What the CMP front end needs of the CA.', {
  checkCmpMessage: {
    summary: "Find a message's authority and check its protection.",
    access: ['cmp'],
    request: z.strictObject({
      authority: field.text.optional().describe("The authority that the URL's path names."),
      message: field.bytes,
      source: field.text.describe("The device's address, for throttling wrong secrets."),
      path: arrival.path,
    }),
    response: CmpCheck,
  },
  enrollByCmp: {
    summary: 'Begin a transaction with an ir, cr, p10cr or kur.',
    access: ['cmp'],
    request: CheckedCmpMessage,
    response: CmpEnrollment,
  },
  pollByCmp: {
    summary: 'Act on a pollReq.',
    access: ['cmp'],
    request: CheckedCmpMessage,
    response: CmpEnrollment,
  },
  closeByCmp: {
    summary: "End a transaction on a certConf or a client's error.",
    access: ['cmp'],
    request: CheckedCmpMessage,
    response: CmpClosing,
  },
  revokeByCmp: {
    summary: 'Act on an rr.',
    access: ['cmp'],
    request: CheckedCmpMessage,
    response: CmpClosing,
  },
  informByCmp: {
    summary: 'Gather what a genm asks for.',
    access: ['cmp'],
    request: CheckedCmpMessage,
    response: CmpInformation,
  },
  protectCmpReply: {
    summary:
      'Compute the MAC or signature of the reply to a checked message. Nothing else is signed.',
    access: ['cmp'],
    request: z.strictObject({ ticket, protectedPart: field.bytes }),
    response: z.strictObject({ protection: field.bytes }),
  },
});
