import { when } from '../../lib/base/wording.js';
import { listVerb } from '../remote/list-verb.js';
import { tail } from '../remote/tail.js';
import { noun, verb, type Verb } from '../remote/verb.js';

export const command: Verb = noun('event', 'See what happened to certificates.', [
  listVerb('listEvents', {
    examples: ['event list --device gw1.example.net', 'event list --type refused'],
    plural: 'events',
    columns: {
      id: ({ id }) => id,
      time: ({ at }) => when(at),
      type: ({ type }) => type,
      ca: ({ authority }) => authority,
      device: ({ device }) => device,
      message: ({ message }) => message,
    },
    none: 'No events match.',
  }),
  verb('watchEvents', {
    usage: 'tail',
    summary: 'Print events as they happen, until Ctrl-C.',
    examples: ['event tail', 'event tail --type renewed --json'],
    run: (request, context) =>
      tail(
        context,
        request.after,
        (after, options) => context.api.watchEvents({ ...request, after }, options),
        ({ id, at, type, device, serial, authority, message }) => [
          `${id}  ${when(at)}  ${device ?? serial ?? authority}  ${type}: ${message}`,
        ],
      ),
  }),
]);
