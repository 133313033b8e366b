import { when } from '../../lib/base/wording.js';
import type { TokenView } from '../../lib/contract/tokens.js';
import { details } from '../output/layout.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

export const command: Verb = noun('token', 'Keep tokens for the API.', [
  verb('createToken', {
    usage: 'create <name>',
    summary: 'Create a token, and print it. It cannot be shown again.',
    examples: ['token create ci --role read-only --expires-in 30d'],
    help: { name: 'the actor in the audit trail' },
    show: ({ token = '' }) => [token],
  }),
  listVerb('listTokens', {
    examples: ['token list'],
    plural: 'tokens',
    columns: {
      name: ({ name }) => name,
      role: ({ role }) => role,
      state: ({ state }) => state,
      created: ({ createdAt }) => when(createdAt),
      expires: ({ expiresAt }) => when(expiresAt),
    },
    none: 'There are no tokens.',
  }),
  verb('getToken', { usage: 'show <name>', examples: ['token show ci'], show: tokenLines }),
  verb('revokeToken', {
    usage: 'revoke <name>',
    examples: ['token revoke ci'],
    show: ({ name }) => [`Revoked the token ${name}.`],
  }),
  verb('deleteToken', {
    usage: 'delete <name>',
    examples: ['token delete ci'],
    show: (_, { name }) => [`Deleted the token ${name}.`],
  }),
  verb('getCaller', {
    usage: 'whoami',
    examples: ['token whoami'],
    show: ({ name, role }) => [`${name} (${role})`],
  }),
]);

function tokenLines(token: TokenView): string[] {
  const facts = {
    Name: token.name,
    Role: token.role,
    State: token.state,
    'Given at start': token.configured,
    Created: when(token.createdAt),
    Expires: when(token.expiresAt),
    Revoked: when(token.revokedAt),
  };
  return details(Object.entries(facts));
}
