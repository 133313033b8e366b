// Step 4: hold a request for approval, or let a fault on issuance fire.
import type { FaultView } from '../../../lib/contract/faults.js';
import { ISSUANCE_FAULTS } from '../../../lib/protocols/fault-kinds.js';
import type { CredentialRow } from '../../../lib/store/credentials.js';
import { appendEvent } from '../../../lib/store/events.js';
import { takeFault } from '../../../lib/store/faults.js';
import { insertRequest } from '../../../lib/store/requests.js';
import { audit, type Change } from '../context.js';
import { describeNames } from '../devices/identity.js';
import { spend } from './check.js';
import { noteRefusal } from './refusals.js';
import { deviceNameOf, type Applicant, type EnrollmentResult } from './types.js';

/** Why a request is held. */
export interface Grounds {
  /** The credential that is charged a use for it. */
  credential: CredentialRow | undefined;
  /** The pending fault that holds it. Without one, its credential asks for approval. */
  fault?: FaultView;
}

export async function hold(
  change: Change,
  applicant: Applicant,
  { credential, fault }: Grounds,
): Promise<EnrollmentResult> {
  const { issuer, protocol, transactionId, template, device, awaitsConfirmation } = applicant;
  const id = await insertRequest(change.tx, {
    authorityId: issuer.id,
    protocol,
    transactionId,
    subject: template.subject,
    altNames: template.altNames ?? null,
    publicKey: template.publicKey.spki,
    keyHash: template.publicKey.hash,
    digest: template.digest ?? null,
    awaitsConfirmation,
    credentialId: applicant.credential?.id ?? null,
    secretDigest: applicant.secret?.digest ?? null,
    secretReference: applicant.secret?.reference ?? null,
    spentUse: credential !== undefined,
    deviceId: device?.id ?? null,
    signerId: applicant.signer?.id ?? null,
    firstSenderKeyHash: applicant.senderKeyHash ?? null,
    lastSenderKeyHash: null,
    releaseAfterPolls: fault ? (fault.polls ?? 1) : null,
    createdAt: change.now,
  });
  const name = deviceNameOf(applicant);
  const about = { at: change.now, authority: issuer.name, device: name };
  const cause = fault ? 'is held by a pending fault' : 'waits for approval';
  const message = `Request ${id}, for ${describeNames(template)}, ${cause}.`;
  appendEvent(change.tx, { ...about, type: 'pending', message });
  audit(change, 'request.create', String(id), describeNames(template));
  await spend(change, credential);
  return {
    status: 'pending',
    authority: issuer,
    requestId: String(id),
    device: name,
    warnings: applicant.warnings ?? [],
    fault,
  };
}

export async function takeIssuanceFault(
  { tx, catalog, now }: Change,
  applicant: Applicant,
): Promise<FaultView | undefined> {
  const { protocol, issuer, template } = applicant;
  if (!catalog.mayHaveFault(protocol, now)) return undefined;
  const scope = {
    ...applicant.arrival,
    protocol,
    kinds: ISSUANCE_FAULTS.filter((kind) => kind !== 'drop-san' || template.altNames),
    authority: issuer.name,
    device: deviceNameOf(applicant),
  };
  return takeFault(tx, catalog, scope, now);
}

/** It returns a result and throws no error, since a rollback would undo the fault's count. */
export async function rejectOnPurpose(
  { tx, now }: Change,
  applicant: Applicant,
  fault: FaultView,
): Promise<EnrollmentResult> {
  const { issuer, device } = applicant;
  const name = deviceNameOf(applicant);
  await noteRefusal(tx, {
    at: now,
    authority: issuer.name,
    device: { name, exists: device !== undefined },
    message: `A reject fault answered ${fault.failInfo ?? 'badRequest'}.`,
  });
  return { status: 'rejected', authority: issuer, device: name, warnings: [], fault };
}
