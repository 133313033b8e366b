import { PkilabError } from '../../lib/base/errors.js';
import type { CheckedCmpMessage, CmpClosing } from '../../lib/contract/cmp.js';
import type { CaClient } from '../../lib/contract/index.js';
import { isAccepted, readConfirmation } from '../../lib/pkix/cmp/confirmation.js';
import type { Message } from '../../lib/pkix/cmp/message.js';
import { encodeRevocationReply, readRevocationRequest } from '../../lib/pkix/cmp/revocation.js';
import { formatStatus, readError, type StatusInfo } from '../../lib/pkix/cmp/status.js';
import * as der from '../../lib/pkix/der/writer.js';
import { enrollmentResponse, pollResponse } from './enrollment.js';
import { generalResponse } from './general-messages.js';
import type { Incoming } from './incoming.js';
import type { Response } from './response.js';

/** Has the CA act on a message whose protection is good. */
export async function actOn(
  ca: CaClient,
  { message, enrollment }: Incoming,
  checked: CheckedCmpMessage,
): Promise<Response> {
  if (enrollment) return enrollmentResponse(await ca.enrollByCmp(checked));
  switch (message?.type) {
    case 'pollReq':
      return pollResponse(await ca.pollByCmp(checked));
    case 'certConf':
      return confirmationResponse(message, await ca.closeByCmp(checked));
    case 'error':
      return objectionResponse(readError(message.content), await ca.closeByCmp(checked));
    case 'rr':
      return revocationResponse(message, await ca.revokeByCmp(checked));
    case 'genm':
      return generalResponse(message, await ca.informByCmp(checked));
    default:
      throw new PkilabError(
        'unsupportedMessage',
        `A body of type ${message?.type} is not served.`,
        {
          hint: 'Send ir, cr, p10cr, kur, rr, genm, certConf or pollReq.',
        },
      );
  }
}

function confirmationResponse({ content }: Message, closing: CmpClosing): Response {
  const confirmation = readConfirmation(content);
  if (!isAccepted(confirmation)) return objectionResponse(confirmation?.status, closing);
  const { device, serial } = closing;
  return { type: 'pkiConf', content: der.NULL, device, summary: `confirmed ${serial}` };
}

/** The answer is a plain pkiConf, but for the operator this is a failure, with the device's reason. */
function objectionResponse(status: StatusInfo | undefined, closing: CmpClosing): Response {
  const what = closing.revoked
    ? `rejected certificate ${closing.serial}, which is now revoked`
    : 'gave up the transaction';
  const why = status ? ` It says: ${formatStatus(status)}` : '';
  const error = new PkilabError('requestRejected', `The device ${what}.${why}`, {
    hint: "Check the device's clock, and that its ca-profile holds this authority's certificate.",
    layer: 'message',
  });
  return { type: 'pkiConf', content: der.NULL, device: closing.device, error };
}

function revocationResponse({ content }: Message, { serial, device }: CmpClosing): Response {
  const { certificate, reason } = readRevocationRequest(content);
  return {
    type: 'rp',
    content: encodeRevocationReply({ status: 'accepted' }, certificate),
    device,
    summary: `revoked ${serial} (${reason})`,
  };
}
