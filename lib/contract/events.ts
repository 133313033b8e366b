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
  'spoiled',
  'reset',
] as const;

export const EventView = field.message(
  'Event',
  'Something that happened to a certificate or an enrollment.',
  {
    id: z.string().describe('Give this id as `after` to resume a stream after this event.'),
    at: field.time,
    type: z.enum(EVENT_TYPES),
    authority: z.string(),
    device: z.string().optional(),
    serial: z
      .string()
      .optional()
      .describe('The serial number of the certificate concerned, in hex.'),
    message: z.string().describe('What happened, in words for people.'),
    renewal: RenewalView.optional().describe(
      'For a renewal: its timing, its verdict, and what was known then.',
    ),
  },
);
export type EventView = z.infer<typeof EventView>;

const AuditEntry = field.message(
  'AuditEntry',
  'One entry of the audit trail, which records who did what.',
  {
    id: z.string(),
    at: field.time,
    actor: z
      .string()
      .describe('The token, device or credential that did it, or the server itself.'),
    action: z.string().describe('What was done, such as certificate.revoke.'),
    target: z.string().describe('What it was done to.'),
    detail: z.string().describe('More about the change, in words for people.'),
  },
);

const filter = {
  authority: field.authorityName.optional(),
  device: field.name.optional(),
  type: z.enum(EVENT_TYPES).optional(),
};

export const eventsApi = defineApi('Events', 'Certificate events, and the audit trail.', {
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
        .describe(
          'Start after the event with this id, or 0 for all; only new events unless given.',
        ),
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
    response: z.strictObject({
      entries: z.array(AuditEntry),
      nextPageToken: field.nextPageToken,
    }),
  },
});
