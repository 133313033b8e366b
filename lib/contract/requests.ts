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
  key: z.string(),
  keyFingerprint: z.string().describe('SHA-256 of the SubjectPublicKeyInfo.'),
  credential: z.string().optional(),
  device: z.string().optional(),
  polls: z.int(),
  createdAt: field.time,
  decidedAt: field.time.optional(),
  reason: z.string().optional().describe('Why it was rejected.'),
  serial: z.string().optional().describe('Of the certificate, once approved.'),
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
        .describe('pending unless given.'),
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
    summary: "Issue the certificate, which the device's next poll collects.",
    access: 'admin',
    route: 'POST /requests/{id}/approve',
    request: z.strictObject({ id }),
    response: RequestView,
  },
  rejectRequest: {
    summary: 'Refuse the request.',
    access: 'admin',
    route: 'POST /requests/{id}/reject',
    request: z.strictObject({ id, reason: field.text.optional().describe('Told to the device.') }),
    response: RequestView,
  },
  deleteRequest: {
    summary: 'Forget a request, so that the device can ask afresh.',
    access: 'admin',
    route: 'DELETE /requests/{id}',
    request: z.strictObject({ id }),
    response: field.Empty,
  },
});
