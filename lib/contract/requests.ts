import { z } from 'zod';
import { ISSUANCE_PROTOCOLS } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const REQUEST_STATES = ['pending', 'approved', 'rejected'] as const;

export const RequestView = field.message('EnrollmentRequest', 'An enrollment held for approval.', {
  id: z.string(),
  state: z.enum(REQUEST_STATES),
  authority: z.string(),
  protocol: z.enum(ISSUANCE_PROTOCOLS),
  subject: z.string(),
  altNames: z.array(z.string()),
  key: z.string().describe('The kind of key to be certified, such as rsa-2048.'),
  keyFingerprint: z.string().describe("The SHA-256 digest of the key's SubjectPublicKeyInfo."),
  credential: z.string().optional().describe('The credential whose secret the device presented.'),
  device: z.string().optional(),
  polls: z.int().describe('How many times the device has asked for the result.'),
  createdAt: field.time,
  decidedAt: field.time.optional().describe('When it was approved or rejected.'),
  reason: z.string().optional().describe('Why it was rejected.'),
  serial: z
    .string()
    .optional()
    .describe('The serial number of the certificate, once the request has been approved.'),
});
export type RequestView = z.infer<typeof RequestView>;

const id = field.text;

export const requestsApi = defineApi('Requests', 'Enrollments that wait for approval.', {
  listRequests: {
    summary: 'List requests, newest first.',
    access: 'read',
    route: 'GET /requests',
    request: z.strictObject({
      authority: field.authorityName.optional(),
      state: z
        .enum([...REQUEST_STATES, 'all'])
        .optional()
        .describe('List only requests in this state; pending unless given.'),
      ...field.pageRequest,
    }),
    response: z.strictObject({
      requests: z.array(RequestView),
      nextPageToken: field.nextPageToken,
    }),
  },
  getRequest: {
    summary: 'Get a request.',
    access: 'read',
    route: 'GET /requests/{id}',
    request: z.strictObject({ id }),
    response: RequestView,
  },
  approveRequest: {
    summary: 'Approve a request and issue its certificate. The device gets it when it next polls.',
    access: 'admin',
    route: 'POST /requests/{id}/approve',
    request: z.strictObject({ id }),
    response: RequestView,
  },
  rejectRequest: {
    summary: 'Reject a request.',
    access: 'admin',
    route: 'POST /requests/{id}/reject',
    request: z.strictObject({
      id,
      reason: field.text.optional().describe('The reason, which is sent to the device.'),
    }),
    response: RequestView,
  },
  deleteRequest: {
    summary: 'Delete a request, so that the device can make a new one.',
    access: 'admin',
    route: 'DELETE /requests/{id}',
    request: z.strictObject({ id }),
    response: field.Empty,
  },
});
