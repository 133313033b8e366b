import { when } from '../../lib/base/wording.js';
import { DEFAULT_PROFILE_LIFETIME, type ProfileView } from '../../lib/contract/profiles.js';
import { settingLines } from '../output/settings.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const help = { description: 'what it is for' };

export const command: Verb = noun('profile', 'Say what goes into a certificate.', [
  verb('createProfile', {
    usage: 'create <name>',
    examples: [
      'profile create spoke --from ipsec-gateway --lifetime 90d --allowed-names dns:example.net',
      'profile create web --extended-key-usages serverAuth --allowed-keys ec,rsa-2048+',
    ],
    help,
    show: profileLines,
  }),
  listVerb('listProfiles', {
    examples: ['profile list'],
    plural: 'profiles',
    columns: {
      name: ({ name }) => name,
      lifetime: ({ lifetime }) => lifetime ?? DEFAULT_PROFILE_LIFETIME,
      description: ({ description }) => description,
    },
    none: 'There are no profiles.',
  }),
  verb('getProfile', {
    usage: 'show <name>',
    examples: ['profile show ipsec-gateway'],
    show: profileLines,
  }),
  verb('updateProfile', {
    usage: 'update <name>',
    examples: [
      'profile update spoke --revoke-replaced --renewal-window-percent 50',
      'profile update spoke --no-revoke-replaced --clear allowed-names',
    ],
    help,
    show: profileLines,
  }),
  verb('deleteProfile', {
    usage: 'delete <name>',
    examples: ['profile delete spoke'],
    show: (_, { name }) => [`Deleted the profile ${name}.`],
  }),
]);

function profileLines({ createdAt, ...settings }: ProfileView): string[] {
  return settingLines({ ...settings, warnings: undefined, created: when(createdAt) });
}
