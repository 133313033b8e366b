import type { cmpApi } from '../../../../lib/contract/cmp.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { ENROLLMENT_REPLIES } from '../../../../lib/pkix/cmp/message.js';
import { change, type Ca } from '../../context.js';
import { checkMessage } from './check.js';
import { abandon, confirm } from './close.js';
import { Derivations } from './derivations.js';
import { beginEnrollment, poll } from './enroll.js';
import { inform } from './inform.js';
import { protectReply } from './responder.js';
import { revokeByHolder } from './revoke.js';
import { openChecked } from './ticket.js';

export function cmpHandlers(ca: Ca): Handlers<typeof cmpApi> {
  const derivations = new Derivations();
  return {
    checkCmpMessage: (request) => checkMessage(ca, derivations, request),

    enrollByCmp: async (request) =>
      beginEnrollment(ca, openChecked(ca.vault, request, Object.keys(ENROLLMENT_REPLIES))),

    pollByCmp: async (request) => poll(ca, openChecked(ca.vault, request, ['pollReq'])),

    async closeByCmp(request) {
      const checked = openChecked(ca.vault, request, ['certConf', 'error']);
      if (checked.message.type === 'certConf') return confirm(ca, checked);
      return change(ca, 'cmp', (each) => abandon(each, checked));
    },

    revokeByCmp: async (request) => revokeByHolder(ca, openChecked(ca.vault, request, ['rr'])),

    informByCmp: async (request) => inform(ca, openChecked(ca.vault, request, ['genm'])),

    protectCmpReply: async ({ ticket, protectedPart }) => ({
      protection: await protectReply(ca, ticket, protectedPart),
    }),
  };
}
