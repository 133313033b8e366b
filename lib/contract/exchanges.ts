import { z } from 'zod';
import { LAYERS } from '../base/errors.js';
import { EXCHANGE_PROTOCOL_NAMES, FRONT_END_NAMES } from '../protocols/index.js';
import { FileView } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const OUTCOMES = ['ok', 'pending', 'failed'] as const;

/** Each has its own share of the space, so that a flood of one cannot push out another. */
export const BUDGETS = ['enrollments', 'refusals', 'status', 'other'] as const;
export type Budget = (typeof BUDGETS)[number];

const Failure = field.message('ExchangeFailure', 'Where and why an exchange failed.', {
  layer: z.enum(LAYERS),
  code: field.text,
  cause: field.text,
  fix: field.text.optional(),
});

const facts = {
  at: field.time,
  protocol: z.enum(EXCHANGE_PROTOCOL_NAMES),
  operation: field.text.describe('Such as PKCSReq, kur, status or download.'),
  source: field.text.describe("The device's address."),
  authority: field.text.optional(),
  device: field.text.optional(),
  outcome: z.enum(OUTCOMES),
  summary: field.text.describe('What came of it; for a failure, the cause.'),
  failure: Failure.optional(),
  algorithms: z.array(field.text),
  warnings: z.array(field.text),
  fault: field.text.optional().describe('The kind of fault that fired.'),
  httpStatus: z.int().optional().describe('Absent where the connection was dropped.'),
  milliseconds: z.number(),
  skipped: z.int().describe('Under load: how many more of its kind went unrecorded.'),
};

const Line = field.message('ExchangeLine', 'One header, or one line of a decoded view.', {
  label: field.text,
  value: field.text,
});

const Message = field.message('ExchangeMessage', 'A request or a reply.', {
  startLine: field.text.describe('Such as "POST /cmp/lab" or "200 OK".'),
  headers: z.array(Line),
  decoded: z.array(Line),
  size: z.int().describe('Of the message as it was sent, in bytes.'),
  bytes: field.bytes.optional().describe("The body, or the message parameter of SCEP's GET."),
  withheld: field.text.optional().describe('Why the bytes are not here.'),
});
export type ExchangeMessage = z.infer<typeof Message>;

const whole = { ...facts, request: Message, reply: Message };

export const ExchangeSummary = field.message('ExchangeSummary', 'An exchange, in a list.', {
  id: z.string(),
  ...facts,
});
export type ExchangeSummary = z.infer<typeof ExchangeSummary>;

export const ExchangeView = field.message('Exchange', 'One protocol request and its reply.', {
  id: z.string(),
  ...whole,
});
export type ExchangeView = z.infer<typeof ExchangeView>;

export const NewExchange = field.message('NewExchange', 'An exchange, from a front end.', {
  budget: z.enum(BUDGETS),
  ...whole,
});
export type NewExchange = z.infer<typeof NewExchange>;

const filter = {
  protocol: z.enum(EXCHANGE_PROTOCOL_NAMES).optional(),
  outcome: z.enum(OUTCOMES).optional(),
  authority: field.authorityName.optional(),
  device: field.name.optional(),
  source: field.text.optional(),
  since: field.time.optional(),
};
export type ExchangeFilter = z.infer<z.ZodObject<typeof filter>>;

const RetentionView = field.message('ExchangeRetention', 'How long exchanges are kept.', {
  maxAge: field.duration,
  maxMegabytes: z.int(),
  budgets: z.array(
    field.message('ExchangeBudget', 'One share of the space.', {
      name: z.enum(BUDGETS),
      count: z.int(),
      usedBytes: z.number(),
      maxBytes: z.number(),
    }),
  ),
});
export type RetentionView = z.infer<typeof RetentionView>;

export const exchangesApi = defineApi(
  'Exchanges',
  'What devices sent, and what they were answered.',
  {
    listExchanges: {
      summary: 'List exchanges, newest first.',
      access: 'read',
      route: 'GET /exchanges',
      request: z.strictObject({ ...filter, ...field.pageRequest }),
      response: z.strictObject({
        exchanges: z.array(ExchangeSummary),
        nextPageToken: field.nextPageToken,
      }),
    },
    watchExchanges: {
      summary: 'Stream exchanges as they are recorded.',
      access: 'read',
      route: 'GET /exchanges/stream',
      streams: true,
      request: z.strictObject({
        ...filter,
        after: z
          .string()
          .regex(/^\d{1,15}$/, 'must be the id of an exchange')
          .optional()
          .describe('The last id seen, or 0 for all. From now on unless given.'),
      }),
      response: ExchangeSummary,
    },
    exportExchanges: {
      summary: 'Put the newest exchanges, whole, into one JSON file for a bug report.',
      access: 'read',
      route: 'GET /exchanges/export',
      request: z.strictObject({
        ...filter,
        id: field.text.optional().describe('Only this one.'),
        limit: z.int().min(1).max(1000).optional().describe('100 unless given.'),
      }),
      response: FileView,
    },
    getExchange: {
      summary: 'Get an exchange with its decoded view and raw bytes.',
      access: 'read',
      route: 'GET /exchanges/{id}',
      request: z.strictObject({ id: field.text }),
      response: ExchangeView,
    },
    getExchangeRetention: {
      summary: 'Get the limits of the exchange log, and how full it is.',
      access: 'read',
      route: 'GET /exchange-retention',
      request: field.Empty,
      response: RetentionView,
    },
    updateExchangeRetention: {
      summary: 'Change the limits of the exchange log.',
      access: 'admin',
      route: 'PATCH /exchange-retention',
      request: z.strictObject({
        maxAge: field.lifetime.optional(),
        maxMegabytes: z.int().min(1).max(10_000).optional(),
      }),
      response: RetentionView,
    },
    recordExchanges: {
      summary: "Store a batch of a front end's exchanges.",
      access: FRONT_END_NAMES,
      request: z.strictObject({ exchanges: z.array(NewExchange).max(1000) }),
      response: field.Empty,
    },
  },
);
