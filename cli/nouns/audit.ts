import { when } from '../../lib/base/wording.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, type Verb } from '../remote/verb.js';

export const command: Verb = noun('audit', 'See who did what.', [
  listVerb('listAuditEntries', {
    examples: ['audit list', 'audit list --action certificate.revoke'],
    plural: 'entries',
    columns: {
      time: ({ at }) => when(at),
      actor: ({ actor }) => actor,
      action: ({ action }) => action,
      target: ({ target }) => target,
      detail: ({ detail }) => detail,
    },
    none: 'No entries match.',
  }),
]);
