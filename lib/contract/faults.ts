import { z } from 'zod';
import { canonicalNetwork } from '../base/network.js';
import { FAIL_INFOS, FAULT_KINDS, PROTOCOL_NAMES, type FaultKind } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const faultKind = z.enum(FAULT_KINDS);

const options = {
  delay: field.duration
    .optional()
    .describe('How long a delay fault holds the answer back; 5s unless given.'),
  status: z
    .int()
    .min(400)
    .max(599)
    .optional()
    .describe('The HTTP status that an http-error fault answers with; 503 unless given.'),
  polls: z
    .int32()
    .min(0)
    .optional()
    .describe('How many polls a pending fault answers with "pending"; 1 unless given.'),
  failInfo: z
    .enum(FAIL_INFOS)
    .optional()
    .describe('The failInfo that a reject fault answers with; badRequest unless given.'),
};
export type FaultOptions = z.infer<z.ZodObject<typeof options>>;

export const KIND_OF_OPTION: Record<keyof FaultOptions, FaultKind> = {
  delay: 'delay',
  status: 'http-error',
  polls: 'pending',
  failInfo: 'reject',
};

/** What a fault's source and path are compared with. An older front end sends neither. */
export const arrival = {
  source: field.text.optional().describe('The IP address that the request came from.'),
  path: field.text
    .optional()
    .describe('The path that it arrived at, as sent, but without the message of an OCSP GET.'),
};
export type Arrival = z.infer<z.ZodObject<typeof arrival>>;

const source = z
  .string()
  .max(200)
  .refine(
    (text) => canonicalNetwork(text) !== undefined || field.name.safeParse(text).success,
    "must be an IP address, a network such as 192.0.2.0/24, or a device's name",
  );

const path = field.text
  .max(1000)
  .regex(
    /^(?!.*%00)\/[^?#]*$/,
    'must be the path of a URL, such as /ocsp/lab, with no host or query',
  );

const definition = {
  protocol: z.enum(PROTOCOL_NAMES),
  kind: faultKind.describe('How the server misbehaves. Each protocol has its own kinds.'),
  authority: field.authorityName.optional().describe('Fire only for this authority.'),
  device: field.name.optional().describe('Fire only for this device.'),
  source: source
    .optional()
    .describe("Fire only for requests from this IP address or network, or this device's address."),
  path: path
    .optional()
    .describe('Fire only for requests to this URL path, and not for those to paths below it.'),
  times: z
    .int32()
    .min(1)
    .optional()
    .describe('How many times the fault fires; no limit unless given.'),
  ...options,
};

export const FaultView = field.message(
  'Fault',
  'A way in which the server misbehaves on purpose, to test a client.',
  {
    id: z.string(),
    ...definition,
    active: z.boolean().describe('Whether the fault can still fire.'),
    fired: z.int().describe('How many times it has fired so far.'),
    expiresAt: field.time.optional(),
    createdAt: field.time,
    warnings: z
      .array(z.string())
      .optional()
      .describe('When the fault has just been set, why it may not fire as was meant.'),
  },
);
export type FaultView = z.infer<typeof FaultView>;

const one = z.strictObject({ id: field.text });

export const faultsApi = defineApi('Faults', 'Misbehave on purpose, to test a client.', {
  createFault: {
    summary: 'Set a fault, which makes the server misbehave on purpose.',
    access: 'admin',
    route: 'POST /faults',
    creates: true,
    request: z.strictObject({
      ...definition,
      for: field.duration
        .optional()
        .describe('How long the fault lasts; until it is cleared unless given.'),
    }),
    response: FaultView,
  },
  getFault: {
    summary: 'Get a fault.',
    access: 'read',
    route: 'GET /faults/{id}',
    request: one,
    response: FaultView,
  },
  listFaults: {
    summary: 'List faults, newest first.',
    access: 'read',
    route: 'GET /faults',
    request: z.strictObject({ active: z.boolean().optional(), ...field.pageRequest }),
    response: z.strictObject({ faults: z.array(FaultView), nextPageToken: field.nextPageToken }),
  },
  deleteFault: {
    summary: 'Clear a fault.',
    access: 'admin',
    route: 'DELETE /faults/{id}',
    request: one,
    response: field.Empty,
  },
  clearFaults: {
    summary: 'Clear every fault.',
    access: 'admin',
    route: 'DELETE /faults',
    request: field.Empty,
    response: z.strictObject({ cleared: z.int().describe('How many faults were cleared.') }),
  },
});
