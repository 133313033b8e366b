import { z } from 'zod';
import { ENROLLMENT_FRONT_ENDS } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const PostgresView = field.message('PostgresInfo', 'The Postgres that holds the lab.', {
  version: z.string(),
  origin: z
    .enum(['installed', 'packaged', 'external'])
    .describe('Whether pkilab runs an installed build, runs the one from npm, or was given a URL.'),
  programs: z.string().optional().describe('The folder of the programs that pkilab runs.'),
});

const SystemView = field.message('SystemInfo', 'Facts about the server that answered the call.', {
  version: z.string(),
  postgres: PostgresView.optional(),
  time: field.time.describe("The time on the server's clock. Compare a device's clock with it."),
  publicUrl: z.string().describe('The base URL at which devices reach this lab.'),
  tlsUrl: z.string().optional().describe('The same for HTTPS. Absent while that is off.'),
  defaultAuthority: z
    .string()
    .optional()
    .describe('The authority that is used when a request names none.'),
  urls: z
    .strictObject(field.authorityUrls)
    .optional()
    .describe('The URLs of the default authority.'),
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
  getSystemWarnings: {
    summary:
      'Find CAs that expire within 90 days, certificates that point to an old address, and trouble with HTTPS or a PKCS#11 token.',
    access: 'read',
    route: 'GET /system/warnings',
    request: field.Empty,
    response: z.strictObject({
      warnings: z.array(z.string()).describe('Each names what is wrong, and the fix.'),
    }),
  },
  checkEnrollment: {
    summary: 'Check that the CA could store a certificate now. The call fails if it could not.',
    access: ENROLLMENT_FRONT_ENDS,
    request: field.Empty,
    response: field.Empty,
  },
});
