import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const profileSettings = {
  description: field.text.optional(),
  lifetime: field.lifetime.optional(),
  revokeReplaced: z.boolean().optional().describe('A renewal revokes the certificate it replaces.'),
  renewalWindowPercent: z
    .int()
    .min(1)
    .max(100)
    .optional()
    .describe('Refuse renewals until no more than this share of the lifetime remains.'),
  renewalGrace: field.duration
    .optional()
    .describe('How long after expiry a certificate still authorizes its renewal.'),
};
export type ProfileSettings = z.infer<z.ZodObject<typeof profileSettings>>;

export const profilesApi = defineApi('Profiles', 'What goes into a certificate.', {});
