import { z } from 'zod';
import { FAIL_INFOS, FAULT_KINDS, PROTOCOL_NAMES } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const faultKind = z.enum(FAULT_KINDS);

const options = {
  delay: field.duration.optional().describe('For delay: how long. 5s unless given.'),
  status: z.int().min(400).max(599).optional().describe('For http-error: 503 unless given.'),
  polls: z
    .int32()
    .min(0)
    .optional()
    .describe('For pending: polls to keep waiting. 1 unless given.'),
  failInfo: z.enum(FAIL_INFOS).optional().describe('For reject: badRequest unless given.'),
};
export type FaultOptions = z.infer<z.ZodObject<typeof options>>;

const definition = {
  protocol: z.enum(PROTOCOL_NAMES),
  kind: faultKind,
  authority: field.authorityName.optional(),
  device: field.name.optional(),
  times: z.int32().min(1).optional().describe('How often it fires. No limit unless given.'),
  ...options,
};

export const FaultView = field.message('Fault', 'A deliberate misbehaviour.', {
  id: z.string(),
  ...definition,
  active: z.boolean(),
  fired: z.int(),
  expiresAt: field.time.optional(),
  createdAt: field.time,
});
export type FaultView = z.infer<typeof FaultView>;

const one = z.strictObject({ id: field.text });

export const faultsApi = defineApi('Faults', 'Misbehave on purpose, to test a client.', {
  createFault: {
    summary: 'Set a fault.',
    access: 'admin',
    route: 'POST /faults',
    creates: true,
    request: z.strictObject({
      ...definition,
      for: field.duration.optional().describe('How long it lasts. Until cleared unless given.'),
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
    response: z.strictObject({ cleared: z.int() }),
  },
});
