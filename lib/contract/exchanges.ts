import { z } from 'zod';
import { HOUR } from '../base/duration.js';
import { LAYERS } from '../base/errors.js';
import { EXCHANGE_PROTOCOL_NAMES, FRONT_END_NAMES } from '../protocols/index.js';
import { FileView } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const OUTCOMES = ['ok', 'pending', 'failed'] as const;

/** Each budget has its own share of the log's space, so a flood of one kind cannot evict another. */
export const BUDGETS = ['enrollments', 'refusals', 'status', 'other'] as const;
export type Budget = (typeof BUDGETS)[number];

export const CHECK_STATUSES = ['good', 'revoked', 'unknown'] as const;

/** Of `keepStatusChecks`: how long one call can ask for, and how many names it can give. */
export const LONGEST_LEASE = HOUR;
export const MOST_IN_LEASE = 1000;

const StatusCheck = field.message('StatusCheck', 'One certificate that OCSP was asked about.', {
  serial: field.text.describe('In lower-case hex.'),
  status: z
    .enum(CHECK_STATUSES)
    .optional()
    .describe('As answered, even if a fault changed it. It is absent if no status was sent.'),
  authority: field.text.optional().describe('The issuer that was named, if it is one here.'),
  device: field.text.optional().describe('The device whose certificate it is.'),
});
export type StatusCheck = z.infer<typeof StatusCheck>;

const ServedCrl = field.message('ServedCrl', 'The CRL that a download was answered with.', {
  number: z.int(),
  isDelta: z.boolean(),
  thisUpdate: field.time,
  nextUpdate: field.time.optional(),
});
export type ServedCrl = z.infer<typeof ServedCrl>;

const Failure = field.message('ExchangeFailure', 'Where and why an exchange failed.', {
  layer: z.enum(LAYERS).describe('The stage of handling at which the request failed.'),
  code: field.text.describe('The error code, which programs can rely on.'),
  cause: field.text.describe('What went wrong, in words for people.'),
  fix: field.text.optional().describe('What to do about it.'),
});

const facts = {
  at: field.time,
  protocol: z.enum(EXCHANGE_PROTOCOL_NAMES),
  operation: field.text.describe('What was asked for, such as PKCSReq, kur, status or download.'),
  source: field.text.describe('The IP address that the request came from.'),
  authority: field.text.optional(),
  device: field.text.optional(),
  outcome: z.enum(OUTCOMES),
  summary: field.text.describe('The result in one line. For a failure, it gives the cause.'),
  failure: Failure.optional(),
  algorithms: z
    .array(field.text)
    .describe('The algorithms that were used, such as 3DES, SHA-1 or rsa-1024.'),
  warnings: z.array(field.text),
  fault: field.text
    .optional()
    .describe('If a deliberate fault fired on this exchange, the kind of that fault.'),
  httpStatus: z
    .int()
    .optional()
    .describe(
      'The HTTP status of the reply. It is absent over LDAP, and if the connection was dropped.',
    ),
  milliseconds: z.number().describe('How long the request took to handle.'),
  skipped: z.int().describe('How many similar exchanges were left out of the log because of load.'),
  askedBy: field.text
    .optional()
    .describe('For OCSP and downloads, the one device that had the source as its address.'),
  checks: z
    .array(StatusCheck)
    .optional()
    .describe('For an OCSP request that could be read, each certificate in it, in order.'),
  crl: ServedCrl.optional(),
};

const Line = field.message('ExchangeLine', 'One HTTP header, or one field of a decoded message.', {
  label: field.text,
  value: field.text,
});

const Message = field.message('ExchangeMessage', 'A request or a reply.', {
  startLine: field.text.describe(
    'The first line of the HTTP message, such as "POST /cmp/lab" or "200 OK".',
  ),
  headers: z.array(Line),
  decoded: z.array(Line).describe('The fields of the protocol message, in readable form.'),
  size: z.int().describe('The size of the message as it was sent, in bytes.'),
  bytes: field.bytes
    .optional()
    .describe('The raw message: the HTTP body, or the message parameter of a SCEP GET.'),
  withheld: field.text.optional().describe('If the raw bytes are left out, the reason.'),
});
export type ExchangeMessage = z.infer<typeof Message>;

const whole = { ...facts, request: Message, reply: Message };

export const ExchangeSummary = field.message(
  'ExchangeSummary',
  'An exchange without its request and reply, as lists show it.',
  {
    id: z.string(),
    ...facts,
  },
);
export type ExchangeSummary = z.infer<typeof ExchangeSummary>;

export const ExchangeView = field.message('Exchange', 'One protocol request and its reply.', {
  id: z.string(),
  ...whole,
});
export type ExchangeView = z.infer<typeof ExchangeView>;

export const NewExchange = field.message(
  'NewExchange',
  'An exchange that a front end hands to the CA to be stored.',
  {
    budget: z.enum(BUDGETS).describe("The share of the log's space that it counts against."),
    isWatched: z
      .boolean()
      .optional()
      .describe('It is a status check from or about a watched device, and has space of its own.'),
    ...whole,
  },
);
export type NewExchange = z.infer<typeof NewExchange>;

const filter = {
  protocol: z.enum(EXCHANGE_PROTOCOL_NAMES).optional(),
  outcome: z.enum(OUTCOMES).optional(),
  authority: field.authorityName.optional(),
  device: field.name.optional(),
  source: field.text.optional(),
  since: field.time.optional(),
  askedBy: field.name.optional().describe("Only status checks from this device's address."),
  serial: field.serial.optional().describe('Only OCSP checks of this serial number, in hex.'),
  status: z
    .enum(CHECK_STATUSES)
    .optional()
    .describe('Only OCSP checks with this answer, for the serial and device if those are given.'),
};
export type ExchangeFilter = z.infer<z.ZodObject<typeof filter>>;

const use = {
  count: z.int().describe('How many exchanges it holds.'),
  usedBytes: z.number(),
  maxBytes: z.number(),
};

const RetentionView = field.message(
  'ExchangeRetention',
  'The limits of the exchange log, and how full it is.',
  {
    maxAge: field.duration.describe('How long an exchange is kept.'),
    maxMegabytes: z.int().describe('How much space all exchanges together may take.'),
    budgets: z.array(
      field.message(
        'ExchangeBudget',
        "One share of the log's space. When it is full, it loses only its own oldest exchanges.",
        { name: z.enum(BUDGETS), ...use },
      ),
    ),
    watched: field.message(
      'WatchedChecks',
      'The part of the status budget in which watched checks are safe from all others.',
      use,
    ),
  },
);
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
          .describe(
            'Start after the exchange with this id, or 0 for all; only new ones unless given.',
          ),
      }),
      response: ExchangeSummary,
    },
    exportExchanges: {
      summary: 'Export the newest exchanges in full, as one JSON file for a bug report.',
      access: 'read',
      route: 'GET /exchanges/export',
      request: z.strictObject({
        ...filter,
        id: field.text.optional().describe('Export only the exchange with this id.'),
        limit: z
          .int()
          .min(1)
          .max(1000)
          .optional()
          .describe('The most exchanges to export; 100 unless given.'),
      }),
      response: FileView,
    },
    getExchange: {
      summary: 'Get an exchange with its request and reply, both decoded and as raw bytes.',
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
    keepStatusChecks: {
      summary: 'For a while, keep every status check about these devices or from these addresses.',
      access: 'read',
      route: 'POST /exchanges/keep',
      request: z.strictObject({
        devices: z
          .array(field.name)
          .max(MOST_IN_LEASE)
          .optional()
          .describe('A device whose certificates are asked about. It need not exist yet.'),
        sources: z
          .array(field.ipAddress)
          .max(MOST_IN_LEASE)
          .optional()
          .describe('An IP address that asks.'),
        for: field.lifetime.describe('How long the lease lasts, up to 1h.'),
      }),
      response: z.strictObject({
        until: field.time.describe("When the lease ends, by the server's clock."),
      }),
    },
    recordExchanges: {
      summary: 'Store a batch of exchanges that a front end has handled.',
      access: FRONT_END_NAMES,
      request: z.strictObject({ exchanges: z.array(NewExchange).max(1000) }),
      response: field.Empty,
    },
  },
);
