import { PkilabError } from '../../lib/base/errors.js';
import { listOf } from '../../lib/base/wording.js';
import type { CmpEnrollment } from '../../lib/contract/cmp.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { encodeEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { IMPLICIT_CONFIRM } from '../../lib/pkix/cmp/header.js';
import { InfoType } from '../../lib/pkix/cmp/information.js';
import { ENROLLMENT_REPLIES } from '../../lib/pkix/cmp/message.js';
import { encodePollReply } from '../../lib/pkix/cmp/polling.js';
import type { StatusInfo } from '../../lib/pkix/cmp/status.js';
import * as der from '../../lib/pkix/der/writer.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { CMP } from '../../lib/protocols/cmp.js';
import { rejection } from './failures.js';
import type { Response } from './response.js';

const MOST_TERMS_NAMED = 10;
/** OpenSSL takes no reply over 100 KiB, so a chain larger than this is not sent twice. */
const MOST_REPEATED_BYTES = 32 * 1024;

/** The ip, cp or kup for a transaction as it stands. */
export function enrollmentResponse(enrollment: CmpEnrollment): Response {
  const { certificate, status } = enrollment.outcome;
  if (certificate) return granted(enrollment, certificate);
  return status === 'pending' ? waiting(enrollment) : rejected(enrollment);
}

/** RFC 4210 §5.3.22: pollRep while there is no decision, then what the request would have had. */
export function pollResponse(enrollment: CmpEnrollment): Response {
  const response = enrollmentResponse(enrollment);
  if (!response.isPending) return response;
  const { certRequestId: requestId, checkAfter } = enrollment;
  const content = encodePollReply({ requestId, checkAfter, reason: waitingText(enrollment) });
  return { ...response, type: 'pollRep', content };
}

function granted(enrollment: CmpEnrollment, certificate: Buffer): Response {
  const { outcome, chain, confirmBy } = enrollment;
  const { serial, subject } = parseCertificate(certificate);
  const verb = outcome.status === 'repeated' ? 'delivered' : outcome.status;
  const confirmation = confirmBy
    ? { type: InfoType.confirmWaitTime, value: der.generalizedTime(new Date(confirmBy)) }
    : IMPLICIT_CONFIRM;
  const status = grantedStatus(enrollment);
  return {
    ...withStatus(enrollment, status),
    warnings: [...outcome.warnings, ...(status.text ? [status.text] : [])],
    // Junos does not document which of caPubs and extraCerts it takes its CAs from.
    extraCertificates: chain,
    generalInfo: [confirmation],
    summary: `${verb} ${formatSerial(serial)} for ${formatName(subject)}`,
  };
}

function grantedStatus({ modifiedTerms }: CmpEnrollment): StatusInfo {
  if (modifiedTerms.length === 0) return { status: 'accepted' };
  const terms = listOf(modifiedTerms.slice(0, MOST_TERMS_NAMED));
  const text = `The certificate differs from the request in ${terms}.`;
  return { status: 'grantedWithMods', text };
}

function waiting(enrollment: CmpEnrollment): Response {
  return {
    ...withStatus(enrollment, { status: 'waiting', text: waitingText(enrollment) }),
    isPending: true,
    summary: `request ${enrollment.outcome.requestId} is waiting for approval`,
  };
}

function waitingText({ outcome: { requestId } }: CmpEnrollment): string {
  return `Waiting for approval: pkilab request approve ${requestId}`;
}

/** A real refusal is thrown, so this one is a fault's. */
function rejected(enrollment: CmpEnrollment): Response {
  const { fault } = enrollment.outcome;
  const error = new PkilabError('requestRejected', `Rejected on purpose, by fault ${fault?.id}.`, {
    hint: 'Clear it with: pkilab fault clear',
  });
  const failInfo = CMP.failInfos.find((each) => each === fault?.failInfo) ?? 'badRequest';
  return { ...withStatus(enrollment, rejection(error, failInfo)), error };
}

function withStatus(enrollment: CmpEnrollment, status: StatusInfo): Response {
  const { operation, certRequestId: requestId, nonce, chain } = enrollment;
  const { certificate, device, warnings, fault } = enrollment.outcome;
  return {
    type: ENROLLMENT_REPLIES[operation],
    content: encodeEnrollmentReply({
      requestId,
      status,
      certificate,
      caCertificates: caPubsOf(chain),
    }),
    nonce,
    device,
    warnings,
    fault,
  };
}

/** The whole chain, or of a large one only the root. All of it is in extraCerts either way. */
function caPubsOf(chain: Buffer[]): Buffer[] {
  const size = chain.reduce((sum, { length }) => sum + length, 0);
  return size > MOST_REPEATED_BYTES ? chain.slice(-1) : chain;
}
