import { z } from 'zod';
import { DIGESTS, type Digest } from '../pkix/digests.js';
import { ENROLLMENT_PROTOCOLS, FRONT_END_NAMES, PROTOCOL_NAMES } from '../protocols/index.js';
import { faultKind, FaultView } from './faults.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const protocol = z.enum(ENROLLMENT_PROTOCOLS);

export const unusedVersion = z.int().optional().describe('Ignored. Older front ends send it.');

const Proof = field.message('Proof', 'Who a request comes from.', {
  secret: z.string().optional().describe('A SCEP challenge password, which the CA checks.'),
  source: field.text.optional().describe("The device's address, for throttling wrong secrets."),
  signerCertificate: field.bytes.optional().describe('Whose signature the front end has checked.'),
});

export const EnrollmentRequest = z.strictObject({
  authority: field.authorityName,
  protocol,
  transactionId: field.text,
  subject: field.bytes.describe('The DER received.'),
  altNames: field.bytes.optional().describe('The DER received.'),
  publicKey: field.bytes.describe('A SubjectPublicKeyInfo whose possession has been proved.'),
  digest: z
    .enum(Object.keys(DIGESTS) as Digest[])
    .optional()
    .describe('What the proof of possession was signed with.'),
  proof: Proof,
  catalogVersion: unusedVersion,
});
export type EnrollmentRequest = z.infer<typeof EnrollmentRequest>;

export const EnrollmentOutcome = field.message('EnrollmentOutcome', 'What came of a request.', {
  status: z
    .enum(['issued', 'renewed', 'repeated', 'pending', 'rejected'])
    .describe('repeated: a certificate issued before. rejected: by a fault; refusals are errors.'),
  authority: z.string().describe('The issuer, which after a rollover is the successor.'),
  certificate: field.bytes.optional(),
  requestId: z.string().optional().describe('When pending.'),
  device: z.string().optional(),
  warnings: z.array(z.string()),
  fault: FaultView.optional().describe('The fault that fired in the CA.'),
});
export type EnrollmentOutcome = z.infer<typeof EnrollmentOutcome>;

export const PollRequest = z.strictObject({
  authority: field.authorityName,
  protocol,
  transactionId: field.text,
  signerKey: field.bytes.optional().describe("If given, it must be the requester's key."),
});
export type PollRequest = z.infer<typeof PollRequest>;

export const FaultQuery = z.strictObject({
  protocol: z.enum(PROTOCOL_NAMES),
  kinds: z.array(faultKind).describe('Those that the caller can act out on this message.'),
  authority: field.authorityName.optional(),
  subject: field.bytes.optional().describe("Tells the device by its request's subject."),
  altNames: field.bytes.optional(),
  serials: z.array(field.bytes).optional().describe('Tells the device by its certificates.'),
  reference: field.text.optional().describe('Tells the device by its name.'),
  transactionId: field.text.optional().describe('Tells the device by a transaction under way.'),
});
export type FaultQuery = z.infer<typeof FaultQuery>;

export const enrollmentApi = defineApi('Enrollment', 'The one issuance path, for front ends.', {
  enroll: {
    summary: 'Authorize a request and issue, hold or refuse it.',
    access: ['scep'],
    request: EnrollmentRequest,
    response: EnrollmentOutcome,
  },
  pollEnrollment: {
    summary: 'Ask after an enrollment that was pending.',
    access: ['scep'],
    request: PollRequest,
    response: EnrollmentOutcome,
  },
  takeFault: {
    summary: 'Fire the oldest fault that applies to a message, if any does.',
    access: FRONT_END_NAMES,
    request: FaultQuery,
    response: z.strictObject({ fault: FaultView.optional() }),
  },
});
