import type { CheckedCmpMessage, cmpApi } from '../../../../lib/contract/cmp.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { ENROLLMENT_REPLIES } from '../../../../lib/pkix/cmp/message.js';
import type { Ca } from '../../context.js';
import { nameRefusal } from '../../enrollment/refusals.js';
import { checkMessage } from './check.js';
import { closeTransaction } from './close.js';
import { cluesOfChecked } from './clues.js';
import { Derivations } from './derivations.js';
import { beginEnrollment, poll } from './enroll.js';
import { inform } from './inform.js';
import { protectReply } from './responder.js';
import { revokeByHolder } from './revoke.js';
import { openChecked, type CheckedMessage } from './ticket.js';

export function cmpHandlers(ca: Ca): Handlers<typeof cmpApi> {
  const derivations = new Derivations();

  /** Opens a ticket and acts on its message. Whatever is refused is filed under its device. */
  const actingOn =
    <Reply>(types: readonly string[], act: (ca: Ca, checked: CheckedMessage) => Promise<Reply>) =>
    async (request: CheckedCmpMessage): Promise<Reply> => {
      const checked = openChecked(ca.vault, request, types);
      try {
        return await act(ca, checked);
      } catch (error) {
        throw await nameRefusal(ca, await cluesOfChecked(ca, checked), error);
      }
    };

  return {
    checkCmpMessage: (request) => checkMessage(ca, derivations, request),
    enrollByCmp: actingOn(Object.keys(ENROLLMENT_REPLIES), beginEnrollment),
    pollByCmp: actingOn(['pollReq'], poll),
    closeByCmp: actingOn(['certConf', 'error'], closeTransaction),
    revokeByCmp: actingOn(['rr'], revokeByHolder),
    informByCmp: actingOn(['genm'], inform),
    protectCmpReply: async ({ ticket, protectedPart }) => ({
      protection: await protectReply(ca, ticket, protectedPart),
    }),
  };
}
