import { z } from 'zod';
import * as field from './fields.js';
import { defineApi, ROLES } from './operation.js';

const role = z
  .enum(ROLES)
  .describe(
    'admin may do everything. read-only may read all but secrets. A role named after a front end ' +
      "has only that front end's calls, and service has those of all front ends.",
  );

export const TokenView = field.message('Token', 'A token for the API.', {
  name: z.string().describe('Its name, which the audit trail shows as the actor.'),
  role,
  state: z.enum(['active', 'revoked', 'expired']),
  configured: z
    .boolean()
    .describe(
      'It was given to a server at its start, and works only on servers that are given it.',
    ),
  createdAt: field.time,
  expiresAt: field.time.optional(),
  revokedAt: field.time.optional(),
  token: z
    .string()
    .optional()
    .describe(
      'The token itself. Only the reply that creates it has it, since only a hash is stored.',
    ),
});
export type TokenView = z.infer<typeof TokenView>;

const one = z.strictObject({ name: field.name });

export const tokensApi = defineApi('Tokens', 'Tokens for the API.', {
  createToken: {
    summary: 'Create a token.',
    access: 'admin',
    route: 'POST /tokens',
    creates: true,
    request: z.strictObject({
      name: field.name,
      role,
      expiresIn: field.lifetime.optional().describe('How long it works. For ever unless given.'),
    }),
    response: TokenView,
  },
  getToken: {
    summary: "Get a token's role and state.",
    access: 'admin',
    route: 'GET /tokens/{name}',
    request: one,
    response: TokenView,
  },
  listTokens: {
    summary: 'List tokens by name.',
    access: 'admin',
    route: 'GET /tokens',
    request: z.strictObject(field.pageRequest),
    response: z.strictObject({ tokens: z.array(TokenView), nextPageToken: field.nextPageToken }),
  },
  revokeToken: {
    summary: 'Revoke a token, at once and on every replica.',
    access: 'admin',
    route: 'POST /tokens/{name}/revoke',
    request: one,
    response: TokenView,
  },
  deleteToken: {
    summary: 'Revoke a token and free its name.',
    access: 'admin',
    route: 'DELETE /tokens/{name}',
    request: one,
    response: field.Empty,
  },
  getCaller: {
    summary: 'Tell whose token this is.',
    access: 'read',
    route: 'GET /whoami',
    request: field.Empty,
    response: z.strictObject({ name: z.string(), role }),
  },
});
