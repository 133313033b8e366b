import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const APPROVALS = ['auto', 'manual'] as const;

/** How a credential or device has its certificates issued and their renewals judged. */
export const renewalTerms = {
  profile: field.name.optional(),
  lifetime: field.lifetime.optional().describe("In place of the profile's."),
  triggerPercent: field.triggerPercent.optional(),
  renewBefore: field.lifetime.optional().describe('A trigger stated as a time before expiry.'),
  dueIn: field.lifetime
    .optional()
    .describe('Dates each certificate so that it reaches its trigger this long after issue.'),
  tolerance: field.duration
    .optional()
    .describe('How far from due is on time. 5% of the time to due, at least 2s, unless given.'),
};
export type RenewalTerms = z.infer<z.ZodObject<typeof renewalTerms>>;

export const RENEWAL_TERM_NAMES = [
  'profile',
  'lifetime',
  'triggerPercent',
  'renewBefore',
  'dueIn',
  'tolerance',
] as const satisfies (keyof RenewalTerms)[];

export const CredentialView = field.message('Credential', 'A shared enrollment secret.', {
  name: z.string(),
  authority: z.string(),
  state: z.enum(['active', 'spent', 'expired']),
  approval: z.enum(APPROVALS),
  uses: z.int(),
  maxUses: z.int().optional(),
  expiresAt: field.time.optional(),
  ...renewalTerms,
  createdAt: field.time,
  secret: z.string().optional().describe('Only in the reply to a create.'),
});
export type CredentialView = z.infer<typeof CredentialView>;

export const SecretView = field.message('Secret', 'An enrollment secret.', { secret: z.string() });

const settings = {
  secret: field.secret.optional().describe('16 random letters and digits unless given.'),
  maxUses: z.int32().min(1).optional(),
  expiresIn: field.duration.optional(),
  approval: z.enum(APPROVALS).optional(),
  ...renewalTerms,
};

const one = z.strictObject({ name: field.name });

export const credentialsApi = defineApi('Credentials', 'SCEP passwords and CMP secrets.', {
  createCredential: {
    summary: 'Create a credential.',
    access: 'admin',
    route: 'POST /credentials',
    creates: true,
    request: z.strictObject({
      name: field.name,
      authority: field.authorityName.optional().describe('The default authority unless given.'),
      ...settings,
    }),
    response: CredentialView,
  },
  getCredential: {
    summary: 'Get a credential.',
    access: 'read',
    route: 'GET /credentials/{name}',
    request: one,
    response: CredentialView,
  },
  getCredentialSecret: {
    summary: "Reveal a credential's secret.",
    access: 'admin',
    route: 'GET /credentials/{name}/secret',
    request: one,
    response: SecretView,
  },
  listCredentials: {
    summary: 'List credentials.',
    access: 'read',
    route: 'GET /credentials',
    request: z.strictObject({ authority: field.authorityName.optional(), ...field.pageRequest }),
    response: z.strictObject({
      credentials: z.array(CredentialView),
      nextPageToken: field.nextPageToken,
    }),
  },
  updateCredential: {
    summary: 'Change a credential.',
    access: 'admin',
    route: 'PATCH /credentials/{name}',
    request: z.strictObject({
      name: field.name,
      ...settings,
      clear: field.clearable('maxUses', 'expiresIn', ...RENEWAL_TERM_NAMES),
    }),
    response: CredentialView,
  },
  deleteCredential: {
    summary: 'Delete a credential. Its certificates stay.',
    access: 'admin',
    route: 'DELETE /credentials/{name}',
    request: one,
    response: field.Empty,
  },
});
