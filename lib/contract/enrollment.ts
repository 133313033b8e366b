import { z } from 'zod';
import { DIGESTS, type Digest } from '../pkix/digests.js';
import {
  ENROLLMENT_FRONT_ENDS,
  ENROLLMENT_PROTOCOLS,
  FRONT_END_NAMES,
  PROTOCOL_NAMES,
} from '../protocols/index.js';
import { arrival, faultKind, FaultView } from './faults.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const protocol = z.enum(ENROLLMENT_PROTOCOLS);

export const unusedVersion = z.int().optional().describe('Ignored. Older front ends send it.');

const Proof = field.message('Proof', 'What the sender of a request has shown.', {
  secret: z.string().optional().describe('A SCEP challenge password, which the CA checks.'),
  source: field.text.optional().describe("The device's address, for throttling wrong secrets."),
  signerCertificate: field.bytes
    .optional()
    .describe('The certificate that signed the request. The front end has checked the signature.'),
});

export const Delivery = field.message('Delivery', 'What the front end knows of its coming reply.', {
  fault: faultKind.optional().describe('The fault that will keep the reply from the device.'),
  warnings: z.array(field.text).max(20).describe('What the front end warns of in this exchange.'),
});
export type Delivery = z.infer<typeof Delivery>;

export const EnrollmentRequest = z.strictObject({
  authority: field.authorityName,
  protocol,
  transactionId: field.text,
  subject: field.bytes.describe('The subject, as the DER that the device sent.'),
  altNames: field.bytes
    .optional()
    .describe('The subjectAltName value, as the DER that the device sent.'),
  publicKey: field.bytes.describe(
    'A SubjectPublicKeyInfo. The sender has proved that it holds the key.',
  ),
  digest: z
    .enum(Object.keys(DIGESTS) as Digest[])
    .optional()
    .describe('The digest of the signature that proved this.'),
  proof: Proof,
  catalogVersion: unusedVersion,
  delivery: Delivery.optional(),
  path: arrival.path,
});
export type EnrollmentRequest = z.infer<typeof EnrollmentRequest>;

export const EnrollmentOutcome = field.message('EnrollmentOutcome', 'What came of a request.', {
  status: z
    .enum(['issued', 'renewed', 'repeated', 'pending', 'rejected'])
    .describe(
      'repeated means that the certificate was issued before. rejected means that a fault refused it; ' +
        'a real refusal is an error.',
    ),
  authority: z.string().describe('The issuer, which after a rollover is the successor.'),
  certificate: field.bytes.optional(),
  requestId: z
    .string()
    .optional()
    .describe('The id of the request that waits, if the status is pending.'),
  device: z.string().optional(),
  warnings: z.array(z.string()),
  fault: FaultView.optional().describe('The fault that fired in the CA.'),
});
export type EnrollmentOutcome = z.infer<typeof EnrollmentOutcome>;

export const PollRequest = z.strictObject({
  authority: field.authorityName,
  protocol,
  transactionId: field.text,
  signerKey: field.bytes
    .optional()
    .describe(
      'The key that signed the poll. If given, it must be that of the request or of its signer.',
    ),
  delivery: Delivery.optional(),
});
export type PollRequest = z.infer<typeof PollRequest>;

export const FaultQuery = z.strictObject({
  protocol: z.enum(PROTOCOL_NAMES),
  kinds: z
    .array(faultKind)
    .describe('The kinds of fault that the caller can act out on this message.'),
  authority: field.authorityName.optional(),
  subject: field.bytes
    .optional()
    .describe('The subject asked for. This and the fields below help to find the device.'),
  altNames: field.bytes.optional(),
  serials: z
    .array(field.bytes)
    .optional()
    .describe('The serials of certificates that the message is signed with or asks about.'),
  reference: field.text.optional().describe("The device's name."),
  transactionId: field.text.optional().describe('The transaction of a request that is waiting.'),
  ...arrival,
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
    summary: 'Ask what has become of an enrollment that was pending.',
    access: ['scep'],
    request: PollRequest,
    response: EnrollmentOutcome,
  },
  findExtraPath: {
    summary: 'Find the authority that has a path among the extra paths of a protocol.',
    access: ENROLLMENT_FRONT_ENDS,
    request: z.strictObject({ protocol: z.enum(ENROLLMENT_PROTOCOLS), path: arrival.path }),
    response: z.strictObject({ authority: z.string().optional() }),
  },
  takeFault: {
    summary: 'Fire the oldest fault that applies to a message, if any does.',
    access: FRONT_END_NAMES,
    request: FaultQuery,
    response: z.strictObject({ fault: FaultView.optional() }),
  },
});
