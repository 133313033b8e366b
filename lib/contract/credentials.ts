import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const APPROVALS = ['auto', 'manual'] as const;

/** How a credential or device has its certificates issued and their renewals judged. */
export const renewalTerms = {
  profile: field.name
    .optional()
    .describe("The profile of its certificates. The authority's default profile unless given."),
  lifetime: field.lifetime
    .optional()
    .describe("How long its certificates last. The profile's lifetime unless given."),
  triggerPercent: field.triggerPercent.optional(),
  renewBefore: field.lifetime
    .optional()
    .describe('The trigger as a time before expiry, in place of a percentage.'),
  dueIn: field.lifetime
    .optional()
    .describe('Backdates each certificate so that it reaches its trigger this long after issue.'),
  tolerance: field.duration
    .optional()
    .describe(
      'How far from the trigger a renewal is on time. Unless given, 5% of the wait and at least 2s.',
    ),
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
  uses: z.int().describe('How many new keys it has authorized.'),
  maxUses: z.int().optional(),
  expiresAt: field.time.optional(),
  ...renewalTerms,
  createdAt: field.time,
  secret: z.string().optional().describe('Present only in the reply that creates it.'),
  warnings: z.array(z.string()).describe('Warnings about the change just made.'),
});
export type CredentialView = z.infer<typeof CredentialView>;

export const SecretView = field.message('Secret', 'An enrollment secret.', { secret: z.string() });

export const DeletionView = field.message('Deletion', 'What deleting something would do.', {
  certificates: z
    .array(z.string())
    .describe("The serials of a device's valid and held certificates."),
  pendingRequests: z.array(z.string()).describe('The ids of the requests that would go with it.'),
  warnings: z.array(z.string()).describe('The same in sentences, and what could still enroll.'),
});
export type DeletionView = z.infer<typeof DeletionView>;

const settings = {
  secret: field.secret.optional().describe('16 random letters and digits unless given.'),
  maxUses: z
    .int32()
    .min(1)
    .optional()
    .describe('How many new keys it may authorize. No limit unless given.'),
  expiresIn: field.duration.optional().describe('How long it can be used. For ever unless given.'),
  approval: z
    .enum(APPROVALS)
    .optional()
    .describe('With manual, each request waits for approval. auto unless given.'),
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
  describeCredentialDeletion: {
    summary: 'Tell what deleting a credential would do, and change nothing.',
    access: 'read',
    route: 'GET /credentials/{name}/deletion',
    request: one,
    response: DeletionView,
  },
  deleteCredential: {
    summary: 'Delete a credential and its pending requests. Its certificates and devices stay.',
    access: 'admin',
    route: 'DELETE /credentials/{name}',
    request: one,
    response: field.Empty,
  },
});
