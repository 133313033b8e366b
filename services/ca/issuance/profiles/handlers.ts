import type { Handlers } from '../../../../lib/contract/operation.js';
import type { profilesApi } from '../../../../lib/contract/profiles.js';
import { pageByName } from '../../../../lib/store/pages.js';
import { change, type Ca } from '../../context.js';
import { createProfile, deleteProfile, updateProfile } from './manage.js';
import { profileView } from './view.js';
import { emptyListWarnings } from './warnings.js';

export function profilesHandlers(ca: Ca): Handlers<typeof profilesApi> {
  return {
    createProfile: async (request, { actor }) =>
      profileView(
        await change(ca, actor, (each) => createProfile(each, request)),
        emptyListWarnings(request),
      ),

    getProfile: async ({ name }) => profileView((await ca.catalog()).profile(name)),

    async listProfiles(request) {
      const { rows, nextPageToken } = await pageByName(request, async (afterName) => {
        const { profiles } = await ca.catalog();
        const later = profiles.filter(({ name }) => name > afterName);
        return later.sort((a, b) => (a.name < b.name ? -1 : 1));
      });
      return { profiles: rows.map((row) => profileView(row)), nextPageToken };
    },

    updateProfile: async (request, { actor }) =>
      profileView(
        await change(ca, actor, (each) => updateProfile(each, request)),
        emptyListWarnings(request),
      ),

    async deleteProfile({ name }, { actor }) {
      await change(ca, actor, (each) => deleteProfile(each, name));
      return {};
    },
  };
}
