// Puts an order to the CA, and turns what comes of it into a verdict.
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { EnrollmentOutcome } from '../../lib/contract/enrollment.js';
import { FAIL_INFOS } from '../../lib/contract/faults.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { describeHolder } from './decoded-view.js';
import type { EnrollOrder, FetchOrder, Order, PollOrder } from './open.js';
import { failure, isServerTrouble } from './refusal.js';
import type { Verdict } from './reply.js';
import type { Visit } from './visit.js';

const SUMMARIES = {
  issued: (serial: string, holder: string) => `issued ${serial} to ${holder}`,
  renewed: (serial: string, holder: string) => `renewed ${holder} with ${serial}`,
  repeated: (serial: string, holder: string) => `sent ${serial} to ${holder}, issued before`,
};

export async function decide(
  visit: Visit,
  addressee: ScepAddressee,
  order: Order,
): Promise<Verdict> {
  switch (order.kind) {
    case 'enroll':
      return fromOutcome(visit, addressee, await enroll(visit, addressee, order));
    case 'poll':
      return fromOutcome(visit, addressee, await poll(visit, addressee, order));
    case 'certificate':
      return fetchCertificate(visit, addressee, order);
    case 'crl':
      return fetchCrl(visit, addressee, order);
  }
}

function enroll(
  { ca, request: { source } }: Visit,
  { authority, catalogVersion }: ScepAddressee,
  { request, digest, signer, transactionId }: EnrollOrder,
): Promise<EnrollmentOutcome> {
  return ca.enroll({
    authority,
    protocol: 'scep',
    transactionId,
    subject: request.subject,
    altNames: request.altNames,
    publicKey: request.publicKey.spki,
    digest,
    proof: {
      // Clients that have no password send an empty one.
      secret: request.challengePassword || undefined,
      source,
      signerCertificate: signer.der,
    },
    catalogVersion,
  });
}

function poll(
  { ca }: Visit,
  { authority }: ScepAddressee,
  { signer, transactionId }: PollOrder,
): Promise<EnrollmentOutcome> {
  const signerKey = signer.publicKey.spki;
  return ca.pollEnrollment({ authority, protocol: 'scep', transactionId, signerKey });
}

function fromOutcome(
  { notes }: Visit,
  addressee: ScepAddressee,
  { status, certificate, requestId, device, warnings, fault }: EnrollmentOutcome,
): Verdict {
  notes.device = device ?? notes.device;
  notes.warnings.push(...warnings);
  if (fault) notes.noteFault(fault);

  if (status === 'pending') {
    notes.keepWaiting(`request ${requestId} is pending`);
    return { status: 'PENDING' };
  }
  if (status === 'rejected') {
    const failInfo = FAIL_INFOS.scep.find((each) => each === fault?.failInfo) ?? 'badRequest';
    notes.failOnPurpose(`refused on purpose, with ${failInfo}`);
    return failure(failInfo, `This refusal is on purpose: fault ${fault?.id}.`);
  }
  if (!certificate) throw new Error(`the CA answered "${status}" with no certificate`);

  if (addressee.issuer !== addressee.authority) notes.warnings.push(rolloverWarning(addressee));
  const issued = parseCertificate(certificate);
  const certificates = [certificate, ...addressee.includedCertificates];
  notes.succeed(
    SUMMARIES[status](formatSerial(issued.serial), describeHolder(issued)),
    certificates,
  );
  return { status: 'SUCCESS', certificates, crls: [] };
}

function rolloverWarning({ authority, issuer }: ScepAddressee): string {
  return (
    `The device still encrypts to "${authority}", which has rolled over. To verify its new ` +
    `certificate it needs a ca-profile for "${issuer}".`
  );
}

async function fetchCertificate(
  visit: Visit,
  addressee: ScepAddressee,
  order: FetchOrder,
): Promise<Verdict> {
  const { issuer, certificate } = await lookUp(visit, addressee, order);
  const serial = formatSerial(order.id.serial);
  if (!certificate) {
    throw new PkilabError('badCertificateId', `"${issuer}" never issued serial ${serial}.`, {
      hint: `See what it has issued with: pkilab cert list --ca ${issuer}`,
    });
  }
  visit.notes.succeed(`sent certificate ${serial}`, [certificate]);
  return { status: 'SUCCESS', certificates: [certificate], crls: [] };
}

/** Any serial number will do: clients send their own, their peer's or the CA's. */
async function fetchCrl(
  visit: Visit,
  addressee: ScepAddressee,
  order: FetchOrder,
): Promise<Verdict> {
  const { issuer } = await lookUp(visit, addressee, order);
  const { crl } = await visit.ca.getCrl({ authority: issuer });
  visit.notes.succeed(`sent the CRL of ${issuer}`);
  return { status: 'SUCCESS', certificates: [], crls: [crl] };
}

/** A name that is not ours is never repeated: it may be cut from somebody else's envelope. */
async function lookUp({ ca }: Visit, { authority }: ScepAddressee, { id }: FetchOrder) {
  const found = await ca.findScepCertificate({ authority, ...id }).catch((thrown: unknown) => {
    if (isServerTrouble(toPkilabError(thrown))) throw thrown;
    return undefined;
  });
  if (found?.issuer) return { ...found, issuer: found.issuer };
  throw new PkilabError('badCertificateId', `The issuer asked for is not "${authority}".`, {
    hint: "Ask at the URL of the certificate's own CA.",
  });
}
