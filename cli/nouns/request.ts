import { when } from '../../lib/base/wording.js';
import type { RequestView } from '../../lib/contract/requests.js';
import { details } from '../output/layout.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

export const command: Verb = noun('request', 'Decide on enrollments that wait for approval.', [
  listVerb('listRequests', {
    examples: ['request list', 'request list --state all'],
    plural: 'requests',
    columns: {
      id: ({ id }) => id,
      state: ({ state }) => state,
      ca: ({ authority }) => authority,
      over: ({ protocol }) => protocol,
      asked: ({ createdAt }) => when(createdAt),
      polls: ({ polls }) => polls,
      subject: ({ subject }) => subject,
    },
    none: 'No requests match.',
  }),
  verb('getRequest', { usage: 'show <id>', examples: ['request show 1'], show: requestLines }),
  verb('approveRequest', {
    usage: 'approve <id>',
    examples: ['request approve 1'],
    show: ({ id, subject, serial }) => [`Approved request ${id}: issued ${serial} to ${subject}.`],
  }),
  verb('rejectRequest', {
    usage: 'reject <id>',
    examples: ['request reject 1 --reason "Not one of ours"'],
    show: ({ id, subject }) => [`Rejected request ${id} of ${subject}.`],
  }),
  verb('deleteRequest', {
    usage: 'delete <id>',
    examples: ['request delete 1'],
    show: (_, { id }) => [`Deleted request ${id}.`],
  }),
]);

function requestLines(request: RequestView): string[] {
  const facts = {
    Request: request.id,
    State: request.state,
    Authority: request.authority,
    Subject: request.subject,
    Names: request.altNames,
    Key: request.key,
    'Key SHA-256': request.keyFingerprint,
    Credential: request.credential,
    Device: request.device,
    Asked: `${when(request.createdAt)} over ${request.protocol}`,
    Polls: request.polls,
    Decided: when(request.decidedAt),
    Reason: request.reason,
    Certificate: request.serial,
  };
  return details(Object.entries(facts));
}
