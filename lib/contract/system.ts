import { z } from 'zod';
import { ENROLLMENT_FRONT_ENDS } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const SystemView = field.message('SystemInfo', 'The server that answered.', {
  version: z.string(),
  time: field.time.describe("The server's clock, to compare a device's with."),
  publicUrl: z.string().describe('Where devices reach this lab.'),
  defaultAuthority: z.string().optional(),
  urls: z.strictObject(field.authorityUrls).optional().describe('Those of the default authority.'),
});
export type SystemView = z.infer<typeof SystemView>;

export const systemApi = defineApi('System', 'The server itself.', {
  getSystem: {
    summary: "Get the server's version, time and URLs.",
    access: 'read',
    route: 'GET /system',
    request: field.Empty,
    response: SystemView,
  },
  checkEnrollment: {
    summary: 'Fail unless the CA could store a certificate now.',
    access: ENROLLMENT_FRONT_ENDS,
    request: field.Empty,
    response: field.Empty,
  },
});
