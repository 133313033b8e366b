import type { Handlers } from '../../../../lib/contract/operation.js';
import type { tokensApi } from '../../../../lib/contract/tokens.js';
import { listTokens } from '../../../../lib/store/tokens.js';
import { change, type Ca } from '../../context.js';
import { createToken, deleteToken, requireToken, revokeToken } from './manage.js';
import { tokenView } from './view.js';

export function tokensHandlers(ca: Ca): Handlers<typeof tokensApi> {
  return {
    createToken: (request, { actor }) => change(ca, actor, (each) => createToken(each, request)),

    getToken: async ({ name }) => tokenView(await requireToken(ca.database, name), ca.clock.now()),

    async listTokens(request) {
      const { rows, nextPageToken } = await listTokens(ca.database, request);
      return { tokens: rows.map((row) => tokenView(row, ca.clock.now())), nextPageToken };
    },

    revokeToken: ({ name }, { actor }) => change(ca, actor, (each) => revokeToken(each, name)),

    async deleteToken({ name }, { actor }) {
      await change(ca, actor, (each) => deleteToken(each, name));
      return {};
    },

    getCaller: (_, { actor, role }) => Promise.resolve({ name: actor, role }),
  };
}
