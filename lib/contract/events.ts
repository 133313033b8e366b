import { z } from 'zod';
import { RenewalView } from './devices.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const EVENT_TYPES = [
  'issued',
  'renewed',
  'due',
  'missed',
  'revoked',
  'released',
  'refused',
  'pending',
] as const;

export const EventView = field.message('Event', 'Something that happened to a certificate.', {
  id: z.string().describe('Give it as `after` to resume.'),
  at: field.time,
  type: z.enum(EVENT_TYPES),
  authority: z.string(),
  device: z.string().optional(),
  serial: z.string().optional(),
  message: z.string(),
  renewal: RenewalView.optional(),
});
export type EventView = z.infer<typeof EventView>;

const AuditEntry = field.message('AuditEntry', 'Who did what.', {
  id: z.string(),
  at: field.time,
  actor: z.string(),
  action: z.string().describe('Such as certificate.revoke.'),
  target: z.string(),
  detail: z.string(),
});

const filter = {
  authority: field.authorityName.optional(),
  device: field.name.optional(),
  type: z.enum(EVENT_TYPES).optional(),
};

export const eventsApi = defineApi('Events', 'What happened, and who did it.', {
  listEvents: {
    summary: 'List events, newest first.',
    access: 'read',
    route: 'GET /events',
    request: z.strictObject({ ...filter, ...field.pageRequest }),
    response: z.strictObject({ events: z.array(EventView), nextPageToken: field.nextPageToken }),
  },
  watchEvents: {
    summary: 'Stream events in order, with none skipped.',
    access: 'read',
    route: 'GET /events/stream',
    streams: true,
    request: z.strictObject({
      ...filter,
      after: z
        .string()
        .regex(/^\d{1,15}$/, 'must be the id of an event')
        .optional()
        .describe('The last id seen, or 0 for all. From now on unless given.'),
    }),
    response: EventView,
  },
  listAuditEntries: {
    summary: 'Read the audit trail, newest first.',
    access: 'read',
    route: 'GET /audit',
    request: z.strictObject({
      actor: field.text.optional(),
      action: field.text.optional(),
      target: field.text.optional(),
      ...field.pageRequest,
    }),
    response: z.strictObject({ entries: z.array(AuditEntry), nextPageToken: field.nextPageToken }),
  },
});
