// The one path by which a device gets a certificate, whatever its protocol. Each of the six steps
// has a file of its own, and all of them run in the caller's transaction.
import { PkilabError } from '../../../lib/base/errors.js';
import type { KeyHistory } from '../../../lib/store/keys.js';
import type { Change } from '../context.js';
import { refuseCompromised } from '../issuance/issue.js';
import { refuseRevoked } from './certificates.js';
import { checkTiming, credentialToSpend, planCertificate, refuseDisabled, spend } from './check.js';
import { withSignerConfirmed } from './confirmation.js';
import { deliver } from './delivery.js';
import { hold, rejectOnPurpose, takeIssuanceFault } from './hold.js';
import { identify } from './identify.js';
import { issue } from './issue.js';
import { answerRequest } from './poll.js';
import { recognize } from './recognize.js';
import {
  issued,
  repeated,
  type Applicant,
  type Denial,
  type Enrollment,
  type EnrollmentResult,
} from './types.js';

/** A refusal is thrown, which rolls the transaction back. Pass it to `recordRefusal` after that. */
export async function enrollIn(
  change: Change,
  enrollment: Enrollment,
): Promise<EnrollmentResult | Denial> {
  // 1. Identify the sender, and lock its device.
  const { applicant, keyHistory } = await identify(change, enrollment);
  try {
    return await decide(change, applicant, keyHistory);
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    throw error.with({ device: error.device ?? applicant.device?.name });
  }
}

async function decide(
  change: Change,
  identified: Applicant,
  keyHistory: KeyHistory,
): Promise<EnrollmentResult | Denial> {
  refuseDisabled(identified.device);
  refuseCompromised(keyHistory);

  // 2. Recognize a retry, or a request that was held before, and answer as before.
  const { retried, request } = await recognize(change, identified, keyHistory);
  if (request?.state === 'approved') return answerRequest(change, request, identified);
  if (retried) {
    await deliver(change, retried, identified);
    return repeated(change, retried);
  }

  // A signer that its own renewal has revoked may fetch that renewal again, and nothing more.
  if (identified.signer) refuseRevoked(change.catalog, identified.signer);
  const applicant = await withSignerConfirmed(change, identified);
  if (request) return answerRequest(change, request, applicant);

  // 3. Check what the sender is entitled to, and draft that certificate.
  const credential = credentialToSpend(change, applicant);
  const plan = await planCertificate(change, applicant);
  checkTiming(applicant, plan, change.now);

  // 4. Hold the request for approval, or let a fault fire.
  if (credential && applicant.needsApproval) return hold(change, applicant, { credential });
  const fault = await takeIssuanceFault(change, applicant);
  if (fault?.kind === 'pending') return hold(change, applicant, { credential, fault });
  if (fault?.kind === 'reject') return rejectOnPurpose(change, applicant, fault);

  // 5. Issue the certificate, and 6. adopt it as the device's current one.
  const certificate = await issue(change, applicant, plan, { fault });
  // A spoiled certificate is of no use to the device, so the credential is not charged for it.
  if (!fault) await spend(change, credential);
  return { ...issued(change, certificate), fault };
}
